#include "client/convert/reports.h"

#include "base/macros.h"

enum {
    GROUPS = 3
};

static Csid__V1__Type1Pmi *write_pmi(struct wire_arena *arena, const struct csid_type1_pmi *pmi)
{
    Csid__V1__Type1Pmi *message = MAKE(arena, type1_pmi);
    SET(message, i11, pmi->i11);
    SET(message, i12, pmi->i12);
    SET(message, i13, pmi->i13);
    SET(message, i14, pmi->i14);
    /* NOLINTNEXTLINE(*-signed-char-misuse,cert-str34-c): numbers */
    WRITE_NUMBERS(arena, message, i2, pmi->i2, pmi->i2_count);
    return message;
}

static Csid__V1__ResourceCsi *write_resource(struct wire_arena *arena,
                                             const struct csid_resource_csi *resource)
{
    Csid__V1__ResourceCsi *message = MAKE(arena, resource_csi);
    COPY(message, resource, rank);
    SET_IF(resource->has_li, message, li, resource->li);
    if (resource->has_pmi)
        message->pmi = write_pmi(arena, &resource->pmi);
    return message;
}

static Csid__V1__Cqi *write_cqi(struct wire_arena *arena, const struct csid_cqi *cqi)
{
    Csid__V1__Cqi *message = MAKE(arena, cqi);
    SET(message, wideband, cqi->wideband);
    /* NOLINTNEXTLINE(*-signed-char-misuse,cert-str34-c): numbers */
    WRITE_NUMBERS(arena, message, subbands, cqi->subbands, cqi->subband_count);
    return message;
}

static Csid__V1__ReportEntry *write_entry(struct wire_arena *arena, const struct csid_report_entry *entry)
{
    Csid__V1__ReportEntry *message = MAKE(arena, report_entry);
    SET_IF(entry->has_sub_config, message, sub_config, entry->sub_config);
    SET_IF(entry->has_cri, message, cri, entry->cri);
    SET_IF(entry->omitted_groups != 0, message, groups, (uint32_t)(GROUPS - entry->omitted_groups));
    WRITE_LIST(arena, message, resources, entry->resources, entry->resource_count, write_resource);
    WRITE_LIST(arena, message, cqi, entry->cqi, entry->cqi_count, write_cqi);
    return message;
}

static Csid__V1__Beam *write_beam(struct wire_arena *arena, const struct csid_beam *beam)
{
    Csid__V1__Beam *message = MAKE(arena, beam);
    SET(message, index, beam->index);
    SET(message, code, beam->code);
    COPY(message, beam, set);
    COPY(message, beam, capability);
    return message;
}

static Csid__V1__Correlation *write_correlation(struct wire_arena *arena, const struct csid_correlation *tdcp)
{
    Csid__V1__Correlation *message = MAKE(arena, correlation);
    SET(message, amplitude_code, tdcp->amplitude_code);
    SET_IF(tdcp->has_phase, message, phase_code, tdcp->phase_code);
    return message;
}

Csid__V1__Report *client_write_report(struct wire_arena *arena, const struct csid_report *report)
{
    Csid__V1__Report *message = MAKE(arena, report);
    SET(message, id, report->id);
    SET_IF(report->has_serving_cell, message, serving_cell, report->serving_cell);
    WRITE_LIST(arena, message, entries, report->entries, report->entry_count, write_entry);
    WRITE_LIST(arena, message, beams, report->beams, report->beam_count, write_beam);
    WRITE_LIST(arena, message, tdcp, report->tdcp, report->tdcp_count, write_correlation);
    return message;
}

static struct csid_resource_csi read_resource(const Csid__V1__ResourceCsi *message)
{
    struct csid_resource_csi resource = {.rank = (uint8_t)message->rank,
                                         .has_li = message->has_li,
                                         .li = (uint8_t)message->li,
                                         .has_pmi = message->pmi != NULL};
    const Csid__V1__Type1Pmi *pmi = message->pmi;
    if (pmi) {
        resource.pmi = (struct csid_type1_pmi){.i11 = (uint8_t)pmi->i11,
                                               .i12 = (uint8_t)pmi->i12,
                                               .i13 = (uint8_t)pmi->i13,
                                               .i14 = (uint8_t)pmi->i14,
                                               .i2_count = (uint8_t)MIN(pmi->n_i2, CSID_MAX_SUBBANDS)};
        READ_NUMBERS(resource.pmi.i2, pmi, i2);
    }
    return resource;
}

static struct csid_report_entry read_entry(struct wire_arena *arena, const Csid__V1__ReportEntry *message)
{
    (void)arena;
    struct csid_report_entry entry = {.has_sub_config = message->has_sub_config,
                                      .has_cri = message->has_cri,
                                      .sub_config = (uint8_t)message->sub_config,
                                      .cri = (uint8_t)message->cri,
                                      .omitted_groups = (uint8_t)(GROUPS - message->groups),
                                      .resource_count = (uint8_t)MIN(message->n_resources, 2),
                                      .cqi_count = (uint8_t)MIN(message->n_cqi, 2)};
    for (unsigned i = 0; i < entry.resource_count; i++)
        entry.resources[i] = read_resource(message->resources[i]);
    for (unsigned i = 0; i < entry.cqi_count; i++) {
        entry.cqi[i].wideband = (uint8_t)message->cqi[i]->wideband;
        entry.cqi[i].subband_count = (uint8_t)MIN(message->cqi[i]->n_subbands, CSID_MAX_SUBBANDS);
        READ_NUMBERS(entry.cqi[i].subbands, message->cqi[i], subbands);
    }
    return entry;
}

static struct csid_beam read_beam(struct wire_arena *arena, const Csid__V1__Beam *message)
{
    (void)arena;
    return (struct csid_beam){.index = (uint8_t)message->index,
                              .set = (uint8_t)message->set,
                              .code = (uint8_t)message->code,
                              .capability = (uint8_t)message->capability,
                              .level = message->level,
                              .bound = (enum csid_bound)message->bound};
}

static struct csid_correlation read_correlation(struct wire_arena *arena,
                                                const Csid__V1__Correlation *message)
{
    (void)arena;
    return (struct csid_correlation){.amplitude_code = (uint8_t)message->amplitude_code,
                                     .phase_code = (uint8_t)message->phase_code,
                                     .has_phase = message->has_phase_code,
                                     .delay_symbols = (uint16_t)message->delay_symbols,
                                     .amplitude = message->amplitude,
                                     .phase_deg = message->phase_deg};
}

static const struct csid_lte_report *read_lte(struct wire_arena *arena, const Csid__V1__LteReport *message)
{
    struct csid_lte_report *lte;
    if (!message || !ALLOC(arena, lte, 1))
        return NULL;
#define OPTIONAL(name) .name = (int16_t)(message->has_##name ? (int)message->name : -1)
    *lte = (struct csid_lte_report){
        .type = client_text(message->type),
        OPTIONAL(rank),
        OPTIONAL(pti),
        OPTIONAL(cqi),
        OPTIONAL(pmi),
        OPTIONAL(i1),
        OPTIONAL(i2),
        OPTIONAL(bandwidth_part),
        OPTIONAL(subband),
        .spatial_offset = (int16_t)message->spatial_offset,
        .prbs = client_read_band(message->prbs),
        .doubtful = message->doubtful,
        .unusable = message->unusable,
    };
#undef OPTIONAL
    return lte;
}

static struct csid_report read_report(struct wire_arena *arena, const Csid__V1__Report *message)
{
    struct csid_report report = {.id = (uint8_t)message->id,
                                 .has_serving_cell = message->has_serving_cell,
                                 .serving_cell = (uint8_t)message->serving_cell,
                                 .lte = read_lte(arena, message->lte),
                                 .refusal = message->refusal,
                                 .cell = message->cell,
                                 .updated = message->updated};
    READ_LIST(arena, report.entries, report.entry_count, message, entries, read_entry);
    READ_LIST(arena, report.beams, report.beam_count, message, beams, read_beam);
    READ_LIST(arena, report.tdcp, report.tdcp_count, message, tdcp, read_correlation);
    return report;
}

void client_read_received(struct wire_arena *arena, const Csid__V1__Received *message,
                          struct csid_received *received)
{
    *received = (struct csid_received){.ue = message->ue,
                                       .time = client_read_time(message->time),
                                       .omitted_levels = message->omitted_levels,
                                       .whole_levels = message->whole_levels};
    READ_LIST(arena, received->reports, received->report_count, message, reports, read_report);
}

static struct csid_band read_subband(struct wire_arena *arena, const Csid__V1__Band *band)
{
    (void)arena;
    return client_read_band(band);
}

void client_read_precoder(struct wire_arena *arena, const Csid__V1__Precoder *message,
                          struct csid_precoder *precoder)
{
    *precoder = (struct csid_precoder){.ue = message->ue,
                                       .cell = message->cell,
                                       .measured = client_read_time(message->measured),
                                       .report = (uint8_t)message->report,
                                       .ports = (uint8_t)message->ports,
                                       .layers = (uint8_t)message->layers,
                                       .interval = (uint8_t)message->interval,
                                       .groups = (uint8_t)message->groups,
                                       .filled = message->filled};
    READ_LIST(arena, precoder->subbands, precoder->subband_count, message, subbands, read_subband);
    size_t count = 2 * precoder->subband_count * precoder->ports * precoder->layers;
    precoder->weights = message->n_weights == count ? message->weights : NULL;
    precoder->fixed_weights = client_read_fixed(arena, message->fixed_weights, count);
}
