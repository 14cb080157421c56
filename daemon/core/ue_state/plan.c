#include "core/ue_state/plan.h"

#include <string.h>

#include "base/macros.h"
#include "timing/commits/draft.h"
#include "timing/commits/semi_persistent.h"
#include "timing/reports/triggered_rs.h"

/* Sets the cause, and gives the ruling. */
#define RULE(NAME, error, ...) (error_set(error, __VA_ARGS__), (enum nr_ruling)NR_RULING_##NAME)

/* For a ruling whose own text says all. */
static enum nr_ruling with_own_text(enum nr_ruling ruling, struct error *error)
{
    if (ruling != NR_RULING_OK)
        error_set(error, "%s", nr_ruling_text(ruling));
    return ruling;
}

/* The BWP field of a MAC CE is that of a DCI, whose two bits name four BWPs of the five that a cell may have
 * (TS 38.321 §6.1.3.12, TS 38.212 §7.3.1.1.2). */
static enum nr_ruling build_for_bwp(struct nr_mac_ce_fields *fields, const struct csi_state_carrier *carrier,
                                    unsigned bwp, struct nr_mac_ce *ce, struct error *error)
{
    unsigned first = nr_first_bwp(carrier);
    if (bwp < first || bwp > first + 3)
        return RULE(
            BAD_VALUE, error,
            "serving cell %u %s BWPs 1 to 4, so the BWP field of a MAC CE names BWPs %u to %u, and not "
            "BWP %u (TS 38.212 §7.3.1.1.2)",
            carrier->cell, first ? "has all of" : "lacks one of", first, first + 3, bwp);
    fields->bwp = (uint8_t)(bwp - first);
    return with_own_text(nr_mac_ce_build(fields, ce), error);
}

static const struct csi_state_trigger_state *state_at(const struct ue_state_planner *planner, unsigned index)
{
    return nr_record(planner->searcher.reader, CSI_SECTION_TRIGGER_STATES,
                     planner->trigger_list->first_state + index);
}

static void find_states(struct ue_state_planner *planner)
{
    for (unsigned i = 0; i < planner->trigger_list->state_count; i++) {
        const struct csi_state_trigger_state *state = state_at(planner, i);
        uint64_t missing = planner->wish.reports;
        for (unsigned k = 0; k < state->count; k++)
            missing &= ~(UINT64_C(1) << nr_trigger_state_report(planner->searcher.reader, state, k)->id);
        if (missing)
            continue;
        unsigned at = planner->state_count++;
        for (; at > 0 && state_at(planner, planner->states[at - 1])->count > state->count; at--)
            planner->states[at] = planner->states[at - 1];
        planner->states[at] = (uint8_t)i;
    }
}

/* Maps the wanted state and then the most used. Among equals, those mapped now stay. */
static enum nr_ruling plan_subselection(const struct ue_state *ue, const struct ue_state_planner *planner,
                                        struct ue_state_plan *plan, struct error *error)
{
    const struct csi_state_reader *reader = planner->searcher.reader;
    const struct csi_state_carrier *carrier = planner->carrier,
                                   *pucch = nr_carrier(reader, carrier->pucch_cell);
    unsigned format = planner->wish.search.dci.format, state_count = planner->trigger_list->state_count;
    unsigned codepoints = (1U << planner->trigger_list->request_bits[format == NR_DCI_0_2]) - 1;
    const uint8_t *uses = ue_state_uses(ue, carrier->cell);
    if (codepoints == 0 || !uses)
        return RULE(UNMAPPED, error, "%s is 0 or absent, so this DCI format has no CSI request",
                    format == NR_DCI_0_2 ? "reportTriggerSizeDCI-0-2-r16" : "reportTriggerSize");
    int64_t dci_slot = planner->wish.search.first_slot,
            slot = nr_same_time(planner->pdcch, dci_slot, carrier);
    uint8_t mapped[NR_MAX_CODEPOINTS];
    unsigned mapped_count = nr_mapping(reader, planner->trigger_list, slot, format, mapped);
    int scores[NR_MAX_TRIGGER_STATES] = {0};
    for (unsigned i = 0; i < state_count; i++)
        scores[i] = 2 * uses[i] + (memchr(mapped, (int)i, mapped_count) != NULL);

    struct nr_mac_ce_fields fields = {.lcid = NR_LCID_SUBSELECTION,
                                      .serving_cell = carrier->cell,
                                      .subselection.octets = (uint8_t)((state_count + 7) / 8)};
    for (unsigned picked = 0, best = plan->state; picked < codepoints; picked++) {
        fields.subselection.states[best / 8] |= (uint8_t)(1U << best % 8);
        scores[best] = -1;
        best = 0;
        for (unsigned i = 1; i < state_count; i++)
            best = scores[i] > scores[best] ? i : best;
    }
    enum nr_ruling built = build_for_bwp(&fields, carrier, nr_carrier_state(reader, carrier, slot).dl_bwp,
                                         &plan->subselection, error);
    if (built != NR_RULING_OK)
        return built;
    int64_t effective =
        nr_mac_ce_effective_slot(nr_same_time(planner->pdcch, dci_slot, pucch), pucch->clock.mu);
    plan->first_slot = nr_slot_from(planner->pdcch->clock, nr_tick(pucch->clock, effective, 0));
    return with_own_text(NR_RULING_NEEDS_SUBSELECTION, error);
}

/* The codepoint of a state for a DCI in a slot, or 0 if it has none there. */
static uint8_t codepoint_of(const struct ue_state_planner *planner, unsigned state, int64_t dci_slot)
{
    const struct csi_state_reader *reader = planner->searcher.reader;
    int64_t slot = nr_same_time(planner->pdcch, dci_slot, planner->carrier);
    const struct csi_state_trigger_list *list =
        nr_trigger_list_of(reader, nr_config_at(reader, planner->carrier->cell, slot));
    uint8_t mapped[NR_MAX_CODEPOINTS];
    unsigned count = list && list->revision == planner->trigger_list->revision
                         ? nr_mapping(reader, list, slot, planner->wish.search.dci.format, mapped)
                         : 0;
    const uint8_t *found = memchr(mapped, (int)state, count);
    return found ? (uint8_t)(found - mapped + 1) : 0;
}

/* Tries a state in the wished slot. If no state works there, the plan is about the first that is mapped. */
static void try_wished_slot(struct ue_state_planner *planner, uint8_t state, const struct nr_search *search)
{
    struct ue_state_plan *plan = &planner->plan;
    enum nr_ruling why;
    plan->grant_count = (uint8_t)nr_safe_grants_in_slot(
        &planner->searcher, planner->carrier->cell, search, search->first_slot,
        (struct nr_found_grants){plan->grants, UE_STATE_PLAN_GRANTS, &plan->trigger, &why});
    if (plan->grant_count > 0 || planner->ruling == NR_RULING_NEEDS_SUBSELECTION) {
        plan->state = state;
        planner->ruling = why;
    }
    if (plan->grant_count == 0)
        return;
    plan->codepoint = search->dci.csi_request;
    plan->first_slot = search->first_slot;
    plan->transmission_count = (uint8_t)nr_trigger_transmissions(
        planner->searcher.reader, &plan->trigger.record, plan->transmissions, UE_STATE_PLAN_TRANSMISSIONS);
}

static void try_later_slot(struct ue_state_planner *planner, uint8_t state, const struct nr_search *search)
{
    struct nr_safe_grant grant;
    planner->will_be_mapped = true;
    if (nr_safe_grants_in_slot(&planner->searcher, planner->carrier->cell, search, search->first_slot,
                               (struct nr_found_grants){.grants = &grant, .capacity = 1}) == 0)
        return;
    planner->plan.state = state;
    planner->plan.first_slot = search->first_slot;
}

static void try_next(struct ue_state_planner *planner)
{
    struct nr_search search = planner->wish.search;
    uint8_t state = planner->states[planner->next_state];
    search.first_slot += planner->ahead;
    search.dci.csi_request = codepoint_of(planner, state, search.first_slot);
    planner->searcher.work += 4U + planner->trigger_list->state_count / 8;
    if (search.dci.csi_request)
        (planner->ahead == 0 ? try_wished_slot : try_later_slot)(planner, state, &search);
    if (++planner->next_state == planner->state_count) {
        planner->next_state = 0;
        planner->ahead++;
    }
}

static enum nr_ruling conclude(struct ue_state_planner *planner)
{
    struct error *error = &planner->error;
    if (planner->ruling != NR_RULING_NEEDS_SUBSELECTION)
        return with_own_text(planner->ruling, error);
    return planner->will_be_mapped
               ? RULE(UNMAPPED, error, "the subselection that maps the trigger state does not hold yet")
               : plan_subselection(planner->ue, planner, &planner->plan, error);
}

/* NR_RULING_OK if there is something to search for. */
static enum nr_ruling prepare(struct ue_state_planner *planner)
{
    const struct csi_state_reader *reader = planner->searcher.reader;
    const struct ue_state_wish *wish = &planner->wish;
    struct error *error = &planner->error;
    int64_t dci_slot = wish->search.first_slot;
    planner->carrier = nr_find_carrier(reader, wish->cell);
    if (!planner->carrier)
        return with_own_text(NR_RULING_UNKNOWN_CELL, error);
    if (!wish->reports || !nr_slot_is_valid(dci_slot))
        return RULE(BAD_VALUE, error, "%s",
                    wish->reports ? "the slot is out of range" : "no report is wanted");
    if (nr_dci_fault(&wish->search.dci))
        return RULE(BAD_VALUE, error, "%s", nr_dci_fault(&wish->search.dci));
    planner->pdcch = nr_carrier(reader, planner->carrier->pdcch_cell);
    planner->trigger_list = nr_trigger_list_of(
        reader, nr_config_at(reader, wish->cell, nr_same_time(planner->pdcch, dci_slot, planner->carrier)));
    if (planner->trigger_list)
        find_states(planner);
    return planner->state_count > 0 ? NR_RULING_OK : with_own_text(NR_RULING_NO_STATE, error);
}

void ue_state_plan_begin(struct ue_state_planner *planner, const struct ue_state *ue,
                         const struct ue_state_wish *wish)
{
    struct ue_state_plan *plan = &planner->plan;
    plan->codepoint = plan->grant_count = plan->transmission_count = 0;
    plan->subselection.length = 0;
    plan->state = NR_NO_ID;
    plan->first_slot = NR_SLOT_MAX;
    planner->ue = ue;
    planner->wish = *wish;
    planner->state_count = planner->ahead = planner->next_state = 0;
    planner->will_be_mapped = false;
    nr_searcher_init(&planner->searcher, ue_state_reader(ue), wish->cell, UE_STATE_PLAN_SLOTS);
    planner->ruling = prepare(planner);
    planner->done = planner->ruling != NR_RULING_OK;
    if (planner->done)
        return;
    plan->state = planner->states[0];
    planner->ruling = NR_RULING_NEEDS_SUBSELECTION;
    /* Each slot costs by the states to try. */
    planner->last_ahead = MIN(UE_STATE_PLAN_SLOTS,
                              MAX(UE_STATE_PLAN_SLOTS / 8, 2 * UE_STATE_PLAN_SLOTS / planner->state_count));
}

bool ue_state_plan_continue(struct ue_state_planner *planner)
{
    uint64_t pause_at = planner->searcher.work + NR_SEARCH_SLICE_WORK;
    while (!planner->done && planner->searcher.work < pause_at) {
        try_next(planner);
        planner->done = planner->plan.first_slot != NR_SLOT_MAX || planner->ahead > planner->last_ahead ||
                        planner->ruling == NR_RULING_BAD_VALUE;
        if (planner->done)
            planner->ruling = conclude(planner);
    }
    return planner->done;
}

/* Finds a cell's newest configuration. */
static enum nr_ruling find_config(const struct csi_state_reader *reader, unsigned cell, int *config)
{
    *config = nr_config_at(reader, cell, NR_SLOT_MAX - 1);
    return !nr_find_carrier(reader, cell) ? NR_RULING_UNKNOWN_CELL
           : *config < 0                  ? NR_RULING_NOT_CONFIGURED
                                          : NR_RULING_OK;
}

static uint8_t places_from_sub_mask(unsigned configured, unsigned sub_mask)
{
    unsigned places = 0;
    for (unsigned place = 1; configured; configured &= configured - 1, place <<= 1)
        places |= sub_mask & configured & -configured ? place : 0;
    return (uint8_t)places;
}

enum nr_ruling ue_state_plan_reports(const struct ue_state *ue, unsigned cell, unsigned ul_bwp,
                                     uint64_t reports, const uint8_t *sub_masks, struct nr_mac_ce *ce,
                                     struct error *error)
{
    const struct csi_state_reader *reader = ue_state_reader(ue);
    int config;
    enum nr_ruling ruling = find_config(reader, cell, &config);
    if (ruling != NR_RULING_OK)
        return with_own_text(ruling, error);
    struct nr_mac_ce_fields fields = {.lcid = NR_LCID_SP_REPORTS, .serving_cell = (uint8_t)cell};
    const struct csi_state_report *addressed[NR_MAC_CE_REPORTS];
    unsigned count = nr_addressed_reports(reader, config, ul_bwp, addressed);
    for (unsigned i = 0; i < count; i++) {
        if (!(reports >> addressed[i]->id & 1))
            continue;
        unsigned sub_mask =
            sub_masks && sub_masks[addressed[i]->id] ? sub_masks[addressed[i]->id] : addressed[i]->sub_mask;
        unsigned unknown = sub_mask & ~(unsigned)addressed[i]->sub_mask;
        if (unknown)
            return RULE(BAD_VALUE, error, "report %u has no sub-configuration %d", addressed[i]->id,
                        __builtin_ctz(unknown));
        reports &= ~(UINT64_C(1) << addressed[i]->id);
        fields.reports.active |= (uint8_t)(1U << i);
        fields.reports.sub_configs[i] = places_from_sub_mask(addressed[i]->sub_mask, sub_mask);
        fields.lcid = sub_mask ? NR_LCID_SP_SUB_REPORTS : fields.lcid;
    }
    if (reports)
        return RULE(NOT_SEMI_PERSISTENT, error,
                    "report %d is not among the first %d semi-persistent reports that have a PUCCH resource "
                    "on UL BWP %u",
                    __builtin_ctzll(reports), NR_MAC_CE_REPORTS, ul_bwp);
    return build_for_bwp(&fields, nr_carrier(reader, nr_carrier(reader, cell)->pucch_cell), ul_bwp, ce,
                         error);
}

enum nr_ruling ue_state_plan_sets(const struct ue_state *ue, unsigned cell, unsigned dl_bwp, unsigned nzp_set,
                                  unsigned im_set, const uint8_t *tci, unsigned tci_count,
                                  struct nr_mac_ce *ce, struct error *error)
{
    const struct csi_state_reader *reader = ue_state_reader(ue);
    int config;
    enum nr_ruling ruling = find_config(reader, cell, &config);
    if (ruling != NR_RULING_OK)
        return with_own_text(ruling, error);
    const struct csi_state_set *nzp, *im;
    if (!nr_find_sets(reader, config, dl_bwp, nzp_set, NR_NO_ID, &nzp, &im))
        return RULE(NOT_SEMI_PERSISTENT, error, "DL BWP %u has no semi-persistent NZP CSI-RS set %u", dl_bwp,
                    nzp_set);
    if (!nr_find_sets(reader, config, dl_bwp, nzp_set, im_set, &nzp, &im))
        return RULE(NOT_SEMI_PERSISTENT, error, "DL BWP %u has no semi-persistent CSI-IM set %u", dl_bwp,
                    im_set);
    if (tci_count > 1 && tci_count != nzp->count)
        return RULE(WRONG_LENGTH, error,
                    "%u TCI states are given for NZP CSI-RS set %u, which has %u resources: give one for "
                    "each, or one for all",
                    tci_count, nzp_set, nzp->count);
    struct nr_mac_ce_fields fields = {
        .lcid = NR_LCID_SP_SETS,
        .serving_cell = (uint8_t)cell,
        .sets = {tci_count > 0, im != NULL, nzp->id, im ? im->id : 0, tci_count ? nzp->count : 0, {0}}};
    for (unsigned i = 0; i < fields.sets.tci_count; i++)
        fields.sets.tci[i] = tci[MIN(i, tci_count - 1)];
    return build_for_bwp(&fields, nr_carrier(reader, cell), dl_bwp, ce, error);
}

enum nr_ruling ue_state_plan_sp_dci(const struct ue_state *ue, unsigned cell, unsigned report_id,
                                    unsigned sub_mask, bool activate, struct nr_dci *dci, struct error *error)
{
    const struct csi_state_reader *reader = ue_state_reader(ue);
    int config;
    enum nr_ruling ruling = find_config(reader, cell, &config);
    if (ruling != NR_RULING_OK)
        return with_own_text(ruling, error);
    if (dci->format > NR_DCI_0_2)
        return RULE(BAD_VALUE, error, "only DCI 0_1 and 0_2 go with SP-CSI-RNTI (TS 38.214 §5.2.3)");
    const struct csi_state_trigger_list *list = nr_trigger_list_of(reader, config);
    for (unsigned i = 0; list && i < list->sp_state_count; i++) {
        const struct csi_state_trigger_state *state =
            nr_record(reader, CSI_SECTION_TRIGGER_STATES, list->first_state + i + list->state_count);
        const struct csi_state_report *report = nr_record(reader, CSI_SECTION_PERIODIC_REPORTS, state->first);
        if (!state->count || report->id != report_id || (sub_mask && sub_mask != state->sub_mask))
            continue;
        unsigned bits = list->request_bits[dci->format == NR_DCI_0_2];
        if (i >> bits)
            return RULE(UNMAPPED, error,
                        "report %u has the semi-persistent trigger state %u, beyond a CSI request of %u bits",
                        report_id, i, bits);
        if (activate && nr_sp_report_activation(reader, report, NR_SLOT_MAX - 1))
            return RULE(ALREADY_ACTIVE, error, "report %u is already active", report_id);
        dci->csi_request = (uint8_t)i;
        nr_sp_set_fields(&dci->sp, activate, nr_carrier(reader, cell)->clock.mu);
        return NR_RULING_OK;
    }
    return RULE(NO_STATE, error, "no semi-persistent trigger state names report %u%s", report_id,
                sub_mask ? " with just these sub-configurations" : "");
}
