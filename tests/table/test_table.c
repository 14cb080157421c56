#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/random.h"
#include "nr/timing/clock.h"
#include "support/test.h"
#include "table/writer.h"

static const struct table_limits limits = {.cells = 2, .ues = 64, .links = 64, .heap_bytes = 1 << 20};
static struct table table;

static void open_table(void)
{
    void *region = mmap(NULL, table_size(&limits), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    ck_assert_ptr_ne(region, MAP_FAILED);
    table_init(&table, region, &limits, 7);
}

static uint32_t add_link(uint32_t ue, uint64_t ue_id, uint32_t cell_id)
{
    return table_add_link(&table, ue,
                          &(struct table_decision){.ue_id = ue_id, .cell_id = cell_id, .generation = 1});
}

START_TEST(a_decision_is_found_by_ue_and_cell_until_it_is_removed)
{
    open_table();
    uint32_t ues[64], links[64];
    for (uint32_t i = 0; i < 63; i++) {
        ues[i] = table_add_ue(&table, 1000 + i);
        links[i] = add_link(ues[i], 1000 + i, 5);
    }
    ck_assert_uint_ne(add_link(ues[9], 1009, 6), 0);
    ck_assert_uint_eq(add_link(ues[9], 1009, 7), 0);
    for (uint32_t i = 0; i < 63; i += 2) {
        table_remove_link(&table, ues[i], links[i]);
        table_remove_ue(&table, ues[i]);
    }
    struct table_decision decision;
    for (uint32_t i = 0; i < 63; i++)
        ck_assert_int_eq(table_read_decision(&table.view, 1000 + i, 5, &decision, NULL),
                         i % 2 ? TABLE_OK : TABLE_ABSENT);
    ck_assert_int_eq(table_read_decision(&table.view, 1009, 6, &decision, NULL), TABLE_OK);
    ck_assert_uint_eq(decision.cell_id, 6);
    ck_assert_int_eq(table_read_decision(&table.view, 1011, 6, &decision, NULL), TABLE_ABSENT);
}
END_TEST

START_TEST(the_calendar_lists_each_ue_once_in_the_slots_of_its_periods)
{
    open_table();
    struct table_cell *cell = table_add_cell(&table, &(struct table_cell_info){.cell_id = 3});
    ck_assert_ptr_eq(table_find_cell(&table.view, 3), cell);
    ck_assert(table_enlist(&table, cell, table_bucket_of(4, 1), 9));
    ck_assert(table_enlist(&table, cell, table_bucket_of(5, 1), 9));
    ck_assert(table_enlist(&table, cell, table_bucket_of(5, 1), 2));
    ck_assert(table_enlist(&table, cell, table_bucket_of(320, 21), 4));
    ck_assert(table_enlist(&table, cell, table_bucket_of(60, 41), 11)); /* filed under period 20 */

    uint32_t ues[12];
    size_t count;
    ck_assert_int_eq(table_candidates(&table.view, cell, 10240 + 21, ues, 12, &count), TABLE_OK);
    ck_assert_uint_eq(count, 4);
    ck_assert_mem_eq(ues, ((uint32_t[]){2, 4, 9, 11}), 16);
    ck_assert(table_delist(&table, cell, table_bucket_of(5, 1), 2));
    table_candidates(&table.view, cell, 6, ues, 12, &count);
    ck_assert_uint_eq(count, 1);
    ck_assert_uint_eq(ues[0], 9);
    table_candidates(&table.view, cell, 7, ues, 12, &count);
    ck_assert_uint_eq(count, 0);
    ck_assert_int_eq(table_candidates(&table.view, cell, 21, ues, 2, &count), TABLE_TOO_LARGE);
}
END_TEST

/* Other readers compute these from docs/shared-memory.md. */
START_TEST(the_published_arithmetic_stays)
{
    ck_assert_uint_eq(TABLE_MAGIC, 0x4c42415444495343);
    ck_assert(TABLE_NO_SLOT == INT64_MIN && NR_EVER == -0x10000000000 && NR_FOREVER == 0x4000000000000);
    ck_assert_uint_eq(table_chain_of(1, 1U << 20), 0x779b9);
    ck_assert_uint_eq(table_chain_of(2, 1U << 20), 0xef372);
    uint64_t reference = UINT64_C(9) << 47 | 5 << 27 | 3;
    ck_assert(table_blob_position(reference) == 3 && table_blob_size(reference) == 20);
    unsigned first = 0;
    for (unsigned period = 1, i = 0; period <= 320; period++) {
        if (320 % period != 0)
            continue;
        ck_assert_uint_eq(table_bucket_of(period, period - 1), first + period - 1);
        ck_assert_uint_eq(table_period_of(first), i++);
        first += period;
    }
    ck_assert_uint_eq(first, TABLE_CALENDAR_BUCKETS);
}
END_TEST

/* Every value that this writes consists of one repeated octet. */
static void write_for_ever(uint32_t ue, uint32_t link)
{
    for (uint8_t fill = 1;; fill++) {
        uint8_t facts[400];
        memset(facts, fill, sizeof facts);
        table_put(&table, &table_ue(&table, ue)->facts, facts, 100 + 4 * (size_t)(fill % 64));
        struct table_decision *decision = table_begin(&table, table_link(&table, link));
        memset(&decision->estimate, fill, sizeof decision->estimate);
        table_end(table_link(&table, link));
    }
}

static bool is_whole(const void *value, size_t size)
{
    return memcmp(value, (const uint8_t *)value + 1, size - 1) == 0;
}

/* Returns whether both reads succeeded. */
static bool read_whole_values(uint32_t ue)
{
    struct table_decision decision;
    uint8_t facts[400];
    size_t size;
    bool has_decision = table_read_decision(&table.view, 1, 5, &decision, NULL) == TABLE_OK;
    bool has_facts =
        table_read_blob(&table.view, &table_ue(&table, ue)->facts, facts, sizeof facts, &size) == TABLE_OK;
    if ((has_decision && !is_whole(&decision.estimate, sizeof decision.estimate)) ||
        (has_facts && !is_whole(facts, size)))
        ck_abort_msg("a torn value was accepted");
    return has_decision && has_facts;
}

START_TEST(values_are_whole_while_the_writer_runs_and_after_it_is_killed)
{
    struct random random = {1};
    for (int round = 0; round < 40; round++) {
        open_table();
        uint32_t ue = table_add_ue(&table, 1), link = add_link(ue, 1, 5);
        pid_t writer = fork();
        ck_assert_int_ge(writer, 0);
        if (writer == 0)
            write_for_ever(ue, link);
        while (table_link(&table, link)->sequence < 100)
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
    struct table_view view;
    struct error error;
    ck_assert(!table_view_open(&view, table.header, table.header->size - 4096, &error));
    assert_contains(error.text, "do not fit");
    table.header->version = 2;
    ck_assert(!table_view_open(&view, table.header, table.header->size, &error));
    assert_contains(error.text, "version 2");
    table.header->magic = 0;
    ck_assert(!table_view_open(&view, table.header, table.header->size, &error));
    assert_contains(error.text, "not a csid table");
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
