#include "core/core_fixture.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

struct core_fixture core_fixture;

static void on_warning(void *context, const char *text)
{
    (void)context;
    size_t used = strlen(core_fixture.warnings);
    snprintf(core_fixture.warnings + used, sizeof core_fixture.warnings - used, "%s\n", text);
}

const struct warnings fixture_warnings = {on_warning, NULL};

static void on_notice(void *context, const struct core_notice *notice)
{
    (void)context;
    core_fixture.notices[notice->kind]++;
    snprintf(core_fixture.notice, sizeof core_fixture.notice, "%s", notice->text);
}

static void on_received(void *context, const struct core_received *received)
{
    (void)context;
    core_fixture.received++;
    core_fixture.cut = received->cut;
    if (received->lte)
        core_fixture.lte = *received->lte;
    else
        core_fixture.decoded = received->decoded[0];
}

struct core_cell_setup fixture_cell(uint32_t id)
{
    return (struct core_cell_setup){.id = id, .timing = {.mu = 1}, .bwps = {{0, 273}, {0, 273}}};
}

void fixture_set_cell(const struct core_cell_setup *setup)
{
    assert_ok(core_set_cell(core_fixture.core, setup, &fixture_warnings, &core_fixture.error));
}

void fixture_start(int64_t first)
{
    core_fixture = (struct core_fixture){
        .limits = {.cells = 4, .ues = 200, .ue_cells = 300, .held_uci = 4, .signals = 64}, .now = first - 1};
    core_default_settings(&core_fixture.settings);
    core_fixture.settings.controller = ADAPT_OUTER_LOOP;
    void *region = mmap(NULL, core_shm_size(&core_fixture.limits), PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    ck_assert_ptr_ne(region, MAP_FAILED);
    core_fixture.core =
        core_new(&core_fixture.limits, &core_fixture.settings, region, 1, &core_fixture.error);
    ck_assert_msg(core_fixture.core, "%s", core_fixture.error.text);
    core_set_sink(core_fixture.core, &(struct core_sink){.notice = on_notice, .received = on_received});
    struct core_cell_setup cell = fixture_cell(CELL);
    fixture_set_cell(&cell);
    fixture_run_to(first);
}

void fixture_stop(void)
{
    core_free(core_fixture.core);
    core_fixture.core = NULL;
}

struct core_time fixture_time(uint32_t cell, int64_t slot)
{
    return (struct core_time){cell, (uint32_t)(slot / 20 % 1024), (uint32_t)(slot % 20)};
}

void fixture_run_to(int64_t slot)
{
    while (core_fixture.now < slot) {
        core_fixture.now++;
        struct core_cell_status cell;
        for (uint32_t cursor = 0; core_next_cell(core_fixture.core, &cursor, &cell);)
            if (cell.mu == 1 && core_slot(core_fixture.core, fixture_time(cell.id, core_fixture.now), false,
                                          &core_fixture.error) != CORE_OK)
                ck_abort_msg("%s", core_fixture.error.text);
    }
}

struct rrc_input fixture_rrc(const char *jer)
{
    static char texts[4][1 << 16];
    static unsigned turn;
    char *text = texts[turn++ % 4];
    size_t size = 0;
    if (jer[0] == '@') {
        snprintf(text, sizeof texts[0], "%s/config/ue/%s", SOURCE_DIR, jer + 1);
        FILE *file = fopen(text, "r");
        ck_assert_ptr_nonnull(file);
        size = fread(text, 1, sizeof texts[0], file);
        fclose(file);
    } else {
        for (; jer[size]; size++)
            text[size] = (char)(jer[size] == '\'' ? '"' : jer[size]);
    }
    return (struct rrc_input){RRC_FORM_JER, text, size};
}

enum core_status fixture_try_add(uint64_t ue, uint32_t rnti, const char *jer)
{
    struct core_serving serving = {.cell_id = CELL, .has_mcs_table = true, .mcs_table = ADAPT_TABLE_QAM256};
    struct core_ue_setup setup = {
        .rnti = rnti, .cells = &serving, .cell_count = 1, .caps = {.cpus_per_carrier = 4}};
    struct core_configuration configuration = {.rrc = jer ? fixture_rrc(jer) : (struct rrc_input){0}};
    struct core_ue_change change = {
        .id = ue, .setup = &setup, .configurations = &configuration, .configuration_count = jer != NULL};
    return core_change_ue(core_fixture.core, &change, &fixture_warnings, &core_fixture.error);
}

void fixture_add(uint64_t ue, uint32_t rnti, const char *jer)
{
    assert_ok(fixture_try_add(ue, rnti, jer));
}

enum core_status fixture_try_change(uint64_t ue, struct core_configuration configuration)
{
    struct core_ue_change change = {
        .id = ue, .mode = CORE_CHANGE, .configurations = &configuration, .configuration_count = 1};
    return core_change_ue(core_fixture.core, &change, &fixture_warnings, &core_fixture.error);
}

void fixture_change(uint64_t ue, const char *jer, bool pending)
{
    assert_ok(
        fixture_try_change(ue, (struct core_configuration){.rrc = fixture_rrc(jer), .pending = pending}));
}

struct bits fixture_bits(const char *digits)
{
    static uint8_t octets[2][256];
    static unsigned turn;
    struct bit_writer writer = {octets[turn++ % 2], 8 * sizeof octets[0], 0};
    for (; *digits; digits++)
        bits_put(&writer, *digits == '1', 1);
    return (struct bits){writer.data, writer.at};
}

struct core_uci fixture_uci(uint32_t rnti, int64_t slot, const char *part1)
{
    return (struct core_uci){.source = {.time = fixture_time(CELL, slot), .rnti = rnti},
                             .part1_detection = CORE_CRC_PASSED,
                             .part1 = fixture_bits(part1)};
}

void fixture_send(struct core_uci uci)
{
    assert_ok(core_uci(core_fixture.core, &uci, &core_fixture.error));
}

struct core_effect fixture_commit(uint64_t ue, int64_t slot, struct nr_commit commit)
{
    struct core_effect effect;
    assert_ok(core_commit(core_fixture.core,
                          &(struct core_commit){.ue = ue, .time = fixture_time(CELL, slot), .commit = commit},
                          &effect, &core_fixture.error));
    return effect;
}

struct shm_decision fixture_decision(uint64_t ue, uint32_t cell)
{
    struct shm_decision decision;
    ck_assert_int_eq(shm_read_decision(core_shm(core_fixture.core), ue, cell, &decision, NULL), SHM_OK);
    return decision;
}

uint64_t fixture_count(enum core_counter counter)
{
    struct core_cell_status status;
    assert_ok(core_cell_status(core_fixture.core, CELL, &status, &core_fixture.error));
    return status.counters->of[counter];
}

static void note_occasion(void *context, const struct core_occasion *occasion)
{
    struct fixture_due *due = context;
    ck_assert_uint_lt(due->count, 128);
    due->occasions[due->count].ue = occasion->ue;
    due->occasions[due->count].bits = occasion->channel ? occasion->channel->part1_bits : occasion->lte.bits;
    due->occasions[due->count++].variant = occasion->variant;
}

struct fixture_due fixture_due(int64_t slot)
{
    struct fixture_due due = {0};
    assert_ok(core_occasions(core_fixture.core, fixture_time(CELL, slot), NULL, note_occasion, &due,
                             &core_fixture.error));
    return due;
}
