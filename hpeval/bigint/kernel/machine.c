#define _GNU_SOURCE
#include "machine.h"

#include <pthread.h>
#include <stdatomic.h>
#include <sys/mman.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { MOST_HELPERS = 255, HEADER_BYTES = 128, HUGE_PAGE = 2 << 20, HUGE_BLOCK = 160 << 20 };
enum { OWN_BLOCKS = 4 }; /* Of at most HUGE_PAGE bytes. */

typedef struct Block {
    struct Block *next;
    size_t bytes;
    bool is_exclusive;
} Block;

static _Thread_local int allowed_threads;
static atomic_int busy_threads;
static pthread_mutex_t pool_lock = PTHREAD_MUTEX_INITIALIZER, huge_lock = PTHREAD_MUTEX_INITIALIZER;
static Block *pool;

/* A thread keeps its last few small blocks until it ends, in a list from the smallest up. They need no lock, and are
 * still in its core's cache. */
static pthread_key_t own_blocks;
static bool has_key;

static void add_to_pool(Block *block) {
    pthread_mutex_lock(&pool_lock);
    block->next = pool, pool = block;
    pthread_mutex_unlock(&pool_lock);
}

static void give_up_blocks(void *first) {
    for (Block *block = first, *next; block; block = next) next = block->next, add_to_pool(block);
}

static Block *own_block(size_t bytes) {
    Block *first = has_key ? pthread_getspecific(own_blocks) : NULL, **link = &first;
    while (*link && (*link)->bytes < bytes) link = &(*link)->next;
    Block *block = *link;
    if (block) *link = block->next, pthread_setspecific(own_blocks, first);
    return block;
}

static void keep_block(Block *block) {
    Block *first = pthread_getspecific(own_blocks), **link = &first;
    while (*link && (*link)->bytes < block->bytes) link = &(*link)->next;
    block->next = *link, *link = block;
    int count = 0;
    for (block = first; block; block = block->next) count++;
    if (count > OWN_BLOCKS) block = first, first = block->next, add_to_pool(block);
    if (pthread_setspecific(own_blocks, first)) give_up_blocks(first); /* Only the first call can fail. */
}

static void after_fork(void) {
    pthread_mutex_init(&pool_lock, NULL), pthread_mutex_init(&huge_lock, NULL);
    pool = NULL, busy_threads = allowed_threads > 0;
}

/* GMP keeps its allocator. But a long result is written whole, so during our own work it should get huge pages. */
static Allocate *gmp_allocate;
static Reallocate *gmp_reallocate;

static void *advised(void *block, size_t bytes) {
    if (bytes >= HUGE_PAGE && allowed_threads) prefer_huge_pages(block, bytes);
    return block;
}

static void *allocate(size_t bytes) { return advised(gmp_allocate(bytes), bytes); }
static void *reallocate(void *block, size_t old, size_t bytes) {
    return advised(gmp_reallocate(block, old, bytes), bytes);
}

void machine_prepare(void) {
    if (gmp_allocate) return;
    void *release;
    gmp._get_memory_functions(&gmp_allocate, &gmp_reallocate, &release);
    gmp._set_memory_functions(allocate, reallocate, release);
    pthread_atfork(NULL, NULL, after_fork);
    has_key = !pthread_key_create(&own_blocks, give_up_blocks);
}

int set_threads(int threads) {
    int before = allowed_threads;
    busy_threads += (threads > 0) - (before > 0);
    allowed_threads = threads;
    return before;
}

typedef struct {
    Work *work;
    const void *context;
    size_t count, batch, buffer_bytes;
    int threads;
    atomic_size_t next;
} Loop;

/* Do one batch of items. False if no more are left. */
static bool take_turn(Loop *loop, void *buffer) {
    size_t first = atomic_fetch_add(&loop->next, loop->batch);
    for (size_t item = first; item < smaller(first + loop->batch, loop->count); item++)
        loop->work(loop->context, item, buffer);
    return first + loop->batch < loop->count;
}

static void *help(void *argument) {
    Loop *loop = argument;
    allowed_threads = loop->threads;
    void *buffer = scratch_take(loop->buffer_bytes);
    while (buffer && take_turn(loop, buffer)) continue;
    scratch_return(buffer);
    busy_threads--;
    return NULL;
}

static bool start_helper(pthread_t *helper, Loop *loop) {
    int busy = busy_threads;
    if (busy >= loop->threads || !atomic_compare_exchange_strong(&busy_threads, &busy, busy + 1)) return false;
    if (pthread_create(helper, NULL, help, loop) == 0) return true;
    busy_threads--;
    return false;
}

Status for_each(size_t count, Work *work, const void *context, size_t buffer_bytes, bool in_parallel) {
    size_t batch = in_parallel ? 1 + count / (32 * larger(allowed_threads, 1)) : count;
    Loop loop = {work, context, count, batch, buffer_bytes, allowed_threads, 0};
    pthread_t helpers[MOST_HELPERS];
    size_t started = 0;
    void *buffer = buffer_bytes ? scratch_take(buffer_bytes) : NULL;
    if (buffer_bytes && !buffer) return NO_MEMORY;
    do { /* A core that falls idle is picked up between batches. */
        while (in_parallel && started < MOST_HELPERS && loop.next + (started + 1) * loop.batch < count &&
               start_helper(&helpers[started], &loop))
            started++;
    } while (take_turn(&loop, buffer));
    scratch_return(buffer);
    busy_threads -= started > 0;
    for (size_t i = 0; i < started; i++) pthread_join(helpers[i], NULL);
    busy_threads += started > 0;
    return DONE;
}

void prefer_huge_pages(void *start, size_t bytes) {
#ifdef MADV_HUGEPAGE
    size_t skipped = -(uintptr_t)start % HUGE_PAGE;
    if (bytes >= skipped + HUGE_PAGE)
        madvise((char *)start + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
}

void scratch_discard(void *start, size_t bytes) {
    size_t skipped = -(uintptr_t)start % HUGE_PAGE;
    if (bytes >= HUGE_BLOCK) madvise((char *)start + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_DONTNEED);
}

/* Unmap the waiting blocks whose sizes lie in a range. */
static void drop_blocks(size_t least, size_t most) {
    pthread_mutex_lock(&pool_lock);
    for (Block **link = &pool, *block; (block = *link);) {
        if (block->bytes < least || block->bytes > most) link = &block->next;
        else *link = block->next, munmap(block, block->bytes);
    }
    pthread_mutex_unlock(&pool_lock);
}

/* The smallest waiting block that is large enough, or else the largest. Small and large ones do not mix. */
static Block *reused_block(size_t bytes) {
    Block **best = NULL, *block = NULL;
    pthread_mutex_lock(&pool_lock);
    for (Block **link = &pool; *link; link = &(*link)->next) {
        size_t size = (*link)->bytes;
        if ((size >= HUGE_PAGE) != (bytes >= HUGE_PAGE)) continue;
        if (!best || ((*best)->bytes < bytes ? size > (*best)->bytes : size >= bytes && size < (*best)->bytes))
            best = link;
    }
    if (best) block = *best, *best = block->next;
    pthread_mutex_unlock(&pool_lock);
    return block;
}

/* A block of at least so many bytes, which keeps the pages of a smaller one if the system can. */
static Block *grown_block(Block *old, size_t bytes) {
    Block *block = MAP_FAILED;
    bytes = bytes < HUGE_PAGE ? (size_t)1 << ceiling_log2(bytes) : ceiling_quotient(bytes, HUGE_PAGE) * HUGE_PAGE;
#ifdef MREMAP_MAYMOVE
    if (old) block = mremap(old, old->bytes, bytes, MREMAP_MAYMOVE);
#endif
    if (old && block == MAP_FAILED) munmap(old, old->bytes);
    if (block == MAP_FAILED) block = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED) return NULL;
#ifdef MADV_HUGEPAGE
    madvise(block, bytes, MADV_HUGEPAGE);
#endif
    block->bytes = bytes;
    return block;
}

/* Memory peaks during a huge product, so give back what smaller ones left in the pool and in each thread's heap. */
static void make_room(void) {
    drop_blocks(8 * HUGE_PAGE, SIZE_MAX);
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

void *scratch_take(size_t bytes) {
#ifdef __SANITIZE_ADDRESS__ /* So that the sanitizer sees every overrun. */
    return malloc(bytes + !bytes);
#endif
    Block *block = own_block(bytes + HEADER_BYTES);
    if (block) return (char *)block + HEADER_BYTES;
    bool is_exclusive = bytes >= HUGE_BLOCK && allowed_threads > 1;
    if (is_exclusive) {
        busy_threads--;
        pthread_mutex_lock(&huge_lock);
        busy_threads++;
    }
    bytes = larger(bytes + HEADER_BYTES, 4096);
    if (bytes > HUGE_PAGE / 2) bytes = larger(bytes, HUGE_PAGE);
    block = reused_block(bytes);
    if (!block || block->bytes < bytes) block = grown_block(block, bytes);
    if (bytes >= HUGE_BLOCK) make_room();
    if (!block && is_exclusive) pthread_mutex_unlock(&huge_lock);
    if (!block) return NULL;
    block->is_exclusive = is_exclusive;
    return (char *)block + HEADER_BYTES;
}

void scratch_return(void *memory) {
#ifdef __SANITIZE_ADDRESS__
    free(memory), memory = NULL;
#endif
    if (!memory) return;
    Block *block = (Block *)((char *)memory - HEADER_BYTES);
    bool was_exclusive = block->is_exclusive, is_huge = block->bytes >= HUGE_BLOCK;
    (has_key && block->bytes <= HUGE_PAGE ? keep_block : add_to_pool)(block);
    if (was_exclusive) pthread_mutex_unlock(&huge_lock);
    if (!allowed_threads && is_huge) drop_blocks(HUGE_BLOCK, SIZE_MAX); /* Nobody will call scratch_release. */
}

void scratch_release(void) { drop_blocks(8 * HUGE_PAGE, SIZE_MAX); }
