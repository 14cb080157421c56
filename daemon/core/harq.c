#include "core/harq.h"

#include "core/model/clock.h"
#include "core/publish/decision.h"

static enum core_counter counter_of(const struct adapt_feedback *feedback)
{
    if (feedback->outcome == ADAPT_DTX)
        return CORE_HARQ_DTX;
    if (feedback->retransmission)
        return CORE_HARQ_RETRANSMISSION;
    return feedback->outcome == ADAPT_ACK ? CORE_HARQ_ACK : CORE_HARQ_NACK;
}

static bool apply_feedback(struct core *core, struct core_ue_cell *ue_cell, const struct core_harq *harq,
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
        (feedback.mcs_table == ADAPT_TABLE_LTE) != (cell->technology->id == SHM_LTE))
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
    if (ue_cell && apply_feedback(core, ue_cell, harq, error)) {
        core_draft_decision(core, ue_cell);
        core_publish_decision(core, ue_cell);
        return CORE_OK;
    }
    struct core_cell *cell = core_find_cell(core, harq->time.cell, NULL);
    core_count_refusal(core, cell, CORE_HARQ_REFUSED);
    if (ue_cell)
        error_prefix(error, "UE %" PRIu64 ": HARQ feedback", harq->ue);
    return ue_cell ? CORE_INVALID : CORE_NOT_FOUND;
}
