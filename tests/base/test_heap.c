#include "base/heap.h"
#include "base/random.h"
#include "support/test.h"

static uint8_t region[1 << 23];

START_TEST(live_blocks_never_overlap)
{
    struct heap heap;
    heap_init(&heap, region, sizeof region);
    struct random random = {1};
    uint32_t index[200] = {0}, size[200];
    for (int step = 0; step < 20000; step++) {
        uint32_t i = random_below(&random, 200);
        if (index[i]) {
            const uint8_t *block = heap_at(&heap, index[i]);
            if (block[0] != i || memcmp(block, block + 1, size[i] - 1) != 0)
                ck_abort_msg("block %u was overwritten", i);
            heap_free(&heap, index[i], size[i]);
        }
        size[i] = 1 + random_below(&random, 1U << random_below(&random, 15));
        index[i] = heap_alloc(&heap, size[i]);
        ck_assert_uint_ne(index[i], 0);
        memset(heap_at(&heap, index[i]), (int)i, size[i]);
    }
}
END_TEST

START_TEST(a_full_heap_refuses_and_reuses_what_is_freed)
{
    struct heap heap;
    heap_init(&heap, region, HEAP_MAX_BLOCK + HEAP_GRANULE);
    ck_assert_uint_eq(heap_alloc(&heap, HEAP_MAX_BLOCK + 1), 0);
    uint32_t all = heap_alloc(&heap, HEAP_MAX_BLOCK);
    ck_assert_uint_ne(all, 0);
    ck_assert_uint_eq(heap_alloc(&heap, 1), 0);
    heap_free(&heap, all, HEAP_MAX_BLOCK);
    ck_assert_uint_eq(heap_alloc(&heap, HEAP_MAX_BLOCK - 100), all);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, live_blocks_never_overlap);
    tcase_add_test(tests, a_full_heap_refuses_and_reuses_what_is_freed);
}
