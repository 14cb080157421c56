#include "nr/timing/commits/draft.h"

#include "base/macros.h"
#include "nr/timing/occasions/cpu_occupancy.h"

#include <string.h>

enum {
    FARTHEST_MOVE_SLOTS = 1024
};

/* A PUSCH without a request is logged only if some report could meet it. */
static bool may_meet_csi(const struct nr_view *view, const struct nr_fact_carrier *carrier, int64_t slot)
{
    if (view->header->flags & NR_FACTS_SEMI_PERSISTENT)
        return true;
    const struct nr_fact_carrier *pucch = nr_carrier(view, carrier->pucch_cell);
    int64_t last = nr_slot_at(pucch->clock, nr_tick(carrier->clock, slot + 1, 0) - 1);
    for (int64_t source = nr_same_time(carrier, slot, pucch); source <= last; source++)
        if (nr_pucch_may_fall_in(view, pucch, source))
            return true;
    return false;
}

static enum nr_ruling draft_dci(struct nr_draft *draft)
{
    const struct nr_commit *commit = draft->commit;
    const struct nr_dci *dci = &commit->dci;
    if (nr_dci_fault(dci))
        return nr_draft_bad_value(draft, nr_dci_fault(dci));
    if (!dci->ul_sch && !dci->csi_request)
        return NR_RULING_EMPTY_GRANT;
    enum nr_ruling ruling = NR_RULING_OK;
    for (unsigned i = 0; i < dci->pusch_count; i++) {
        if (dci->csi_request && i == nr_csi_pusch(dci)) {
            struct nr_trigger trigger;
            ruling = nr_trigger_check(draft->view, commit->cell, commit->slot, dci, &trigger);
            if (!nr_ruling_stands(ruling)) {
                draft->count = trigger.change.kind == NR_CHANGE_IGNORABLE_REQUEST;
                draft->changes[0] = trigger.change;
                return ruling;
            }
            draft->changes[draft->count++] = trigger.change;
            draft->effect.slot = trigger.change.slot;
            draft->effect.state = trigger.change.id;
            draft->effect.flags = trigger.flags;
            continue;
        }
        struct nr_change data =
            nr_pusch_change(draft->view, draft->carrier, commit->slot, dci, dci->pusch[i]);
        if (i == 0)
            draft->effect.slot = data.slot;
        if (may_meet_csi(draft->view, draft->carrier, data.slot))
            draft->changes[draft->count++] = data;
    }
    return ruling;
}

static enum nr_ruling draft_bwp(struct nr_draft *draft)
{
    uint8_t dl = draft->commit->bwp.dl, ul = draft->commit->bwp.ul;
    if ((dl >= NR_FACTS_BWPS && dl != NR_FACTS_NONE) || (ul >= NR_FACTS_BWPS && ul != NR_FACTS_NONE))
        return nr_draft_bad_value(draft, "a BWP id is above 4");
    struct nr_carrier_state state = nr_carrier_state(draft->view, draft->carrier, draft->commit->slot);
    dl = dl == state.dl_bwp ? NR_FACTS_NONE : dl;
    ul = ul == state.ul_bwp ? NR_FACTS_NONE : ul;
    if (dl != NR_FACTS_NONE || ul != NR_FACTS_NONE) {
        struct nr_change *change = nr_draft_add(draft, NR_CHANGE_BWP, 0, 0);
        change->bwp.dl = dl;
        change->bwp.ul = ul;
    }
    return NR_RULING_OK;
}

static enum nr_ruling draft_cell(struct nr_draft *draft)
{
    if (nr_carrier_state(draft->view, draft->carrier, draft->commit->slot).active != draft->commit->active)
        nr_draft_add(draft, NR_CHANGE_CELL, 0, 0)->active = draft->commit->active;
    return NR_RULING_OK;
}

static enum nr_ruling draft_silence(struct nr_draft *draft)
{
    const struct nr_commit *commit = draft->commit;
    bool pattern = commit->silence.pattern, repeats = pattern && commit->silence.slots;
    uint32_t period = commit->silence.period_slots;
    if (commit->silence.kind > (pattern ? NR_SILENCE_GAP : NR_SILENCE_AWAKE))
        return nr_draft_bad_value(draft, "the kind must be DRX or gap, or for a single run also awake");
    if (!pattern && !commit->silence.slots)
        return nr_draft_bad_value(draft, "a run needs at least one slot");
    if (repeats && commit->silence.slots > period)
        return nr_draft_bad_value(draft, "a pattern has more silent slots than its period");
    if (repeats && commit->silence.offset_slots >= period)
        return nr_draft_bad_value(draft, "a pattern's offset is not below its period");
    struct nr_change *change =
        nr_draft_add(draft, pattern ? NR_CHANGE_PATTERN : NR_CHANGE_SILENCE, commit->silence.kind, 0);
    change->silence.slots = commit->silence.slots;
    change->silence.period_slots = repeats ? period : 0;
    change->silence.offset_slots = repeats ? commit->silence.offset_slots : 0;
    return NR_RULING_OK;
}

static bool has_occasion(const struct nr_draft *draft, enum nr_channel of)
{
    const struct nr_view *view = draft->view;
    int64_t slot = draft->commit->slot;
    if (of == NR_ON_PUCCH)
        return nr_pucch_may_fall_in(view, draft->carrier, slot);
    NR_EACH (nr_change, change, &view->log_of[NR_LOG_PUSCHS])
        if (nr_log_topic_of(change->kind) == NR_LOG_PUSCHS && change->cell == draft->carrier->cell &&
            change->slot == slot)
            return true;
    struct nr_row_occasion occasion;
    NR_EACH (nr_fact_report, row, &view->sections[NR_SECTION_ROWS])
        if (row->type == NR_REPORTING_SP_PUSCH && nr_row_carrier(view, row) == draft->carrier &&
            nr_row_occurs(view, row, slot, false, &occasion))
            return true;
    return false;
}

static enum nr_ruling draft_restatement(struct nr_draft *draft)
{
    const struct nr_restatement *restate = &draft->commit->restate;
    bool stays = restate->cancelled || restate->of == NR_ON_PUSCH;
    const struct nr_fact_carrier *to = stays ? draft->carrier : nr_find_carrier(draft->view, restate->cell);
    if (!to)
        return NR_RULING_UNKNOWN_CELL;
    if (restate->of > NR_ON_PUSCH || restate->channel > NR_ON_PUSCH)
        return nr_draft_bad_value(draft, "a channel is neither PUCCH nor PUSCH");
    int64_t from = nr_same_time(draft->carrier, draft->commit->slot, to), slot = stays ? from : restate->slot;
    if (slot < from - FARTHEST_MOVE_SLOTS || slot > from + FARTHEST_MOVE_SLOTS)
        return nr_draft_bad_value(draft, "reports cannot move by more than 1024 slots");
    if (!has_occasion(draft, restate->of))
        return NR_RULING_NO_OCCASION;
    struct nr_change *change = nr_draft_add(draft, NR_CHANGE_RESTATED, restate->of, 0);
    change->restated.shift = (int32_t)(slot - from);
    change->restated.harq_ack_bits = restate->harq_ack_bits;
    change->restated.capacity_bits = restate->capacity_bits;
    change->restated.to_cell = to->cell;
    change->restated.channel = restate->cancelled ? NR_FACTS_NONE : stays ? NR_ON_PUSCH : restate->channel;
    change->restated.sr_bits = restate->sr_bits;
    change->restated.pucch_resource = restate->pucch_resource;
    return NR_RULING_OK;
}

static void confirm(void *facts, const struct nr_view *view, const struct nr_fact_config *pending,
                    int64_t slot)
{
    NR_EACH (nr_fact_config, config, &view->sections[NR_SECTION_CONFIGS]) {
        struct nr_fact_config *edited = nr_writable(facts, config);
        if (config->cell == pending->cell && config->stage == NR_CONFIG_CONFIRMED)
            edited->until = MIN(config->until, slot);
    }
    struct nr_fact_config *edited = nr_writable(facts, pending);
    edited->stage = NR_CONFIG_CONFIRMED;
    edited->from = slot;
}

static enum nr_ruling end_pending(void *facts, struct nr_draft *draft)
{
    const struct nr_view *view = draft->view;
    NR_EACH (nr_fact_config, config, &view->sections[NR_SECTION_CONFIGS]) {
        if (config->stage != NR_CONFIG_PENDING)
            continue;
        draft->effect.changed = true;
        if (draft->commit->kind == NR_COMMIT_CONFIRM)
            confirm(facts, view, config,
                    nr_same_time(draft->carrier, draft->commit->slot, nr_carrier(view, config->cell)));
        else
            ((struct nr_fact_config *)nr_writable(facts, config))->stage = NR_CONFIG_GONE;
    }
    NR_EACH (nr_fact_state, state, &view->sections[NR_SECTION_STATES])
        ((struct nr_fact_state *)nr_writable(facts, state))->changing = 0;
    return draft->effect.changed ? NR_RULING_OK : NR_RULING_NOT_PENDING;
}

static enum nr_ruling draft_commit(void *facts, struct nr_draft *draft)
{
    switch (draft->commit->kind) {
    case NR_COMMIT_DCI:
        return draft_dci(draft);
    case NR_COMMIT_SP_DCI:
        return nr_draft_sp_dci(draft);
    case NR_COMMIT_MAC_CE:
        return nr_draft_mac_ce(draft);
    case NR_COMMIT_BWP:
        return draft_bwp(draft);
    case NR_COMMIT_CELL:
        return draft_cell(draft);
    case NR_COMMIT_CONFIRM:
    case NR_COMMIT_ABORT:
        return end_pending(facts, draft);
    case NR_COMMIT_SILENCE:
        return draft_silence(draft);
    case NR_COMMIT_RESTATE:
        return draft_restatement(draft);
    default:
        return nr_draft_bad_value(draft, "there is no such kind of commit");
    }
}

/* Brings the CPU patterns up to date with the changes that a commit has just added to the log. */
static void update_cpus(void *facts, const struct nr_view *view, const struct nr_draft *draft)
{
    const struct nr_commit *commit = draft->commit;
    if (commit->kind == NR_COMMIT_DCI) {
        /* Only the reports of the confirmed configurations were looked at when the request was judged. */
        for (const struct nr_change *change = draft->changes; change < draft->changes + draft->count;
             change++)
            if ((change->pusch.flags & NR_PUSCH_STARVES) || (change->pusch.holding && nr_is_pending(view)))
                nr_cpu_patterns_update(facts, view, nr_pdcch_end(view, change));
        return;
    }
    if (commit->kind == NR_COMMIT_RESTATE ||
        (draft->count && draft->changes[0].kind == NR_CHANGE_SUBSELECTION))
        return;
    const struct nr_fact_carrier *carrier =
        commit->kind == NR_COMMIT_SP_DCI ? nr_carrier(view, draft->carrier->pdcch_cell) : draft->carrier;
    nr_demand_changed(facts, view, nr_tick(carrier->clock, commit->slot, 0));
}

static bool append(struct nr_facts *facts, size_t capacity, const struct nr_draft *draft)
{
    const struct nr_table *log = &draft->view->changes;
    size_t end = (size_t)(log->first - (const uint8_t *)facts) + (size_t)log->count * log->stride;
    size_t added = (size_t)draft->count * log->stride;
    if (end + added > capacity || log->count + draft->count > NR_FACTS_MAX_CHANGES)
        return false;
    memset((uint8_t *)facts + end, 0, added);
    for (unsigned i = 0; i < draft->count; i++)
        memcpy((uint8_t *)facts + end + (size_t)i * log->stride, &draft->changes[i],
               sizeof(struct nr_change));
    facts->size = (uint32_t)(end + added);
    return true;
}

/* A DCI alters only the occasions that overlap its PUSCHs, unless it takes CPUs from later ones. The margin
 * is the longest slot, for a PUCCH that overlaps PUSCHs of several cells. Any other commit may alter any
 * occasion. */
static void bound_effect(const struct nr_view *view, const struct nr_draft *draft, struct nr_effect *effect)
{
    bool is_bounded = draft->commit->kind == NR_COMMIT_DCI && !nr_is_pending(view);
    effect->from_tick = INT64_MAX;
    effect->until_tick = INT64_MIN;
    for (const struct nr_change *change = draft->changes;
         is_bounded && change < draft->changes + draft->count; change++) {
        int64_t start = nr_tick(draft->carrier->clock, change->slot, 0);
        effect->from_tick = MIN(effect->from_tick, start - NR_MS_TICKS);
        effect->until_tick = MAX(effect->until_tick, start + 2 * (int64_t)NR_MS_TICKS);
        is_bounded = !(change->pusch.flags & NR_PUSCH_STARVES);
    }
    if (!is_bounded) {
        effect->from_tick = INT64_MIN;
        effect->until_tick = INT64_MAX;
    }
}

struct nr_effect nr_facts_apply(void *facts, size_t capacity, struct nr_view *view,
                                const struct nr_commit *commit)
{
    struct nr_effect refused = {
        .ruling = NR_RULING_BAD_VALUE, .cell = commit->cell, .state = NR_FACTS_NONE, .slot = commit->slot};
    if (!nr_slot_is_valid(commit->slot))
        return refused;
    struct nr_draft draft = {
        .view = view, .commit = commit, .carrier = nr_find_carrier(view, commit->cell), .effect = refused};
    enum nr_ruling ruling = draft.carrier ? draft_commit(facts, &draft) : NR_RULING_UNKNOWN_CELL;
    /* Of all that is refused, only a request that the UE may still act on goes into the log. */
    bool is_logged = nr_ruling_stands(ruling) || (commit->kind == NR_COMMIT_DCI && draft.count > 0);
    if (is_logged && !append(facts, capacity, &draft)) {
        ruling = NR_RULING_NO_ROOM;
        is_logged = false;
    }
    if (is_logged && draft.count > 0)
        nr_view_reopen_log(view);
    refused.ruling = draft.effect.ruling = ruling;
    refused.cause = draft.effect.cause;
    refused.changed = is_logged;
    bound_effect(view, &draft, nr_ruling_stands(ruling) ? &draft.effect : &refused);
    if (!nr_ruling_stands(ruling))
        return refused;
    draft.effect.flags |= nr_flag_bit(ruling);
    draft.effect.changed |= draft.count > 0;
    if (draft.effect.changed)
        update_cpus(facts, view, &draft);
    return draft.effect;
}

void nr_effect_explain(const struct nr_effect *effect, struct error *error)
{
    error_set(error, "%s", effect->cause ? effect->cause : nr_ruling_text(effect->ruling));
    for (uint32_t rest = effect->flags & (effect->flags - 1); rest; rest &= rest - 1) {
        struct error before = *error;
        error_set(error, "%s; %s", before.text, nr_ruling_text(nr_first_flag(rest)));
    }
}
