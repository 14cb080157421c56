/* What is due in a slot. The cost follows the number of UEs that report in it. */
#include "client/api/local/payload.h"
#include "lte/occasion.h"
#include "shm/calendar.h"

/* NULL when the buffer is full. */
static struct csid_occasion *new_occasion(struct client_result_buffer *buffer,
                                          const struct client_ue_copy *ue, enum csid_variant variant)
{
    if (buffer->count == buffer->capacity) {
        buffer->arena.full = true;
        return NULL;
    }
    struct csid_occasion *occasion = &buffer->occasions[buffer->count++];
    *occasion = (struct csid_occasion){.ue = ue->head->ue_id,
                                       .rnti = ue->head->rnti,
                                       .doubtful = ue->dirty && ue->dirty->lost,
                                       .channel = CSID_PUCCH,
                                       .variant = variant};
    return occasion;
}

static void add_channels(struct csid *csid, struct client_result_buffer *buffer,
                         const struct client_ue_copy *ue, const struct client_cell *cell,
                         const struct nr_due_variant *variant)
{
    _Static_assert((int)CSID_OLD == NR_VARIANT_OLD && (int)CSID_NEW == NR_VARIANT_NEW,
                   "variants are numbered alike");
    const struct nr_due *due = &variant->due;
    for (const struct nr_due_channel *channel = due->channels; channel < due->channels + due->count;
         channel++) {
        struct csid_occasion *occasion = new_occasion(buffer, ue, (enum csid_variant)variant->variant);
        if (!occasion)
            return;
        bool on_pucch = channel->channel == NR_ON_PUCCH;
        occasion->channel = on_pucch ? CSID_PUCCH : CSID_PUSCH;
        occasion->pucch_resource = on_pucch ? channel->pucch_resource : 0;
        occasion->dropped = channel->dropped;
        occasion->optional = variant->optional;
        occasion->replaceable = channel->replaceable;
        occasion->payload.part1_bits = channel->part1_bits;
        occasion->payload.part2_max_bits = channel->part2_max_bits;
        client_describe_payload(
            &csid->shm, &buffer->arena, ue,
            (struct client_channel){cell->published, on_pucch, &due->reports[channel->first], channel->count},
            &occasion->payload);
    }
}

static void add_lte(struct csid *csid, struct client_result_buffer *buffer, const struct client_ue_copy *ue,
                    const struct lte_csi_state *lte, int64_t subframe, enum csid_variant variant)
{
    struct lte_occasion due;
    struct csid_occasion *occasion =
        lte_occasion_at(lte, subframe, &due) ? new_occasion(buffer, ue, variant) : NULL;
    if (!occasion)
        return;
    /* The sizes of the other reports depend on the last RI, which only csid decodes. */
    bool rank_unknown =
        restore_status(&csid->restore) != CSID_UP && lte->schedule.ri_period && !lte_type_has_ri(due.type);
    occasion->doubtful |= due.doubtful || rank_unknown;
    occasion->pucch_resource = lte->schedule.pucch_resource;
    occasion->dropped = due.dropped != LTE_TYPE_NONE;
    occasion->payload.part1_bits = due.bits;
    occasion->lte_type = lte_type_name(due.type);
}

/* Returns whether the UE is on the cell. */
static bool add_ue(struct csid *csid, struct client_result_buffer *buffer, const struct client_ue_copy *ue,
                   struct client_cell_slot at)
{
    if (ue->lte) {
        if (ue->lte->cell_id != at.cell->id)
            return false;
        const struct lte_csi_state *old = shm_lte_csi_state(ue->lte, at.slot, false);
        const struct lte_csi_state *new = shm_lte_csi_state(ue->lte, at.slot, true);
        bool certain = memcmp(&old->schedule, &new->schedule, sizeof old->schedule) == 0;
        add_lte(csid, buffer, ue, old, at.slot, certain ? CSID_CERTAIN : CSID_OLD);
        if (!certain)
            add_lte(csid, buffer, ue, new, at.slot, CSID_NEW);
        return true;
    }
    int index =
        nr_serving_cell(&ue->reader, shm_cell_position(&csid->shm.current.reader, at.cell->published));
    if (index < 0)
        return false;
    struct nr_due_variants *variants = &csid->local.due;
    nr_due_variants(&ue->reader, (unsigned)index, at.slot, csid->options.optional_occasions, variants);
    for (unsigned i = 0; i < variants->count; i++)
        add_channels(csid, buffer, ue, at.cell, &variants->of[i]);
    return true;
}

/* Whether a commit that is not yet acknowledged may make a report of the UE due in this slot. */
static bool may_reach(const struct journal_ue *ue, struct client_cell_slot at)
{
    const struct journal_entry *entry;
    TAILQ_FOREACH (entry, &ue->entries, in_ue) {
        bool in_slot = entry->reach == JOURNAL_IN_PUSCH_SLOT && entry->cell == at.cell->id &&
                       entry->pusch_slot + at.cell->shift == at.slot;
        if (!journal_is_acknowledged(entry) && (in_slot || entry->reach == JOURNAL_ANYWHERE))
            return true;
    }
    return false;
}

/* Adds the UEs that csid's calendar does not list yet, because of the handle's own commits. The list of
 * candidates stays ascending. Returns its new length. */
static size_t add_own_candidates(struct csid *csid, struct client_cell_slot at, size_t count)
{
    uint32_t *list = csid->local.candidates;
    const struct journal_ue *ue;
    LIST_FOREACH (ue, &csid->journal.ues.dirty, in_dirty) {
        uint32_t index =
            ue->pending_commits && may_reach(ue, at) ? shm_find_ue(&csid->shm.current.reader, ue->id) : 0;
        size_t place = count;
        while (index && place > 0 && list[place - 1] > index)
            place--;
        if (!index || (place > 0 && list[place - 1] == index) || count == csid->local.candidate_capacity)
            continue;
        memmove(list + place + 1, list + place, (count++ - place) * sizeof *list);
        list[place] = index;
    }
    return count;
}

static struct client_result_buffer *clear(struct client_result_buffer *buffer,
                                          const struct csid_occasion **occasions)
{
    *occasions = buffer->occasions;
    buffer->count = 0;
    wire_arena_reset(&buffer->arena);
    return buffer;
}

static int too_many(struct csid *csid, struct csid_time time)
{
    return FAIL(&csid->error, LIMIT,
                "cell %u: slot %u.%u has more CSI than the handle's max_due of %u allows for", time.cell,
                time.sfn, time.slot, csid->options.max_due);
}

int csid_due(struct csid *csid, struct csid_time time, const struct csid_occasion **occasions)
{
    struct client_local *local = &csid->local;
    struct client_result_buffer *buffer = clear(&local->due_of_cell, occasions);
    struct client_cell_slot at;
    int result = client_resolve(&csid->cells, time, &at);
    if (result != CSID_OK)
        return result;
    size_t count;
    enum shm_status status = shm_candidates(&csid->shm.current.reader, at.cell->published, at.slot,
                                            local->candidates, local->candidate_capacity, &count);
    if (status != SHM_OK)
        return status == SHM_BUSY
                   ? FAIL(&csid->error, BUSY, "cell %u: csid kept rewriting its calendar", time.cell)
                   : too_many(csid, time);
    count = add_own_candidates(csid, at, count);
    for (size_t i = 0; i < count; i++) {
        struct client_ue_copy copy;
        result = client_read_ue_at(csid, local->candidates[i], &copy);
        if (result == CSID_OK)
            add_ue(csid, buffer, &copy, at);
        else if (result == CSID_ERR_UNSUPPORTED) /* which must not cost the other UEs their slot */
            csid->health.skipped_ues++;
        else if (result != CSID_ERR_NOT_FOUND)
            return result;
    }
    return buffer->arena.full ? too_many(csid, time) : (int)buffer->count;
}

int csid_due_ue(struct csid *csid, uint64_t ue, struct csid_time time, const struct csid_occasion **occasions)
{
    struct client_result_buffer *buffer = clear(&csid->local.due_of_ue, occasions);
    struct client_cell_slot at;
    struct client_ue_copy copy;
    int result = client_resolve(&csid->cells, time, &at);
    if (result == CSID_OK)
        result = client_read_ue(csid, ue, &copy);
    if (result != CSID_OK)
        return result;
    if (!add_ue(csid, buffer, &copy, at))
        return FAIL(&csid->error, NOT_FOUND, "UE %" PRIu64 " is not on cell %u", ue, time.cell);
    return buffer->arena.full ? too_many(csid, time) : (int)buffer->count;
}
