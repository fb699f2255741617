/* What the kernel does for integers in blocks. Include Python.h first. */
#ifndef HPEVAL_BLOCKS_H
#define HPEVAL_BLOCKS_H

extern PyMethodDef block_methods[];

#endif
