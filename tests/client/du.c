#include "client/du.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    PATIENCE_MS = 60000
};

struct csid *du_connect(const struct du *du, struct csid_options options)
{
    struct csid *csid;
    options.path = options.phy ? du->daemon.phy.text : du->daemon.scheduler.text;
    options.timeout_ms = options.timeout_ms ? options.timeout_ms : PATIENCE_MS;
    options.silence_ms =
        options.silence_ms ? options.silence_ms : PATIENCE_MS; /* a busy machine is no outage */
    assert_ok(NULL, csid_open(&options, &csid));
    return csid;
}

void du_start(struct du *du, struct csid_options options)
{
    test_daemon_start(&du->daemon, NULL);
    du->csid = du_connect(du, options);
    assert_ok(du->csid, csid_set_cell(du->csid, &(struct csid_cell){.id = DU_CELL}, NULL));
    du_go(du, 0);
}

void du_stop(struct du *du)
{
    csid_close(du->csid);
    test_daemon_stop(&du->daemon);
}

struct csid_time du_time(int slot)
{
    return (struct csid_time){DU_CELL, (uint16_t)(slot / 20 % 1024), (uint16_t)(slot % 20)};
}

void du_go(struct du *du, int slot)
{
    assert_ok(du->csid, csid_slot(du->csid, du_time(du->slot = slot), false));
    assert_ok(du->csid, csid_sync(du->csid));
}

const char *du_config(const char *name)
{
    static struct {
        char name[32], text[32768];
    } files[8];
    size_t i = 0;
    while (files[i].name[0] && strcmp(files[i].name, name) != 0)
        i++;
    if (!files[i].name[0]) {
        char path[512];
        snprintf(files[i].name, sizeof files[i].name, "%s", name);
        snprintf(path, sizeof path, SOURCE_DIR "/config/ue/%s.json", name);
        FILE *file = fopen(path, "r");
        ck_assert_ptr_nonnull(file);
        ck_assert_uint_gt(fread(files[i].text, 1, sizeof files[i].text - 1, file), 0);
        fclose(file);
    }
    return files[i].text;
}

struct csid_ue_change *du_replace(uint64_t id, const char *config, bool pending)
{
    static struct csid_configuration configuration;
    static struct csid_ue_change change;
    configuration =
        (struct csid_configuration){.base = CSID_REPLACE, .rrc.jer = config ? du_config(config) : NULL};
    change = (struct csid_ue_change){
        .id = id, .configurations = &configuration, .configuration_count = 1, .pending = pending};
    return &change;
}

struct csid_ue_change *du_ue(uint64_t id, const char *config)
{
    static const struct csid_serving_cell cell = {.cell = DU_CELL, .mcs_table = CSID_MCS_QAM256};
    static struct csid_ue ue;
    ue = (struct csid_ue){.rnti = (uint16_t)(100 + id),
                          .cells = &cell,
                          .cell_count = 1,
                          .capabilities = {.cpus_per_carrier = 4, .cpus = 5}};
    struct csid_ue_change *change = du_replace(id, config, false);
    change->ue = &ue;
    return change;
}

void du_add(struct du *du, uint64_t id, const char *config)
{
    assert_ok(du->csid, csid_add_ue(du->csid, du_ue(id, config), NULL));
}

struct csid_uci du_report(uint64_t id, int slot)
{
    static const uint8_t bits[] = {0xd7, 0x80};
    return (struct csid_uci){
        .time = du_time(slot), .ue = id, .part1_detection = CSID_UNCHECKED, .part1 = {bits, 11}};
}

struct csid_commit du_trigger(uint64_t id, int slot, uint8_t codepoint, uint8_t k2)
{
    return (struct csid_commit){
        .ue = id,
        .time = du_time(slot),
        .kind = CSID_COMMIT_DCI,
        .dci = {.last_symbol = 1, .csi_request = codepoint, .ul_sch = true, .puschs = {{.k2 = k2}}}};
}

struct csid_event du_event(struct csid *csid, enum csid_event_kind kind)
{
    struct csid_event event;
    do
        assert_result(csid, csid_wait(csid, &event, PATIENCE_MS), 1);
    while (event.kind != kind);
    return event;
}

const Csid__V1__Reply *du_ask(struct csid *csid, const Csid__V1__Request *request)
{
    static Csid__V1__Reply *reply;
    uint8_t packed[1024];
    struct csid_bytes answer;
    assert_ok(csid, csid_request(csid, (struct csid_bytes){packed, csid__v1__request__pack(request, packed)},
                                 &answer));
    csid__v1__reply__free_unpacked(reply, NULL);
    return reply = csid__v1__reply__unpack(NULL, answer.size, answer.data);
}

/* Check's own assertions each cost a write, which is too much for thousands of slots. */
#define SAME(member)                                                                                         \
    do {                                                                                                     \
        if (a->member != b->member)                                                                          \
            ck_abort_msg(#member " is %ld on one side, and %ld on the other", (long)a->member,               \
                         (long)b->member);                                                                   \
    } while (0)

void du_assert_same_payload(const struct csid_payload *a, const struct csid_payload *b)
{
    SAME(part1_bits);
    SAME(part2_max_bits);
    SAME(report_count);
    SAME(size_part_count);
    for (unsigned i = 0; i < a->report_count; i++) {
        SAME(reports[i].id);
        SAME(reports[i].priority);
        SAME(reports[i].part1_bits);
        SAME(reports[i].part2_max_bits);
    }
    for (unsigned i = 0; i < a->size_part_count; i++) {
        SAME(size_parts[i].map);
        SAME(size_parts[i].parameter_count);
        SAME(size_parts[i].parameter_bits[0]);
        SAME(size_parts[i].parameter_offsets[0]);
    }
}

void du_assert_same_occasions(const struct csid_occasion *a, const struct csid_occasion *b, int count)
{
    for (; count > 0; count--, a++, b++) {
        SAME(ue);
        SAME(rnti);
        SAME(channel);
        SAME(pucch_resource);
        SAME(variant);
        SAME(dropped);
        du_assert_same_payload(&a->payload, &b->payload);
    }
}
