#include "timing/commits/apply.h"

#include "base/macros.h"
#include "timing/commits/semi_persistent.h"
#include "timing/commits/trigger.h"
#include "timing/cpu/cpu_occupancy.h"

#include <string.h>

enum {
    FARTHEST_MOVE_SLOTS = 1024
};

/* A PUSCH without a request is logged only if some report could meet it. */
static bool may_meet_csi(const struct csi_state_reader *reader, const struct csi_state_carrier *carrier,
                         int64_t slot)
{
    if (reader->header->flags & CSI_STATE_SEMI_PERSISTENT)
        return true;
    const struct csi_state_carrier *pucch = nr_carrier(reader, carrier->pucch_cell);
    int64_t last = nr_last_slot_during(carrier, slot, pucch);
    for (int64_t source = nr_same_time(carrier, slot, pucch); source <= last; source++)
        if (nr_pucch_may_fall_in(reader, pucch, source))
            return true;
    return false;
}

static enum nr_ruling judge_dci(struct nr_draft *draft)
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
            ruling = nr_trigger_check(draft->reader, commit->cell, commit->slot, dci, &trigger);
            if (!nr_ruling_stands(ruling)) {
                draft->count = trigger.record.kind == NR_LOG_IGNORABLE_REQUEST;
                draft->log[0] = trigger.record;
                return ruling;
            }
            draft->log[draft->count++] = trigger.record;
            draft->effect.slot = trigger.record.slot;
            draft->effect.state = trigger.record.id;
            draft->effect.flags = trigger.flags;
            continue;
        }
        struct nr_log_record data =
            nr_pusch_record(draft->reader, draft->carrier, commit->slot, dci, dci->pusch[i]);
        if (i == 0)
            draft->effect.slot = data.slot;
        if (may_meet_csi(draft->reader, draft->carrier, data.slot))
            draft->log[draft->count++] = data;
    }
    return ruling;
}

static enum nr_ruling judge_bwp(struct nr_draft *draft)
{
    uint8_t dl = draft->commit->bwp.dl, ul = draft->commit->bwp.ul;
    if ((dl >= CSI_STATE_BWPS && dl != NR_NO_ID) || (ul >= CSI_STATE_BWPS && ul != NR_NO_ID))
        return nr_draft_bad_value(draft, "a BWP id is above 4");
    struct nr_carrier_state state = nr_carrier_state(draft->reader, draft->carrier, draft->commit->slot);
    dl = dl == state.dl_bwp ? NR_NO_ID : dl;
    ul = ul == state.ul_bwp ? NR_NO_ID : ul;
    if (dl != NR_NO_ID || ul != NR_NO_ID) {
        struct nr_log_record *record = nr_draft_add(draft, NR_LOG_BWP, 0, 0);
        record->bwp.dl = dl;
        record->bwp.ul = ul;
    }
    return NR_RULING_OK;
}

static enum nr_ruling judge_cell(struct nr_draft *draft)
{
    if (nr_carrier_state(draft->reader, draft->carrier, draft->commit->slot).active != draft->commit->active)
        nr_draft_add(draft, NR_LOG_CELL, 0, 0)->active = draft->commit->active;
    return NR_RULING_OK;
}

static enum nr_ruling judge_silence(struct nr_draft *draft)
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
    struct nr_log_record *record =
        nr_draft_add(draft, pattern ? NR_LOG_PATTERN : NR_LOG_SILENCE, commit->silence.kind, 0);
    record->silence.slots = commit->silence.slots;
    record->silence.period_slots = repeats ? period : 0;
    record->silence.offset_slots = repeats ? commit->silence.offset_slots : 0;
    return NR_RULING_OK;
}

static bool has_occasion(const struct nr_draft *draft, enum nr_channel of)
{
    const struct csi_state_reader *reader = draft->reader;
    int64_t slot = draft->commit->slot;
    if (of == NR_ON_PUCCH)
        return nr_pucch_may_fall_in(reader, draft->carrier, slot);
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_PUSCHS])
        if (nr_log_topic_of(record->kind) == NR_TOPIC_PUSCHS && record->cell == draft->carrier->cell &&
            record->slot == slot)
            return true;
    struct nr_periodic_occasion occasion;
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS])
        if (report->type == NR_REPORTING_SP_PUSCH && nr_periodic_carrier(reader, report) == draft->carrier &&
            nr_periodic_occurs(reader, report, slot, false, &occasion))
            return true;
    return false;
}

static enum nr_ruling judge_restatement(struct nr_draft *draft)
{
    const struct nr_restatement *restate = &draft->commit->restate;
    bool stays = restate->cancelled || restate->of == NR_ON_PUSCH;
    const struct csi_state_carrier *to =
        stays ? draft->carrier : nr_find_carrier(draft->reader, restate->cell);
    if (!to)
        return NR_RULING_UNKNOWN_CELL;
    if (restate->of > NR_ON_PUSCH || restate->channel > NR_ON_PUSCH)
        return nr_draft_bad_value(draft, "a channel is neither PUCCH nor PUSCH");
    int64_t from = nr_same_time(draft->carrier, draft->commit->slot, to), slot = stays ? from : restate->slot;
    if (slot < from - FARTHEST_MOVE_SLOTS || slot > from + FARTHEST_MOVE_SLOTS)
        return nr_draft_bad_value(draft, "reports cannot move by more than 1024 slots");
    if (!has_occasion(draft, restate->of))
        return NR_RULING_NO_OCCASION;
    struct nr_log_record *record = nr_draft_add(draft, NR_LOG_RESTATED, restate->of, 0);
    record->restated.shift = (int32_t)(slot - from);
    record->restated.harq_ack_bits = restate->harq_ack_bits;
    record->restated.capacity_bits = restate->capacity_bits;
    record->restated.to_cell = to->cell;
    record->restated.channel = restate->cancelled ? NR_NO_ID : stays ? NR_ON_PUSCH : restate->channel;
    record->restated.sr_bits = restate->sr_bits;
    record->restated.pucch_resource = restate->pucch_resource;
    return NR_RULING_OK;
}

static void confirm(void *csi_state, const struct csi_state_reader *reader,
                    const struct csi_state_config *pending, int64_t slot)
{
    NR_EACH (csi_state_config, config, &reader->sections[CSI_SECTION_CONFIGS]) {
        struct csi_state_config *edited = nr_writable(csi_state, config);
        if (config->cell == pending->cell && config->stage == NR_CONFIG_CONFIRMED)
            edited->until = MIN(config->until, slot);
    }
    struct csi_state_config *edited = nr_writable(csi_state, pending);
    edited->stage = NR_CONFIG_CONFIRMED;
    edited->from = slot;
}

static enum nr_ruling end_pending(void *csi_state, struct nr_draft *draft)
{
    const struct csi_state_reader *reader = draft->reader;
    NR_EACH (csi_state_config, config, &reader->sections[CSI_SECTION_CONFIGS]) {
        if (config->stage != NR_CONFIG_PENDING)
            continue;
        draft->effect.changed = true;
        if (draft->commit->kind == NR_COMMIT_CONFIRM)
            confirm(csi_state, reader, config,
                    nr_same_time(draft->carrier, draft->commit->slot, nr_carrier(reader, config->cell)));
        else
            ((struct csi_state_config *)nr_writable(csi_state, config))->stage = NR_CONFIG_GONE;
    }
    NR_EACH (csi_state_trigger_state, state, &reader->sections[CSI_SECTION_TRIGGER_STATES])
        ((struct csi_state_trigger_state *)nr_writable(csi_state, state))->changing = 0;
    return draft->effect.changed ? NR_RULING_OK : NR_RULING_NOT_PENDING;
}

static enum nr_ruling judge_commit(void *csi_state, struct nr_draft *draft)
{
    switch (draft->commit->kind) {
    case NR_COMMIT_DCI:
        return judge_dci(draft);
    case NR_COMMIT_SP_DCI:
        return nr_judge_sp_dci(draft);
    case NR_COMMIT_MAC_CE:
        return nr_judge_mac_ce(draft);
    case NR_COMMIT_BWP:
        return judge_bwp(draft);
    case NR_COMMIT_CELL:
        return judge_cell(draft);
    case NR_COMMIT_CONFIRM:
    case NR_COMMIT_ABORT:
        return end_pending(csi_state, draft);
    case NR_COMMIT_SILENCE:
        return judge_silence(draft);
    case NR_COMMIT_RESTATE:
        return judge_restatement(draft);
    default:
        return nr_draft_bad_value(draft, "there is no such kind of commit");
    }
}

/* Brings the CPU patterns up to date with the records that a commit has just added to the log. */
static void update_cpus(void *csi_state, const struct csi_state_reader *reader, const struct nr_draft *draft)
{
    const struct nr_commit *commit = draft->commit;
    if (commit->kind == NR_COMMIT_DCI) {
        /* Only the reports of the confirmed configurations were looked at when the request was judged. */
        for (const struct nr_log_record *record = draft->log; record < draft->log + draft->count; record++)
            if ((record->pusch.flags & NR_PUSCH_STARVES) ||
                (record->pusch.cpu_granted && nr_is_pending(reader)))
                nr_cpu_patterns_update(csi_state, reader, nr_pdcch_end(reader, record));
        return;
    }
    if (commit->kind == NR_COMMIT_RESTATE || (draft->count && draft->log[0].kind == NR_LOG_SUBSELECTION))
        return;
    const struct csi_state_carrier *carrier =
        commit->kind == NR_COMMIT_SP_DCI ? nr_carrier(reader, draft->carrier->pdcch_cell) : draft->carrier;
    nr_demand_changed(csi_state, reader, nr_tick(carrier->clock, commit->slot, 0));
}

static bool append(struct csi_state *csi_state, size_t capacity, const struct nr_draft *draft)
{
    const struct record_array *log = &draft->reader->log;
    size_t end = (size_t)(log->first - (const uint8_t *)csi_state) + (size_t)log->count * log->stride;
    size_t added = (size_t)draft->count * log->stride;
    if (end + added > capacity || log->count + draft->count > CSI_STATE_MAX_LOG)
        return false;
    memset((uint8_t *)csi_state + end, 0, added);
    for (unsigned i = 0; i < draft->count; i++)
        memcpy((uint8_t *)csi_state + end + (size_t)i * log->stride, &draft->log[i],
               sizeof(struct nr_log_record));
    csi_state->size = (uint32_t)(end + added);
    return true;
}

/* A DCI alters only the occasions that overlap its PUSCHs, unless it takes CPUs from later ones. The margin
 * is the longest slot, for a PUCCH that overlaps PUSCHs of several cells. Any other commit may alter any
 * occasion. */
static void bound_effect(const struct csi_state_reader *reader, const struct nr_draft *draft,
                         struct nr_effect *effect)
{
    bool is_bounded = draft->commit->kind == NR_COMMIT_DCI && !nr_is_pending(reader);
    effect->from_tick = INT64_MAX;
    effect->until_tick = INT64_MIN;
    for (const struct nr_log_record *record = draft->log; is_bounded && record < draft->log + draft->count;
         record++) {
        int64_t start = nr_tick(draft->carrier->clock, record->slot, 0);
        effect->from_tick = MIN(effect->from_tick, start - NR_MS_TICKS);
        effect->until_tick = MAX(effect->until_tick, start + 2 * (int64_t)NR_MS_TICKS);
        is_bounded = !(record->pusch.flags & NR_PUSCH_STARVES);
    }
    if (!is_bounded) {
        effect->from_tick = INT64_MIN;
        effect->until_tick = INT64_MAX;
    }
}

struct nr_effect csi_state_apply(void *csi_state, size_t capacity, struct csi_state_reader *reader,
                                 const struct nr_commit *commit)
{
    struct nr_effect refused = {
        .ruling = NR_RULING_BAD_VALUE, .cell = commit->cell, .state = NR_NO_ID, .slot = commit->slot};
    if (!nr_slot_is_valid(commit->slot))
        return refused;
    struct nr_draft draft = {.reader = reader,
                             .commit = commit,
                             .carrier = nr_find_carrier(reader, commit->cell),
                             .effect = refused};
    enum nr_ruling ruling = draft.carrier ? judge_commit(csi_state, &draft) : NR_RULING_UNKNOWN_CELL;
    /* Of all that is refused, only a request that the UE may still act on goes into the log. */
    bool is_logged = nr_ruling_stands(ruling) || (commit->kind == NR_COMMIT_DCI && draft.count > 0);
    if (is_logged && !append(csi_state, capacity, &draft)) {
        ruling = NR_RULING_NO_ROOM;
        is_logged = false;
    }
    if (is_logged && draft.count > 0)
        csi_state_reopen_log(reader);
    refused.ruling = draft.effect.ruling = ruling;
    refused.cause = draft.effect.cause;
    refused.changed = is_logged;
    bound_effect(reader, &draft, nr_ruling_stands(ruling) ? &draft.effect : &refused);
    if (!nr_ruling_stands(ruling))
        return refused;
    draft.effect.flags |= nr_flag_bit(ruling);
    draft.effect.changed |= draft.count > 0;
    if (draft.effect.changed)
        update_cpus(csi_state, reader, &draft);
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
