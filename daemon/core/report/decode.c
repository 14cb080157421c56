#include "core/report/decode.h"

#include "core/model/ue_cell.h"
#include "core/report/expect.h"
#include "nr/report/bits/read_part1.h"
#include "nr/report/bits/read_part2.h"
#include "nr/report/bits/write.h"

static const struct core_fields *fields_for(const struct core_uci *uci, const struct core_report *report)
{
    for (size_t i = 0; i < uci->field_count; i++) {
        const struct core_fields *fields = &uci->fields[i];
        if (fields->id == report->id &&
            (!fields->has_serving_cell || fields->serving_cell == report->serving_cell))
            return fields;
    }
    return NULL;
}

/* nr_csi_check reads whatever the layout calls for, so see that the PHY gave all of that. */
static const char *first_missing(const struct nr_sub_report *checked, const struct nr_sub_report *given)
{
    if (given->resource_count < checked->resource_count)
        return "a rank";
    if (given->cqi_count < checked->cqi_count)
        return "a wideband CQI";
    for (unsigned i = 0; i < checked->cqi_count; i++)
        if (checked->cqi[i].received & ~given->cqi[i].received)
            return "a subband CQI";
    return NULL;
}

static const char *first_missing_pmi(const struct nr_layout *layout, const struct nr_sub_report *checked,
                                     const struct nr_sub_report *given)
{
    if (!checked->has_pmi || nr_sub_report_codebook(layout, checked, 0)->ports == 1)
        return NULL;
    if (!given->has_pmi)
        return "the PMI";
    for (unsigned i = 0; i < checked->resource_count; i++)
        if (checked->resources[i].i2_received & ~given->resources[i].i2_received)
            return "an i2";
    return NULL;
}

static bool read_fields(const struct core_uci *uci, const struct core_report *report,
                        struct nr_decoded *decoded)
{
    const struct core_fields *fields = fields_for(uci, report);
    if (!fields)
        return refuse(&decoded->error, "its fields are not among those that came");
    decoded->csi = fields->csi;
    if (!nr_csi_check(report->layout, report->sub_mask, &decoded->csi, &decoded->error))
        return false;
    if (decoded->csi.sub_report_count != fields->csi.sub_report_count)
        return refuse(&decoded->error, "it has %u entries, but %u came", decoded->csi.sub_report_count,
                      fields->csi.sub_report_count);
    for (unsigned i = 0; i < decoded->csi.sub_report_count; i++) {
        const char *missing = first_missing(&decoded->csi.sub_reports[i], &fields->csi.sub_reports[i]);
        if (!missing)
            missing =
                first_missing_pmi(report->layout, &decoded->csi.sub_reports[i], &fields->csi.sub_reports[i]);
        if (missing)
            return refuse(&decoded->error, "its fields lack %s", missing);
    }
    return true;
}

static struct nr_part2_cut read_bits(struct core *core, const struct core_expectation *expectation,
                                     const struct core_uci *uci)
{
    struct core_scratch *scratch = core->scratch;
    struct nr_payload_report reports[NR_DUE_MAX_REPORTS];
    bool two_part = false;
    for (unsigned i = 0; i < expectation->count; i++) {
        reports[i] =
            (struct nr_payload_report){expectation->reports[i].layout, expectation->reports[i].sub_mask};
        two_part |= reports[i].layout->two_part;
    }
    struct nr_payload payload = {reports, expectation->count, expectation->channel == NR_ON_PUCCH, NULL};
    struct nr_part2_cut cut = {.whole_levels = 2U * expectation->count + 1};
    nr_payload_read_part1(&payload, uci->part1, scratch->sizes, scratch->decoded);
    if (!two_part && uci->part2.count == 0)
        return cut;

    bool lost = uci->part2_detection == CORE_CRC_FAILED || uci->part2_detection == CORE_DTX;
    if (!nr_payload_read_part2(&payload, lost ? (struct bits){0} : uci->part2, scratch->sizes,
                               scratch->decoded, &cut) ||
        (cut.bits == 0 && cut.omitted_levels == 0))
        return cut;
    expectation->ue_cell->cell->counters.of[lost                 ? CORE_PART2_LOST
                                            : cut.omitted_levels ? CORE_PART2_OMITTED
                                                                 : CORE_PART2_WHOLE]++;
    return cut;
}

bool core_nr_decode(struct core *core, const struct core_expectation *expectation, const struct core_uci *uci,
                    struct core_received *received)
{
    struct nr_decoded *decoded = core->scratch->decoded;
    if (uci->field_count == 0)
        received->cut = read_bits(core, expectation, uci);
    else
        for (unsigned i = 0; i < expectation->count; i++)
            decoded[i].verdict =
                read_fields(uci, &expectation->reports[i], &decoded[i]) ? NR_ACCEPTED : NR_REFUSED;
    received->count = expectation->count;
    received->reports = expectation->reports;
    received->decoded = decoded;
    return true;
}
