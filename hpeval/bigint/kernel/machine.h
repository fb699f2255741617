/* Cores and scratch memory. */
#ifndef HPEVAL_MACHINE_H
#define HPEVAL_MACHINE_H

#include "integers.h"

void machine_prepare(void);

/* Let this thread's work use up to `threads` cores, and return the earlier setting. A thread with a nonzero
 * setting counts as busy; helpers start only for the cores that busy threads leave idle. */
int set_threads(int threads);

/* Call work(context, item, buffer) for each item < count. Each thread has its own buffer. */
typedef void Work(const void *context, size_t item, void *buffer);
Status for_each(size_t count, Work *work, const void *context, size_t buffer_bytes, bool in_parallel);

/* Scratch blocks are kept for reuse, since fresh pages cost as much as a pass of the transform. Only one
 * thread at a time holds a huge block: the others wait and lend it their cores, which halves peak memory. */
void *scratch_take(size_t bytes);
void scratch_return(void *block);
void scratch_release(void);

/* Return a block from pages_take. Its pages are kept for the next only during our own work. */
void release_pages(void *block);

/* Keep only the first bytes of a scratch block, so that the pages after them can serve elsewhere. */
void scratch_shorten(void *block, size_t bytes);

#endif
