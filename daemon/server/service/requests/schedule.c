/* What is due in a slot, and what must be transmitted in it. */
#include "nr/rs/mapping.h"
#include "server/service/parts.h"

struct listing {
    struct call *call;
    Csid__V1__Schedule *schedule;
    bool full;
};

Csid__V1__DueReport *describe_due(struct service *service, const struct nr_due_report *due, bool updated)
{
    Csid__V1__DueReport *report = MAKE(service, due_report);
    SET(report, id, due->fact->id);
    SET(report, serving_cell, due->cell);
    SET(report, priority, due->fact->priority);
    SET(report, part1_bits, due->part1_bits);
    SET(report, part2_max_bits, due->part2_max_bits);
    if (due->sub_mask)
        SET(report, sub_configs, due->sub_mask);
    SET(report, updated, updated);
    return report;
}

static void fill_nr(struct service *service, uint32_t cell_id, const struct core_occasion *from,
                    Csid__V1__Occasion *occasion)
{
    const struct nr_due_channel *channel = from->channel;
    bool on_pucch = channel->channel == NR_ON_PUCCH;
    SET(occasion, channel, on_pucch ? CSID__V1__CHANNEL__CHANNEL_PUCCH : CSID__V1__CHANNEL__CHANNEL_PUSCH);
    if (channel->pucch_resource != NR_FACTS_NONE)
        SET(occasion, pucch_resource, channel->pucch_resource);
    SET(occasion, part1_bits, channel->part1_bits);
    SET(occasion, part2_max_bits, channel->part2_max_bits);
    if (channel->dropped)
        SET(occasion, dropped, channel->dropped);
    for (unsigned i = 0; i < channel->count; i++)
        APPEND(service, occasion, reports, describe_due(service, &from->due[i], from->reports[i].updated));
    struct nr_fapi_parts parts;
    if (channel->part2_max_bits > 0 &&
        core_size_parts(service->core, cell_id, from->due, channel->count, on_pucch, &parts, NULL))
        occasion->size_parts = describe_size_parts(service, &parts, &occasion->n_size_parts);
}

static void fill_lte(struct service *service, const struct core_occasion *from, Csid__V1__Occasion *occasion)
{
    SET(occasion, channel, CSID__V1__CHANNEL__CHANNEL_PUCCH);
    SET(occasion, pucch_resource, from->lte_pucch_resource);
    SET(occasion, part1_bits, from->lte.bits);
    if (from->lte.dropped != LTE_TYPE_NONE)
        SET(occasion, dropped, 1);
    Csid__V1__DueReport *report = MAKE(service, due_report);
    SET(report, part1_bits, from->lte.bits);
    report->lte_type = (char *)lte_type_name(from->lte.type);
    APPEND(service, occasion, reports, report);
}

static void add_occasion(void *context, const struct core_occasion *from)
{
    struct listing *listing = context;
    struct service *service = listing->call->service;
    listing->full = !service_has_room(service);
    if (listing->full)
        return;
    Csid__V1__Occasion *occasion = MAKE(service, occasion);
    SET(occasion, ue, from->ue);
    SET(occasion, rnti, from->rnti);
    if (from->variant != CORE_CERTAIN)
        SET(occasion, variant, (Csid__V1__Occasion__Variant)from->variant);
    if (from->channel)
        fill_nr(service, listing->schedule->time->cell, from, occasion);
    else
        fill_lte(service, from, occasion);
    APPEND(service, listing->schedule, occasions, occasion);
}

static Csid__V1__Signal *describe_signal(struct service *service, const struct core_signal *from)
{
    const struct nr_rs_signal *signal = &from->pdu.signal;
    Csid__V1__Signal *message = MAKE(service, signal);
    SET(message, type, (Csid__V1__Signal__Type)from->pdu.type);
    message->prbs = service_band(service, signal->band.start, signal->band.size);
    SET(message, row, signal->row);
    SET(message, freq_domain, signal->freq_domain);
    SET(message, symbol_l0, signal->l0);
    SET(message, symbol_l1, signal->l1);
    SET(message, cdm_type, signal->cdm_type);
    SET(message, freq_density, signal->density);
    SET(message, scrambling_id, signal->scrambling_id);
    SET(message, power_offset_db, (int32_t)from->pdu.power_offset_db);
    SET(message, power_offset_ss_db, (int32_t)signal->power_offset_ss_db);
    SET(message, ports, nr_rs_ports(signal));
    struct nr_rs_elements elements = nr_rs_elements_of(signal);
    for (unsigned symbol = 0; symbol < NR_RS_SYMBOLS; symbol++)
        APPEND(service, message, subcarriers, elements.subcarriers[symbol]);
    SET(message, behaviour, (Csid__V1__Signal__Behaviour)from->time);
    if (from->period.period_slots) {
        SET(message, period_slots, from->period.period_slots);
        SET(message, offset_slots, from->period.offset_slots);
    }
    if (from->tci != NR_NO_TCI)
        SET(message, tci, from->tci);
    return message;
}

static void add_signals(struct listing *listing, enum core_signal_scope scope, uint64_t ue_id)
{
    struct call *call = listing->call;
    struct service *service = call->service;
    const struct core_signal *signals;
    size_t count;
    if (!CORE_DOES(call, core_signals(service->core, call_time(listing->schedule->time), scope, ue_id,
                                      &signals, &count, &call->error)))
        return;
    for (size_t i = 0; i < count && !listing->full; i++) {
        APPEND(service, listing->schedule, signals, describe_signal(service, &signals[i]));
        listing->full = !service_has_room(service);
    }
}

static struct listing begin(struct call *call, struct core_time time)
{
    struct listing listing = {call, MAKE(call->service, schedule), false};
    listing.schedule->time = service_time(call->service, time);
    return listing;
}

static Csid__V1__Schedule *finish(const struct listing *listing)
{
    const Csid__V1__Time *time = listing->schedule->time;
    if (listing->full)
        call_fail(listing->call, CODE(LIMIT), "slot %u.%u of cell %u holds more than a frame can list",
                  time->sfn, time->slot, time->cell);
    return call_good(listing->call) ? listing->schedule : NULL;
}

Csid__V1__Schedule *describe_schedule(struct call *call, struct core_time time, const uint64_t *ue_id,
                                      unsigned topics)
{
    struct listing listing = begin(call, time);
    if (topics & TOPIC_OCCASIONS)
        (void)CORE_DOES(
            call, core_occasions(call->service->core, time, ue_id, add_occasion, &listing, &call->error));
    if (topics & TOPIC_SIGNALS)
        add_signals(&listing, ue_id ? CORE_SIGNALS_OF_UE : CORE_SIGNALS_OF_CELL, ue_id ? *ue_id : 0);
    return finish(&listing);
}

void serve_schedule(struct call *call, const Csid__V1__ScheduleRequest *request)
{
    struct core_time time = TIME(call, request, time);
    ANSWER(call, SCHEDULE, schedule,
           describe_schedule(call, time, request->has_ue ? &request->ue : NULL, TOPIC_SCHEDULES));
}

void serve_avoid(struct call *call, const Csid__V1__AvoidRequest *request)
{
    struct listing listing = begin(call, TIME(call, request, time));
    if (HAS(call, request, ue))
        add_signals(&listing, request->standing ? CORE_SIGNALS_STANDING : CORE_SIGNALS_TO_AVOID, request->ue);
    ANSWER(call, SCHEDULE, schedule, finish(&listing));
}
