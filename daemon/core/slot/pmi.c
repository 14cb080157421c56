/* The last PMI of each rank, and the precoders that follow from it. */
#include <stdlib.h>

#include "core/parts.h"

/* Whether struct shm_pmi holds all of the report's PMI. */
static bool is_plain(const struct nr_layout *layout)
{
    return layout->kind == NR_KIND_TYPE1 && !layout->subband_pmi;
}

struct needs {
    unsigned index;
    unsigned ranks; /* a mask */
    bool whole_reports;
};

static bool note_needs(void *context, const struct nr_report_config *report, const struct nr_layout *layout)
{
    struct needs *needs = context;
    if (report->carrier == needs->index && layout->sub_report_count > 0) {
        needs->ranks |= nr_layout_ranks(layout, 0);
        needs->whole_reports |= !is_plain(layout);
    }
    return true;
}

bool core_reserve_pmis(struct core *core, struct core_pmis *room, unsigned index,
                       const struct rrc_config *config)
{
    struct needs needs = {index, 0, false};
    core_each_layout(rrc_config_meas(config), note_needs, &needs);
    unsigned ranks = MAX(ceil_log2(needs.ranks + 1), room->ranks);
    if (ranks == 0)
        return true;
    if (needs.whole_reports ? ranks > room->ranks || !room->reports : ranks > room->ranks && room->reports) {
        struct nr_csi *reports = realloc(room->reports, ranks * sizeof *reports);
        if (!reports)
            return false;
        room->reports = reports;
    }
    if (ranks > room->ranks) {
        uint32_t position = heap_alloc(&core->heap, ranks * sizeof *room->kept);
        if (!position)
            return false;
        struct core_kept *kept = memset(heap_at(&core->heap, position), 0, ranks * sizeof *kept);
        if (room->ranks > 0) {
            memcpy(kept, room->kept, room->ranks * sizeof *kept);
            heap_free(&core->heap, heap_index(&core->heap, room->kept), room->ranks * sizeof *kept);
        }
        *room = (struct core_pmis){kept, room->reports, (uint8_t)ranks};
    }
    return true;
}

void core_free_pmis(struct core *core, struct core_pmis *room)
{
    if (room->ranks > 0)
        heap_free(&core->heap, heap_index(&core->heap, room->kept), room->ranks * sizeof *room->kept);
    free(room->reports);
}

static bool is_another(void *context, const struct nr_report_config *report, const struct nr_layout *layout)
{
    (void)report;
    return layout != context;
}

/* Keeps only the PMIs whose layouts `owner` has too. It may be NULL. */
static void change_owner(struct core_ue_cell *ue_cell, struct rrc_config *owner, struct shm_decision *draft)
{
    for (unsigned rank = 1; rank <= ue_cell->pmis.ranks; rank++) {
        struct core_kept *kept = &ue_cell->pmis.kept[rank - 1];
        if (!kept->layout ||
            (owner && !core_each_layout(rrc_config_meas(owner), is_another, (void *)kept->layout)))
            continue;
        kept->layout = NULL;
        draft->pmi[rank - 1] = (struct shm_pmi){0};
        if (draft->pmi_rank == rank)
            draft->pmi_rank = 0;
    }
    if (owner)
        rrc_config_ref(owner);
    rrc_config_unref(ue_cell->pmi_owner);
    ue_cell->pmi_owner = owner;
}

static unsigned detail_of(const struct nr_layout *layout)
{
    return layout->kind == NR_KIND_TYPE2 ? 3 : layout->subband_pmi ? 2 : nr_quantity_has_i2(layout->quantity);
}

/* Of the PMIs of one payload, the most detailed stands; among equals the first, which has the higher
 * priority. */
static bool yields_to(const struct core_kept *kept, const struct core_report *report, int64_t slot)
{
    return kept->layout && kept->report_id != report->id &&
           kept->measured_slot + kept->report_delay == (uint32_t)slot &&
           detail_of(kept->layout) >= detail_of(report->layout);
}

/* A PMI that is not `whole` is an i1 alone. */
static void write_type1_pmi(const struct core *core, const struct core_ue_cell *ue_cell,
                            const struct nr_layout *layout, const struct nr_sub_report *sub_report,
                            bool whole, struct shm_pmi *pmi)
{
    _Static_assert(sizeof(struct nr_type1_i1) == offsetof(struct shm_pmi, i2),
                   "i1 is laid out alike in both");
    memcpy(pmi, &sub_report->resources[0].i1, sizeof sub_report->resources[0].i1);
    pmi->i2 = whole ? sub_report->resources[0].i2[0] : 0;
    pmi->flags =
        (uint8_t)(sub_report->cri << SHM_PMI_CRI_SHIFT | SHM_PMI_INDICES | (whole ? SHM_PMI_PRECODER : 0));
    pmi->matrix =
        whole && ue_cell->cell->phy ? core_matrix_of(core, ue_cell->cell, layout, sub_report, 0) : 0;
}

static void note_pmi(struct core_ue_cell *ue_cell, const struct core_report *report, unsigned rank,
                     unsigned entry, int64_t slot, struct shm_decision *draft)
{
    draft->pmi_rank = (uint8_t)rank;
    struct core_kept *kept = &ue_cell->pmis.kept[rank - 1];
    kept->layout = report->layout;
    kept->measured_slot = (uint32_t)report->reference_slot;
    kept->report_delay = (uint16_t)(slot - report->reference_slot);
    kept->report_id = report->id;
    kept->entry = (uint8_t)entry;
}

void core_keep_pmi(struct core *core, struct core_ue_cell *ue_cell, const struct core_report *report,
                   const struct nr_csi *csi, unsigned entry, int64_t slot)
{
    const struct nr_layout *layout = report->layout;
    const struct nr_sub_report *values = &csi->sub_reports[entry];
    struct shm_decision *draft = &ue_cell->shm->decision;
    unsigned rank = values->rank;
    if (rank > ue_cell->pmis.ranks || (!is_plain(layout) && !ue_cell->pmis.reports))
        return; /* it was granted under a configuration of a cell that the link has since replaced */
    if (yields_to(&ue_cell->pmis.kept[rank - 1], report, slot))
        return;
    if (report->owner != ue_cell->pmi_owner)
        change_owner(ue_cell, report->owner, draft);

    if (layout->kind == NR_KIND_TYPE2 && nr_type2_known_subbands(&layout->type2, &csi->type2) == 0)
        return; /* what came gives no precoder, so the last one stands */
    if (layout->kind == NR_KIND_TYPE2 || values->resource_count > 1)
        draft->pmi[rank - 1] =
            (struct shm_pmi){.flags = (uint8_t)(values->cri << SHM_PMI_CRI_SHIFT | SHM_PMI_PRECODER)};
    else
        write_type1_pmi(core, ue_cell, layout, values, nr_quantity_has_i2(layout->quantity),
                        &draft->pmi[rank - 1]);
    note_pmi(ue_cell, report, rank, entry, slot, draft);
    if (!is_plain(layout))
        ue_cell->pmis.reports[rank - 1] = *csi;
}

void core_review_pmis(struct core *core, struct core_ue_cell *ue_cell)
{
    if (!ue_cell->pmi_owner)
        return;
    unsigned index = rrc_config_meas(ue_cell->pmi_owner)->shared->cell;
    struct rrc_config *newest =
        core_ue_cell_at(ue_cell->ue, index) ? ue_state_owner(ue_cell->ue->state, index, false) : NULL;
    if (newest == ue_cell->pmi_owner)
        return;
    change_owner(ue_cell, newest, core_draft_decision(core, ue_cell));
    core_publish_decision(core, ue_cell);
}

static void rebuild_plain(const struct shm_pmi *pmi, unsigned rank, struct nr_csi *csi)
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
    const struct core_kept *kept = &ue_cell->pmis.kept[rank - 1];
    struct nr_csi plain;
    const struct nr_csi *csi = &plain;
    if (is_plain(kept->layout))
        rebuild_plain(&decision->pmi[rank - 1], rank, &plain);
    else
        csi = &ue_cell->pmis.reports[rank - 1];
    uint32_t entry = request->has_entry ? request->entry : kept->entry;
    if (entry >= csi->sub_report_count || request->resource >= csi->sub_reports[entry].resource_count)
        return core_refuse(CORE_NOT_FOUND, error, "report %u has no entry %u with a resource %u",
                           kept->report_id, entry, request->resource);

    int64_t now = ue_cell->cell->now, measured = now - (int32_t)((uint32_t)now - kept->measured_slot);
    *precoder = (struct core_precoder){.layout = kept->layout,
                                       .measured_slot = measured,
                                       .report_id = kept->report_id,
                                       .groups = csi->sub_reports[entry].groups};
    if (kept->layout->kind == NR_KIND_TYPE2)
        precoder->interval = (uint8_t)nr_type2_interval(&kept->layout->type2, measured + kept->report_delay,
                                                        measured, request->has_slot ? request->slot : now);
    struct nr_precoder_request wanted = {(uint8_t)entry, (uint8_t)request->resource, precoder->interval,
                                         true};
    if (!nr_precoder(kept->layout, csi, wanted, &precoder->shape, weights, NR_MAX_PRECODER_WEIGHTS))
        return core_refuse(CORE_NOT_FOUND, error, "report %u came without the PMI of entry %u",
                           kept->report_id, entry);
    return CORE_OK;
}

enum core_status core_precoder(const struct core *core, const struct core_precoder_request *request,
                               struct core_precoder *precoder, float _Complex *weights, struct error *error)
{
    const struct core_ue_cell *ue_cell = core_find_ue_cell(core, request->ue, request->cell_id, error);
    if (!ue_cell)
        return CORE_NOT_FOUND;
    enum core_status status =
        ue_cell->ue->lte ? core_refuse(CORE_INVALID, error, "an LTE PMI is given as its indices only")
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
    struct adapt_partner taken[ADAPT_MAX_PAIRED];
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
        taken[i] = (struct adapt_partner){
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
        adapt_pair(&core->params.curves, taken, (unsigned)count, paired);
    return status;
}
