/* The transform, written once. Each instruction set includes this after defining METHOD and LANES. */
#include "../vector.h"
#include "../limbs.h"
#include "plan.h"

#include "modular.h"
#include "butterflies.h"
#include "residues.h"
#include "columns.h"
#include "rows.h"

const Method METHOD = {
    .lanes = LANES,
    .wrap_sign = -1,
    .truncates = true,
    .forward_strip = forward_strip,
    .multiply_row = multiply_row,
    .inverse_strip = inverse_strip,
    .recombine = recombine,
};
