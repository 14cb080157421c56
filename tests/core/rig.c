#include "core/rig.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

struct rig rig;

static void on_warning(void *context, const char *text)
{
    (void)context;
    size_t used = strlen(rig.warnings);
    snprintf(rig.warnings + used, sizeof rig.warnings - used, "%s\n", text);
}

const struct warnings rig_warnings = {on_warning, NULL};

static void on_notice(void *context, const struct core_notice *notice)
{
    (void)context;
    rig.notices[notice->kind]++;
    snprintf(rig.notice, sizeof rig.notice, "%s", notice->text);
}

static void on_received(void *context, const struct core_received *received)
{
    (void)context;
    rig.received++;
    rig.cut = received->cut;
    if (received->lte)
        rig.lte = *received->lte;
    else
        rig.decoded = received->decoded[0];
}

struct core_cell_setup rig_cell(uint32_t id)
{
    return (struct core_cell_setup){.id = id, .timing = {.mu = 1}, .bwps = {{0, 273}, {0, 273}}};
}

void rig_set_cell(const struct core_cell_setup *setup)
{
    assert_ok(core_set_cell(rig.core, setup, &rig_warnings, &rig.error));
}

void rig_start(int64_t first)
{
    rig = (struct rig){.limits = {.cells = 4, .ues = 200, .links = 300, .held_uci = 4, .signals = 64},
                       .now = first - 1};
    core_default_settings(&rig.settings);
    rig.settings.controller = ADAPT_OUTER_LOOP;
    void *region =
        mmap(NULL, core_table_size(&rig.limits), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    ck_assert_ptr_ne(region, MAP_FAILED);
    rig.core = core_new(&rig.limits, &rig.settings, region, 1, &rig.error);
    ck_assert_msg(rig.core, "%s", rig.error.text);
    core_set_sink(rig.core, &(struct core_sink){.notice = on_notice, .received = on_received});
    struct core_cell_setup cell = rig_cell(CELL);
    rig_set_cell(&cell);
    rig_run_to(first);
}

void rig_stop(void)
{
    core_free(rig.core);
    rig.core = NULL;
}

struct core_time rig_time(uint32_t cell, int64_t slot)
{
    return (struct core_time){cell, (uint32_t)(slot / 20 % 1024), (uint32_t)(slot % 20)};
}

void rig_run_to(int64_t slot)
{
    while (rig.now < slot) {
        rig.now++;
        struct core_cell_status cell;
        for (uint32_t cursor = 0; core_next_cell(rig.core, &cursor, &cell);)
            if (cell.mu == 1 && core_slot(rig.core, rig_time(cell.id, rig.now), false, &rig.error) != CORE_OK)
                ck_abort_msg("%s", rig.error.text);
    }
}

struct rrc_input rig_rrc(const char *jer)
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

enum core_status rig_try_add(uint64_t ue, uint32_t rnti, const char *jer)
{
    struct core_serving serving = {.cell_id = CELL, .has_mcs_table = true, .mcs_table = ADAPT_TABLE_QAM256};
    struct core_ue_setup setup = {
        .rnti = rnti, .cells = &serving, .cell_count = 1, .caps = {.cpus_per_carrier = 4}};
    struct core_configuration configuration = {.rrc = jer ? rig_rrc(jer) : (struct rrc_input){0}};
    struct core_ue_change change = {
        .id = ue, .setup = &setup, .configurations = &configuration, .configuration_count = jer != NULL};
    return core_change_ue(rig.core, &change, &rig_warnings, &rig.error);
}

void rig_add(uint64_t ue, uint32_t rnti, const char *jer)
{
    assert_ok(rig_try_add(ue, rnti, jer));
}

enum core_status rig_try_change(uint64_t ue, struct core_configuration configuration)
{
    struct core_ue_change change = {
        .id = ue, .mode = CORE_CHANGE, .configurations = &configuration, .configuration_count = 1};
    return core_change_ue(rig.core, &change, &rig_warnings, &rig.error);
}

void rig_change(uint64_t ue, const char *jer, bool pending)
{
    assert_ok(rig_try_change(ue, (struct core_configuration){.rrc = rig_rrc(jer), .pending = pending}));
}

struct bits rig_bits(const char *digits)
{
    static uint8_t octets[2][256];
    static unsigned turn;
    struct bit_writer writer = {octets[turn++ % 2], 8 * sizeof octets[0], 0};
    for (; *digits; digits++)
        bits_put(&writer, *digits == '1', 1);
    return (struct bits){writer.data, writer.at};
}

struct core_uci rig_uci(uint32_t rnti, int64_t slot, const char *part1)
{
    return (struct core_uci){.source = {.time = rig_time(CELL, slot), .rnti = rnti},
                             .part1_detection = CORE_CRC_PASSED,
                             .part1 = rig_bits(part1)};
}

void rig_send(struct core_uci uci)
{
    assert_ok(core_uci(rig.core, &uci, &rig.error));
}

struct core_effect rig_commit(uint64_t ue, int64_t slot, struct nr_commit commit)
{
    struct core_effect effect;
    assert_ok(core_commit(rig.core,
                          &(struct core_commit){.ue = ue, .time = rig_time(CELL, slot), .commit = commit},
                          &effect, &rig.error));
    return effect;
}

struct table_decision rig_decision(uint64_t ue, uint32_t cell)
{
    struct table_decision decision;
    ck_assert_int_eq(table_read_decision(core_table(rig.core), ue, cell, &decision, NULL), TABLE_OK);
    return decision;
}

uint64_t rig_count(enum core_counter counter)
{
    struct core_cell_status status;
    assert_ok(core_cell_status(rig.core, CELL, &status, &rig.error));
    return status.counters->of[counter];
}

static void note_occasion(void *context, const struct core_occasion *occasion)
{
    struct rig_due *due = context;
    ck_assert_uint_lt(due->count, 128);
    due->occasions[due->count].ue = occasion->ue;
    due->occasions[due->count].bits = occasion->channel ? occasion->channel->part1_bits : occasion->lte.bits;
    due->occasions[due->count++].variant = occasion->variant;
}

struct rig_due rig_due(int64_t slot)
{
    struct rig_due due = {0};
    assert_ok(core_occasions(rig.core, rig_time(CELL, slot), NULL, note_occasion, &due, &rig.error));
    return due;
}
