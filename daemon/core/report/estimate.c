#include "core/report/estimate.h"

#include "adapt/subbands.h"
#include "adapt/subconfigs.h"
#include "core/publish/decision.h"
#include "core/publish/phy_tables.h"
#include "core/publish/pmi.h"

static void fill_measurement(const struct core_report *report, const struct nr_sub_report *sub_report,
                             unsigned codewords, bool has_crc, struct adapt_measurement *measurement)
{
    measurement->slot = report->reference_slot;
    measurement->fresh_slots = report->fresh_slots;
    measurement->beam = sub_report->cri;
    measurement->cqi_table = report->cqi_table;
    measurement->rank = sub_report->rank;
    measurement->cqi[0] = sub_report->cqi[0].wideband;
    measurement->cqi[1] = codewords > 1 ? sub_report->cqi[1].wideband : 0;
    measurement->codewords = (uint8_t)codewords;
    measurement->has_crc = has_crc;
}

static unsigned ports_of(const struct nr_layout *layout, const struct nr_sub_report_layout *sub_report)
{
    return layout->codebooks[sub_report->choices[0].codebook].ports;
}

/* The sub-configuration that saves least: the one that a cell transmits with unless it decides otherwise. */
static bool saves_less(const struct nr_layout *layout, unsigned a, unsigned b)
{
    const struct nr_sub_report_layout *first = &layout->sub_reports[a], *second = &layout->sub_reports[b];
    if (ports_of(layout, first) != ports_of(layout, second))
        return ports_of(layout, first) > ports_of(layout, second);
    return first->power_offset_db < second->power_offset_db;
}

/* The sub-report that the decision follows. Of NCJT's hypotheses that is a single TRP's, if one is reported,
 * since any scheduler can serve it. */
static unsigned leading_sub_report(const struct nr_layout *layout, const struct nr_csi *csi)
{
    unsigned leader = 0;
    for (unsigned i = 1; i < csi->sub_report_count; i++)
        if (nr_layout_is_ncjt(layout)
                ? csi->sub_reports[i].resource_count < csi->sub_reports[leader].resource_count
                : saves_less(layout, csi->sub_reports[i].index, csi->sub_reports[leader].index))
            leader = i;
    return leader;
}

static bool is_fullest(const struct nr_layout *layout, unsigned index)
{
    for (unsigned other = 0; other < layout->sub_report_count; other++)
        if (saves_less(layout, other, index))
            return false;
    return true;
}

/* The second CQI of a predicted PMI is for later slots, not for a second codeword. */
static unsigned codewords_of(const struct nr_layout *layout, const struct nr_sub_report *sub_report)
{
    return nr_layout_is_type2(layout) ? MIN(sub_report->cqi_count, 1) : sub_report->cqi_count;
}

static struct adapt_band band_of(const struct nr_reporting_band *band)
{
    uint32_t first_size = band->subband_prbs - band->bwp_start % band->subband_prbs;
    return (struct adapt_band){band->bwp_size, (uint8_t)first_size, (uint8_t)band->subband_prbs};
}

static void measure_subbands(const struct core *core, const struct core_ue_cell *ue_cell,
                             const struct core_report *report, const struct nr_sub_report *sub_report,
                             struct adapt_subbands *subbands)
{
    const struct nr_layout *layout = report->layout;
    bool differential = layout->subband_cqi_bits == 2;
    struct adapt_subband_report input = {
        .slot = report->reference_slot, .band = band_of(&layout->band), .differential = differential};
    for (unsigned codeword = 0; codeword < codewords_of(layout, sub_report); codeword++) {
        const struct nr_cqi *cqi = &sub_report->cqi[codeword];
        const uint8_t *value = cqi->subbands;
        uint32_t received = cqi->received, reported = 0;
        for (uint32_t left = layout->band.reported; left; left &= left - 1, value++, received >>= 1) {
            if (!(received & 1))
                continue;
            unsigned subband = (unsigned)__builtin_ctz(left);
            reported |= 1U << subband;
            input.values[codeword][subband] = (int8_t)(differential ? nr_subband_cqi_offset(*value) : *value);
        }
        input.reported[codeword] = reported;
    }
    adapt_measure_subbands(&core->params, &ue_cell->adapt, &input, subbands);
}

static void store_subband_pmi(const struct core *core, const struct core_ue_cell *ue_cell,
                              const struct nr_layout *layout, const struct nr_sub_report *sub_report,
                              struct shm_subband_pmi *stored)
{
    const struct nr_resource_csi *resource = &sub_report->resources[0];
    *stored = (struct shm_subband_pmi){
        .reported = layout->band.reported,
        .band = band_of(&layout->band),
        .rank = sub_report->rank,
        .i11 = resource->i1.i11,
        .i12 = resource->i1.i12,
        .i13 = resource->i1.i13,
        .i14 = resource->i1.i14,
    };
    unsigned index = 0;
    for (uint32_t left = layout->band.reported; left; left &= left - 1, index++) {
        unsigned subband = (unsigned)__builtin_ctz(left);
        stored->i2[subband] = nr_resource_pmi(resource, index).i2;
        if (ue_cell->cell->phy)
            stored->matrix[subband] = core_matrix_of(core, ue_cell->cell, layout, sub_report, index);
        if (!(resource->i2_received >> index & 1))
            stored->filled |= 1U << subband;
    }
}

/* `leader` is NULL if the report did not move the estimate. */
static void store_details(struct core *core, struct core_ue_cell *ue_cell, const struct core_report *report,
                          const struct nr_csi *csi, const struct nr_sub_report *leader, bool has_crc)
{
    const struct nr_layout *layout = report->layout;
    struct shm_details details;
    core_draft_details(core, ue_cell, &details);
    if (leader && layout->subband_cqi_bits)
        measure_subbands(core, ue_cell, report, leader, &details.subbands);
    if (leader && layout->subband_pmi && nr_layout_is_type1(layout) && leader->has_pmi &&
        leader->resource_count == 1)
        store_subband_pmi(core, ue_cell, layout, leader, &details.subband_pmi);
    for (unsigned i = 0; i < csi->sub_report_count && nr_layout_has_sub_configs(layout) && layout->cqi_bits;
         i++) {
        struct adapt_measurement measurement;
        fill_measurement(report, &csi->sub_reports[i], csi->sub_reports[i].cqi_count, has_crc, &measurement);
        adapt_measure_subconfig(&core->params, &ue_cell->adapt,
                                layout->sub_reports[csi->sub_reports[i].index].id, &measurement,
                                &details.subconfigs);
    }
    core_publish_details(core, ue_cell, &details);
}

static bool measure_channel(struct core *core, struct core_ue_cell *ue_cell, const struct core_report *report,
                            const struct nr_csi *csi, int64_t slot, bool has_crc)
{
    const struct nr_layout *layout = report->layout;
    unsigned index = csi->sub_report_count > 1 ? leading_sub_report(layout, csi) : 0;
    const struct nr_sub_report *leader = &csi->sub_reports[index];
    /* A report on nothing but reduced antennas or power says little of the channel that is in use. */
    if (nr_layout_has_sub_configs(layout) && !is_fullest(layout, leader->index) &&
        adapt_state_at(&ue_cell->adapt.estimate, report->reference_slot) == ADAPT_FRESH)
        leader = NULL;
    if (leader && layout->cqi_bits) {
        struct adapt_measurement measurement;
        fill_measurement(report, leader, codewords_of(layout, leader), has_crc, &measurement);
        if (!adapt_measure(&core->params, &ue_cell->adapt, &measurement))
            return false;
    }
    core_draft_decision(core, ue_cell);
    if (leader && leader->has_pmi)
        core_store_pmi(core, ue_cell, report, csi, index, slot);
    if (layout->subband_cqi_bits || layout->subband_pmi || nr_layout_has_sub_configs(layout))
        store_details(core, ue_cell, report, csi, leader, has_crc);
    return true;
}

static void store_beams(const struct core_report *report, const struct nr_beam_report *beams,
                        struct shm_details *details)
{
    const struct nr_beam_config *config = &report->layout->beam.config;
    struct shm_beams *stored = &details->beams[config->metric];
    *stored = (struct shm_beams){.measured_slot = report->reference_slot,
                                 .count = beams->count,
                                 .report_id = report->id,
                                 .ssb = config->ssb,
                                 .grouped = config->grouping != NR_BEAM_UNGROUPED};
    for (unsigned i = 0; i < beams->count; i++) {
        const struct nr_beam *beam = &beams->beams[i];
        stored->beams[i] = (struct shm_beam){beam->level_half_db, beam->bound,      beam->code, beam->set,
                                             beam->index,         beam->capability, 0};
    }
}

static void measure_correlation(struct core_ue_cell *ue_cell, const struct nr_tdcp_config *config,
                                const struct nr_tdcp_report *tdcp, struct shm_tdcp *stored)
{
    *stored = (struct shm_tdcp){.count = config->delays, .has_phase = config->phase};
    unsigned longest = 0;
    for (unsigned i = 0; i < config->delays; i++) {
        stored->delay_symbols[i] = config->delay_symbols[i];
        stored->amplitude[i] = tdcp->amplitude[i];
        stored->phase[i] = tdcp->phase[i];
        if (config->delay_symbols[i] > config->delay_symbols[longest])
            longest = i;
    }
    adapt_measure_correlation(&ue_cell->adapt, (float)nr_tdcp_amplitude(tdcp->amplitude[longest]),
                              (float)config->delay_symbols[longest] /
                                  (float)(NR_SLOT_SYMBOLS << ue_cell->cell->mu));
}

bool core_estimate(struct core *core, struct core_ue_cell *ue_cell, const struct core_report *report,
                   const struct nr_csi *csi, int64_t slot, bool has_crc)
{
    struct shm_details details;
    switch ((enum nr_report_kind)report->layout->kind) {
    case NR_KIND_TYPE1:
    case NR_KIND_SUB_CONFIGS:
    case NR_KIND_NCJT:
    case NR_KIND_TYPE2:
        return measure_channel(core, ue_cell, report, csi, slot, has_crc);
    case NR_KIND_BEAM:
        core_draft_details(core, ue_cell, &details);
        store_beams(report, &csi->beams, &details);
        break;
    case NR_KIND_TDCP:
        core_draft_details(core, ue_cell, &details);
        measure_correlation(ue_cell, &report->layout->tdcp.config, &csi->tdcp, &details.tdcp);
        break;
    }
    core_draft_decision(core, ue_cell);
    core_publish_details(core, ue_cell, &details);
    return true;
}
