/* Finds the expectation that a PHY's bits belong to. Bits that fit none, or several, change nothing. */
#include "core/parts.h"
#include "timing/due/disabled.h"

static bool was_received(const struct core_uci *uci)
{
    return uci->part1_detection == CORE_CRC_PASSED || uci->part1_detection == CORE_UNCHECKED;
}

static unsigned expected_bits(const struct core_expectation *expectation)
{
    return expectation->count ? expectation->part1_bits : core_lte_bits(expectation);
}

static bool has_length(const struct core_expectation *expectation, const struct core_uci *uci)
{
    unsigned bits = expected_bits(expectation);
    if (uci->part1.count == bits)
        return true;
    if (uci->field_count > 0)
        return uci->field_count <= expectation->count;
    if (!was_received(uci))
        return uci->part1.count == 0;
    return expectation->count && expectation->channel == NR_ON_PUCCH &&
           uci->part1.count == nr_pucch_padded(bits);
}

struct match {
    struct core_expectation *found; /* the first that fits; else the first on its channel */
    unsigned fitting;
};

static struct match match_of(const struct core_ue_cell *ue_cell, int64_t slot, const struct core_uci *uci)
{
    struct match match = {0};
    for (struct core_expectation *e = ue_cell->expected; e && e->slot <= slot; e = e->next) {
        if (e->slot != slot || !core_source_fits(&uci->source, e->channel, e->pucch_resource, e->variant))
            continue;
        /* Optional expectations come last, and count only if the bits fit none that the UE owes. */
        if (e->optional && match.fitting > 0 && !match.found->optional)
            continue;
        bool fits = has_length(e, uci);
        if (!match.found || (fits && match.fitting == 0))
            match.found = e;
        match.fitting += fits;
    }
    return match;
}

/* Whether the UE sends only one of two expectations of a slot: they are for the old and the pending
 * configuration, or one is optional and takes the place of the other. */
static bool are_alternatives(const struct core_expectation *a, const struct core_expectation *b)
{
    if (a->variant != CORE_CERTAIN && b->variant != CORE_CERTAIN && a->variant != b->variant)
        return a->channel == b->channel;
    return (a->optional && b->replaceable) || (a->replaceable && b->optional);
}

/* The occasion is over, and so are its alternatives. */
static void close_occasion(struct core *core, struct core_expectation *met)
{
    struct core_ue_cell *ue_cell = met->ue_cell;
    ue_cell->last_met[met->channel] = MAX(ue_cell->last_met[met->channel], met->slot);
    for (struct core_expectation *e = ue_cell->expected, *next; e && e->slot <= met->slot; e = next) {
        next = e->next;
        if (e != met && e->slot == met->slot && are_alternatives(e, met))
            core_drop_expectation(core, e);
    }
    core_drop_expectation(core, met);
}

static void give_up(struct core *core, struct match match, const struct core_uci *uci)
{
    struct core_ue_cell *ue_cell = match.found->ue_cell;
    uint64_t *counters = ue_cell->cell->counters.of;
    if (!was_received(uci)) {
        counters[uci->part1_detection == CORE_DTX ? CORE_UCI_DTX : CORE_UCI_CRC_FAILED]++;
    } else if (match.fitting > 1) {
        counters[CORE_UCI_AMBIGUOUS]++;
        core_notify(
            core, CORE_NOTICE_AMBIGUOUS, uci->source.time, ue_cell->ue, 0, "%u bits fit %s", uci->part1.count,
            match.found->variant == CORE_CERTAIN ? "several of its occasions: name the channel or resource"
                                                 : "both the old and the pending configuration");
    } else {
        counters[CORE_UCI_WRONG_LENGTH]++;
        if (uci->field_count > 0)
            core_notify(core, CORE_NOTICE_WRONG_LENGTH, uci->source.time, ue_cell->ue, 0,
                        "the fields of %zu reports came, but %u can come so", uci->field_count,
                        match.found->count);
        else
            core_notify(core, CORE_NOTICE_WRONG_LENGTH, uci->source.time, ue_cell->ue, 0,
                        "Part 1 has %u bits, but %u were expected", uci->part1.count,
                        expected_bits(match.found));
    }
    if (ue_cell->ue->lte)
        core_lte_lose(core, match.found);
}

static void note_unexpected(struct core *core, struct core_cell *cell, int64_t slot,
                            const struct core_uci *uci)
{
    struct error cause;
    const struct core_ue_cell *ue_cell = core_find_source(core, cell, slot, &uci->source, &cause);
    if (ue_cell)
        error_set(&cause, "%s",
                  !cell->started || slot > cell->now    ? "the cell has not reached this slot"
                  : slot < core_oldest_slot(core, cell) ? "it comes too late"
                                                        : "no such report is due, or it has come already");
    cell->counters.of[CORE_UCI_UNEXPECTED]++;
    core_notify(core, CORE_NOTICE_UNEXPECTED, uci->source.time, ue_cell ? ue_cell->ue : NULL,
                uci->source.rnti, "unexpected UCI: %s", cause.text);
}

/* Bits that fit nothing may hold a disabled report, whose size is unknown. Returns whether one falls in their
 * slot. The UE's other reports of that slot may be among those bits, so they are no longer owed. */
static bool count_as_disabled(struct core *core, struct core_ue_cell *ue_cell, int64_t slot,
                              const struct core_uci *uci)
{
    int id = ue_cell->ue->state
                 ? nr_disabled_report_in(ue_state_reader(ue_cell->ue->state), ue_cell->index, slot)
                 : -1;
    if (id < 0)
        return false;
    for (struct core_expectation *e = ue_cell->expected; e; e = e->next)
        e->optional |= e->slot == slot;
    ue_cell->cell->counters.of[CORE_UCI_DISABLED_REPORT]++;
    core_notify(core, CORE_NOTICE_SET_ASIDE, uci->source.time, ue_cell->ue, 0,
                "%u bits are set aside, as report %d falls in their slot and is disabled: %s",
                uci->part1.count, id, ue_state_disabled_cause(ue_cell->ue->state, (unsigned)id));
    return true;
}

bool core_place_uci(struct core *core, struct core_cell *cell, int64_t slot, const struct core_uci *uci,
                    bool last_chance)
{
    struct core_ue_cell *ue_cell = core_find_source(core, cell, slot, &uci->source, NULL);
    /* An LTE report is read under those before it, so whichever of them has not come by now is lost. */
    while (ue_cell && ue_cell->ue->lte && slot <= cell->now && ue_cell->expected &&
           ue_cell->expected->slot < slot)
        core_miss(core, ue_cell->expected);
    struct match match = ue_cell ? match_of(ue_cell, slot, uci) : (struct match){0};
    if (ue_cell && match.fitting == 0 && last_chance && count_as_disabled(core, ue_cell, slot, uci))
        return true;
    if (match.fitting == 1 && was_received(uci)) {
        if (ue_cell->ue->lte)
            core_lte_decode(core, match.found, uci);
        else
            core_decode(core, match.found, uci);
    } else if (match.found && (last_chance || !was_received(uci) || ue_cell->ue->lte)) {
        give_up(core, match, uci);
    } else {
        if (last_chance)
            note_unexpected(core, cell, slot, uci);
        return last_chance;
    }
    close_occasion(core, match.found);
    return true;
}

static bool check_uci(const struct core_uci *uci, struct error *error)
{
    if (uci->part1_detection == CORE_ABSENT)
        return refuse(error, "UCI has no detection status for Part 1");
    if (uci->part1.count > CORE_MAX_UCI_BITS || uci->part2.count > CORE_MAX_UCI_BITS)
        return refuse(error, "UCI has a part of %u bits, but at most %d are taken",
                      MAX(uci->part1.count, uci->part2.count), CORE_MAX_UCI_BITS);
    if (uci->part2_detection == CORE_ABSENT && uci->part2.count > 0)
        return refuse(error, "UCI has bits of Part 2, but no detection status for them");
    if (uci->field_count > 0 && (uci->part1.count > 0 || uci->part2.count > 0))
        return refuse(error, "UCI has both bits and fields");
    return true;
}

enum core_status core_uci(struct core *core, const struct core_uci *uci, struct error *error)
{
    struct core_cell *cell = core_find_cell(core, uci->source.time.cell, error);
    int64_t slot;
    if (!cell || !core_unwrap_on(cell, uci->source.time, &slot, error) || !check_uci(uci, error)) {
        (cell ? &cell->counters : &core->other)->of[CORE_UCI_REFUSED]++;
        return cell ? CORE_INVALID : CORE_NOT_FOUND;
    }
    if (!core_place_uci(core, cell, slot, uci, false) && !core_hold(core, cell, slot, uci))
        core_place_uci(core, cell, slot, uci, true);
    return CORE_OK;
}
