#include "core/report/receive.h"

#include "core/model/clock.h"
#include "core/model/ue_cell.h"
#include "core/report/early_uci.h"
#include "core/report/match.h"

/* Matches the UCI to what was expected, decodes it, updates the estimate and publishes the decision, and
 * passes the reports on. False if it has not matched and may wait, which it never may on its `last_chance`.
 */
static bool receive(struct core *core, struct core_cell *cell, int64_t slot, const struct core_uci *uci,
                    bool last_chance)
{
    struct core_match match = core_match_uci(core, cell, slot, uci);
    if (!match.matched)
        return core_reject_uci(core, cell, slot, uci, match, last_chance);

    const struct core_ue *ue = match.ue_cell->ue;
    struct core_received received = {.ue = ue->id, .time = uci->source.time};
    cell->counters.of[CORE_UCI_DECODED]++;
    if (ue->technology->decode(core, match.found, uci, &received)) { /* NR: decode.c */
        ue->technology->apply(core, match.found, uci, &received);    /* NR: apply.c, estimate.c */
        if (core->sink.received)
            core->sink.received(core->sink.context, &received);
    }
    core_close_occasion(core, match.found);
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
        core_count_refusal(core, cell, CORE_UCI_REFUSED);
        return cell ? CORE_INVALID : CORE_NOT_FOUND;
    }
    if (!receive(core, cell, slot, uci, false) && !core_add_early_uci(core, cell, slot, uci))
        receive(core, cell, slot, uci, true);
    return CORE_OK;
}

void core_retry_early_uci(struct core *core, struct core_cell *cell, bool last_chance)
{
    for (struct core_early_uci *early = TAILQ_FIRST(&cell->early_uci), *next; early; early = next) {
        next = TAILQ_NEXT(early, in_cell);
        if (receive(core, cell, early->slot, &early->uci, last_chance || cell->now >= early->until))
            core_remove_early_uci(core, cell, early);
    }
}
