#include "nr/report/compile/compile.h"

#include "base/macros.h"
#include "nr/codebook/type2/compile.h"
#include "nr/report/compile/sub_reports.h"
#include "nr/report/size.h"

#include <string.h>

/* TS 38.214 §5.2.1.4 */
static bool compile_band(const struct nr_reporting_band *band, struct nr_layout *layout, struct error *error)
{
    if (band->subband_prbs != nr_subband_prbs(band->bwp_size, false) &&
        band->subband_prbs != nr_subband_prbs(band->bwp_size, true))
        return refuse(error, "a BWP of %u PRBs has no subbands of %u (TS 38.214 Table 5.2.1.4-2)",
                      band->bwp_size, band->subband_prbs);
    unsigned count = nr_bwp_subbands(band);
    if (count > NR_MAX_SUBBANDS)
        return refuse(error, "a BWP of %u PRBs has %u subbands, more than %u", band->bwp_size, count,
                      NR_MAX_SUBBANDS);
    if (count > 0 && band->reported >> count != 0)
        return refuse(error, "csi-ReportingBand names subband %u, and the BWP has subbands 0 to %u",
                      ceil_log2(band->reported + UINT64_C(1)) - 1, count - 1);
    layout->band = *band;
    if (count == 0 || band->reported == 0)
        layout->band.reported = (1U << count) - 1;
    layout->subbands = (uint8_t)__builtin_popcount(layout->band.reported);
    return true;
}

static bool compile_type1(const struct nr_report_spec *spec, struct nr_layout *layout, struct error *error)
{
    bool only_i1 = spec->quantity == NR_QUANTITY_RI_I1 || spec->quantity == NR_QUANTITY_RI_I1_CQI;
    if (only_i1 && spec->subband_pmi)
        return refuse(error, "%s needs pmi-FormatIndicator widebandPMI (TS 38.214 §5.2.1.4.2)",
                      nr_quantity_name(spec->quantity));
    if (nr_quantity_has_i2(spec->quantity)) {
        layout->subband_pmi = spec->subband_pmi;
        layout->pmi_subbands = spec->subband_pmi ? MAX(layout->subbands, 1) : 1;
    }
    layout->wideband = !layout->subband_pmi && layout->subband_cqi_bits == 0;
    /* TS 38.214 §5.2.3, §5.2.4 */
    layout->two_part = !spec->for_pucch || !layout->wideband;
    if (!layout->wideband && layout->subbands == 0)
        return refuse(error, "a BWP of %u PRBs, under 24, has no subbands to report on (TS 38.214 §5.2.1.4)",
                      layout->band.bwp_size);

    if (spec->sub_count > 0 && spec->ncjt.mode != 0)
        return refuse(error, "a report cannot have both sub-configurations and NCJT resource groups");
    if (spec->sub_count > 0) {
        layout->kind = NR_KIND_SUB_CONFIGS;
        return nr_lay_out_sub_configs(spec, layout, error);
    }
    if (spec->ncjt.mode != 0) {
        layout->kind = NR_KIND_NCJT;
        return nr_lay_out_ncjt(spec, layout, error);
    }
    layout->kind = NR_KIND_TYPE1;
    return nr_lay_out_type1(spec, layout, error);
}

static bool compile_type2(const struct nr_report_spec *spec, struct nr_layout *layout, struct error *error)
{
    struct nr_type2_band band = {layout->band.bwp_start, layout->band.bwp_size,
                                 (uint8_t)layout->band.subband_prbs, layout->band.reported,
                                 spec->subband_pmi};
    if (!nr_type2_compile(&spec->type2, &band, &layout->type2, error))
        return false;
    const char *name = nr_type2_name(spec->type2.kind);
    bool has_groups = nr_type2_has_groups(spec->type2.kind);
    if (!nr_quantity_has_i2(spec->quantity) || (has_groups && layout->has_li))
        return refuse(error, "reportQuantity %s cannot have the codebook %s (TS 38.214 §5.2.1.4.2)",
                      nr_quantity_name(spec->quantity), name);
    if (has_groups && spec->for_pucch)
        return refuse(error, "the codebook %s cannot be reported on PUCCH (TS 38.214 §5.2.4)", name);
    if (spec->sub_count > 0 || spec->ncjt.mode != 0)
        return refuse(error, "%s need a Type I codebook, not %s (TS 38.214 §5.2.1.4.2)",
                      spec->sub_count > 0 ? "sub-configurations" : "NCJT resource groups", name);

    layout->kind = NR_KIND_TYPE2;
    layout->pmi_subbands = layout->type2.n3;
    layout->subband_pmi = has_groups ? layout->type2.n3 > 1 : spec->subband_pmi;
    layout->wideband = !layout->subband_pmi && layout->subband_cqi_bits == 0;
    /* On PUCCH, Part 1 is all that is sent: TS 38.214 §5.2.4. */
    layout->two_part = !spec->for_pucch;
    if (spec->for_pucch) {
        layout->has_li = false;
        layout->pmi_subbands = 0;
    }
    nr_lay_out_type2(layout);
    return true;
}

static bool compile_with_ri(const struct nr_report_spec *spec, struct nr_layout *layout, struct error *error)
{
    if (!compile_band(&spec->band, layout, error))
        return false;
    layout->has_li = spec->quantity == NR_QUANTITY_RI_LI_PMI_CQI;
    if (spec->quantity != NR_QUANTITY_RI_I1) {
        layout->cqi_bits = NR_CQI_BITS;
        layout->subband_cqi_bits = !spec->subband_cqi ? 0 : spec->four_bit_cqi ? NR_CQI_BITS : 2;
    }
    bool type2 = spec->is_type2 && spec->quantity != NR_QUANTITY_RI_CQI;
    if (!(type2 ? compile_type2(spec, layout, error) : compile_type1(spec, layout, error)))
        return false;
    for (unsigned i = 0; i < layout->sub_report_count; i++)
        layout->part1_bits += layout->sub_reports[i].part1_bits;
    layout->part2_max_bits = (uint16_t)nr_layout_part2_worst(layout, 0, 0, NR_PART2_GROUPS);
    return true;
}

bool nr_layout_compile(const struct nr_report_spec *spec, struct nr_layout *layout, struct error *error)
{
    memset(layout, 0, sizeof *layout);
    layout->quantity = spec->quantity;
    layout->for_pucch = spec->for_pucch;
    switch ((enum nr_quantity)spec->quantity) {
    case NR_QUANTITY_RI_PMI_CQI:
    case NR_QUANTITY_RI_LI_PMI_CQI:
    case NR_QUANTITY_RI_I1:
    case NR_QUANTITY_RI_I1_CQI:
    case NR_QUANTITY_RI_CQI:
        return compile_with_ri(spec, layout, error);
    case NR_QUANTITY_BEAM:
        if (!nr_beam_compile(&spec->beam, &layout->beam, error))
            return false;
        layout->kind = NR_KIND_BEAM;
        layout->part1_bits = layout->beam.bits;
        layout->wideband = true;
        return true;
    case NR_QUANTITY_TDCP:
        if (!nr_tdcp_compile(&spec->tdcp, &layout->tdcp, error))
            return false;
        layout->kind = NR_KIND_TDCP;
        layout->part1_bits = layout->tdcp.bits;
        layout->wideband = true;
        return true;
    }
    return refuse(error, "there is no report quantity %u", spec->quantity);
}
