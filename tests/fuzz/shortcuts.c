/* Each input gets a new service. Under the sanitizers nearly all of its time would go into two things that
 * no input bears on, so the linker sends those calls here. */
#include "adapt/curves.h"
#include "fuzz/fuzz.h"

#include <sys/mman.h>

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses the names. */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *memory, size_t size);
void __real_free(void *memory);
void __real_adapt_curves_init(struct adapt_curves *curves);
bool __real_adapt_curves_set(struct adapt_curves *curves, enum adapt_table table,
                             const struct adapt_thresholds *thresholds, struct error *error);

/* The default BLER curves are compiled once. */
static const struct adapt_curves *default_curves(void)
{
    static struct adapt_curves curves;
    if (curves.tables[0].count == 0)
        __real_adapt_curves_init(&curves);
    return &curves;
}

void __wrap_adapt_curves_init(struct adapt_curves *curves)
{
    *curves = *default_curves();
}

bool __wrap_adapt_curves_set(struct adapt_curves *curves, enum adapt_table table,
                             const struct adapt_thresholds *thresholds, struct error *error)
{
    struct adapt_thresholds usual;
    adapt_thresholds_default(table, &usual);
    size_t size = usual.count * sizeof(float);
    if (thresholds->count != usual.count || memcmp(thresholds->sinr50_db, usual.sinr50_db, size) != 0 ||
        memcmp(thresholds->sinr10_db, usual.sinr10_db, size) != 0)
        return __real_adapt_curves_set(curves, table, thresholds, error);
    curves->tables[table] = default_curves()->tables[table];
    return true;
}

/* A service's large blocks are little used, and ASan would map and mark all of each. These are kept from run
 * to run instead, and each ends at a page that faults. */
enum {
    LARGE = 300 << 10,
    PAGE = 64 << 10, /* a multiple of any */
};

static struct block {
    uint8_t *pages, *start;
    size_t size;
    bool taken;
} blocks[64];

/* NULL leaves it to ASan. */
static void *take_block(size_t size, bool zeroed)
{
    if (size < LARGE || size > (64 << 20))
        return NULL;
    struct block *block = blocks;
    while (block->pages && (block->taken || block->size != size))
        if (++block == blocks + COUNT_OF(blocks))
            return NULL;
    size_t span = round_up(size, PAGE);
    if (!block->pages) {
        uint8_t *pages = mmap(NULL, span + PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        require(pages != MAP_FAILED && mprotect(pages, span, PROT_READ | PROT_WRITE) == 0);
        *block = (struct block){pages, pages + span - round_up(size, 16), size, false};
    } else if (zeroed && size < (2 << 20)) {
        memset(block->start, 0, size);
    } else if (zeroed) {
        require(madvise(block->pages, span, MADV_DONTNEED) == 0);
    }
    block->taken = true;
    return block->start;
}

static struct block *block_at(const void *memory)
{
    for (struct block *block = blocks; block < blocks + COUNT_OF(blocks) && block->pages; block++)
        if (block->start == memory)
            return block;
    return NULL;
}

void *__wrap_malloc(size_t size)
{
    void *memory = take_block(size, false);
    return memory ? memory : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    void *memory = (count | size) <= UINT32_MAX ? take_block(count * size, true) : NULL;
    return memory ? memory : __real_calloc(count, size);
}

void __wrap_free(void *memory)
{
    struct block *block = block_at(memory);
    require(!block || block->taken);
    if (block)
        block->taken = false;
    else
        __real_free(memory);
}

void *__wrap_realloc(void *memory, size_t size)
{
    struct block *block = block_at(memory);
    if (!block)
        return __real_realloc(memory, size);
    void *moved = __real_malloc(size);
    block->taken = !moved;
    return moved ? memcpy(moved, memory, MIN(size, block->size)) : NULL;
}
/* NOLINTEND(bugprone-reserved-identifier) */
