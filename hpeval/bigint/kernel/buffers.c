#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "buffers.h"
#include "machine.h"
#include "pages.h"

typedef struct {
    PyObject_HEAD
    void *memory;
    Py_ssize_t size;
} Buffer;

static PyObject *new_buffer(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    Py_ssize_t size;
    void *memory = NULL;
    if (!PyArg_ParseTuple(args, "n", &size)) return NULL;
    if (size < 0) return PyErr_Format(PyExc_ValueError, "a size cannot be negative");
    Buffer *buffer = (Buffer *)type->tp_alloc(type, 0);
    if (!buffer) return NULL;
    if (size >= HUGE_PAGE) memory = pages_take(size);
    else if (posix_memalign(&memory, 64, size + !size)) memory = NULL;
    if (!memory) return type->tp_free(buffer), PyErr_NoMemory();
    buffer->memory = memory, buffer->size = size;
    return (PyObject *)buffer;
}

static void drop_buffer(PyObject *object) {
    Buffer *buffer = (Buffer *)object;
    buffer->size >= HUGE_PAGE ? release_pages(buffer->memory) : free(buffer->memory);
    Py_TYPE(object)->tp_free(object);
}

static int view_buffer(PyObject *object, Py_buffer *view, int flags) {
    return PyBuffer_FillInfo(view, object, ((Buffer *)object)->memory, ((Buffer *)object)->size, false, flags);
}

PyTypeObject buffer_type = {
    .ob_base = PyVarObject_HEAD_INIT(NULL, 0).tp_name = "hpeval.bigint._kernel.Buffer",
    .tp_basicsize = sizeof(Buffer),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = new_buffer,
    .tp_dealloc = drop_buffer,
    .tp_as_buffer = &(PyBufferProcs){.bf_getbuffer = view_buffer},
};
