/* The three sweeps of the number-theoretic transform, each as a function on buffers. blocks/tiles.py plans them.
 *
 * The transform down a column does not depend on which column it is. So a group of columns is transformed as a
 * narrow matrix of its own, with rows of `width` doubles that lie `stride` apart. A row depends only on its number. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "blocks.h"
#include "check.h"
#include "ntt/plan.h"
#include "product.h"

enum { STRIP = 64, LEAST_COLUMNS = 256, MOST_SWEEP_ROWS = 1 << 14, MOST_SWEEP_OPERANDS = 64 };

static bool is_power_of_two(size_t n) { return n && !(n & (n - 1)); }

static bool holds(bool condition) {
    if (!condition) PyErr_SetString(PyExc_ValueError, "these sizes do not make a transform");
    return condition;
}

/* A converter for PyArg_ParseTuple, from (primes, overlap, rows, columns). */
static int read_plan(PyObject *shape, Plan *plan) {
    int primes;
    size_t overlap, longest = (size_t)1 << MOST_LOG_LENGTH;
    *plan = (Plan){.strip = STRIP};
    if (!PyArg_ParseTuple(shape, "innn", &primes, &overlap, &plan->rows, &plan->columns) ||
        !holds(active_variant && primes >= LEAST_PRIMES && primes <= MOST_PRIMES && overlap <= 64 * longest &&
               is_power_of_two(plan->rows) && plan->rows <= MOST_SWEEP_ROWS && is_power_of_two(plan->columns) &&
               plan->columns >= LEAST_COLUMNS && plan->columns <= longest / plan->rows))
        return 0;
    plan_radix(plan, primes, overlap, plan->rows * plan->columns, active_variant->ntt);
    return 1;
}

/* Narrow a plan to a group of columns, and return the rows in a buffer that holds `count` such matrices; or 0. */
static size_t narrow(Plan *plan, size_t width, size_t stride, const Py_buffer *buffer, size_t count) {
    size_t rows = stride >= width && width ? buffer->len / sizeof(double) / count / stride : 0;
    plan->columns = width, plan->stride = stride;
    return holds(is_power_of_two(width) && width >= STRIP && rows && rows <= plan->rows) ? rows : 0;
}

static double *new_spare(size_t doubles) {
    double *spare = PyMem_Malloc(doubles * sizeof *spare);
    return spare ? spare : (double *)PyErr_NoMemory();
}

/* False if an exception is set. */
static bool finished(double *spare, Py_buffer *first, Py_buffer *second) {
    PyMem_Free(spare), PyBuffer_Release(first);
    if (second) PyBuffer_Release(second);
    return !PyErr_Occurred();
}

static PyObject *py_coefficient_bits(PyObject *module, PyObject *shape) {
    Plan plan;
    return read_plan(shape, &plan) ? PyLong_FromLong(plan.bits) : NULL;
}

/* (shape, prime, width, stride, limbs, matrix): `limbs` has the group's coefficients, row after row. */
static PyObject *py_forward_columns(PyObject *module, PyObject *args) {
    Plan plan;
    int prime;
    size_t width, stride;
    Py_buffer limbs, data;
    if (!PyArg_ParseTuple(args, "O&inny*w*", read_plan, &plan, &prime, &width, &stride, &limbs, &data)) return NULL;
    Matrix matrix = {data.buf, narrow(&plan, width, stride, &data, 1)};
    Operand operand = {limbs.buf, limbs.len / sizeof(Limb)};
    Pass pass = {&plan, &(Batch){.operands = &operand, .operand_count = 1}, prime, &matrix};
    double *spare = NULL;
    if (matrix.rows && holds(prime >= 0 && prime < plan.passes && 64 * operand.size <= plan.rows * width * plan.bits) &&
        (spare = new_spare(plan.rows * STRIP))) {
        Py_BEGIN_ALLOW_THREADS
        for (size_t column = 0; column < width; column += STRIP) plan.method->forward_strip(&pass, 0, column, spare);
        Py_END_ALLOW_THREADS
    }
    return finished(spare, &limbs, &data) ? Py_NewRef(Py_None) : NULL;
}

/* (shape, prime, row, terms, rows): `rows` lists that row of each operand, and the rows of the sums replace the first
 * of them. A term is four bytes: its sum, its two operands, and whether it is subtracted. */
static PyObject *py_multiply_row(PyObject *module, PyObject *args) {
    Plan plan;
    int prime;
    size_t row;
    Py_buffer terms, data[MOST_SWEEP_OPERANDS];
    PyObject *rows;
    if (!PyArg_ParseTuple(args, "O&iny*O!", read_plan, &plan, &prime, &row, &terms, &PyList_Type, &rows)) return NULL;
    size_t count = PyList_GET_SIZE(rows), pair_count = terms.len / 4, opened = 0;
    Matrix matrices[MOST_SWEEP_OPERANDS];
    Pair pairs[MOST_SWEEP_OPERANDS];
    Sum sums[MOST_SWEEP_OPERANDS];
    Batch batch = {.sums = sums};
    bool is_valid = prime >= 0 && prime < plan.passes && row < plan.rows && count <= MOST_SWEEP_OPERANDS &&
                    pair_count && pair_count <= MOST_SWEEP_OPERANDS;
    while (is_valid && opened < count) {
        Py_buffer *each = data + opened;
        if ((is_valid = !PyObject_GetBuffer(PyList_GET_ITEM(rows, opened), each, PyBUF_WRITABLE)))
            matrices[opened++] = (Matrix){each->buf, row + 1}, is_valid = each->len / sizeof(double) == plan.columns;
    }
    for (size_t k = 0; is_valid && k < pair_count; k++) {
        const uint8_t *term = (uint8_t *)terms.buf + 4 * k;
        if (!k || term[0] != term[-4]) sums[batch.sum_count++] = (Sum){.pairs = pairs + k}, is_valid = !term[3];
        pairs[k] = (Pair){term[1], term[2], term[3]}, sums[batch.sum_count - 1].pair_count++;
        batch.operand_count = larger(batch.operand_count, larger(term[1], term[2]) + 1);
    }
    double *spare = NULL;
    if (holds(is_valid && batch.operand_count <= count && batch.sum_count <= count) &&
        (spare = new_spare(count * LEAF_VECTORS * MOST_LANES + MOST_LANES))) {
        Py_BEGIN_ALLOW_THREADS /* With a stride of 0, the row's number chooses only its roots. */
        plan.method->multiply_row(&(Pass){&plan, &batch, prime, matrices, matrices}, row,
                                  spare + -(uintptr_t)spare % 64 / 8);
        Py_END_ALLOW_THREADS
    }
    while (opened) PyBuffer_Release(&data[--opened]);
    return finished(spare, &terms, NULL) ? Py_NewRef(Py_None) : NULL;
}

/* (shape, width, stride, matrices, limbs): from a matrix for each prime to the value of each row, in two's
 * complement. Each value has WRAP_SLACK limbs past those of its coefficients. The matrices are overwritten.
 * Returns whether a coefficient is negative. */
static PyObject *py_inverse_columns(PyObject *module, PyObject *args) {
    Plan plan;
    size_t width, stride;
    Py_buffer data, limbs;
    if (!PyArg_ParseTuple(args, "O&nnw*w*", read_plan, &plan, &width, &stride, &data, &limbs)) return NULL;
    size_t rows = narrow(&plan, width, stride, &data, plan.passes), size = width / RUN * plan.bits + WRAP_SLACK;
    Matrix matrices[MOST_PASSES];
    double *spare = NULL;
    bool has_negative = false;
    if (rows && holds((size_t)limbs.len == rows * size * sizeof(Limb)) && (spare = new_spare(plan.rows * STRIP))) {
        Py_BEGIN_ALLOW_THREADS
        for (int prime = 0; prime < plan.passes; prime++) {
            matrices[prime] = (Matrix){(double *)data.buf + prime * rows * stride, rows};
            for (size_t column = 0; column < width; column += STRIP)
                plan.method->inverse_strip(&(Pass){&plan, NULL, prime, NULL, matrices + prime}, 0, column, spare);
            matrices[prime].rows = 1;
        }
        for (size_t row = 0; row < rows; row++) {
            Sum product = {NULL, 1, (Limb *)limbs.buf + row * size, size};
            has_negative |= plan.method->recombine(&plan, matrices, 0, width + RUN, &product) == FAULTY;
            for (int prime = 0; prime < plan.passes; prime++) matrices[prime].data += stride;
        }
        Py_END_ALLOW_THREADS
    }
    return finished(spare, &data, &limbs) ? PyBool_FromLong(has_negative) : NULL;
}

/* Of eight ASCII digits. Each step joins neighbouring fields of the word. */
static Limb decimal_value(const char *digits) {
    Limb word;
    memcpy(&word, digits, 8);
    word = (word & 0x0f0f0f0f0f0f0f0f) * (10 << 8 | 1) >> 8 & 0x00ff00ff00ff00ff;
    return (word * (100 << 16 | 1) >> 16 & 0x0000ffff0000ffff) * ((Limb)10000 << 32 | 1) >> 32;
}

/* (text, residue): the decimal number made by appending ASCII digits to one with this residue, modulo 2^61 - 1. */
static PyObject *py_decimal_residue(PyObject *module, PyObject *args) {
    const Limb prime = ((Limb)1 << 61) - 1;
    Py_buffer text;
    unsigned long long residue;
    if (!PyArg_ParseTuple(args, "y*K", &text, &residue)) return NULL;
    Py_BEGIN_ALLOW_THREADS
    const char *digit = text.buf, *end = digit + text.len;
    for (const Limb eight = 100000000; end - digit >= 16; digit += 16) {
        Limb word = decimal_value(digit) * eight + decimal_value(digit + 8);
        unsigned __int128 wide = (unsigned __int128)residue * (eight * eight) + word;
        residue = ((Limb)wide & prime) + (Limb)(wide >> 61);
    }
    for (; digit < end; digit++) residue = times_modulo(residue, 10, prime) + (*digit & 15);
    Py_END_ALLOW_THREADS
    PyBuffer_Release(&text);
    return PyLong_FromUnsignedLongLong(residue % prime);
}

/* (limbs, modulus), for one of the moduli of check.h. */
static PyObject *py_residue(PyObject *module, PyObject *args) {
    Py_buffer data;
    unsigned long long modulus, result = 0;
    if (!PyArg_ParseTuple(args, "y*K", &data, &modulus)) return NULL;
    bool is_valid = holds((modulus == CHECK_PRIME || modulus == CHECK_DIVISOR) &&
                          ((uintptr_t)data.buf | data.len) % sizeof(Limb) == 0);
    Py_BEGIN_ALLOW_THREADS
    if (is_valid) result = residue(data.buf, data.len / sizeof(Limb), modulus);
    Py_END_ALLOW_THREADS
    PyBuffer_Release(&data);
    return is_valid ? PyLong_FromUnsignedLongLong(result) : NULL;
}

PyMethodDef block_methods[] = {
    {"residue", py_residue, METH_VARARGS, NULL},
    {"coefficient_bits", py_coefficient_bits, METH_O, NULL},
    {"forward_columns", py_forward_columns, METH_VARARGS, NULL},
    {"multiply_row", py_multiply_row, METH_VARARGS, NULL},
    {"inverse_columns", py_inverse_columns, METH_VARARGS, NULL},
    {"decimal_residue", py_decimal_residue, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
