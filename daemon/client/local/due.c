/* What is due in a slot. The cost follows the UEs that report in it. */
#include "client/handle.h"
#include "lte/occasion.h"
#include "shm/maps.h"

static const struct shm_maps *maps_of(struct csid *csid, const struct shm_cell *cell)
{
    struct client_local *local = &csid->local;
    uint64_t blob = cell->maps;
    if (shm_blob_size(blob) == 0)
        return NULL;
    if (cell == local->maps_cell && blob == local->maps_blob)
        return local->maps;
    bool read = shm_read_blob(&csid->table.reader, &cell->maps, local->maps, CLIENT_FACTS_OCTETS,
                              &local->maps_size) == SHM_OK;
    local->maps_cell = read ? cell : NULL;
    local->maps_blob = blob;
    return read ? local->maps : NULL;
}

static void add_size_parts(struct csid *csid, struct wire_arena *arena, const struct shm_cell *cell,
                           const struct nr_due_report *due, bool on_pucch, struct csid_payload *payload)
{
    const struct shm_maps *maps = maps_of(csid, cell);
    struct nr_fapi_parts found;
    if (!maps ||
        !shm_size_parts(maps, csid->local.maps_size, due, payload->report_count, on_pucch, &found, NULL))
        return;
    struct csid_size_part *parts;
    payload->size_part_count = (uint32_t)ALLOC(arena, parts, found.count);
    payload->size_parts = parts;
    for (unsigned i = 0; i < payload->size_part_count; i++) {
        const struct nr_fapi_part *part = &found.parts[i];
        parts[i] = (struct csid_size_part){
            .priority = part->priority, .map = part->map, .parameter_count = part->parameters};
        memcpy(parts[i].parameter_bits, part->bits, part->parameters * sizeof *part->bits);
        memcpy(parts[i].parameter_offsets, part->offsets, part->parameters * sizeof *part->offsets);
    }
}

static void add_sizes_by_rank(struct wire_arena *arena, const struct csi_state_reader *reader,
                              const struct nr_due_report *due, struct csid_due_report *report)
{
    uint16_t(*bits)[CSI_STATE_GROUPS];
    size_t ranks = ALLOC(arena, bits, 1 + CSI_STATE_RANKS);
    for (unsigned rank = 0; rank < ranks; rank++)
        for (unsigned group = 0; group < CSI_STATE_GROUPS; group++)
            bits[rank][group] = (uint16_t)nr_due_part2_bits(reader, due, rank, group + 1);
    report->part2_bits = (const uint16_t(*)[CSI_STATE_GROUPS])bits;
}

static void add_part2(struct csid *csid, struct wire_arena *arena, const struct client_facts *csi_state,
                      const struct shm_cell *cell, const struct nr_due_report *due, bool on_pucch,
                      struct csid_payload *payload)
{
    for (unsigned i = 0; i < payload->report_count; i++)
        if (due[i].part2_max_bits)
            add_sizes_by_rank(arena, &csi_state->reader, &due[i],
                              (struct csid_due_report *)&payload->reports[i]);
    add_size_parts(csid, arena, cell, due, on_pucch, payload);
}

static void describe_payload(struct csid *csid, struct wire_arena *arena,
                             const struct client_facts *csi_state, const struct shm_cell *cell,
                             const struct nr_due_report *due, unsigned count, bool on_pucch,
                             struct csid_payload *payload)
{
    struct csid_due_report *reports;
    count = payload->report_count = (uint32_t)ALLOC(arena, reports, count);
    payload->reports = reports;
    for (unsigned i = 0; i < count; i++)
        reports[i] = (struct csid_due_report){.id = due[i].setting->id,
                                              .serving_cell = due[i].cell,
                                              .sub_configs = due[i].sub_mask,
                                              .updated = true,
                                              .priority = due[i].setting->priority,
                                              .part1_bits = due[i].part1_bits,
                                              .part2_max_bits = due[i].part2_max_bits};
    if (payload->part2_max_bits)
        add_part2(csid, arena, csi_state, cell, due, on_pucch, payload);
}

void client_describe_payload(struct csid *csid, struct wire_arena *arena,
                             const struct client_facts *csi_state, const struct shm_cell *cell,
                             const struct nr_due_report *due, unsigned count, struct csid_payload *payload)
{
    describe_payload(csid, arena, csi_state, cell, due, count, false, payload);
}

/* NULL when the shelf is full. */
static struct csid_occasion *new_occasion(struct client_shelf *shelf, const struct client_facts *csi_state,
                                          enum csid_variant variant)
{
    if (shelf->count == shelf->capacity) {
        shelf->arena.full = true;
        return NULL;
    }
    struct csid_occasion *occasion = &shelf->occasions[shelf->count++];
    *occasion = (struct csid_occasion){.ue = csi_state->head->ue_id,
                                       .rnti = csi_state->head->rnti,
                                       .doubtful = csi_state->dirty && csi_state->dirty->lost,
                                       .channel = CSID_PUCCH,
                                       .variant = variant};
    return occasion;
}

static void add_channels(struct csid *csid, struct client_shelf *shelf, const struct client_facts *csi_state,
                         const struct client_cell *cell, const struct nr_due_variant *variant)
{
    _Static_assert((int)CSID_OLD == NR_VARIANT_OLD && (int)CSID_NEW == NR_VARIANT_NEW,
                   "variants are numbered alike");
    const struct nr_due *due = &variant->due;
    for (const struct nr_due_channel *channel = due->channels; channel < due->channels + due->count;
         channel++) {
        struct csid_occasion *occasion = new_occasion(shelf, csi_state, (enum csid_variant)variant->variant);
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
        describe_payload(csid, &shelf->arena, csi_state, cell->entry, &due->reports[channel->first],
                         channel->count, on_pucch, &occasion->payload);
    }
}

static void add_lte(struct csid *csid, struct client_shelf *shelf, const struct client_facts *csi_state,
                    const struct lte_csi_state *lte, int64_t subframe, enum csid_variant variant)
{
    struct lte_occasion due;
    struct csid_occasion *occasion =
        lte_occasion_at(lte, subframe, &due) ? new_occasion(shelf, csi_state, variant) : NULL;
    if (!occasion)
        return;
    /* Only csid reads the RI, on which the other reports' sizes rest. */
    bool rank_unknown =
        client_connection(csid) != CSID_UP && lte->schedule.ri_period && !lte_type_has_ri(due.type);
    occasion->doubtful |= due.doubtful || rank_unknown;
    occasion->pucch_resource = lte->schedule.pucch_resource;
    occasion->dropped = due.dropped != LTE_TYPE_NONE;
    occasion->payload.part1_bits = due.bits;
    occasion->lte_type = lte_type_name(due.type);
}

/* Returns whether the UE is on the cell. */
static bool add_ue(struct csid *csid, struct client_shelf *shelf, const struct client_facts *csi_state,
                   struct client_moment at)
{
    if (csi_state->lte) {
        if (csi_state->lte->cell_id != at.cell->id)
            return false;
        const struct lte_csi_state *old = shm_lte_csi_state(csi_state->lte, at.slot, false);
        const struct lte_csi_state *new = shm_lte_csi_state(csi_state->lte, at.slot, true);
        bool certain = memcmp(&old->schedule, &new->schedule, sizeof old->schedule) == 0;
        add_lte(csid, shelf, csi_state, old, at.slot, certain ? CSID_CERTAIN : CSID_OLD);
        if (!certain)
            add_lte(csid, shelf, csi_state, new, at.slot, CSID_NEW);
        return true;
    }
    int index = nr_serving_cell(&csi_state->reader, shm_cell_position(&csid->table.reader, at.cell->entry));
    if (index < 0)
        return false;
    struct nr_due_variants *variants = &csid->local.due;
    nr_due_variants(&csi_state->reader, (unsigned)index, at.slot, csid->options.optional_occasions, variants);
    for (unsigned i = 0; i < variants->count; i++)
        add_channels(csid, shelf, csi_state, at.cell, &variants->of[i]);
    return true;
}

static bool may_reach(const struct client_ue *ue, struct client_moment at)
{
    for (const struct client_step *step = ue->first; step; step = step->next_of_ue)
        if (!step->settled &&
            (step->reach == CLIENT_ANYWHERE || (step->reach == CLIENT_ONE_SLOT && step->cell == at.cell->id &&
                                                step->pusch_slot + at.cell->shift == at.slot)))
            return true;
    return false;
}

/* The calendar knows nothing yet of where the handle's own commits put reports. Keeps the list ascending. */
static size_t add_own_candidates(struct csid *csid, struct client_moment at, size_t count)
{
    uint32_t *list = csid->local.candidates;
    for (const struct client_ue *ue = csid->journal.dirty; ue; ue = ue->next_dirty) {
        uint32_t position = ue->commits && may_reach(ue, at) ? shm_find_ue(&csid->table.reader, ue->id) : 0;
        size_t place = count;
        while (position && place > 0 && list[place - 1] > position)
            place--;
        if (!position || (place > 0 && list[place - 1] == position) ||
            count == csid->local.candidate_capacity)
            continue;
        memmove(list + place + 1, list + place, (count++ - place) * sizeof *list);
        list[place] = position;
    }
    return count;
}

static struct client_shelf *clear(struct client_shelf *shelf, const struct csid_occasion **occasions)
{
    *occasions = shelf->occasions;
    shelf->count = 0;
    wire_arena_reset(&shelf->arena);
    return shelf;
}

static int too_many(struct csid *csid, struct csid_time time)
{
    return FAIL(csid, LIMIT, "cell %u: slot %u.%u has more CSI than the handle's max_due of %u allows for",
                time.cell, time.sfn, time.slot, csid->options.max_due);
}

int csid_due(struct csid *csid, struct csid_time time, const struct csid_occasion **occasions)
{
    struct client_local *local = &csid->local;
    struct client_shelf *shelf = clear(&local->of_cell, occasions);
    struct client_moment at;
    int result = client_resolve(csid, time, &at);
    if (result != CSID_OK)
        return result;
    size_t count;
    enum shm_status status = shm_candidates(&csid->table.reader, at.cell->entry, at.slot, local->candidates,
                                            local->candidate_capacity, &count);
    if (status != SHM_OK)
        return status == SHM_BUSY ? FAIL(csid, BUSY, "cell %u: csid kept rewriting its calendar", time.cell)
                                  : too_many(csid, time);
    count = add_own_candidates(csid, at, count);
    for (size_t i = 0; i < count; i++) {
        struct client_facts csi_state;
        result = client_facts_at(csid, local->candidates[i], &csi_state);
        if (result == CSID_OK)
            add_ue(csid, shelf, &csi_state, at);
        else if (result == CSID_ERR_UNSUPPORTED) /* which must not cost the other UEs their slot */
            csid->health.skipped_ues++;
        else if (result != CSID_ERR_NOT_FOUND)
            return result;
    }
    return shelf->arena.full ? too_many(csid, time) : (int)shelf->count;
}

int csid_due_ue(struct csid *csid, uint64_t ue, struct csid_time time, const struct csid_occasion **occasions)
{
    struct client_shelf *shelf = clear(&csid->local.of_ue, occasions);
    struct client_moment at;
    struct client_facts csi_state;
    int result = client_resolve(csid, time, &at);
    if (result == CSID_OK)
        result = client_facts_of(csid, ue, &csi_state);
    if (result != CSID_OK)
        return result;
    if (!add_ue(csid, shelf, &csi_state, at))
        return FAIL(csid, NOT_FOUND, "UE %" PRIu64 " is not on cell %u", ue, time.cell);
    return shelf->arena.full ? too_many(csid, time) : (int)shelf->count;
}
