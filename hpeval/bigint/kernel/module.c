/* The Python face of the kernel. Numbers are gmpy2's mpz objects, read and filled in place without the GIL. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <dlfcn.h>

#include "blocks.h"
#include "buffers.h"
#include "decimals.h"
#include "lanes/rows.h"
#include "leaves.h"
#include "machine.h"
#include "pages.h"
#include "product.h"
#include "variants.h"

typedef struct {
    PyObject_HEAD
    Integer value;
} Mpz;

enum { API_MPZ_TYPE = 0, API_MPZ_NEW = 11 }; /* Places in gmpy2's C API. */

struct Gmp gmp;
static PyTypeObject *mpz_type;
static PyObject *(*new_mpz)(void *context);

static bool read_integer(PyObject *object, Integer *view) {
    if (Py_TYPE(object) != mpz_type) return PyErr_SetString(PyExc_TypeError, "expected an mpz"), false;
    return *view = ((Mpz *)object)->value, true;
}

static Integer *new_integers(size_t count) {
    Integer *integers = PyMem_Malloc((count + 1) * sizeof *integers);
    for (size_t k = 0; integers && k < count; k++) gmp.z_init(&integers[k]);
    return integers ? integers : (Integer *)PyErr_NoMemory();
}

static void free_integers(Integer *integers, size_t count) {
    for (size_t k = 0; integers && k < count; k++) gmp.z_clear(&integers[k]);
    PyMem_Free(integers);
}

static bool succeeded(Status status) {
    if (status == NO_MEMORY) PyErr_NoMemory();
    if (status == CHECK_FAILED) {
        PyObject *errors = PyImport_ImportModule("hpeval.errors");
        PyObject *type = errors ? PyObject_GetAttrString(errors, "ResourceError") : NULL;
        if (type)
            PyErr_SetString(type, "a product failed its check, so the hardware may be faulty. Run again; if "
                                  "it recurs, test the memory, or set HPEVAL_KERNEL=gmp.");
        Py_XDECREF(type);
        Py_XDECREF(errors);
    }
    return !PyErr_Occurred();
}

/* A list of mpz objects that take over the integers' limbs. The array is freed either way. */
static PyObject *hand_over(Integer *integers, size_t count, Status status) {
    PyObject *list = succeeded(status) ? PyList_New(count) : NULL;
    for (size_t k = 0; list && k < count; k++) {
        Mpz *object = (Mpz *)new_mpz(NULL);
        if (!object) {
            Py_CLEAR(list);
            break;
        }
        Integer unused = object->value;
        object->value = integers[k], integers[k] = unused;
        PyList_SET_ITEM(list, k, (PyObject *)object);
    }
    free_integers(integers, count);
    return list;
}

#define WITHOUT_GIL(statement) \
    do {                       \
        Py_BEGIN_ALLOW_THREADS \
        statement;             \
        Py_END_ALLOW_THREADS   \
    } while (0)

static PyObject *py_sums_of_products(PyObject *module, PyObject *args) {
    Py_ssize_t sum_count;
    PyObject *triples, *a, *b;
    if (!PyArg_ParseTuple(args, "nO!", &sum_count, &PyTuple_Type, &triples)) return NULL;
    size_t count = PyTuple_GET_SIZE(triples), read = 0;
    Term *terms = PyMem_Malloc((count + 1) * sizeof *terms);
    Integer *sums = terms ? new_integers(sum_count) : (Integer *)PyErr_NoMemory();
    for (Term *term = terms; sums && read < count; term++, read++)
        if (!PyArg_ParseTuple(PyTuple_GET_ITEM(triples, read), "nOO", &term->sum, &a, &b) ||
            !read_integer(a, &term->a) || !read_integer(b, &term->b))
            break;
    Status status = DONE;
    if (sums && read == count) WITHOUT_GIL(status = sums_of_products(sums, sum_count, terms, count));
    PyMem_Free(terms);
    return hand_over(sums, sum_count, status);
}

static PyObject *py_wrapped_product(PyObject *module, PyObject *args) {
    PyObject *first, *second;
    Integer a, b, *result;
    size_t bits;
    Status status;
    if (!PyArg_ParseTuple(args, "OOn", &first, &second, &bits) || !read_integer(first, &a) ||
        !read_integer(second, &b) || !(result = new_integers(1)))
        return NULL;
    Wrap wrap = {.bits = larger(bits, larger(bit_length(&a), bit_length(&b)))};
    WITHOUT_GIL(status = wrapped_products(result, &a, 1, &b, &wrap));
    return Py_BuildValue("Nni", hand_over(result, 1, status), wrap.bits, wrap.sign);
}

static PyObject *py_decimals(PyObject *module, PyObject *args) {
    PyObject *object, *text;
    Integer fraction;
    size_t bits, count;
    Status status;
    if (!PyArg_ParseTuple(args, "Onn", &object, &bits, &count) || !read_integer(object, &fraction) ||
        !(text = PyByteArray_FromStringAndSize(NULL, padded_count(count))))
        return NULL;
    char *characters = PyByteArray_AS_STRING(text);
    prefer_huge_pages(characters, count);
    WITHOUT_GIL(status = write_decimals(characters, count, &fraction, bits));
    if (!succeeded(status)) Py_CLEAR(text);
    return text;
}

/* Views of a tuple's integers, which share their limbs. */
static Integer *read_integers(PyObject *tuple) {
    size_t count = PyTuple_GET_SIZE(tuple);
    Integer *views = PyMem_Malloc((count + 1) * sizeof *views);
    for (size_t k = 0; views && k < count; k++)
        if (!read_integer(PyTuple_GET_ITEM(tuple, k), &views[k])) return PyMem_Free(views), NULL;
    return views ? views : (Integer *)PyErr_NoMemory();
}

/* A Program comes as a tuple of differences, and its two arrays as bytes. */
#define PROGRAM_FORMAT "O!y#y#"
#define PROGRAM_FIELDS(tuple, p) &PyTuple_Type, &tuple, &(p)->starts, &(p)->entry_count, &(p)->rules, &(p)->rule_count

static bool finish_program(Program *program, PyObject *differences) {
    program->entry_count = program->entry_count / sizeof(int64_t) - 1, program->rule_count /= sizeof(Rule);
    Integer *copies = program->differences = read_integers(differences);
    for (Py_ssize_t k = 0; copies && k < PyTuple_GET_SIZE(differences); k++) {
        Integer view = copies[k];
        gmp.z_init(&copies[k]), gmp.z_set(&copies[k], &view);
    }
    return copies;
}

/* The arguments are the number of steps, and the fields of a Leaf. */
static PyObject *py_leaf(PyObject *module, PyObject *args) {
    Leaf leaf;
    PyObject *differences;
    size_t steps;
    if (!PyArg_ParseTuple(args, "n" PROGRAM_FORMAT "y#innn", &steps, PROGRAM_FIELDS(differences, &leaf.program),
                          &leaf.lines, &leaf.line_count, &leaf.log_run, &leaf.numerator, &leaf.cancelled_steps,
                          &leaf.log_stride) ||
        !finish_program(&leaf.program, differences))
        return NULL;
    leaf.line_count /= sizeof(Line);
    size_t count = leaf.program.entry_count;
    PyObject *twos = PyBytes_FromStringAndSize(NULL, count * sizeof(uint64_t));
    Integer *values = twos ? new_integers(count) : NULL;
    Status status = DONE;
    if (values) WITHOUT_GIL(status = leaf_product(&leaf, steps, values, (uint64_t *)PyBytes_AS_STRING(twos)));
    free_integers(leaf.program.differences, PyTuple_GET_SIZE(differences));
    return Py_BuildValue("NN", hand_over(values, count, status), twos);
}

static PyObject *py_has_lanes(PyObject *module, PyObject *unused) { return PyBool_FromLong(active_lanes() != NULL); }

/* The arguments are the number of steps, a Program, the rows in a step, their width, and the given rows' integers.
 * Returns those of the new rows, and the differences after the last step. */
static PyObject *py_extend_rows(PyObject *module, PyObject *args) {
    const Lanes *lanes = active_lanes();
    Program program;
    Table table;
    PyObject *differences, *rows;
    if (!lanes) return PyErr_Format(PyExc_NotImplementedError, "this instruction set has no lanes");
    if (!PyArg_ParseTuple(args, "n" PROGRAM_FORMAT "nnO!", &table.steps, PROGRAM_FIELDS(differences, &program),
                          &table.outputs, &table.width, &PyTuple_Type, &rows) ||
        !finish_program(&program, differences))
        return NULL;
    table.given = PyTuple_GET_SIZE(rows) / table.width;
    size_t count = table.steps * table.outputs * table.width;
    Integer *given = read_integers(rows), *results = given ? new_integers(count) : NULL;
    Status status = DONE;
    if (results) WITHOUT_GIL(status = extend_rows(lanes, &program, table, given, results));
    PyMem_Free(given);
    PyObject *list = hand_over(results, count, status);
    return Py_BuildValue("NN", list, hand_over(program.differences, PyTuple_GET_SIZE(differences), DONE));
}

static PyObject *py_set_threads(PyObject *module, PyObject *args) {
    int threads;
    return PyArg_ParseTuple(args, "i", &threads) ? PyLong_FromLong(set_threads(threads)) : NULL;
}

static PyObject *py_release_scratch(PyObject *module, PyObject *unused) {
    WITHOUT_GIL(scratch_release());
    Py_RETURN_NONE;
}

static PyObject *py_variants(PyObject *module, PyObject *unused) {
    size_t count = 0;
    while (supported_variant(count)) count++;
    PyObject *names = PyTuple_New(count), *name;
    for (size_t k = 0; names && k < count; k++) {
        if ((name = PyUnicode_FromString(supported_variant(k)->name))) PyTuple_SET_ITEM(names, k, name);
        else Py_CLEAR(names);
    }
    return names;
}

static PyObject *py_select(PyObject *module, PyObject *args) {
    const char *name;
    return PyArg_ParseTuple(args, "s", &name) ? PyBool_FromLong(select_variant(name)) : NULL;
}

static PyMethodDef methods[] = {
    {"sums_of_products", py_sums_of_products, METH_VARARGS, NULL},
    {"wrapped_product", py_wrapped_product, METH_VARARGS, NULL},
    {"decimals", py_decimals, METH_VARARGS, NULL},
    {"leaf", py_leaf, METH_VARARGS, NULL},
    {"has_lanes", py_has_lanes, METH_NOARGS, NULL},
    {"extend_rows", py_extend_rows, METH_VARARGS, NULL},
    {"set_threads", py_set_threads, METH_VARARGS, NULL},
    {"release_scratch", py_release_scratch, METH_NOARGS, NULL},
    {"variants", py_variants, METH_NOARGS, NULL},
    {"select", py_select, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

/* GMP's functions, through the library that holds gmpy2's own. */
static bool find_gmp(void) {
    void **api = PyCapsule_Import("gmpy2._C_API", 0);
    Dl_info place;
    void *library = api && dladdr(api[API_MPZ_NEW], &place) ? dlopen(place.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : NULL;
    if (!library) return false;
    mpz_type = api[API_MPZ_TYPE], new_mpz = api[API_MPZ_NEW];
#define FIND(result, name, arguments) \
    if (!(gmp.name = dlsym(library, "__gmp" #name))) return false;
    GMP_FUNCTIONS(FIND)
    return true;
}

PyMODINIT_FUNC PyInit__kernel(void) {
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_kernel", .m_size = -1, .m_methods = methods};
    if (!find_gmp()) return PyErr_Format(PyExc_ImportError, "this gmpy2 does not expose GMP");
    machine_prepare();
    PyObject *module = PyModule_Create(&definition);
    if (module && (PyModule_AddFunctions(module, block_methods) || PyModule_AddType(module, &buffer_type)))
        Py_CLEAR(module);
    return module;
}
