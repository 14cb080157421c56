/* The PHY and the UEs of a session: slots, and at each occasion a report that is mostly valid. */
#include "core/query/status.h"
#include "core/report/due.h"
#include "core/slot.h"
#include "fuzz/invariants.h"
#include "fuzz/session.h"
#include "nr/report/bits/write.h"
#include "nr/report/size.h"
#include "sim/random/csi.h"

enum {
    MOST_IN_ONE_RUN = 40, /* slots; a run that reaches further skips to its end */
    MOST_IN_ALL_RUNS = 400,
    MAX_EVENTS = 32,
    PART_BITS = CORE_MAX_UCI_BITS,
};

struct radio {
    struct random random;
    bool spoilt; /* some UCI in the frame need not be decoded */
    const struct core *core;
    Csid__V1__Time time;
    Csid__V1__ClientFrame frame;
    Csid__V1__Event *events[MAX_EVENTS];
};

#define NEW(name) wire_make(fuzz_arena(), &csid__v1__##name##__descriptor)
#define PUT(message, member, value) ((message)->has_##member = true, (message)->member = (value))

static uint32_t roll(struct radio *radio, uint32_t bound)
{
    return random_below(&radio->random, bound);
}

static Csid__V1__Event *add_event(struct radio *radio, Csid__V1__Event__KindCase kind)
{
    Csid__V1__Event *event = radio->events[radio->frame.n_events++] = NEW(event);
    event->kind_case = kind;
    return event;
}

static bool draw_reports(struct radio *radio, const struct core_occasion *occasion,
                         struct bit_writer parts[2])
{
    unsigned count = occasion->channel->count;
    struct nr_payload_report *reports = fuzz_take(count * sizeof *reports);
    struct nr_csi *csi = memset(fuzz_take(count * sizeof *csi), 0, count * sizeof *csi);
    for (unsigned i = 0; i < count; i++) {
        reports[i] = (struct nr_payload_report){occasion->reports[i].layout, occasion->reports[i].sub_mask};
        if (!sim_random_csi(reports[i].layout, reports[i].sub_mask, 0, &radio->random, &csi[i]))
            return false;
    }
    struct nr_payload payload = {reports, count, occasion->channel->channel == NR_ON_PUCCH, NULL};
    require(nr_payload_part1_bits(&payload) == occasion->channel->part1_bits);
    uint32_t capacity = roll(radio, 3) ? PART_BITS : roll(radio, occasion->channel->part2_max_bits + 1);
    if (!nr_payload_write(&payload, csi, capacity, &parts[0], &parts[1],
                          fuzz_take(count * sizeof(struct nr_part2_size)), NULL))
        return false;
    require(parts[1].at <= nr_pucch_padded(occasion->channel->part2_max_bits));
    return true;
}

static Csid__V1__Detection detect(struct radio *radio, struct bit_writer part, Csid__V1__Bits **bits)
{
    unsigned fate = roll(radio, 8);
    radio->spoilt |= fate < 2;
    if (part.at > 0 && fate == 0)
        part.data[roll(radio, part.at) / 8] ^= 0x80 >> roll(radio, 8);
    *bits = NEW(bits);
    PUT(*bits, count, part.at);
    PUT(*bits, data, ((fuzz_octets){ceil_div(part.at, 8), part.data}));
    if (fate == 1)
        return CSID__V1__DETECTION__DETECTION_CRC_FAILED + roll(radio, 2);
    return part.at > 11 ? CSID__V1__DETECTION__DETECTION_CRC_PASSED
                        : CSID__V1__DETECTION__DETECTION_UNCHECKED;
}

static void answer(void *context, const struct core_occasion *occasion)
{
    struct radio *radio = context;
    if (radio->frame.n_events + 2 > MAX_EVENTS || (occasion->variant != NR_VARIANT_CERTAIN && roll(radio, 2)))
        return;
    struct bit_writer parts[2] = {{fuzz_take(PART_BITS / 8), PART_BITS, 0},
                                  {fuzz_take(PART_BITS / 8), PART_BITS, 0}};
    if (occasion->channel && !draw_reports(radio, occasion, parts))
        return;
    if (!occasion->channel)
        bits_put(&parts[0], random_next(&radio->random), occasion->lte.bits);
    radio->spoilt |= !occasion->channel || occasion->variant != NR_VARIANT_CERTAIN;
    Csid__V1__Uci *uci = add_event(radio, CSID__V1__EVENT__KIND_UCI)->uci = NEW(uci);
    uci->time = &radio->time;
    if (rnti_is_in_doubt(radio->core, occasion->ue,
                         (struct core_time){radio->time.cell, radio->time.sfn, radio->time.slot}))
        PUT(uci, ue, occasion->ue);
    else
        PUT(uci, rnti, occasion->rnti);
    if (occasion->channel)
        PUT(uci, channel,
            occasion->channel->channel == NR_ON_PUCCH ? CSID__V1__CHANNEL__CHANNEL_PUCCH
                                                      : CSID__V1__CHANNEL__CHANNEL_PUSCH);
    if (occasion->channel && occasion->channel->pucch_resource != NR_NO_ID)
        PUT(uci, pucch_resource, occasion->channel->pucch_resource);
    PUT(uci, part1_detection, detect(radio, parts[0], &uci->part1));
    if (parts[1].at > 0)
        PUT(uci, part2_detection, detect(radio, parts[1], &uci->part2));

    Csid__V1__Harq *harq = add_event(radio, CSID__V1__EVENT__KIND_HARQ)->harq = NEW(harq);
    harq->time = &radio->time;
    PUT(harq, ue, occasion->ue);
    PUT(harq, outcome, 1 + roll(radio, 3));
    PUT(harq, mcs, roll(radio, 27));
    PUT(harq, rank, 1 + roll(radio, 2));
}

static void send_events(struct session *session, struct radio *radio)
{
    if (radio->frame.n_events > 0)
        session_feed(session, SESSION_RADIO, wire_pack(fuzz_arena(), &radio->frame.base));
    radio->frame.n_events = 0;
}

static void run_slot(struct session *session, struct radio *radio, struct core_time time)
{
    PUT(&radio->time, cell, time.cell);
    PUT(&radio->time, sfn, time.sfn);
    PUT(&radio->time, slot, time.slot);
    Csid__V1__Slot *slot = add_event(radio, CSID__V1__EVENT__KIND_SLOT)->slot = NEW(slot);
    slot->time = &radio->time;
    struct core *core = service_core(session->service);
    struct core_cell_status cell;
    core_cell_status(core, time.cell, &cell, NULL);
    int64_t before = cell.started ? cell.now : INT64_MAX;
    radio->spoilt = holds_uci(core);
    send_events(session, radio);
    core_cell_status(core, time.cell, &cell, NULL);
    require_cell_sums_its_ues(core, core_wrap(core, cell.id, cell.now + 1 + roll(radio, 12)));

    /* In a slot that is new, what was announced and came intact must be decoded. */
    core_occasions(core, time, NULL, answer, radio, NULL);
    const uint64_t *counters = cell.counters->of;
    uint64_t decoded = counters[CORE_UCI_DECODED] + radio->frame.n_events / 2;
    uint64_t refused = counters[CORE_REPORTS_REFUSED];
    send_events(session, radio);
    if (!radio->spoilt && cell.now > before)
        require(counters[CORE_UCI_DECODED] == decoded && counters[CORE_REPORTS_REFUSED] == refused);
}

void session_run(struct session *session, unsigned last_slot, uint64_t seed)
{
    struct radio radio = {{seed << 16 | last_slot},
                          .core = service_core(session->service),
                          .time = CSID__V1__TIME__INIT,
                          .frame = CSID__V1__CLIENT_FRAME__INIT};
    radio.frame.events = radio.events;
    size_t used = fuzz_arena()->used;
    unsigned first = last_slot - session->slot <= MOST_IN_ONE_RUN ? session->slot + 1 : last_slot;
    for (unsigned now = first; now <= last_slot && session->slots_run++ < MOST_IN_ALL_RUNS; now++) {
        struct core_cell_status cell;
        for (uint32_t cursor = 0; core_next_cell(service_core(session->service), &cursor, &cell);) {
            unsigned slot = (((now + 1) << cell.mu) - 1) / 2;
            unsigned frame_slots = 10U << cell.mu;
            if (cell.mu > 0 || now % 2 || now == first)
                run_slot(session, &radio,
                         (struct core_time){cell.id, slot / frame_slots, slot % frame_slots});
            fuzz_arena()->used = used;
        }
    }
    session->slot = last_slot;
}
