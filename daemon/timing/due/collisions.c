#include "timing/due/collisions.h"

#include "timing/due/pucch_mux.h"
#include "timing/reports/aperiodic.h"
#include "timing/state/silence.h"

/* One slot of one serving cell. */
struct place {
    const struct csi_state_carrier *carrier;
    int64_t slot;
};

struct query {
    const struct csi_state_reader *reader;
    bool pending;
    bool sends_optional; /* the UE is taken to send what it may skip */
    struct nr_due *answer;
};

/* Notes that the UE may skip something, and returns whether this query takes it to be sent. */
static bool is_sent_though_optional(const struct query *query)
{
    query->answer->has_optional = true;
    return query->sends_optional;
}

static bool same_place(struct place a, struct place b)
{
    return a.carrier == b.carrier && a.slot == b.slot;
}

/* The last restatement of the reports that were due on a channel of a place; or NULL. */
static const struct nr_log_record *restatement(const struct csi_state_reader *reader, struct place place,
                                               enum nr_channel of)
{
    const struct nr_log_record *found = NULL;
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_RESTATEMENTS])
        if (record->kind == NR_LOG_RESTATED && record->slot == place.slot &&
            record->cell == place.carrier->cell && record->id == of)
            found = record;
    return found;
}

static bool cancels(const struct nr_log_record *restated)
{
    return restated && restated->restated.channel == NR_NO_ID;
}

static void restate(struct nr_due_channel *channel, const struct nr_log_record *restated)
{
    if (!restated || cancels(restated))
        return;
    channel->restated = true;
    channel->harq_ack_bits = restated->restated.harq_ack_bits;
    channel->sr_bits = restated->restated.sr_bits;
    if (restated->restated.capacity_bits)
        channel->capacity_bits = restated->restated.capacity_bits;
}

/* Adds a channel whose reports are `count` of `reports`, from `first`. What moves onto one PUSCH from two
 * PUCCHs is merged. */
static void emit(struct nr_due *due, struct nr_due_channel channel, const struct nr_due_report *reports)
{
    if (channel.count == 0)
        return;
    if (due->count == NR_DUE_MAX_CHANNELS || due->report_count + channel.count > NR_DUE_MAX_REPORTS) {
        due->left_out++;
        return;
    }
    const struct nr_due_channel *last = due->count ? &due->channels[due->count - 1] : NULL;
    if (!(last && last->moved && channel.moved && last->start_symbol == channel.start_symbol)) {
        struct nr_due_channel *fresh = &due->channels[due->count++];
        *fresh = channel;
        fresh->first = (uint8_t)due->report_count;
        fresh->count = 0;
    }
    struct nr_due_channel *target = &due->channels[due->count - 1];
    for (unsigned i = 0; i < channel.count; i++) {
        const struct nr_due_report *report = &reports[channel.first + i];
        unsigned at = due->report_count++;
        for (; at > target->first && due->reports[at - 1].setting->priority > report->setting->priority; at--)
            due->reports[at] = due->reports[at - 1];
        due->reports[at] = *report;
        target->count++;
        target->part1_bits += report->part1_bits;
        target->part2_max_bits += report->part2_max_bits;
    }
}

/* Finds the periodic and semi-persistent reports that are due on one channel of a place. */
static void gather(const struct query *query, struct place place, enum nr_channel channel, bool restated,
                   struct nr_candidates *found)
{
    const struct csi_state_reader *reader = query->reader;
    found->count = 0;
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS]) {
        struct nr_periodic_occasion occasion;
        if ((report->type == NR_REPORTING_SP_PUSCH) != (channel == NR_ON_PUSCH) ||
            (report->flags & NR_REPORT_QUANTITY_NONE) ||
            !nr_periodic_occurs(reader, report, place.slot, query->pending, &occasion) ||
            nr_periodic_carrier(reader, report) != place.carrier)
            continue;
        if (!restated &&
            (channel == NR_ON_PUCCH ? nr_silence(reader, place.carrier, place.slot) != 0
                                    : !nr_periodic_may_be_sent(reader, report, place.slot, &occasion)))
            continue;
        if (occasion.optional && !is_sent_though_optional(query))
            continue;
        if (found->count == NR_DUE_MAX_REPORTS) {
            query->answer->left_out++;
            continue;
        }
        unsigned at = found->count++;
        for (; at > 0 && found->reports[at - 1].setting->priority > report->priority; at--) {
            found->reports[at] = found->reports[at - 1];
            found->occasions[at] = found->occasions[at - 1];
        }
        found->occasions[at] = occasion;
        found->reports[at] = nr_sized_report(reader, report, occasion.sub_mask);
        found->reports[at].cause = occasion.activation;
        found->reports[at].slot = place.slot;
        found->reports[at].reference_slot = occasion.reference_slot;
        found->reports[at].optional = occasion.optional;
    }
}

/* Whether a log record is a PUSCH that the UE sends in a place. A cancellation spares those granted after it.
 */
static bool is_pusch_in(const struct query *query, const struct nr_log_record *record, struct place place)
{
    const struct csi_state_reader *reader = query->reader;
    if (record->slot != place.slot || record->cell != place.carrier->cell ||
        nr_log_topic_of(record->kind) != NR_TOPIC_PUSCHS)
        return false;
    bool is_required =
        record->kind == NR_LOG_PUSCH && (record->pusch.sent || (record->pusch.flags & NR_PUSCH_DATA));
    struct nr_request request;
    if (!is_required && !(nr_any_request_open(&request, reader, record) &&
                          (nr_reports_with_quantity(&request) || (record->pusch.flags & NR_PUSCH_DATA)) &&
                          is_sent_though_optional(query)))
        return false;
    const struct nr_log_record *restated = restatement(reader, place, NR_ON_PUSCH);
    if (restated && restated > record)
        return !cancels(restated);
    return nr_carrier_state(reader, place.carrier, place.slot).active &&
           !(nr_silence(reader, place.carrier, place.slot) & 1 << NR_SILENCE_GAP);
}

/* Adds the PUSCH of a CSI request, with those of its reports that the UE sends. */
static void add_request(const struct query *query, const struct nr_request *request,
                        const struct nr_log_record *restated, struct nr_due *due)
{
    const struct nr_log_record *record = request->record;
    struct nr_due_report reports[NR_STATE_REPORTS];
    struct nr_due_channel channel = {.channel = NR_ON_PUSCH,
                                     .pucch_resource = NR_NO_ID,
                                     .start_symbol = record->pusch.start_symbol,
                                     .symbols = record->pusch.symbols};
    for (unsigned i = 0; i < request->count; i++) {
        const struct csi_state_report *aperiodic_report = nr_request_report(request, i);
        bool optional = !(record->pusch.sent >> i & 1);
        if ((aperiodic_report->flags & NR_REPORT_QUANTITY_NONE) ||
            !nr_request_finds_bwp(request, aperiodic_report) || (optional && !is_sent_though_optional(query)))
            continue;
        struct nr_due_report *report = &reports[channel.count++];
        *report = nr_sized_report(request->reader, aperiodic_report, aperiodic_report->sub_mask);
        report->cause = record;
        report->slot = record->slot;
        report->state_index = (uint8_t)i;
        report->optional = optional;
    }
    restate(&channel, restated);
    emit(due, channel, reports);
}

/* TS 38.214 §5.2.5: a semi-persistent PUSCH yields to any granted one, and to one of higher priority. */
static void add_puschs(const struct query *query, struct place place, struct nr_due *due)
{
    const struct csi_state_reader *reader = query->reader;
    const struct nr_log_record *restated = restatement(reader, place, NR_ON_PUSCH);
    unsigned taken = 0;
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_PUSCHS]) {
        struct nr_request request;
        if (!is_pusch_in(query, record, place))
            continue;
        taken |= nr_symbol_mask(record->pusch.start_symbol, record->pusch.symbols);
        if (nr_any_request_open(&request, reader, record))
            add_request(query, &request, restated, due);
    }
    if (!(reader->header->flags & CSI_STATE_SEMI_PERSISTENT) || cancels(restated))
        return;
    struct nr_candidates found;
    gather(query, place, NR_ON_PUSCH, restated, &found);
    for (unsigned i = 0; i < found.count; i++) {
        struct nr_due_channel channel = nr_own_channel(&found, i);
        unsigned symbols = nr_symbol_mask(channel.start_symbol, channel.symbols);
        if (symbols & taken)
            continue;
        taken |= symbols;
        restate(&channel, restated);
        emit(due, channel, found.reports);
    }
}

/* A stretch of time, in ticks. */
struct span {
    int64_t start;
    int64_t end;
};

static struct span span_of(struct place place, unsigned start_symbol, unsigned symbols)
{
    return (struct span){nr_tick(place.carrier->clock, place.slot, start_symbol),
                         nr_tick(place.carrier->clock, place.slot, start_symbol + symbols)};
}

static bool overlap(struct span a, struct span b)
{
    return a.start < b.end && b.start < a.end;
}

/* Whether a PUSCH with CSI of its own, in a place, overlaps a span. */
static bool has_own_csi(const struct query *query, struct place place, struct span span)
{
    struct nr_due own;
    own.count = own.report_count = own.left_out = 0;
    add_puschs(query, place, &own);
    for (unsigned i = 0; i < own.count; i++)
        if (overlap(span, span_of(place, own.channels[i].start_symbol, own.channels[i].symbols)))
            return true;
    return false;
}

/* The earliest PUSCH with data in a place that overlaps a span, or NULL. */
static const struct nr_log_record *data_pusch(const struct query *query, struct place place, struct span span)
{
    const struct csi_state_reader *reader = query->reader;
    const struct nr_log_record *first = NULL;
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_PUSCHS])
        if (is_pusch_in(query, record, place) && (record->pusch.flags & NR_PUSCH_DATA) &&
            overlap(span, span_of(place, record->pusch.start_symbol, record->pusch.symbols)) &&
            (!first || record->pusch.start_symbol < first->pusch.start_symbol))
            first = record;
    return first;
}

/* `pusch` is NULL if it was never committed. */
static void move_onto(struct nr_due_channel *channel, const struct nr_log_record *pusch)
{
    channel->channel = NR_ON_PUSCH;
    channel->moved = true;
    channel->pucch_resource = NR_NO_ID;
    channel->capacity_bits = 0;
    channel->start_symbol = pusch ? pusch->pusch.start_symbol : 0;
    channel->symbols = pusch ? pusch->pusch.symbols : NR_SLOT_SYMBOLS;
}

/* False only if no granted or semi-persistent PUSCH can lie in a place. It is much cheaper than add_puschs().
 */
static bool may_have_pusch(const struct csi_state_reader *reader, struct place place)
{
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_PUSCHS])
        if (record->slot == place.slot)
            return true;
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS])
        if (report->type == NR_REPORTING_SP_PUSCH &&
            nr_periodic_next_slot(reader, report, place.slot) == place.slot)
            return true;
    return false;
}

/* Where a PUCCH's reports end up: nowhere if it overlaps a PUSCH with CSI of its own, and otherwise on the
 * first overlapping PUSCH of the lowest cell of its group (TS 38.213 §9). */
static struct place route(const struct query *query, struct place from, struct nr_due_channel *pucch)
{
    if (nr_record_count(query->reader, CSI_SECTION_CARRIERS) == 1 && !may_have_pusch(query->reader, from))
        return from;
    struct span span = span_of(from, pucch->start_symbol, pucch->symbols);
    struct place to = from;
    NR_EACH (csi_state_carrier, carrier, &query->reader->sections[CSI_SECTION_CARRIERS]) {
        if (carrier->pucch_cell != from.carrier->cell)
            continue;
        struct place place = {carrier, nr_slot_at(carrier->clock, span.start)};
        for (int64_t last = nr_slot_at(carrier->clock, span.end - 1); place.slot <= last; place.slot++) {
            if (has_own_csi(query, place, span))
                return (struct place){NULL, 0};
            const struct nr_log_record *pusch = pucch->moved ? NULL : data_pusch(query, place, span);
            if (pusch) {
                move_onto(pucch, pusch);
                to = place;
            }
        }
    }
    return to;
}

static struct place route_as_restated(const struct query *query, const struct nr_log_record *restated,
                                      const struct nr_candidates *found, struct nr_due_channel *pucch)
{
    const struct csi_state_reader *reader = query->reader;
    struct place to = {nr_carrier(reader, restated->restated.to_cell), nr_restated_slot(reader, restated)};
    if (restated->restated.channel == NR_ON_PUSCH) {
        struct span slot = span_of(to, 0, NR_SLOT_SYMBOLS);
        nr_pucch_drop(found, pucch);
        move_onto(pucch, data_pusch(query, to, slot));
        restate(pucch, restated);
        return has_own_csi(query, to, span_of(to, pucch->start_symbol, pucch->symbols))
                   ? (struct place){NULL, 0}
                   : to;
    }
    unsigned id = restated->restated.pucch_resource;
    if (id != NR_NO_ID && id != pucch->pucch_resource) {
        const struct csi_state_pucch *other =
            nr_find_pucch(reader, to.carrier->cell, nr_carrier_state(reader, to.carrier, to.slot).ul_bwp, id);
        pucch->pucch_resource = (uint8_t)id;
        pucch->capacity_bits = other ? other->capacity_bits : 0;
        pucch->start_symbol = other ? other->start_symbol : 0;
        pucch->symbols = other ? other->symbols : NR_SLOT_SYMBOLS;
    }
    restate(pucch, restated);
    nr_pucch_drop(found, pucch);
    return to;
}

/* TS 38.213 §9: overlaps are resolved first, and only the PUCCH that results meets the TDD pattern. */
static bool is_on_downlink(const struct csi_state_reader *reader, struct place place, unsigned ul_bwp,
                           const struct nr_due_channel *channel)
{
    return !channel->moved &&
           (nr_pucch_symbols(nr_find_pucch(reader, place.carrier->cell, ul_bwp, channel->pucch_resource)) &
            nr_tdd_downlink(nr_timing(reader, place.carrier), place.slot));
}

/* Adds those reports for PUCCH of `from` that end up in `asked`. */
static void add_pucchs(const struct query *query, struct place from, struct place asked, struct nr_due *due)
{
    const struct nr_log_record *restated = restatement(query->reader, from, NR_ON_PUCCH);
    struct nr_candidates found;
    gather(query, from, NR_ON_PUCCH, restated, &found);
    if (found.count == 0 || cancels(restated))
        return;
    struct nr_due_channel pucchs[2];
    unsigned other_bits =
        restated ? (unsigned)restated->restated.harq_ack_bits + restated->restated.sr_bits : 0;
    unsigned count = nr_pucch_choose(query->reader, &found, other_bits, pucchs);
    for (unsigned i = 0; i < count; i++) {
        struct place to;
        if (restated && i == 0) {
            to = route_as_restated(query, restated, &found, &pucchs[i]);
        } else {
            nr_pucch_drop(&found, &pucchs[i]);
            to = route(query, from, &pucchs[i]);
            if (is_on_downlink(query->reader, from, found.occasions[0].ul_bwp, &pucchs[i]))
                continue;
        }
        if (same_place(to, asked))
            emit(due, pucchs[i], found.reports);
    }
}

/* The whole procedure: first the PUSCHs of the slot, then the PUCCHs that stay in it or move into it. */
static unsigned resolve(const struct csi_state_reader *reader, unsigned cell, int64_t slot, bool pending,
                        bool sends_optional, struct nr_due *due)
{
    struct query query = {reader, pending, sends_optional, due};
    due->has_optional = false;
    struct place asked = {nr_find_carrier(reader, cell), slot};
    due->count = due->report_count = due->left_out = 0;
    if (!asked.carrier || !nr_slot_is_valid(slot))
        return 0;
    if (may_have_pusch(reader, asked))
        add_puschs(&query, asked, due);
    const struct csi_state_carrier *pucch = nr_carrier(reader, asked.carrier->pucch_cell);
    int64_t first = nr_same_time(asked.carrier, slot, pucch);
    int64_t last = nr_last_slot_during(asked.carrier, slot, pucch);
    for (int64_t source = first; source <= last; source++)
        add_pucchs(&query, (struct place){pucch, source}, asked, due);
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_RESTATEMENTS]) {
        if (record->kind != NR_LOG_RESTATED || record->restated.to_cell != cell ||
            nr_restated_slot(reader, record) != slot)
            continue;
        struct place from = {nr_carrier(reader, record->cell), record->slot};
        bool seen = from.carrier == pucch && from.slot >= first && from.slot <= last;
        if (!seen && restatement(reader, from, NR_ON_PUCCH) == record)
            add_pucchs(&query, from, asked, due);
    }
    return due->count;
}

unsigned nr_due(const struct csi_state_reader *reader, unsigned cell, int64_t slot, bool pending,
                struct nr_due *due)
{
    return resolve(reader, cell, slot, pending, false, due);
}

static bool same_channel(const struct nr_due *a, const struct nr_due_channel *x, const struct nr_due *b,
                         const struct nr_due_channel *y)
{
    if (x->channel != y->channel || x->pucch_resource != y->pucch_resource || x->count != y->count)
        return false;
    for (unsigned i = 0; i < x->count; i++) {
        const struct nr_due_report *p = &a->reports[x->first + i], *q = &b->reports[y->first + i];
        if (p->cell != q->cell || p->setting->id != q->setting->id ||
            p->setting->revision != q->setting->revision || p->sub_mask != q->sub_mask)
            return false;
    }
    return true;
}

static bool has_channel(const struct nr_due *due, const struct nr_due *other,
                        const struct nr_due_channel *wanted)
{
    for (unsigned i = 0; i < due->count; i++)
        if (same_channel(due, &due->channels[i], other, wanted))
            return true;
    return false;
}

unsigned nr_due_optional(const struct csi_state_reader *reader, unsigned cell, int64_t slot, bool pending,
                         struct nr_due *required, struct nr_due *optional)
{
    resolve(reader, cell, slot, pending, true, optional);
    for (unsigned i = 0; i < required->count; i++)
        required->channels[i].replaceable |= !has_channel(optional, required, &required->channels[i]);
    unsigned kept = 0;
    for (unsigned i = 0; i < optional->count; i++)
        if (!has_channel(required, optional, &optional->channels[i]))
            optional->channels[kept++] = optional->channels[i];
    return optional->count = kept;
}

bool nr_due_same(const struct nr_due *a, const struct nr_due *b)
{
    for (unsigned i = 0; a->count == b->count && i < a->count; i++)
        if (!same_channel(a, &a->channels[i], b, &b->channels[i]))
            return false;
    return a->count == b->count;
}
