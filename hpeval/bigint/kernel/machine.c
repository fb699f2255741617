#define _GNU_SOURCE
#include "machine.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "pages.h"

enum { MOST_HELPERS = 255, HEADER_BYTES = 128, HUGE_BLOCK = 160 << 20 };
enum { LEAST_PAGED_INTEGER = 2 * HUGE_PAGE, IDLE_BYTES = 8 * HUGE_PAGE };
enum { OWN_BLOCKS = 4 }; /* Of at most HUGE_PAGE bytes. */

/* The sanitizer sees overruns only of what malloc gave. */
#ifdef __SANITIZE_ADDRESS__
enum { IS_SANITIZED = true };
#else
enum { IS_SANITIZED = false };
#endif

typedef struct Block {
    struct Block *next;
    size_t bytes;
    bool is_exclusive;
} Block;

static _Thread_local int allowed_threads;
static atomic_int busy_threads;
static atomic_bool keeps_pages; /* From set_threads until scratch_release. */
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

/* During our own work, a long integer gets its memory from pages.h. GMP's own functions serve for the rest. */
static Allocate *gmp_allocate;
static Reallocate *gmp_reallocate;
static Release *gmp_release;

static bool is_paged(size_t bytes) { return !IS_SANITIZED && bytes >= LEAST_PAGED_INTEGER && allowed_threads; }

static void *allocate(size_t bytes) {
    void *block = is_paged(bytes) ? pages_take(bytes) : NULL;
    return block ? block : gmp_allocate(bytes);
}

void release_pages(void *block) {
    pages_return(block);
    if (!keeps_pages) pages_trim(IDLE_BYTES);
}

static void release(void *block, size_t bytes) { pages_size(block) ? release_pages(block) : gmp_release(block, bytes); }

static void *reallocate(void *block, size_t old_bytes, size_t bytes) {
    size_t room = pages_size(block);
    if (!room && !is_paged(bytes)) return gmp_reallocate(block, old_bytes, bytes);
    if (old_bytes <= bytes && bytes <= room) return block;
    void *moved = memcpy(allocate(bytes), block, smaller(old_bytes, bytes));
    return release(block, old_bytes), moved;
}

void machine_prepare(void) {
    if (gmp_allocate) return;
    pages_prepare();
    gmp._get_memory_functions(&gmp_allocate, &gmp_reallocate, &gmp_release);
    gmp._set_memory_functions(allocate, reallocate, release);
    pthread_atfork(NULL, NULL, after_fork);
    has_key = !pthread_key_create(&own_blocks, give_up_blocks);
}

int set_threads(int threads) {
    int before = allowed_threads;
    busy_threads += (threads > 0) - (before > 0);
    allowed_threads = threads;
    if (threads) keeps_pages = true;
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

/* A block of at most HUGE_PAGE bytes. Their sizes are powers of two. */
static Block *small_block(size_t bytes) {
    Block *block = own_block(bytes), **link = &pool;
    if (block) return block;
    bytes = (size_t)1 << ceiling_log2(larger(bytes, 4096));
    pthread_mutex_lock(&pool_lock);
    while (*link && (*link)->bytes != bytes) link = &(*link)->next;
    if ((block = *link)) *link = block->next;
    pthread_mutex_unlock(&pool_lock);
    if (block) return block;
    block = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED) return NULL;
    prefer_huge_pages(block, bytes);
    *block = (Block){.bytes = bytes};
    return block;
}

static Block *large_block(size_t bytes) {
    bool is_exclusive = bytes >= HUGE_BLOCK && allowed_threads > 1;
    if (is_exclusive) {
        busy_threads--;
        pthread_mutex_lock(&huge_lock);
        busy_threads++;
    }
#ifdef __GLIBC__
    if (bytes >= HUGE_BLOCK) malloc_trim(0); /* Memory peaks now, so give back what short integers left in the heap. */
#endif
    Block *block = pages_take(bytes);
    if (block) *block = (Block){.bytes = bytes, .is_exclusive = is_exclusive};
    else if (is_exclusive) pthread_mutex_unlock(&huge_lock);
    return block;
}

void *scratch_take(size_t bytes) {
    if (IS_SANITIZED) return malloc(bytes + !bytes);
    bytes += HEADER_BYTES;
    Block *block = bytes > HUGE_PAGE ? large_block(bytes) : small_block(bytes);
    return block ? (char *)block + HEADER_BYTES : NULL;
}

void scratch_shorten(void *memory, size_t bytes) {
    if (IS_SANITIZED) return;
    Block *block = (Block *)((char *)memory - HEADER_BYTES);
    if (block->bytes > HUGE_PAGE) pages_shorten(block, HEADER_BYTES + bytes);
}

void scratch_return(void *memory) {
    if (IS_SANITIZED || !memory) return free(memory);
    Block *block = (Block *)((char *)memory - HEADER_BYTES);
    if (block->bytes <= HUGE_PAGE) return (has_key ? keep_block : add_to_pool)(block);
    bool was_exclusive = block->is_exclusive;
    pages_return(block);
    if (was_exclusive) pthread_mutex_unlock(&huge_lock);
    if (!keeps_pages) pages_trim(HUGE_BLOCK); /* Nobody will call scratch_release. */
}

void scratch_release(void) {
    keeps_pages = busy_threads > 0;
    pages_trim(IDLE_BYTES);
}
