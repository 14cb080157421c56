#include "server/messages/report.h"

#include "core/model/occasion.h"
#include "core/model/uci.h"
#include "nr/beam/beam.h"
#include "nr/beam/tdcp.h"
#include "nr/codebook/type1/type1.h"
#include "nr/report/csi.h"
#include "nr/report/layout.h"
#include "nr/report/payload.h"
#include "nr/report/spec.h"

void put_beam(struct wire_out *out, struct wire_sized_field field, const struct nr_beam *beam)
{
    uint8_t *message = put_begin(out, field);
    put_uint(out, FIELD(Beam, index), beam->index);
    put_uint(out, FIELD(Beam, set), beam->set);
    put_uint(out, FIELD(Beam, code), beam->code);
    put_uint(out, FIELD(Beam, capability), beam->capability);
    put_float(out, FIELD(Beam, level), (float)beam->level_half_db / 2);
    put_uint(out, FIELD(Beam, bound), beam->bound);
    put_end(out, message);
}

void put_correlation(struct wire_out *out, struct wire_sized_field field, unsigned delay_symbols,
                     unsigned amplitude, const uint8_t *phase)
{
    uint8_t *message = put_begin(out, field);
    put_uint(out, FIELD(Correlation, amplitude_code), amplitude);
    if (phase)
        put_uint(out, FIELD(Correlation, phase_code), *phase);
    put_uint(out, FIELD(Correlation, delay_symbols), delay_symbols);
    put_float(out, FIELD(Correlation, amplitude), (float)nr_tdcp_amplitude(amplitude));
    if (phase)
        put_float(out, FIELD(Correlation, phase_deg), (float)nr_tdcp_phase_deg(*phase));
    put_end(out, message);
}

/* One value for each reported subband; OMITTED where its bit in `received` is 0. */
static void put_by_subband(struct wire_out *restrict out, struct wire_sized_field field,
                           const uint8_t *values, uint32_t received, unsigned count)
{
    if (count == 0)
        return;
    uint8_t *list = put_begin(out, field);
    for (unsigned s = 0; s < count; s++, received >>= 1) {
        if (received & 1)
            put_packed_sint(out, values[s]);
        else
            put_packed_sint(out, OMITTED);
    }
    put_end(out, list);
}

static void put_pmi(struct wire_out *restrict out, const struct nr_layout *layout,
                    const struct nr_sub_report *sub_report, unsigned index)
{
    const struct nr_resource_csi *resource = &sub_report->resources[index];
    const struct nr_type1_rank *bits =
        &nr_sub_report_codebook(layout, sub_report, index)->rank[resource->rank - 1];
    uint8_t *pmi = put_begin(out, FIELD(ResourceCsi, pmi));
    if (bits->i11_bits)
        put_uint(out, FIELD(Type1Pmi, i11), resource->i1.i11);
    if (bits->i12_bits)
        put_uint(out, FIELD(Type1Pmi, i12), resource->i1.i12);
    if (bits->i13_bits)
        put_uint(out, FIELD(Type1Pmi, i13), resource->i1.i13);
    if (bits->i14_bits)
        put_uint(out, FIELD(Type1Pmi, i14), resource->i1.i14);
    if (bits->i2_bits && nr_quantity_has_i2(layout->quantity))
        put_by_subband(out, FIELD(Type1Pmi, i2), resource->i2, resource->i2_received, layout->pmi_subbands);
    put_end(out, pmi);
}

static void put_entry(struct wire_out *restrict out, const struct nr_layout *layout,
                      const struct nr_sub_report *sub_report)
{
    uint8_t *message = put_begin(out, FIELD(Report, entries));
    if (layout->sub_mask)
        put_uint(out, FIELD(ReportEntry, sub_config), layout->sub_reports[sub_report->index].id);
    if (layout->sub_reports[sub_report->index].cri_bits)
        put_uint(out, FIELD(ReportEntry, cri), sub_report->cri);
    for (unsigned i = 0; i < sub_report->resource_count; i++) {
        uint8_t *resource = put_begin(out, FIELD(ReportEntry, resources));
        put_uint(out, FIELD(ResourceCsi, rank), sub_report->resources[i].rank);
        if (sub_report->has_li)
            put_uint(out, FIELD(ResourceCsi, li), sub_report->resources[i].li);
        if (sub_report->has_pmi && nr_layout_is_type1(layout))
            put_pmi(out, layout, sub_report, i);
        put_end(out, resource);
    }
    for (const struct nr_cqi *from = sub_report->cqi; from < sub_report->cqi + sub_report->cqi_count;
         from++) {
        uint8_t *cqi = put_begin(out, FIELD(ReportEntry, cqi));
        put_uint(out, FIELD(Cqi, wideband), from->wideband);
        if (layout->subband_cqi_bits)
            put_by_subband(out, FIELD(Cqi, subbands), from->subbands, from->received, layout->subbands);
        put_end(out, cqi);
    }
    put_uint(out, FIELD(ReportEntry, groups), sub_report->groups);
    put_end(out, message);
}

static void put_values(struct wire_out *restrict out, const struct nr_layout *layout,
                       const struct nr_csi *csi)
{
    const struct nr_tdcp_config *tdcp = &layout->tdcp.config;
    switch ((enum nr_report_kind)layout->kind) {
    case NR_KIND_TYPE1:
    case NR_KIND_SUB_CONFIGS:
    case NR_KIND_NCJT:
    case NR_KIND_TYPE2:
        for (unsigned i = 0; i < csi->sub_report_count; i++)
            put_entry(out, layout, &csi->sub_reports[i]);
        break;
    case NR_KIND_BEAM:
        for (unsigned i = 0; i < csi->beams.count; i++)
            put_beam(out, FIELD(Report, beams), &csi->beams.beams[i]);
        break;
    case NR_KIND_TDCP:
        for (unsigned i = 0; i < tdcp->delays; i++)
            put_correlation(out, FIELD(Report, tdcp), tdcp->delay_symbols[i], csi->tdcp.amplitude[i],
                            tdcp->phase ? &csi->tdcp.phase[i] : NULL);
        break;
    }
}

static void put_nr_report(struct wire_out *restrict out, const struct core_report *report,
                          const struct nr_decoded *decoded)
{
    uint8_t *message = put_begin(out, FIELD(Received, reports));
    put_uint(out, FIELD(Report, id), report->id);
    put_uint(out, FIELD(Report, serving_cell), report->serving_cell);
    if (decoded->verdict != NR_REFUSED)
        put_values(out, report->layout, &decoded->csi);
    put_uint(out, FIELD(Report, updated), report->updated);
    if (decoded->verdict == NR_REFUSED)
        put_text(out, FIELD(Report, refusal), decoded->error.text);
    put_uint(out, FIELD(Report, cell), report->cell_id);
    put_end(out, message);
}

static void put_lte_report(struct wire_out *restrict out, const struct lte_report *report, uint32_t cell_id)
{
    uint8_t *message = put_begin(out, FIELD(Received, reports));
    uint8_t *lte = put_begin(out, FIELD(Report, lte));
    put_string(out, FIELD(LteReport, type), lte_type_name(report->occasion.type));
    put_uint(out, FIELD(LteReport, rank), report->rank);
    if (report->content & LTE_HAS_PTI)
        put_uint(out, FIELD(LteReport, pti), report->pti);
    if (report->codewords > 0)
        put_uint(out, FIELD(LteReport, cqi), report->cqi[0]);
    if (report->content & LTE_HAS_SPATIAL)
        put_sint(out, FIELD(LteReport, spatial_offset), report->spatial_offset);
    if (report->content & LTE_HAS_PMI)
        put_uint(out, FIELD(LteReport, pmi), report->pmi);
    if (report->content & LTE_HAS_I1)
        put_uint(out, FIELD(LteReport, i1), report->i1);
    if (report->content & LTE_HAS_I2)
        put_uint(out, FIELD(LteReport, i2), report->i2);
    if (report->content & LTE_HAS_SUBBAND_CQI) {
        put_uint(out, FIELD(LteReport, bandwidth_part), report->occasion.part);
        put_uint(out, FIELD(LteReport, subband), report->subband);
        put_band(out, FIELD(LteReport, prbs), report->prbs.first, report->prbs.count);
    }
    put_uint(out, FIELD(LteReport, doubtful), report->occasion.doubtful);
    put_uint(out, FIELD(LteReport, unusable), report->unusable);
    put_end(out, lte);
    put_uint(out, FIELD(Report, cell), cell_id);
    put_end(out, message);
}

void put_received(struct wire_out *restrict out, struct wire_sized_field field,
                  const struct core_received *received)
{
    uint8_t *message = put_begin(out, field);
    put_uint(out, FIELD(Received, ue), received->ue);
    put_time(out, FIELD(Received, time), received->time);
    if (received->lte) {
        put_lte_report(out, received->lte, received->time.cell);
    } else {
        for (unsigned i = 0; i < received->count; i++)
            put_nr_report(out, &received->reports[i], &received->decoded[i]);
        put_uint(out, FIELD(Received, omitted_levels), received->cut.omitted_levels);
        put_uint(out, FIELD(Received, whole_levels), received->cut.whole_levels);
    }
    put_end(out, message);
}
