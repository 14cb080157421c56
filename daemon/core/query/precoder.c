#include "core/query/precoder.h"

#include "core/publish/decision.h"
#include "core/publish/pmi.h"
#include "core/slot.h"
#include "nr/codebook/type2/precoder/precoder.h"

/* The report that a wideband Type I PMI in the decision came from, as far as a precoder needs it. */
static void rebuild_report(const struct shm_pmi *pmi, unsigned rank, struct nr_csi *csi)
{
    csi->sub_report_count = 1;
    csi->sub_reports[0] = (struct nr_sub_report){
        .cri = pmi->flags >> SHM_PMI_CRI_SHIFT,
        .rank = (uint8_t)rank,
        .groups = NR_PART2_GROUPS,
        .resource_count = 1,
        .has_pmi = true,
        .resources = {{.rank = (uint8_t)rank,
                       .i1 = {pmi->i11, pmi->i12, pmi->i13, pmi->i14},
                       .i2 = {pmi->i2},
                       .i2_received = 1}},
    };
}

static enum core_status precoder_of(const struct core_ue_cell *ue_cell,
                                    const struct core_precoder_request *request,
                                    struct core_precoder *precoder, float _Complex *weights,
                                    struct error *error)
{
    const struct shm_decision *decision = &ue_cell->shm->decision;
    unsigned rank = request->rank ? request->rank : decision->pmi_rank;
    if (rank == 0)
        return core_refuse(CORE_NOT_FOUND, error, "it has reported no PMI");
    if (rank > ue_cell->pmis.ranks || !(decision->pmi[rank - 1].flags & SHM_PMI_PRECODER))
        return core_refuse(CORE_NOT_FOUND, error, "it has reported no whole PMI of rank %u", rank);
    const struct core_pmi_source *source = &ue_cell->pmis.sources[rank - 1];
    struct nr_csi rebuilt;
    const struct nr_csi *csi = &rebuilt;
    if (core_pmi_fits_decision(source->layout))
        rebuild_report(&decision->pmi[rank - 1], rank, &rebuilt);
    else
        csi = &ue_cell->pmis.reports[rank - 1];
    uint32_t sub_report = request->has_sub_report ? request->sub_report : source->sub_report;
    if (sub_report >= csi->sub_report_count ||
        request->resource >= csi->sub_reports[sub_report].resource_count)
        return core_refuse(CORE_NOT_FOUND, error, "report %u has no entry %u with a resource %u",
                           source->report_id, sub_report, request->resource);

    int64_t now = ue_cell->cell->now, measured = now - (int32_t)((uint32_t)now - source->measured_slot);
    *precoder = (struct core_precoder){.layout = source->layout,
                                       .measured_slot = measured,
                                       .report_id = source->report_id,
                                       .groups = csi->sub_reports[sub_report].groups};
    if (nr_layout_is_type2(source->layout))
        precoder->interval =
            (uint8_t)nr_type2_interval(&source->layout->type2, measured + source->report_delay, measured,
                                       request->has_slot ? request->slot : now);
    struct nr_precoder_request wanted = {(uint8_t)sub_report, (uint8_t)request->resource, precoder->interval,
                                         true};
    if (!nr_precoder(source->layout, csi, wanted, &precoder->shape, weights, NR_MAX_PRECODER_WEIGHTS))
        return core_refuse(CORE_NOT_FOUND, error, "report %u came without the PMI of entry %u",
                           source->report_id, sub_report);
    return CORE_OK;
}

enum core_status core_precoder(const struct core *core, const struct core_precoder_request *request,
                               struct core_precoder *precoder, float _Complex *weights, struct error *error)
{
    const struct core_ue_cell *ue_cell = core_find_ue_cell(core, request->ue, request->cell_id, error);
    if (!ue_cell)
        return CORE_NOT_FOUND;
    enum core_status status =
        !ue_cell->ue->technology->has_precoders
            ? core_refuse(CORE_INVALID, error, "an LTE PMI is given as its indices only")
            : precoder_of(ue_cell, request, precoder, weights, error);
    if (status != CORE_OK)
        error_prefix(error, "UE %" PRIu64, request->ue);
    return status;
}

enum core_status core_pair(struct core *core, struct core_time time, const struct core_partner *partners,
                           size_t count, const struct adapt_prbs *prbs, struct adapt_paired *paired,
                           struct error *error)
{
    if (count == 0 || count > ADAPT_MAX_PAIRED)
        return core_refuse(CORE_INVALID, error, "%zu partners are named, but a pairing has 1 to %d", count,
                           ADAPT_MAX_PAIRED);
    struct adapt_partner input[ADAPT_MAX_PAIRED];
    int64_t slot;
    enum core_status status = core_unwrap(core, time, &slot, error);
    for (size_t i = 0; i < count && status == CORE_OK; i++) {
        struct core_precoder_request request = {.ue = partners[i].ue,
                                                .cell_id = time.cell,
                                                .rank = partners[i].rank,
                                                .has_slot = true,
                                                .slot = slot};
        struct core_precoder precoder;
        status = core_precoder(core, &request, &precoder, core->scratch->weights[i], error);
        if (status != CORE_OK)
            break;
        const struct core_ue_cell *ue_cell = core_find_ue_cell(core, partners[i].ue, time.cell, NULL);
        const struct shm_details *details = core_details(core, ue_cell);
        input[i] = (struct adapt_partner){
            .estimate = &ue_cell->adapt.estimate,
            .query = {.slot = slot,
                      .table = ue_cell->adapt.estimate.mcs_table,
                      .subbands = details ? &details->subbands : NULL,
                      .prbs = prbs},
            .precoder = {core->scratch->weights[i], precoder.shape.subbands, precoder.shape.ports,
                         precoder.shape.layers},
        };
    }
    if (status == CORE_OK)
        adapt_pair(&core->params.curves, input, (unsigned)count, paired);
    return status;
}
