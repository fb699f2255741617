/* Buffers for Python, from the pages that integers and scratch use in turn. */
#ifndef HPEVAL_BUFFERS_H
#define HPEVAL_BUFFERS_H

/* Buffer(size): so many bytes with any contents, aligned for any vector. */
extern PyTypeObject buffer_type;

#endif
