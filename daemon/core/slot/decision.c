/* A link's decision, apart from reports: HARQ feedback, staleness and look-ups. */
#include "core/parts.h"

void core_draft_details(const struct core *core, const struct core_ue_cell *ue_cell,
                        struct shm_details *details)
{
    const struct shm_details *published = core_details(core, ue_cell);
    *details = published ? *published : (struct shm_details){0};
}

void core_publish_details(struct core *core, const struct core_ue_cell *ue_cell,
                          const struct shm_details *details)
{
    if (shm_put(&core->shm, &ue_cell->shm->details, details, sizeof *details))
        ue_cell->shm->decision.flags |= SHM_HAS_DETAILS;
}

void core_invalidate(struct core *core, struct core_ue_cell *ue_cell, int64_t slot)
{
    ue_cell->since = slot;
    adapt_invalidate(&ue_cell->adapt);
    core_draft_decision(core, ue_cell);
    const struct shm_details *old = core_details(core, ue_cell);
    if (old) {
        /* Beams carry the slot of their measurement, and outlast a BWP. */
        struct shm_details details = {.beams = {old->beams[0], old->beams[1]}, .tdcp = old->tdcp};
        core_publish_details(core, ue_cell, &details);
    }
    core_publish_decision(core, ue_cell);
}

static enum core_counter counter_of(const struct adapt_feedback *feedback)
{
    if (feedback->outcome == ADAPT_DTX)
        return CORE_HARQ_DTX;
    if (feedback->retransmission)
        return CORE_HARQ_RETRANSMISSION;
    return feedback->outcome == ADAPT_ACK ? CORE_HARQ_ACK : CORE_HARQ_NACK;
}

static bool take_feedback(struct core *core, struct core_ue_cell *ue_cell, const struct core_harq *harq,
                          struct error *error)
{
    struct core_cell *cell = ue_cell->cell;
    const struct shm_details *details = core_details(core, ue_cell);
    struct adapt_feedback feedback = harq->feedback;
    feedback.subbands = details ? &details->subbands : NULL;
    if (!harq->has_mcs_table)
        feedback.mcs_table = ue_cell->adapt.estimate.mcs_table;
    if (!core_unwrap_on(cell, harq->time, &feedback.slot, error))
        return false;
    if (!cell->started || feedback.slot > cell->now)
        return refuse(error, "slot %u.%u lies in the future of cell %u", harq->time.sfn, harq->time.slot,
                      cell->id);
    if (feedback.mcs_table < ADAPT_TABLES &&
        (feedback.mcs_table == ADAPT_TABLE_LTE) != (ue_cell->ue->lte != NULL))
        return refuse(error, "MCS table %s is not one of cell %u", adapt_table_name(feedback.mcs_table),
                      cell->id);
    if (!adapt_feedback(&core->params, &ue_cell->adapt, &feedback, cell->now, error))
        return false;
    enum core_counter counter = counter_of(&feedback);
    cell->counters.of[counter]++;
    if (counter == CORE_HARQ_ACK || counter == CORE_HARQ_NACK)
        cell->counters.mcs[feedback.mcs]++;
    return true;
}

enum core_status core_harq(struct core *core, const struct core_harq *harq, struct error *error)
{
    struct core_ue_cell *ue_cell = core_find_ue_cell(core, harq->ue, harq->time.cell, error);
    if (ue_cell && take_feedback(core, ue_cell, harq, error)) {
        core_draft_decision(core, ue_cell);
        core_publish_decision(core, ue_cell);
        return CORE_OK;
    }
    struct core_cell *cell = core_find_cell(core, harq->time.cell, NULL);
    (cell ? &cell->counters : &core->other)->of[CORE_HARQ_REFUSED]++;
    if (ue_cell)
        error_prefix(error, "UE %" PRIu64 ": HARQ feedback", harq->ue);
    return ue_cell ? CORE_INVALID : CORE_NOT_FOUND;
}

enum core_status core_decision(const struct core *core, uint64_t ue_id, uint32_t cell_id,
                               const struct shm_decision **decision, const struct shm_details **details,
                               struct error *error)
{
    const struct core_ue_cell *ue_cell = core_find_ue_cell(core, ue_id, cell_id, error);
    if (!ue_cell)
        return CORE_NOT_FOUND;
    *decision = &ue_cell->shm->decision;
    *details = core_details(core, ue_cell);
    return CORE_OK;
}
