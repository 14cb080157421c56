/* A link's decision, apart from reports: HARQ feedback, staleness and look-ups. */
#include "core/parts.h"

void core_draft_details(const struct core *core, const struct core_link *link, struct table_details *details)
{
    const struct table_details *published = core_details(core, link);
    *details = published ? *published : (struct table_details){0};
}

void core_publish_details(struct core *core, const struct core_link *link,
                          const struct table_details *details)
{
    if (table_put(&core->table, &link->entry->details, details, sizeof *details))
        link->entry->decision.flags |= TABLE_HAS_DETAILS;
}

void core_invalidate(struct core *core, struct core_link *link, int64_t slot)
{
    link->since = slot;
    adapt_invalidate(&link->adapt);
    core_draft_decision(core, link);
    const struct table_details *old = core_details(core, link);
    if (old) {
        /* Beams carry the slot of their measurement, and outlast a BWP. */
        struct table_details details = {.beams = {old->beams[0], old->beams[1]}, .tdcp = old->tdcp};
        core_publish_details(core, link, &details);
    }
    core_publish_decision(core, link);
}

static enum core_counter counter_of(const struct adapt_feedback *feedback)
{
    if (feedback->outcome == ADAPT_DTX)
        return CORE_HARQ_DTX;
    if (feedback->retransmission)
        return CORE_HARQ_RETRANSMISSION;
    return feedback->outcome == ADAPT_ACK ? CORE_HARQ_ACK : CORE_HARQ_NACK;
}

static bool take_feedback(struct core *core, struct core_link *link, const struct core_harq *harq,
                          struct error *error)
{
    struct core_cell *cell = link->cell;
    const struct table_details *details = core_details(core, link);
    struct adapt_feedback feedback = harq->feedback;
    feedback.subbands = details ? &details->subbands : NULL;
    if (!harq->has_mcs_table)
        feedback.mcs_table = link->adapt.estimate.mcs_table;
    if (!core_unwrap_on(cell, harq->time, &feedback.slot, error))
        return false;
    if (!cell->started || feedback.slot > cell->now)
        return refuse(error, "slot %u.%u lies in the future of cell %u", harq->time.sfn, harq->time.slot,
                      cell->id);
    if (feedback.mcs_table < ADAPT_TABLES &&
        (feedback.mcs_table == ADAPT_TABLE_LTE) != (link->ue->lte != NULL))
        return refuse(error, "MCS table %s is not one of cell %u", adapt_table_name(feedback.mcs_table),
                      cell->id);
    if (!adapt_feedback(&core->params, &link->adapt, &feedback, cell->now, error))
        return false;
    enum core_counter counter = counter_of(&feedback);
    cell->counters.of[counter]++;
    if (counter == CORE_HARQ_ACK || counter == CORE_HARQ_NACK)
        cell->counters.mcs[feedback.mcs]++;
    return true;
}

enum core_status core_harq(struct core *core, const struct core_harq *harq, struct error *error)
{
    struct core_link *link = core_find_link(core, harq->ue, harq->time.cell, error);
    if (link && take_feedback(core, link, harq, error)) {
        core_draft_decision(core, link);
        core_publish_decision(core, link);
        return CORE_OK;
    }
    struct core_cell *cell = core_find_cell(core, harq->time.cell, NULL);
    (cell ? &cell->counters : &core->other)->of[CORE_HARQ_REFUSED]++;
    if (link)
        error_prefix(error, "UE %" PRIu64 ": HARQ feedback", harq->ue);
    return link ? CORE_INVALID : CORE_NOT_FOUND;
}

enum core_status core_decision(const struct core *core, uint64_t ue_id, uint32_t cell_id,
                               const struct table_decision **decision, const struct table_details **details,
                               struct error *error)
{
    const struct core_link *link = core_find_link(core, ue_id, cell_id, error);
    if (!link)
        return CORE_NOT_FOUND;
    *decision = &link->entry->decision;
    *details = core_details(core, link);
    return CORE_OK;
}
