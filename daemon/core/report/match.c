#include "core/report/match.h"

#include "core/model/clock.h"
#include "core/model/rnti.h"
#include "core/model/ue_cell.h"
#include "core/report/expect.h"

static bool was_received(const struct core_uci *uci)
{
    return uci->part1_detection == CORE_CRC_PASSED || uci->part1_detection == CORE_UNCHECKED;
}

/* An expectation without NR reports is LTE's, whose size depends on the last RI. */
static unsigned expected_bits(const struct core_expectation *expectation)
{
    return expectation->count ? expectation->part1_bits
                              : expectation->ue_cell->ue->technology->current_bits(expectation);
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

struct core_match core_match_uci(struct core *core, const struct core_cell *cell, int64_t slot,
                                 const struct core_uci *uci)
{
    struct core_ue_cell *ue_cell = core_find_source(core, cell, slot, &uci->source, NULL);
    struct core_match match = {.ue_cell = ue_cell};
    if (!ue_cell)
        return match;
    while (ue_cell->ue->technology->reports_in_order && slot <= cell->now &&
           !LIST_EMPTY(&ue_cell->expected) && LIST_FIRST(&ue_cell->expected)->slot < slot)
        core_miss(core, LIST_FIRST(&ue_cell->expected));

    for (struct core_expectation *e = LIST_FIRST(&ue_cell->expected); e && e->slot <= slot;
         e = LIST_NEXT(e, in_ue_cell)) {
        if (e->slot != slot || !core_source_fits(&uci->source, e->channel, e->pucch_resource, e->variant))
            continue;
        /* Optional expectations come last, and count only if the bits fit none that the UE must send. */
        if (e->optional && match.fitting > 0 && !match.found->optional)
            continue;
        bool fits = has_length(e, uci);
        if (!match.found || (fits && match.fitting == 0))
            match.found = e;
        match.fitting += fits;
    }
    match.matched = match.fitting == 1 && was_received(uci);
    return match;
}

/* Whether the UE sends only one of two expectations of a slot: they are for the old and the pending
 * configuration, or one is optional and takes the place of the other. */
static bool are_alternatives(const struct core_expectation *a, const struct core_expectation *b)
{
    if (a->variant != NR_VARIANT_CERTAIN && b->variant != NR_VARIANT_CERTAIN && a->variant != b->variant)
        return a->channel == b->channel;
    return (a->optional && b->replaceable) || (a->replaceable && b->optional);
}

void core_close_occasion(struct core *core, struct core_expectation *matched)
{
    struct core_ue_cell *ue_cell = matched->ue_cell;
    ue_cell->last_received_slot[matched->channel] =
        MAX(ue_cell->last_received_slot[matched->channel], matched->slot);
    for (struct core_expectation *e = LIST_FIRST(&ue_cell->expected), *next; e && e->slot <= matched->slot;
         e = next) {
        next = LIST_NEXT(e, in_ue_cell);
        if (e != matched && e->slot == matched->slot && are_alternatives(e, matched))
            core_drop_expectation(core, e);
    }
    core_drop_expectation(core, matched);
}

static void count_failure(struct core *core, struct core_match match, const struct core_uci *uci)
{
    struct core_ue_cell *ue_cell = match.found->ue_cell;
    uint64_t *counters = ue_cell->cell->counters.of;
    if (!was_received(uci)) {
        counters[uci->part1_detection == CORE_DTX ? CORE_UCI_DTX : CORE_UCI_CRC_FAILED]++;
    } else if (match.fitting > 1) {
        counters[CORE_UCI_AMBIGUOUS]++;
        core_notify(core, CORE_NOTICE_AMBIGUOUS, uci->source.time, ue_cell->ue, 0, "%u bits fit %s",
                    uci->part1.count,
                    match.found->variant == NR_VARIANT_CERTAIN
                        ? "several of its occasions: name the channel or resource"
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
    if (ue_cell->ue->technology->lose)
        ue_cell->ue->technology->lose(core, match.found);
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
 * slot. The UE's other reports of that slot may be among those bits, so they are no longer required. */
static bool count_as_disabled(struct core *core, struct core_ue_cell *ue_cell, int64_t slot,
                              const struct core_uci *uci)
{
    const struct core_technology *technology = ue_cell->ue->technology;
    const char *cause = NULL;
    int id = technology->find_disabled_report ? technology->find_disabled_report(ue_cell, slot, &cause) : -1;
    if (id < 0)
        return false;
    for (struct core_expectation *e = LIST_FIRST(&ue_cell->expected); e; e = LIST_NEXT(e, in_ue_cell))
        e->optional |= e->slot == slot;
    ue_cell->cell->counters.of[CORE_UCI_DISABLED_REPORT]++;
    core_notify(core, CORE_NOTICE_SET_ASIDE, uci->source.time, ue_cell->ue, 0,
                "%u bits are set aside, as report %d falls in their slot and is disabled: %s",
                uci->part1.count, id, cause);
    return true;
}

bool core_reject_uci(struct core *core, struct core_cell *cell, int64_t slot, const struct core_uci *uci,
                     struct core_match match, bool last_chance)
{
    if (match.ue_cell && match.fitting == 0 && last_chance &&
        count_as_disabled(core, match.ue_cell, slot, uci))
        return true;
    if (match.found &&
        (last_chance || !was_received(uci) || match.found->ue_cell->ue->technology->reports_in_order)) {
        count_failure(core, match, uci);
        core_close_occasion(core, match.found);
        return true;
    }
    if (last_chance)
        note_unexpected(core, cell, slot, uci);
    return last_chance;
}
