#include "core/publish/pmi.h"

#include <stdlib.h>

#include "core/model/layouts.h"
#include "core/publish/decision.h"
#include "core/publish/phy_tables.h"
#include "nr/codebook/type2/bits/part2.h"
#include "nr/report/size.h"

struct needs {
    unsigned serving_cell;
    unsigned ranks; /* a mask */
    bool whole_reports;
};

static bool note_needs(void *context, const struct nr_report_config *report, const struct nr_layout *layout)
{
    struct needs *needs = context;
    if (report->carrier == needs->serving_cell && layout->sub_report_count > 0) {
        needs->ranks |= nr_layout_ranks(layout, 0);
        needs->whole_reports |= !core_pmi_fits_decision(layout);
    }
    return true;
}

bool core_reserve_pmis(struct core *core, struct core_pmis *pmis, unsigned serving_cell,
                       const struct rrc_config *config)
{
    struct needs needs = {serving_cell, 0, false};
    core_each_layout(rrc_config_meas(config), note_needs, &needs);
    unsigned ranks = MAX(ceil_log2(needs.ranks + 1), pmis->ranks);
    if (ranks == 0)
        return true;
    if (needs.whole_reports ? ranks > pmis->ranks || !pmis->reports : ranks > pmis->ranks && pmis->reports) {
        struct nr_csi *reports = realloc(pmis->reports, ranks * sizeof *reports);
        if (!reports)
            return false;
        pmis->reports = reports;
    }
    if (ranks > pmis->ranks) {
        uint32_t index = heap_alloc(&core->heap, ranks * sizeof *pmis->sources);
        if (!index)
            return false;
        struct core_pmi_source *source = memset(heap_at(&core->heap, index), 0, ranks * sizeof *source);
        if (pmis->ranks > 0) {
            memcpy(source, pmis->sources, pmis->ranks * sizeof *source);
            heap_free(&core->heap, heap_index(&core->heap, pmis->sources), pmis->ranks * sizeof *source);
        }
        *pmis = (struct core_pmis){source, pmis->reports, (uint8_t)ranks};
    }
    return true;
}

void core_free_pmis(struct core *core, struct core_pmis *pmis)
{
    if (pmis->ranks > 0)
        heap_free(&core->heap, heap_index(&core->heap, pmis->sources), pmis->ranks * sizeof *pmis->sources);
    free(pmis->reports);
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
        struct core_pmi_source *source = &ue_cell->pmis.sources[rank - 1];
        if (!source->layout ||
            (owner && !core_each_layout(rrc_config_meas(owner), is_another, (void *)source->layout)))
            continue;
        source->layout = NULL;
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
    return nr_layout_is_type2(layout) ? 3 : layout->subband_pmi ? 2 : nr_quantity_has_i2(layout->quantity);
}

/* Of the PMIs of one payload, the most detailed wins; among equals the first, which has the higher
 * priority. */
static bool yields_to(const struct core_pmi_source *source, const struct core_report *report, int64_t slot)
{
    return source->layout && source->report_id != report->id &&
           source->measured_slot + source->report_delay == (uint32_t)slot &&
           detail_of(source->layout) >= detail_of(report->layout);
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
                     unsigned sub_report, int64_t slot, struct shm_decision *draft)
{
    draft->pmi_rank = (uint8_t)rank;
    struct core_pmi_source *source = &ue_cell->pmis.sources[rank - 1];
    source->layout = report->layout;
    source->measured_slot = (uint32_t)report->reference_slot;
    source->report_delay = (uint16_t)(slot - report->reference_slot);
    source->report_id = report->id;
    source->sub_report = (uint8_t)sub_report;
}

void core_store_pmi(struct core *core, struct core_ue_cell *ue_cell, const struct core_report *report,
                    const struct nr_csi *csi, unsigned sub_report, int64_t slot)
{
    const struct nr_layout *layout = report->layout;
    const struct nr_sub_report *values = &csi->sub_reports[sub_report];
    struct shm_decision *draft = &ue_cell->shm->decision;
    unsigned rank = values->rank;
    if (rank > ue_cell->pmis.ranks || (!core_pmi_fits_decision(layout) && !ue_cell->pmis.reports))
        return; /* it was granted under a configuration of a cell that the UE has since replaced */
    if (yields_to(&ue_cell->pmis.sources[rank - 1], report, slot))
        return;
    if (report->owner != ue_cell->pmi_owner)
        change_owner(ue_cell, report->owner, draft);

    if (nr_layout_is_type2(layout) && nr_type2_known_subbands(&layout->type2, &csi->type2) == 0)
        return; /* what came gives no precoder, so the last one stays */
    if (nr_layout_is_type2(layout) || values->resource_count > 1)
        draft->pmi[rank - 1] =
            (struct shm_pmi){.flags = (uint8_t)(values->cri << SHM_PMI_CRI_SHIFT | SHM_PMI_PRECODER)};
    else
        write_type1_pmi(core, ue_cell, layout, values, nr_quantity_has_i2(layout->quantity),
                        &draft->pmi[rank - 1]);
    note_pmi(ue_cell, report, rank, sub_report, slot, draft);
    if (!core_pmi_fits_decision(layout))
        ue_cell->pmis.reports[rank - 1] = *csi;
}

void core_review_pmis(struct core *core, struct core_ue_cell *ue_cell)
{
    if (!ue_cell->pmi_owner)
        return;
    unsigned serving_cell = rrc_config_meas(ue_cell->pmi_owner)->shared->cell;
    struct rrc_config *newest = core_ue_cell_at(ue_cell->ue, serving_cell)
                                    ? ue_state_owner(ue_cell->ue->state, serving_cell, false)
                                    : NULL;
    if (newest == ue_cell->pmi_owner)
        return;
    change_owner(ue_cell, newest, core_draft_decision(core, ue_cell));
    core_publish_decision(core, ue_cell);
}
