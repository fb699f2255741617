#include "variants.h"

#include <string.h>

#include "product.h"

static const Variant *supported_variant(const char *name) {
    static const Variant portable = {&ntt_portable, NULL, 1500};
#ifdef __x86_64__
    static const Variant avx2 = {&ntt_avx2, &fft_avx2, 150}, avx2_ntt = {&ntt_avx2, NULL, 150};
    static const Variant avx512 = {&ntt_avx512, &fft_avx2, 150}, avx512_ntt = {&ntt_avx512, NULL, 150};
    bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
    bool has_avx512 = has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
    if (has_avx512 && !strcmp(name, "avx512")) return &avx512;
    if (has_avx512 && !strcmp(name, "avx512-ntt")) return &avx512_ntt;
    if (has_avx2 && !strcmp(name, "avx2")) return &avx2;
    if (has_avx2 && !strcmp(name, "avx2-ntt")) return &avx2_ntt;
#endif
    return strcmp(name, "portable") ? NULL : &portable;
}

/* One product, which is checked like any other. This finds a compiler that broke the arithmetic. */
static bool works(const Variant *variant) {
    Integer a, b, product;
    gmp.z_init(&a), gmp.z_init(&b), gmp.z_init(&product);
    gmp.z_ui_pow_ui(&a, 3, 30000), gmp.z_ui_pow_ui(&b, 7, 12000);
    Status status = transform_sums(variant, &product, &(Term){0, a, b}, 1, NULL);
    gmp.z_clear(&a), gmp.z_clear(&b), gmp.z_clear(&product);
    return status != CHECK_FAILED;
}

bool select_variant(const char *name) {
    const Variant *variant = supported_variant(name);
    bool is_sound = variant && works(&(Variant){variant->ntt, NULL, 0}) && (!variant->fft || works(variant));
    active_variant = is_sound ? variant : NULL;
    return is_sound;
}
