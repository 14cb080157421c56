#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/random.h"
#include "nr/tdd/tdd.h"
#include "shm/calendar.h"
#include "shm/writer.h"
#include "support/test.h"

static const struct shm_limits limits = {.cells = 2, .ues = 64, .ue_cells = 64, .heap_bytes = 1 << 20};
static struct shm_writer shm;

static void open_table(void)
{
    void *region = mmap(NULL, shm_size(&limits), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    ck_assert_ptr_ne(region, MAP_FAILED);
    shm_init(&shm, region, &limits, 7);
}

static uint32_t add_ue_cell(uint32_t ue, uint64_t ue_id, uint32_t cell_id)
{
    return shm_add_ue_cell(&shm, ue,
                           &(struct shm_decision){.ue_id = ue_id, .cell_id = cell_id, .generation = 1});
}

START_TEST(a_decision_is_found_by_ue_and_cell_until_it_is_removed)
{
    open_table();
    uint32_t ues[64], ue_cells[64];
    for (uint32_t i = 0; i < 63; i++) {
        ues[i] = shm_add_ue(&shm, 1000 + i);
        ue_cells[i] = add_ue_cell(ues[i], 1000 + i, 5);
    }
    ck_assert_uint_ne(add_ue_cell(ues[9], 1009, 6), 0);
    ck_assert_uint_eq(add_ue_cell(ues[9], 1009, 7), 0);
    for (uint32_t i = 0; i < 63; i += 2) {
        shm_remove_ue_cell(&shm, ues[i], ue_cells[i]);
        shm_remove_ue(&shm, ues[i]);
    }
    struct shm_decision decision;
    for (uint32_t i = 0; i < 63; i++)
        ck_assert_int_eq(shm_read_decision(&shm.reader, 1000 + i, 5, &decision, NULL),
                         i % 2 ? SHM_OK : SHM_ABSENT);
    ck_assert_int_eq(shm_read_decision(&shm.reader, 1009, 6, &decision, NULL), SHM_OK);
    ck_assert_uint_eq(decision.cell_id, 6);
    ck_assert_int_eq(shm_read_decision(&shm.reader, 1011, 6, &decision, NULL), SHM_ABSENT);
}
END_TEST

START_TEST(the_calendar_lists_each_ue_once_in_the_slots_of_its_periods)
{
    open_table();
    struct shm_cell *cell = shm_add_cell(&shm, &(struct shm_cell_info){.cell_id = 3});
    ck_assert_ptr_eq(shm_find_cell(&shm.reader, 3), cell);
    ck_assert(shm_enlist(&shm, cell, shm_bucket_of(4, 1), 9));
    ck_assert(shm_enlist(&shm, cell, shm_bucket_of(5, 1), 9));
    ck_assert(shm_enlist(&shm, cell, shm_bucket_of(5, 1), 2));
    ck_assert(shm_enlist(&shm, cell, shm_bucket_of(320, 21), 4));
    ck_assert(shm_enlist(&shm, cell, shm_bucket_of(60, 41), 11)); /* filed under period 20 */

    uint32_t ues[12];
    size_t count;
    ck_assert_int_eq(shm_candidates(&shm.reader, cell, 10240 + 21, ues, 12, &count), SHM_OK);
    ck_assert_uint_eq(count, 4);
    ck_assert_mem_eq(ues, ((uint32_t[]){2, 4, 9, 11}), 16);
    ck_assert(shm_delist(&shm, cell, shm_bucket_of(5, 1), 2));
    shm_candidates(&shm.reader, cell, 6, ues, 12, &count);
    ck_assert_uint_eq(count, 1);
    ck_assert_uint_eq(ues[0], 9);
    shm_candidates(&shm.reader, cell, 7, ues, 12, &count);
    ck_assert_uint_eq(count, 0);
    ck_assert_int_eq(shm_candidates(&shm.reader, cell, 21, ues, 2, &count), SHM_TOO_LARGE);
}
END_TEST

/* Other readers compute these from docs/shared-memory.md. */
START_TEST(the_published_arithmetic_stays)
{
    ck_assert_uint_eq(SHM_MAGIC, 0x4c42415444495343);
    ck_assert(SHM_NO_SLOT == INT64_MIN && NR_SLOT_MIN == -0x10000000000 && NR_SLOT_MAX == 0x4000000000000);
    ck_assert_uint_eq(shm_chain_of(1, 1U << 20), 0x779b9);
    ck_assert_uint_eq(shm_chain_of(2, 1U << 20), 0xef372);
    uint64_t reference = UINT64_C(9) << 47 | 5 << 27 | 3;
    ck_assert(shm_blob_position(reference) == 3 && shm_blob_size(reference) == 20);
    unsigned first = 0;
    for (unsigned period = 1, i = 0; period <= 320; period++) {
        if (320 % period != 0)
            continue;
        ck_assert_uint_eq(shm_bucket_of(period, period - 1), first + period - 1);
        ck_assert_uint_eq(shm_period_of(first), i++);
        first += period;
    }
    ck_assert_uint_eq(first, SHM_CALENDAR_BUCKETS);
}
END_TEST

/* Every value that this writes consists of one repeated octet. */
static void write_for_ever(uint32_t ue, uint32_t ue_cell)
{
    for (uint8_t fill = 1;; fill++) {
        uint8_t csi_state[400];
        memset(csi_state, fill, sizeof csi_state);
        shm_put(&shm, &shm_ue(&shm, ue)->csi_state, csi_state, 100 + 4 * (size_t)(fill % 64));
        struct shm_decision *decision = shm_begin(&shm, shm_ue_cell(&shm, ue_cell));
        memset(&decision->estimate, fill, sizeof decision->estimate);
        shm_end(shm_ue_cell(&shm, ue_cell));
    }
}

static bool is_whole(const void *value, size_t size)
{
    return memcmp(value, (const uint8_t *)value + 1, size - 1) == 0;
}

/* Returns whether both reads succeeded. */
static bool read_whole_values(uint32_t ue)
{
    struct shm_decision decision;
    uint8_t csi_state[400];
    size_t size;
    bool has_decision = shm_read_decision(&shm.reader, 1, 5, &decision, NULL) == SHM_OK;
    bool has_facts = shm_read_blob(&shm.reader, &shm_ue(&shm, ue)->csi_state, csi_state, sizeof csi_state,
                                   &size) == SHM_OK;
    if ((has_decision && !is_whole(&decision.estimate, sizeof decision.estimate)) ||
        (has_facts && !is_whole(csi_state, size)))
        ck_abort_msg("a torn value was accepted");
    return has_decision && has_facts;
}

START_TEST(values_are_whole_while_the_writer_runs_and_after_it_is_killed)
{
    struct random random = {1};
    for (int round = 0; round < 40; round++) {
        open_table();
        uint32_t ue = shm_add_ue(&shm, 1), ue_cell = add_ue_cell(ue, 1, 5);
        pid_t writer = fork();
        ck_assert_int_ge(writer, 0);
        if (writer == 0)
            write_for_ever(ue, ue_cell);
        while (shm_ue_cell(&shm, ue_cell)->sequence < 100)
            usleep(100);
        for (uint32_t reads = random_below(&random, 2000); reads > 0; reads--)
            read_whole_values(ue);
        kill(writer, SIGKILL);
        waitpid(writer, NULL, 0);
        ck_assert(read_whole_values(ue));
    }
}
END_TEST

START_TEST(a_foreign_newer_or_cut_table_is_refused)
{
    open_table();
    struct shm_reader reader;
    struct error error;
    ck_assert(!shm_reader_open(&reader, shm.header, shm.header->size - 4096, &error));
    assert_contains(error.text, "do not fit");
    shm.header->version = 2;
    ck_assert(!shm_reader_open(&reader, shm.header, shm.header->size, &error));
    assert_contains(error.text, "version 2");
    shm.header->magic = 0;
    ck_assert(!shm_reader_open(&reader, shm.header, shm.header->size, &error));
    assert_contains(error.text, "is not csid's");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_decision_is_found_by_ue_and_cell_until_it_is_removed);
    tcase_add_test(tests, the_calendar_lists_each_ue_once_in_the_slots_of_its_periods);
    tcase_add_test(tests, the_published_arithmetic_stays);
    tcase_add_test(tests, values_are_whole_while_the_writer_runs_and_after_it_is_killed);
    tcase_add_test(tests, a_foreign_newer_or_cut_table_is_refused);
}
