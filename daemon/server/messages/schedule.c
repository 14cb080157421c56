#include "server/messages/schedule.h"

#include "core/model/occasion.h"
#include "core/query/payload.h"
#include "core/report/due.h"
#include "nr/rs/mapping.h"

void put_size_maps(struct wire_out *out, struct wire_sized_field field, const struct nr_fapi_table *table)
{
    for (const struct nr_fapi_map *map = table->maps; map < table->maps + table->map_count; map++) {
        uint8_t *message = put_begin(out, field);
        PUT_UINTS(out, FIELD(SizeMap, parameter_bits), map->parameter_bits, map->parameters);
        PUT_UINTS(out, FIELD(SizeMap, entries), table->entries + map->first, map->count);
        put_end(out, message);
    }
}

void put_size_parts(struct wire_out *out, struct wire_sized_field field, const struct nr_fapi_parts *parts)
{
    for (const struct nr_fapi_part *part = parts->parts; part < parts->parts + parts->count; part++) {
        uint8_t *message = put_begin(out, field);
        put_uint(out, FIELD(SizePart, priority), part->priority);
        put_uint(out, FIELD(SizePart, map), part->map);
        PUT_UINTS(out, FIELD(SizePart, parameter_offsets), part->offsets, part->parameters);
        PUT_UINTS(out, FIELD(SizePart, parameter_bits), part->bits, part->parameters);
        put_end(out, message);
    }
}

/* Where the occasions of one cell are written. */
struct listing {
    struct wire_out *out;
    const struct core *core;
    uint32_t cell_id;
};

void put_due_report(struct wire_out *out, struct wire_sized_field field, const struct nr_due_report *due,
                    bool updated)
{
    uint8_t *report = put_begin(out, field);
    put_uint(out, FIELD(DueReport, id), due->setting->id);
    put_uint(out, FIELD(DueReport, serving_cell), due->cell);
    put_uint(out, FIELD(DueReport, priority), due->setting->priority);
    put_uint(out, FIELD(DueReport, part1_bits), due->part1_bits);
    put_uint(out, FIELD(DueReport, part2_max_bits), due->part2_max_bits);
    put_nonzero(out, FIELD(DueReport, sub_configs), due->sub_mask);
    put_uint(out, FIELD(DueReport, updated), updated);
    put_end(out, report);
}

static void put_nr_fields(const struct listing *listing, const struct core_occasion *from)
{
    struct wire_out *out = listing->out;
    const struct nr_due_channel *channel = from->channel;
    bool on_pucch = channel->channel == NR_ON_PUCCH;
    put_uint(out, FIELD(Occasion, channel),
             on_pucch ? CSID__V1__CHANNEL__CHANNEL_PUCCH : CSID__V1__CHANNEL__CHANNEL_PUSCH);
    if (channel->pucch_resource != NR_NO_ID)
        put_uint(out, FIELD(Occasion, pucch_resource), channel->pucch_resource);
    put_uint(out, FIELD(Occasion, part1_bits), channel->part1_bits);
    put_uint(out, FIELD(Occasion, part2_max_bits), channel->part2_max_bits);
    for (unsigned i = 0; i < channel->count; i++)
        put_due_report(out, FIELD(Occasion, reports), &from->due[i], from->reports[i].updated);
    put_nonzero(out, FIELD(Occasion, variant), from->variant);
    put_nonzero(out, FIELD(Occasion, dropped), channel->dropped);
    struct nr_fapi_parts parts;
    if (channel->part2_max_bits > 0 &&
        core_size_parts(listing->core, listing->cell_id, from->due, channel->count, on_pucch, &parts, NULL))
        put_size_parts(out, FIELD(Occasion, size_parts), &parts);
    put_nonzero(out, FIELD(Occasion, replaceable), channel->replaceable);
}

static void put_lte_fields(struct wire_out *out, const struct core_occasion *from)
{
    put_uint(out, FIELD(Occasion, channel), CSID__V1__CHANNEL__CHANNEL_PUCCH);
    put_uint(out, FIELD(Occasion, pucch_resource), from->lte_pucch_resource);
    put_uint(out, FIELD(Occasion, part1_bits), from->lte.bits);
    uint8_t *report = put_begin(out, FIELD(Occasion, reports));
    put_uint(out, FIELD(DueReport, part1_bits), from->lte.bits);
    put_string(out, FIELD(DueReport, lte_type), lte_type_name(from->lte.type));
    put_end(out, report);
    put_nonzero(out, FIELD(Occasion, variant), from->variant);
    put_nonzero(out, FIELD(Occasion, dropped), from->lte.dropped != LTE_TYPE_NONE);
}

static void put_occasion(void *context, const struct core_occasion *from)
{
    const struct listing *listing = context;
    struct wire_out *out = listing->out;
    uint8_t *occasion =
        put_begin(out, from->optional ? FIELD(Schedule, optional_occasions) : FIELD(Schedule, occasions));
    put_uint(out, FIELD(Occasion, ue), from->ue);
    put_uint(out, FIELD(Occasion, rnti), from->rnti);
    if (from->channel)
        put_nr_fields(listing, from);
    else
        put_lte_fields(out, from);
    put_end(out, occasion);
}

static void put_signal(struct wire_out *out, const struct core_signal *from)
{
    const struct nr_rs_signal *signal = &from->pdu.signal;
    uint8_t *message = put_begin(out, FIELD(Schedule, signals));
    put_uint(out, FIELD(Signal, type), from->pdu.type);
    put_band(out, FIELD(Signal, prbs), signal->band.start, signal->band.size);
    put_uint(out, FIELD(Signal, row), signal->row);
    put_uint(out, FIELD(Signal, freq_domain), signal->freq_domain);
    put_uint(out, FIELD(Signal, symbol_l0), signal->l0);
    put_uint(out, FIELD(Signal, symbol_l1), signal->l1);
    put_uint(out, FIELD(Signal, cdm_type), signal->cdm_type);
    put_uint(out, FIELD(Signal, freq_density), signal->density);
    put_uint(out, FIELD(Signal, scrambling_id), signal->scrambling_id);
    put_sint(out, FIELD(Signal, power_offset_db), from->pdu.power_offset_db);
    put_sint(out, FIELD(Signal, power_offset_ss_db), signal->power_offset_ss_db);
    put_uint(out, FIELD(Signal, ports), nr_rs_ports(signal));
    struct nr_rs_elements elements = nr_rs_elements_of(signal);
    PUT_UINTS(out, FIELD(Signal, subcarriers), elements.subcarriers, NR_RS_SYMBOLS);
    put_uint(out, FIELD(Signal, behaviour), from->time);
    if (from->period.period_slots) {
        put_uint(out, FIELD(Signal, period_slots), from->period.period_slots);
        put_uint(out, FIELD(Signal, offset_slots), from->period.offset_slots);
    }
    if (from->tci != NR_NO_TCI)
        put_uint(out, FIELD(Signal, tci), from->tci);
    put_end(out, message);
}

static void put_signals(struct wire_out *out, struct call *call, struct core_time time,
                        enum core_signal_scope scope, uint64_t ue_id)
{
    const struct core_signal *signals;
    size_t count;
    if (!TRY_CORE(call,
                  core_signals(call->service->core, time, scope, ue_id, &signals, &count, &call->error)))
        return;
    for (size_t i = 0; i < count; i++)
        put_signal(out, &signals[i]);
}

void put_schedule(struct wire_out *out, struct wire_sized_field field, struct call *call,
                  struct core_time time, const uint64_t *ue_id, unsigned topics)
{
    struct core *core = call->service->core;
    struct listing listing = {out, core, time.cell};
    uint8_t *schedule = put_begin(out, field);
    put_time(out, FIELD(Schedule, time), time);
    if (topics & TOPIC_OCCASIONS)
        (void)TRY_CORE(call, core_occasions(core, time, ue_id, put_occasion, &listing, &call->error));
    if (topics & TOPIC_SIGNALS)
        put_signals(out, call, time, ue_id ? CORE_SIGNALS_OF_UE : CORE_SIGNALS_OF_CELL, ue_id ? *ue_id : 0);
    put_end(out, schedule);
}

void put_signal_schedule(struct wire_out *out, struct wire_sized_field field, struct call *call,
                         struct core_time time, enum core_signal_scope scope, uint64_t ue_id)
{
    uint8_t *schedule = put_begin(out, field);
    put_time(out, FIELD(Schedule, time), time);
    put_signals(out, call, time, scope, ue_id);
    put_end(out, schedule);
}
