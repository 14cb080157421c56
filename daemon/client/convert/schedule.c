#include "client/convert/schedule.h"

#include <string.h>

#include "base/macros.h"

struct csid_mac_ce client_read_mac_ce(const Csid__V1__MacCe *message)
{
    struct csid_mac_ce ce = {0};
    if (message && message->payload.len > 0) {
        ce.lcid = (uint16_t)message->lcid;
        ce.size = (uint16_t)MIN(message->payload.len, sizeof ce.payload);
        memcpy(ce.payload, message->payload.data, ce.size);
    }
    return ce;
}

struct csid_size_part client_read_size_part(struct wire_arena *arena, const Csid__V1__SizePart *message)
{
    (void)arena;
    struct csid_size_part part = {.priority = (uint16_t)message->priority, .map = (uint16_t)message->map};
    part.parameter_count = (uint8_t)MIN(message->n_parameter_bits, COUNT_OF(part.parameter_bits));
    READ_NUMBERS(part.parameter_bits, message, parameter_bits);
    READ_NUMBERS(part.parameter_offsets, message, parameter_offsets);
    return part;
}

static struct csid_due_report read_due(struct wire_arena *arena, const Csid__V1__DueReport *message)
{
    (void)arena;
    return (struct csid_due_report){.id = (uint8_t)message->id,
                                    .serving_cell = (uint8_t)message->serving_cell,
                                    .sub_configs = (uint8_t)message->sub_configs,
                                    .updated = message->updated,
                                    .priority = (uint16_t)message->priority,
                                    .part1_bits = (uint16_t)message->part1_bits,
                                    .part2_max_bits = (uint16_t)message->part2_max_bits};
}

static struct csid_occasion read_occasion(struct wire_arena *arena, const Csid__V1__Occasion *message)
{
    struct csid_occasion occasion = {
        .ue = message->ue,
        .rnti = (uint16_t)message->rnti,
        .pucch_resource = (uint16_t)message->pucch_resource,
        .dropped = (uint8_t)message->dropped,
        .channel = (enum csid_channel)message->channel,
        .variant = (enum csid_variant)message->variant,
        .payload = {.part1_bits = message->part1_bits, .part2_max_bits = message->part2_max_bits},
        .lte_type = message->n_reports > 0 ? message->reports[0]->lte_type : NULL,
        .replaceable = message->replaceable,
    };
    struct csid_payload *payload = &occasion.payload;
    if (!occasion.lte_type)
        READ_LIST(arena, payload->reports, payload->report_count, message, reports, read_due);
    READ_LIST(arena, payload->size_parts, payload->size_part_count, message, size_parts,
              client_read_size_part);
    return occasion;
}

static struct csid_occasion read_optional_occasion(struct wire_arena *arena,
                                                   const Csid__V1__Occasion *message)
{
    struct csid_occasion occasion = read_occasion(arena, message);
    occasion.optional = true;
    return occasion;
}

static struct csid_signal read_signal(struct wire_arena *arena, const Csid__V1__Signal *message)
{
    (void)arena;
    struct csid_signal signal = {.type = (enum csid_signal_type)message->type,
                                 .behaviour = (enum csid_behaviour)message->behaviour,
                                 .prbs = client_read_band(message->prbs),
                                 .freq_domain = (uint16_t)message->freq_domain,
                                 .scrambling_id = (uint16_t)message->scrambling_id,
                                 .row = (uint8_t)message->row,
                                 .symbol_l0 = (uint8_t)message->symbol_l0,
                                 .symbol_l1 = (uint8_t)message->symbol_l1,
                                 .cdm_type = (uint8_t)message->cdm_type,
                                 .freq_density = (uint8_t)message->freq_density,
                                 .ports = (uint8_t)message->ports,
                                 .power_offset_db = (int8_t)message->power_offset_db,
                                 .power_offset_ss_db = (int8_t)message->power_offset_ss_db,
                                 .period_slots = message->period_slots,
                                 .offset_slots = message->offset_slots,
                                 .has_tci = message->has_tci,
                                 .tci = (uint8_t)message->tci};
    READ_NUMBERS(signal.subcarriers, message, subcarriers);
    return signal;
}

void client_read_schedule(struct wire_arena *arena, const Csid__V1__Schedule *message,
                          struct csid_schedule *schedule)
{
    *schedule = (struct csid_schedule){.time = client_read_time(message->time)};
    READ_LIST(arena, schedule->occasions, schedule->occasion_count, message, occasions, read_occasion);
    READ_LIST(arena, schedule->optional_occasions, schedule->optional_occasion_count, message,
              optional_occasions, read_optional_occasion);
    READ_LIST(arena, schedule->signals, schedule->signal_count, message, signals, read_signal);
}

static struct csid_grant read_grant(struct wire_arena *arena, const Csid__V1__SafeGrant *message)
{
    (void)arena;
    return (struct csid_grant){.dci = client_read_time(message->dci),
                               .pusch = client_read_time(message->pusch),
                               .k2 = (uint8_t)message->k2,
                               .row = (uint8_t)message->row};
}

static struct csid_triggered_signal read_triggered(struct wire_arena *arena,
                                                   const Csid__V1__TriggeredSignal *message)
{
    (void)arena;
    return (struct csid_triggered_signal){.time = client_read_time(message->time),
                                          .qcl = (enum csid_qcl)message->qcl,
                                          .symbols = (uint16_t)message->symbols,
                                          .im = message->im,
                                          .id = (uint8_t)message->id,
                                          .tci = (uint8_t)message->tci};
}

void client_read_plan(struct wire_arena *arena, const Csid__V1__Plan *message, struct csid_plan *plan)
{
    *plan = (struct csid_plan){.ruling = (enum csid_ruling)message->ruling,
                               .text = client_text(message->text),
                               .has_first = message->first != NULL,
                               .first = client_read_time(message->first),
                               .subselection = client_read_mac_ce(message->subselection)};
    const Csid__V1__Offer *offer = message->offer;
    if (!offer)
        return;
    struct csid_payload *payload = &plan->payload;
    plan->codepoint = (uint8_t)offer->codepoint;
    plan->state = (uint8_t)offer->state;
    payload->part1_bits = offer->part1_bits;
    payload->part2_max_bits = offer->part2_max_bits;
    READ_LIST(arena, payload->reports, payload->report_count, offer, reports, read_due);
    READ_LIST(arena, payload->size_parts, payload->size_part_count, offer, size_parts, client_read_size_part);
    READ_LIST(arena, plan->grants, plan->grant_count, offer, grants, read_grant);
    READ_LIST(arena, plan->signals, plan->signal_count, offer, signals, read_triggered);
}
