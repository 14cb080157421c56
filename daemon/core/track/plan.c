#include "core/track/plan.h"

#include "base/macros.h"
#include "core/track/ue.h"
#include "nr/timing/commits/draft.h"

#include <string.h>

/* Sets the cause, and gives the ruling. */
#define RULE(NAME, error, ...) (error_set(error, __VA_ARGS__), (enum nr_ruling)NR_RULING_##NAME)

/* For a ruling whose own text says all. */
static enum nr_ruling worded(enum nr_ruling ruling, struct error *error)
{
    if (ruling != NR_RULING_OK)
        error_set(error, "%s", nr_ruling_text(ruling));
    return ruling;
}

/* The BWP field of a MAC CE is that of a DCI, whose two bits name four BWPs of the five that a cell may have
 * (TS 38.321 §6.1.3.12, TS 38.212 §7.3.1.1.2). */
static enum nr_ruling build_for_bwp(struct nr_mac_ce_fields *fields, const struct nr_fact_carrier *carrier,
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
    return worded(nr_mac_ce_build(fields, ce), error);
}

struct planning {
    const struct nr_view *view;
    const struct track_wish *wish;
    const struct nr_fact_carrier *carrier;
    const struct nr_fact_carrier *pdcch;
    const struct nr_fact_offers *offers;
    unsigned count;
    uint8_t states[NR_MAX_TRIGGER_STATES]; /* those that hold the wanted reports, the smallest first */
};

static const struct nr_fact_state *state_at(const struct planning *planning, unsigned index)
{
    return nr_record(planning->view, NR_SECTION_STATES, planning->offers->first_state + index);
}

static void find_states(struct planning *planning)
{
    for (unsigned i = 0; i < planning->offers->state_count; i++) {
        const struct nr_fact_state *state = state_at(planning, i);
        uint64_t missing = planning->wish->reports;
        for (unsigned k = 0; k < state->count; k++)
            missing &= ~(UINT64_C(1) << nr_state_entry(planning->view, state, k)->id);
        if (missing)
            continue;
        unsigned at = planning->count++;
        for (; at > 0 && state_at(planning, planning->states[at - 1])->count > state->count; at--)
            planning->states[at] = planning->states[at - 1];
        planning->states[at] = (uint8_t)i;
    }
}

/* Tries each mapped state in one DCI slot. On a refusal `plan->state` is the first of them. */
static enum nr_ruling try_slot(const struct planning *planning, int64_t dci_slot, unsigned capacity,
                               struct track_plan *plan)
{
    struct nr_search search = planning->wish->search;
    int64_t slot = nr_same_time(planning->pdcch, dci_slot, planning->carrier);
    const struct nr_fact_offers *offers =
        nr_offers_of(planning->view, nr_config_at(planning->view, planning->carrier->cell, slot));
    if (!offers || offers->revision != planning->offers->revision)
        return NR_RULING_NO_STATE;
    uint8_t mapped[NR_MAX_CODEPOINTS];
    unsigned mapped_count = nr_mapping(planning->view, offers, slot, search.dci.format, mapped);
    enum nr_ruling first = NR_RULING_NEEDS_SUBSELECTION, why;
    search.first_slot = dci_slot;
    search.slots = 1;
    for (unsigned i = 0; i < planning->count; i++) {
        const uint8_t *found = memchr(mapped, planning->states[i], mapped_count);
        if (!found)
            continue;
        search.dci.csi_request = (uint8_t)(found - mapped + 1);
        plan->grant_count = (uint8_t)nr_safe_grants(planning->view, planning->carrier->cell, &search,
                                                    plan->grants, capacity, &why);
        if (plan->grant_count || first == NR_RULING_NEEDS_SUBSELECTION) {
            plan->state = *found;
            plan->codepoint = search.dci.csi_request;
            first = why;
        }
        if (plan->grant_count)
            break;
    }
    return first;
}

static void describe_first_grant(const struct planning *planning, struct track_plan *plan)
{
    struct nr_dci dci = planning->wish->search.dci;
    dci.csi_request = plan->codepoint;
    dci.pusch_count = 1;
    dci.pusch[0].k2 = plan->grants[0].k2;
    dci.row = plan->grants[0].row;
    plan->first_slot = plan->grants[0].dci_slot;
    nr_trigger_check(planning->view, planning->carrier->cell, plan->first_slot, &dci, &plan->trigger);
    plan->transmission_count = (uint8_t)nr_trigger_transmissions(
        planning->view, &plan->trigger.change, plan->transmissions, TRACK_PLAN_TRANSMISSIONS);
}

/* Maps the wanted state and then the most used. Among equals, those mapped now stay. */
static enum nr_ruling plan_subselection(const struct track_ue *ue, const struct planning *planning,
                                        struct track_plan *plan, struct error *error)
{
    const struct nr_view *view = planning->view;
    const struct nr_fact_carrier *carrier = planning->carrier, *pucch = nr_carrier(view, carrier->pucch_cell);
    unsigned format = planning->wish->search.dci.format, state_count = planning->offers->state_count;
    unsigned codepoints = (1U << planning->offers->request_bits[format == NR_DCI_0_2]) - 1;
    const uint8_t *uses = track_uses(ue, carrier->cell);
    if (codepoints == 0 || !uses)
        return RULE(UNMAPPED, error, "%s is 0 or absent, so this DCI format has no CSI request",
                    format == NR_DCI_0_2 ? "reportTriggerSizeDCI-0-2-r16" : "reportTriggerSize");
    int64_t dci_slot = planning->wish->search.first_slot,
            slot = nr_same_time(planning->pdcch, dci_slot, carrier);
    uint8_t mapped[NR_MAX_CODEPOINTS];
    unsigned mapped_count = nr_mapping(view, planning->offers, slot, format, mapped);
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
    enum nr_ruling built = build_for_bwp(&fields, carrier, nr_carrier_state(view, carrier, slot).dl_bwp,
                                         &plan->subselection, error);
    if (built != NR_RULING_OK)
        return built;
    int64_t effective =
        nr_mac_ce_effective_slot(nr_same_time(planning->pdcch, dci_slot, pucch), pucch->clock.mu);
    plan->first_slot = nr_slot_from(planning->pdcch->clock, nr_tick(pucch->clock, effective, 0));
    return worded(NR_RULING_NEEDS_SUBSELECTION, error);
}

/* Looks for the first slot that works. Returns whether any slot has one of the states mapped. */
static bool look_ahead(const struct planning *planning, struct track_plan *plan)
{
    uint8_t state = plan->state;
    bool mapped = false;
    /* Each slot costs by the states to try, and other clients wait meanwhile. */
    int slots = MIN(TRACK_PLAN_SLOTS, MAX(TRACK_PLAN_SLOTS / 8, 2 * TRACK_PLAN_SLOTS / (int)planning->count));
    for (int ahead = 1; ahead <= slots && plan->first_slot == NR_FOREVER; ahead++) {
        enum nr_ruling ruling = try_slot(planning, planning->wish->search.first_slot + ahead, 1, plan);
        mapped |= ruling != NR_RULING_NEEDS_SUBSELECTION && ruling != NR_RULING_NO_STATE;
        if (ruling == NR_RULING_OK)
            plan->first_slot = plan->grants[0].dci_slot, state = plan->state;
    }
    plan->state = state;
    plan->grant_count = plan->codepoint = 0;
    return mapped;
}

enum nr_ruling track_plan(const struct track_ue *ue, const struct track_wish *wish, struct track_plan *plan,
                          struct error *error)
{
    const struct nr_view *view = track_view(ue);
    plan->codepoint = plan->grant_count = plan->transmission_count = 0;
    plan->subselection.length = 0;
    plan->state = NR_FACTS_NONE;
    plan->first_slot = NR_FOREVER;
    struct planning planning = {.view = view, .wish = wish, .carrier = nr_find_carrier(view, wish->cell)};
    if (!planning.carrier)
        return worded(NR_RULING_UNKNOWN_CELL, error);
    int64_t dci_slot = wish->search.first_slot;
    if (!wish->reports || !nr_slot_is_valid(dci_slot))
        return RULE(BAD_VALUE, error, "%s",
                    wish->reports ? "the slot is out of range" : "no report is wanted");
    if (nr_dci_fault(&wish->search.dci))
        return RULE(BAD_VALUE, error, "%s", nr_dci_fault(&wish->search.dci));
    planning.pdcch = nr_carrier(view, planning.carrier->pdcch_cell);
    planning.offers = nr_offers_of(
        view, nr_config_at(view, wish->cell, nr_same_time(planning.pdcch, dci_slot, planning.carrier)));
    if (planning.offers)
        find_states(&planning);
    if (planning.count == 0)
        return worded(NR_RULING_NO_STATE, error);

    plan->state = planning.states[0];
    enum nr_ruling ruling = try_slot(&planning, dci_slot, TRACK_PLAN_GRANTS, plan);
    if (ruling == NR_RULING_OK) {
        describe_first_grant(&planning, plan);
        return ruling;
    }
    bool will_be_mapped = ruling != NR_RULING_BAD_VALUE && look_ahead(&planning, plan);
    if (ruling != NR_RULING_NEEDS_SUBSELECTION)
        return worded(ruling, error);
    return will_be_mapped
               ? RULE(UNMAPPED, error, "the subselection that maps the trigger state does not hold yet")
               : plan_subselection(ue, &planning, plan, error);
}

/* Opens a view, and finds a cell's newest configuration. */
static enum nr_ruling find_config(const struct track_ue *ue, unsigned cell, struct nr_view *view, int *config)
{
    *view = *track_view(ue);
    *config = nr_config_at(view, cell, NR_FOREVER - 1);
    return !nr_find_carrier(view, cell) ? NR_RULING_UNKNOWN_CELL
           : *config < 0                ? NR_RULING_NOT_CONFIGURED
                                        : NR_RULING_OK;
}

static uint8_t places_from_sub_mask(unsigned configured, unsigned sub_mask)
{
    unsigned places = 0;
    for (unsigned place = 1; configured; configured &= configured - 1, place <<= 1)
        places |= sub_mask & configured & -configured ? place : 0;
    return (uint8_t)places;
}

enum nr_ruling track_plan_reports(const struct track_ue *ue, unsigned cell, unsigned ul_bwp, uint64_t reports,
                                  const uint8_t *sub_masks, struct nr_mac_ce *ce, struct error *error)
{
    struct nr_view view;
    int config;
    enum nr_ruling ruling = find_config(ue, cell, &view, &config);
    if (ruling != NR_RULING_OK)
        return worded(ruling, error);
    struct nr_mac_ce_fields fields = {.lcid = NR_LCID_SP_REPORTS, .serving_cell = (uint8_t)cell};
    const struct nr_fact_report *rows[NR_MAC_CE_REPORTS];
    unsigned count = nr_addressed_rows(&view, config, ul_bwp, rows);
    for (unsigned i = 0; i < count; i++) {
        if (!(reports >> rows[i]->id & 1))
            continue;
        unsigned sub_mask = sub_masks && sub_masks[rows[i]->id] ? sub_masks[rows[i]->id] : rows[i]->sub_mask;
        unsigned unknown = sub_mask & ~(unsigned)rows[i]->sub_mask;
        if (unknown)
            return RULE(BAD_VALUE, error, "report %u has no sub-configuration %d", rows[i]->id,
                        __builtin_ctz(unknown));
        reports &= ~(UINT64_C(1) << rows[i]->id);
        fields.reports.active |= (uint8_t)(1U << i);
        fields.reports.sub_configs[i] = places_from_sub_mask(rows[i]->sub_mask, sub_mask);
        fields.lcid = sub_mask ? NR_LCID_SP_SUB_REPORTS : fields.lcid;
    }
    if (reports)
        return RULE(NOT_SEMI_PERSISTENT, error,
                    "report %d is not among the first %d semi-persistent reports that have a PUCCH resource "
                    "on UL BWP %u",
                    __builtin_ctzll(reports), NR_MAC_CE_REPORTS, ul_bwp);
    return build_for_bwp(&fields, nr_carrier(&view, nr_carrier(&view, cell)->pucch_cell), ul_bwp, ce, error);
}

enum nr_ruling track_plan_sets(const struct track_ue *ue, unsigned cell, unsigned dl_bwp, unsigned nzp_set,
                               unsigned im_set, const uint8_t *tci, unsigned tci_count, struct nr_mac_ce *ce,
                               struct error *error)
{
    struct nr_view view;
    int config;
    enum nr_ruling ruling = find_config(ue, cell, &view, &config);
    if (ruling != NR_RULING_OK)
        return worded(ruling, error);
    const struct nr_fact_set *nzp, *im;
    if (!nr_find_sets(&view, config, dl_bwp, nzp_set, NR_FACTS_NONE, &nzp, &im))
        return RULE(NOT_SEMI_PERSISTENT, error, "DL BWP %u has no semi-persistent NZP CSI-RS set %u", dl_bwp,
                    nzp_set);
    if (!nr_find_sets(&view, config, dl_bwp, nzp_set, im_set, &nzp, &im))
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
    return build_for_bwp(&fields, nr_carrier(&view, cell), dl_bwp, ce, error);
}

enum nr_ruling track_plan_sp_dci(const struct track_ue *ue, unsigned cell, unsigned report_id,
                                 unsigned sub_mask, bool activate, struct nr_dci *dci, struct error *error)
{
    struct nr_view view;
    int config;
    enum nr_ruling ruling = find_config(ue, cell, &view, &config);
    if (ruling != NR_RULING_OK)
        return worded(ruling, error);
    if (dci->format > NR_DCI_0_2)
        return RULE(BAD_VALUE, error, "only DCI 0_1 and 0_2 go with SP-CSI-RNTI (TS 38.214 §5.2.3)");
    const struct nr_fact_offers *offers = nr_offers_of(&view, config);
    for (unsigned i = 0; offers && i < offers->sp_state_count; i++) {
        const struct nr_fact_state *state =
            nr_record(&view, NR_SECTION_STATES, offers->first_state + i + offers->state_count);
        const struct nr_fact_report *row = nr_record(&view, NR_SECTION_ROWS, state->first);
        if (!state->count || row->id != report_id || (sub_mask && sub_mask != state->sub_mask))
            continue;
        unsigned bits = offers->request_bits[dci->format == NR_DCI_0_2];
        if (i >> bits)
            return RULE(UNMAPPED, error,
                        "report %u has the semi-persistent trigger state %u, beyond a CSI request of %u bits",
                        report_id, i, bits);
        if (activate && nr_row_activation(&view, row, NR_FOREVER - 1))
            return RULE(ALREADY_ACTIVE, error, "report %u is already active", report_id);
        dci->csi_request = (uint8_t)i;
        nr_sp_set_fields(&dci->sp, activate, nr_carrier(&view, cell)->clock.mu);
        return NR_RULING_OK;
    }
    return RULE(NO_STATE, error, "no semi-persistent trigger state names report %u%s", report_id,
                sub_mask ? " with just these sub-configurations" : "");
}
