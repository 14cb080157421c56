/* Today's libcsid with the csid of a later release, whose shared memory and frames have grown in every way
 * that they may. That csid is today's, with a copy of its shared memory widened, or with a socket that the
 * test writes to. */
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include "client/api/handle.h"
#include "client/convert/encode.h"
#include "client/du.h"

enum {
    MORE = 8,   /* octets that each record gains */
    NEW = 0xa5, /* what they hold */
    CAPACITY = 2 << 20,
    ENTRIES = 4, /* of cells, UEs and links */
};

static struct du du;
static struct csid *csid;
static uint8_t *later;
static size_t used;

/* UEs 1 and 2 report in slot 19 of each frame, and UE 3 has a trigger for slot 50 in its log. */
static void start(void)
{
    du_start(&du, (struct csid_options){0});
    csid = du.csid;
    du_add(&du, 1, "4-port");
    du_add(&du, 2, "4-port");
    du_add(&du, 3, "triggered");
    struct csid_commit select = {
        .ue = 3, .time = du_time(1), .kind = CSID_COMMIT_MAC_CE, .mac_ce = {54, 2, {0, 7}}};
    assert_ok(csid, csid_commit(csid, &select, NULL));
    du_go(&du, 39);
    struct csid_uci uci = du_report(1, 39);
    struct csid_commit trigger = du_trigger(3, 40, 2, 10);
    assert_ok(csid, csid_uci(csid, &uci));
    assert_ok(csid, csid_commit(csid, &trigger, NULL));
    assert_ok(csid, csid_sync(csid));
}

static void stop(void)
{
    du_stop(&du);
}

/* Appends records, each with `more` octets after it. Returns where they start. */
static uint8_t *widen(const void *records, size_t stride, size_t count, size_t more)
{
    uint8_t *first = later + round_up(used, 8), *at = first;
    for (size_t i = 0; i < count; i++, at += stride + more)
        memset(mempcpy(at, (const uint8_t *)records + i * stride, stride), NEW, more);
    used = (size_t)(at - later);
    return first;
}

static void widen_section(const struct shm_reader *reader, struct shm_section *section, uint32_t count,
                          uint32_t more)
{
    uint8_t *first = widen(shm_item(reader, section, 0), section->stride, count, more);
    *section = (struct shm_section){(uint64_t)(first - later), section->stride + more, count};
}

static void widen_csi_state(const struct shm_csi_state *old)
{
    struct shm_csi_state *head = (struct shm_csi_state *)widen(old, sizeof *old, 1, MORE);
    head->header_size += MORE;
    const struct csi_state *from = (const struct csi_state *)(old + 1);
    struct csi_state_reader reader;
    ck_assert(csi_state_open(&reader, from, from->size, &(struct nr_cells){0}));
    struct csi_state *csi_state =
        (struct csi_state *)widen(from, sizeof *from + from->section_count * sizeof(struct csi_state_section),
                                  1, sizeof(struct csi_state_section));
    struct csi_state_section *section = (struct csi_state_section *)(csi_state + 1);
    for (unsigned i = 0; i < from->section_count; i++, section++) {
        widen(reader.sections[section->kind].first, section->stride, section->count, MORE);
        section->stride += MORE;
    }
    *section = (struct csi_state_section){CSI_SECTIONS, MORE, 3};
    widen(from, 0, section->count, MORE);
    csi_state->section_count++;
    widen(reader.log.first, reader.log.stride, reader.log.count, MORE);
    csi_state->log_stride += MORE;
    csi_state->size = (uint32_t)(later + used - (uint8_t *)csi_state);
}

/* The later heap is the whole region. A CSI state grows within, and other blobs by `more` at their end. */
static void move_blob(const struct shm_reader *reader, shm_blob *blob, bool csi_state, size_t more)
{
    size_t size = shm_blob_size(*blob);
    if (size == 0)
        return;
    const void *old = shm_item(reader, &reader->heap, shm_blob_position(*blob));
    size_t first = used = round_up(used, HEAP_GRANULE);
    if (csi_state)
        widen_csi_state(old);
    else
        widen(old, size, 1, more);
    *blob = (uint64_t)(used - first) / 4 << SHM_BLOB_SIZE_SHIFT | first / HEAP_GRANULE;
}

static void *later_item(const struct shm_section *section, uint32_t index)
{
    return later + section->offset + (size_t)index * section->stride;
}

/* From here on the handle reads the copy, and csid is not asked again. */
static void grow_shm(void)
{
    const struct shm_reader *reader = &csid->shm.current.reader;
    later = mmap(NULL, CAPACITY, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    ck_assert_ptr_ne(later, MAP_FAILED);
    used = 0;
    struct shm_header *header = (struct shm_header *)widen(reader->header, sizeof *header, 1, MORE);
    header->header_size += MORE;
    widen_section(reader, &header->journal, 1, MORE);
    widen_section(reader, &header->cells, ENTRIES, MORE);
    widen_section(reader, &header->calendars, ENTRIES, MORE);
    widen_section(reader, &header->ues, ENTRIES, MORE);
    widen_section(reader, &header->ue_cells, ENTRIES, MORE);
    widen_section(reader, &header->index, header->index.count, 0);
    widen_section(reader, &header->mixed_index, header->mixed_index.count, 0);
    header->heap = (struct shm_section){0, HEAP_GRANULE, CAPACITY / HEAP_GRANULE};
    move_blob(reader, &header->params, false, MORE);
    for (uint32_t i = 0; i < ENTRIES; i++) {
        move_blob(reader, &((struct shm_ue *)later_item(&header->ues, i))->csi_state, true, 0);
        for (unsigned b = 0; b < SHM_CALENDAR_BUCKETS; b++)
            move_blob(reader, &((struct shm_calendar *)later_item(&header->calendars, i))->buckets[b], false,
                      0);
    }
    client_unmap(&csid->shm.current);
    csid->shm.current = (struct client_mapping){.base = later, .size = CAPACITY};
    ck_assert(shm_reader_open(&csid->shm.current.reader, later, CAPACITY, NULL));
    client_detach_cells(&csid->cells);
}

START_TEST(shared_memory_whose_records_have_all_grown_gives_the_same_answers)
{
    struct csid_transmission asked = {.ue = 1, .time = du_time(45), .mcs_table = CSID_MCS_QAM64};
    struct csid_choice before, after;
    assert_ok(csid, csid_choose(csid, &asked, &before));
    grow_shm();
    assert_ok(csid, csid_choose(csid, &asked, &after));
    ck_assert(after.mcs[0] == before.mcs[0] && after.sinr_db[0] == before.sinr_db[0]);
    struct csid_decision decision;
    assert_ok(csid, csid_decision(csid, 1, DU_CELL, &decision));
    ck_assert(decision.state == CSID_FRESH && decision.cqi[0] == 12 && decision.pmi[3].i11 == 5);

    const struct csid_occasion *due;
    assert_result(csid, csid_due(csid, du_time(59), &due), 2);
    ck_assert(due[1].rnti == 102 && due[1].payload.part1_bits == 11);
    /* Part 1 has 2 bits of RI, 4 of wideband CQI, and 2 for each of 18 subbands. */
    assert_result(csid, csid_due(csid, du_time(50), &due), 1);
    ck_assert(due->ue == 3 && due->channel == CSID_PUSCH && due->payload.part1_bits == 42);

    struct csid_commit trigger = du_trigger(3, 60, 1, 8);
    assert_ok(csid, csid_commit(csid, &trigger, NULL));
    assert_result(csid, csid_due(csid, du_time(68), &due), 1);
    ck_assert_uint_eq(due->payload.part1_bits, 6);
}
END_TEST

START_TEST(a_ue_that_needs_a_later_library_costs_no_other_its_answers)
{
    grow_shm();
    const struct shm_reader *reader = &csid->shm.current.reader;
    const struct shm_ue *ue = later_item(&reader->ues, shm_find_ue(reader, 1));
    uint8_t *csi_state = later_item(&reader->heap, shm_blob_position(ue->csi_state));
    ((struct csi_state *)(csi_state + ((struct shm_csi_state *)csi_state)->header_size))->version++;
    ((struct shm_ue_cell *)later_item(&reader->ue_cells, ue->first_ue_cell))->decision.estimate.cqi_table =
        NR_CQI_TABLES;

    const struct csid_occasion *due;
    assert_result(csid, csid_due(csid, du_time(59), &due), 1);
    struct csid_health health;
    csid_health(csid, &health);
    ck_assert(due->ue == 2 && health.skipped_ues == 1);
    assert_result(csid, csid_due_ue(csid, 1, du_time(59), &due), CSID_ERR_UNSUPPORTED);
    assert_contains(csid_error(csid), "UE 1: its CSI state is of a later release");
    struct csid_commit data = du_trigger(1, 41, 0, 4);
    assert_result(csid, csid_commit(csid, &data, NULL), CSID_QUEUED);

    assert_ok(csid, csid_decision(csid, 1, DU_CELL, &(struct csid_decision){0}));
    assert_result(csid,
                  csid_choose(csid, &(struct csid_transmission){.ue = 1, .time = du_time(45)},
                              &(struct csid_choice){0}),
                  CSID_ERR_UNSUPPORTED);
    struct csid_candidate candidates[] = {{.ue = 1, .demand = 1}, {.ue = 2, .demand = 1}};
    assert_result(csid, csid_whom_to_ask(csid, du_time(2000), candidates, 2, 2), 1);
    ck_assert_uint_eq(candidates[0].ue, 2);
}
END_TEST

/* Fields 100 to 103, one of each wire type. */
static void put_unknown(struct wire_out *out)
{
    put_uint(out, (struct wire_uint_field){100}, UINT64_MAX);
    put_packed_uint(out, WIRE_TAG(101, WIRE_FIXED64));
    put_raw(out, "12345678", 8);
    put_string(out, (struct wire_sized_field){102}, "abc");
    put_float(out, (struct wire_float_field){103}, 1);
}

START_TEST(unknown_fields_are_skipped_and_unknown_values_handed_on)
{
    int ends[2];
    ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends), 0);
    close(csid->connection.socket);
    csid->connection.socket = ends[0];
    uint8_t frame[160];
    struct wire_out out = wire_out_of(frame + 1, sizeof frame - 1);
    put_unknown(&out);
    uint8_t *decision = put_begin(&out, FIELD(DaemonFrame, decisions));
    put_uint(&out, FIELD(Decision, ue), 1);
    put_uint(&out, FIELD(Decision, cell), DU_CELL);
    put_unknown(&out);
    put_end(&out, decision);
    uint8_t *notice = put_begin(&out, FIELD(DaemonFrame, notices));
    put_uint(&out, FIELD(Notice, kind), 40);
    put_uint(&out, FIELD(Notice, ue), 2);
    put_unknown(&out);
    put_end(&out, notice);
    frame[0] = (uint8_t)(out.at - frame - 1);
    ck_assert_int_eq(write(ends[1], frame, frame[0] + 1U), frame[0] + 1);

    struct csid_event event;
    assert_result(csid, csid_poll(csid, &event), 1);
    ck_assert(event.kind == CSID_EVENT_DECISION && event.decision.cqi[0] == 12);
    assert_result(csid, csid_poll(csid, &event), 1);
    ck_assert(event.kind == CSID_EVENT_NOTICE && event.notice.kind == 40 && event.notice.ue == 2);
    assert_result(csid, csid_poll(csid, &event), 0);
    assert_ok(csid, csid_flush(csid));
    close(ends[1]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, start, stop);
    tcase_add_test(tests, shared_memory_whose_records_have_all_grown_gives_the_same_answers);
    tcase_add_test(tests, a_ue_that_needs_a_later_library_costs_no_other_its_answers);
    tcase_add_test(tests, unknown_fields_are_skipped_and_unknown_values_handed_on);
}
