#include "sim/gnb/compare.h"

#include <complex.h>
#include <inttypes.h>
#include <string.h>

#include "base/macros.h"
#include "nr/codebook/type2/bits/part2.h"

#define OMITTED (-1)
#define WEIGHT_TOLERANCE 1e-5F

static bool same(const char *field, int64_t sent, int64_t got, struct error *error)
{
    return sent == got || refuse(error, "%s is %" PRId64 ", but the UE sent %" PRId64, field, got, sent);
}

static bool same_count(const char *what, size_t sent, size_t got, struct error *error)
{
    return sent == got || refuse(error, "%zu %s came back, but the UE sent %zu", got, what, sent);
}

/* `kept` has a bit for each subband that omission has left. */
static bool same_by_subband(const char *field, const uint8_t *meant, uint32_t kept, size_t count,
                            const int8_t *got, size_t got_count, struct error *error)
{
    if (!same_count("values", count, got_count, error))
        return refuse_in(error, "%s", field);
    for (size_t s = 0; s < count; s++)
        if (!same(field, kept >> s & 1 ? meant[s] : OMITTED, got[s], error))
            return refuse_in(error, "subband %zu", s);
    return true;
}

/* One entry of a sent report. */
struct entry {
    const struct nr_layout *layout;
    const struct nr_sub_report *meant, *kept;
};

static bool same_pmi(struct entry sent, unsigned index, const struct csid_type1_pmi *got, struct error *error)
{
    const struct nr_resource_csi *meant = &sent.meant->resources[index];
    bool has_i2 = nr_quantity_has_i2(sent.layout->quantity) &&
                  nr_sub_report_codebook(sent.layout, sent.meant, index)->rank[meant->rank - 1].i2_bits;
    return same("i11", meant->i1.i11, got->i11, error) && same("i12", meant->i1.i12, got->i12, error) &&
           same("i13", meant->i1.i13, got->i13, error) && same("i14", meant->i1.i14, got->i14, error) &&
           same_by_subband("i2", meant->i2, sent.kept->resources[index].i2_received,
                           has_i2 ? sent.layout->pmi_subbands : 0, got->i2, got->i2_count, error);
}

static bool same_resource(struct entry sent, unsigned index, const struct csid_resource_csi *got,
                          struct error *error)
{
    const struct nr_resource_csi *meant = &sent.meant->resources[index];
    return same("the rank", meant->rank, got->rank, error) &&
           same("LI", sent.kept->has_li ? meant->li : OMITTED, got->has_li ? got->li : OMITTED, error) &&
           same_count("PMIs", sent.kept->has_pmi && nr_layout_is_type1(sent.layout), got->has_pmi, error) &&
           (!got->has_pmi || same_pmi(sent, index, &got->pmi, error));
}

static bool same_entry(struct entry sent, const struct csid_report_entry *got, struct error *error)
{
    const struct nr_layout *layout = sent.layout;
    if (!same("the sub-configuration", layout->sub_reports[sent.meant->index].id, got->sub_config, error) ||
        !same("CRI", sent.meant->cri, got->cri, error) ||
        !same_count("groups of Part 2", sent.kept->groups, NR_PART2_GROUPS - (size_t)got->omitted_groups,
                    error) ||
        !same_count("ranks", sent.meant->resource_count, got->resource_count, error))
        return false;
    for (unsigned i = 0; i < got->resource_count; i++)
        if (!same_resource(sent, i, &got->resources[i], error))
            return false;
    if (!same_count("CQIs", sent.kept->cqi_count, got->cqi_count, error))
        return false;
    for (unsigned i = 0; i < got->cqi_count; i++)
        if (!same("CQI", sent.meant->cqi[i].wideband, got->cqi[i].wideband, error) ||
            !same_by_subband("CQI", sent.meant->cqi[i].subbands, sent.kept->cqi[i].received,
                             layout->subband_cqi_bits ? layout->subbands : 0, got->cqi[i].subbands,
                             got->cqi[i].subband_count, error))
            return false;
    return true;
}

static bool same_beam(const struct nr_beam *sent, const struct csid_beam *got, struct error *error)
{
    return same("a beam's index", sent->index, got->index, error) &&
           same("a beam's set", sent->set, got->set, error) &&
           same("a beam's level code", sent->code, got->code, error) &&
           same("a beam's capability", sent->capability, got->capability, error);
}

bool sim_compare_report(const struct sim_sent_report *sent, const struct csid_report *got,
                        struct error *error)
{
    const struct nr_layout *layout = sent->source.layout;
    const struct nr_csi *meant = &sent->meant;
    if (got->refusal)
        return refuse(error, "csid refused it: %s", got->refusal);
    unsigned beams = 0, correlations = 0;
    switch ((enum nr_report_kind)layout->kind) {
    case NR_KIND_TYPE1:
    case NR_KIND_SUB_CONFIGS:
    case NR_KIND_NCJT:
    case NR_KIND_TYPE2:
        break;
    case NR_KIND_BEAM:
        beams = meant->beams.count;
        break;
    case NR_KIND_TDCP:
        correlations = layout->tdcp.config.delays;
        break;
    }
    bool equal = same("the report's id", sent->source.config->id, got->id, error) &&
                 same_count("entries", meant->sub_report_count, got->entry_count, error) &&
                 same_count("beams", beams, got->beam_count, error) &&
                 same_count("correlations", correlations, got->tdcp_count, error);
    for (size_t i = 0; equal && i < got->entry_count; i++)
        equal = same_entry((struct entry){layout, &meant->sub_reports[i], &sent->kept.sub_reports[i]},
                           &got->entries[i], error);
    for (size_t i = 0; equal && i < got->beam_count; i++)
        equal = same_beam(&meant->beams.beams[i], &got->beams[i], error);
    for (size_t i = 0; equal && i < got->tdcp_count; i++)
        equal = same("an amplitude code", meant->tdcp.amplitude[i], got->tdcp[i].amplitude_code, error) &&
                same("a phase code", meant->tdcp.phase[i], got->tdcp[i].phase_code, error);
    return equal;
}

bool sim_compare_lte(const struct lte_report *sent, const struct csid_report *got, struct error *error)
{
    const struct csid_lte_report *lte = got->lte;
    const char *type = lte_type_name(sent->occasion.type);
    if (!lte || !lte->type || strcmp(lte->type, type) != 0)
        return refuse(error, "it is not of type %s", type);
    const struct {
        const char *name;
        bool carried;
        int64_t sent, got;
    } fields[] = {
        {"the rank", true, sent->rank, lte->rank},
        {"PTI", sent->content & LTE_HAS_PTI, sent->pti, lte->pti},
        {"CQI", sent->codewords > 0, sent->cqi[0], lte->cqi},
        {"the spatial offset", sent->content & LTE_HAS_SPATIAL, sent->spatial_offset, lte->spatial_offset},
        {"PMI", sent->content & LTE_HAS_PMI, sent->pmi, lte->pmi},
        {"i1", sent->content & LTE_HAS_I1, sent->i1, lte->i1},
        {"i2", sent->content & LTE_HAS_I2, sent->i2, lte->i2},
        {"the subband", sent->content & LTE_HAS_SUBBAND_CQI, sent->subband, lte->subband},
    };
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (fields[i].carried && !same(fields[i].name, fields[i].sent, fields[i].got, error))
            return false;
    return true;
}

bool sim_sent_type2_precoder(const struct sim_sent_report *sent)
{
    const struct nr_layout *layout = sent->source.layout;
    return nr_layout_is_type2(layout) && sent->kept.sub_reports[0].has_pmi &&
           nr_type2_known_subbands(&layout->type2, &sent->kept.type2) != 0;
}

bool sim_compare_precoder(const struct sim_sent_report *sent, const struct csid_precoder *got,
                          struct error *error)
{
    const struct nr_layout *layout = sent->source.layout;
    const struct nr_csi *csi =
        sent->kept.sub_reports[0].groups == NR_PART2_GROUPS ? &sent->meant : &sent->kept;
    struct nr_precoder_request request = {.interval = (uint8_t)got->interval, .fill = true};
    struct nr_precoder_shape shape;
    float _Complex weights[NR_MAX_PRECODER_WEIGHTS];
    if (got->interval >= layout->type2.n4 ||
        !nr_precoder(layout, csi, request, &shape, weights, COUNT_OF(weights)))
        return refuse(error, "the UE sent no precoder for interval %u", got->interval);
    if (!same_count("layers", shape.layers, got->layers, error) ||
        !same_count("ports", shape.ports, got->ports, error) ||
        !same_count("PMI subbands", shape.subbands, got->subband_count, error))
        return false;
    for (size_t i = 0; i < nr_precoder_weights(&shape); i++) {
        float _Complex weight = got->weights[2 * i] + I * got->weights[2 * i + 1];
        if (!(cabsf(weight - weights[i]) <= WEIGHT_TOLERANCE))
            return refuse(error, "weight %zu of its precoder is %.4f%+.4fj, but the UE meant %.4f%+.4fj", i,
                          crealf(weight), cimagf(weight), crealf(weights[i]), cimagf(weights[i]));
    }
    return true;
}
