/* The two indices of UEs, walked here as docs/shared-memory.md tells other readers to. */
#include <stdlib.h>

#include "base/random.h"
#include "shm/writer.h"
#include "support/test.h"

enum {
    UES = 2000
};

static struct shm_writer shm;
static uint32_t positions[UES];

/* An RNTI above a cell id: these differ only in their top 16 bits. */
static uint64_t id_of(uint64_t n)
{
    return n << 48 | 1;
}

static void add_ues(void)
{
    static const struct shm_limits limits = {.cells = 1, .ues = UES, .ue_cells = 1, .heap_bytes = 4096};
    void *region = aligned_alloc(64, shm_size(&limits));
    ck_assert_ptr_nonnull(region);
    shm_init(&shm, memset(region, 0, shm_size(&limits)), &limits, 7);
    for (unsigned n = 0; n < UES; n++)
        positions[n] = shm_add_ue(&shm, id_of(n));
}

static void free_table(void)
{
    free(shm.header);
}

static uint32_t *head_of(const struct shm_section *index, uint64_t chain)
{
    return (uint32_t *)shm_item(&shm.reader, index, (uint32_t)chain);
}

static uint32_t find_in_index(uint64_t id)
{
    const struct shm_section *index = &shm.header->index;
    uint32_t position = *head_of(index, (id * 0x9e3779b97f4a7c15 >> 32) & (index->count - 1));
    while (position && shm_ue(&shm, position)->id != id)
        position = shm_ue(&shm, position)->next;
    return position;
}

/* Adds to `steps` the UEs that it looks at. */
static uint32_t find_in_mixed_index(uint64_t id, unsigned *steps)
{
    const struct shm_section *index = &shm.header->mixed_index;
    uint64_t x = (id ^ id >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    x ^= x >> 31;
    uint32_t position = *head_of(index, (x >> 32) * index->count >> 32);
    for (++*steps; position && shm_ue(&shm, position)->id != id; ++*steps)
        position = shm_ue(&shm, position)->mixed_next;
    return position;
}

START_TEST(ids_that_differ_only_in_high_bits_are_found_in_a_step_or_two)
{
    unsigned steps = 0;
    for (unsigned n = 0; n < UES; n++)
        ck_assert_uint_eq(find_in_mixed_index(id_of(n), &steps), positions[n]);
    ck_assert_uint_lt(steps, UES * 3 / 2);
}
END_TEST

/* With its chains cut off at their heads, whatever walked the first index would fail. */
START_TEST(finding_and_removing_take_no_step_along_the_first_index)
{
    memset(head_of(&shm.header->index, 0), 0, shm.header->index.count * sizeof(uint32_t));
    for (unsigned n = 0; n < UES; n += 2)
        shm_remove_ue(&shm, positions[n]);
    for (unsigned n = 0; n < UES; n++)
        ck_assert_uint_eq(shm_find_ue(&shm.reader, id_of(n)), n % 2 ? positions[n] : 0);
}
END_TEST

START_TEST(both_indices_hold_exactly_the_ues_that_are_there_as_they_come_and_go)
{
    struct random random = {1};
    for (int change = 0; change < 4 * UES; change++) {
        unsigned n = random_below(&random, UES);
        if (positions[n])
            shm_remove_ue(&shm, positions[n]);
        positions[n] = positions[n] ? 0 : shm_add_ue(&shm, id_of(n));
    }
    unsigned steps = 0;
    for (unsigned n = 0; n < UES; n++) {
        ck_assert_uint_eq(find_in_index(id_of(n)), positions[n]);
        ck_assert_uint_eq(find_in_mixed_index(id_of(n), &steps), positions[n]);
    }
}
END_TEST

/* Release 0.1.0 wrote a header of 176 octets and UEs of 24. What follows either means something else. */
START_TEST(a_table_without_the_mixed_index_is_read_by_the_first)
{
    uint8_t *ues = (uint8_t *)shm_ue(&shm, 0);
    for (size_t position = 0; position <= UES; position++)
        memmove(ues + 24 * position, ues + sizeof(struct shm_ue) * position, 24);
    shm.header->ues.stride = 24;
    shm.header->header_size = 176;
    memset(&shm.header->mixed_index, 0xa5, sizeof shm.header->mixed_index);
    struct shm_reader reader;
    ck_assert(shm_reader_open(&reader, shm.header, shm.header->size, NULL));
    for (unsigned n = 0; n < UES; n++)
        ck_assert_uint_eq(shm_find_ue(&reader, id_of(n)), positions[n]);
    ck_assert_uint_eq(shm_find_ue(&reader, id_of(UES)), 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, add_ues, free_table);
    tcase_add_test(tests, ids_that_differ_only_in_high_bits_are_found_in_a_step_or_two);
    tcase_add_test(tests, finding_and_removing_take_no_step_along_the_first_index);
    tcase_add_test(tests, both_indices_hold_exactly_the_ues_that_are_there_as_they_come_and_go);
    tcase_add_test(tests, a_table_without_the_mixed_index_is_read_by_the_first);
}
