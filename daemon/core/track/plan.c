#include "core/track/plan.h"

#include "base/macros.h"
#include "core/track/ue.h"
#include "nr/timing/commits/draft.h"

#include <string.h>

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
                                        struct track_plan *plan)
{
    const struct nr_view *view = planning->view;
    const struct nr_fact_carrier *carrier = planning->carrier, *pucch = nr_carrier(view, carrier->pucch_cell);
    unsigned format = planning->wish->search.dci.format, state_count = planning->offers->state_count;
    unsigned codepoints = (1U << planning->offers->request_bits[format == NR_DCI_0_2]) - 1;
    const uint8_t *uses = track_uses(ue, carrier->cell);
    if (codepoints == 0 || !uses)
        return NR_RULING_UNMAPPED;
    int64_t dci_slot = planning->wish->search.first_slot,
            slot = nr_same_time(planning->pdcch, dci_slot, carrier);
    uint8_t mapped[NR_MAX_CODEPOINTS];
    unsigned mapped_count = nr_mapping(view, planning->offers, slot, format, mapped);
    int scores[NR_MAX_TRIGGER_STATES] = {0};
    for (unsigned i = 0; i < state_count; i++)
        scores[i] = 2 * uses[i] + (memchr(mapped, (int)i, mapped_count) != NULL);

    struct nr_mac_ce_fields fields = {
        .lcid = NR_LCID_SUBSELECTION,
        .serving_cell = carrier->cell,
        .bwp = (uint8_t)(nr_carrier_state(view, carrier, slot).dl_bwp - nr_first_bwp(carrier)),
        .subselection.octets = (uint8_t)((state_count + 7) / 8)};
    for (unsigned picked = 0, best = plan->state; picked < codepoints; picked++) {
        fields.subselection.states[best / 8] |= (uint8_t)(1U << best % 8);
        scores[best] = -1;
        best = 0;
        for (unsigned i = 1; i < state_count; i++)
            best = scores[i] > scores[best] ? i : best;
    }
    int64_t effective =
        nr_mac_ce_effective_slot(nr_same_time(planning->pdcch, dci_slot, pucch), pucch->clock.mu);
    plan->first_slot = nr_slot_from(planning->pdcch->clock, nr_tick(pucch->clock, effective, 0));
    enum nr_ruling built = nr_mac_ce_build(&fields, &plan->subselection);
    return built == NR_RULING_OK ? NR_RULING_NEEDS_SUBSELECTION : built;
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

enum nr_ruling track_plan(const struct track_ue *ue, const struct track_wish *wish, struct track_plan *plan)
{
    struct nr_view view;
    track_view(ue, &view);
    plan->codepoint = plan->grant_count = plan->transmission_count = 0;
    plan->subselection.length = 0;
    plan->state = NR_FACTS_NONE;
    plan->first_slot = NR_FOREVER;
    struct planning planning = {.view = &view, .wish = wish, .carrier = nr_find_carrier(&view, wish->cell)};
    if (!planning.carrier)
        return NR_RULING_UNKNOWN_CELL;
    int64_t dci_slot = wish->search.first_slot;
    if (!wish->reports || !nr_slot_is_valid(dci_slot))
        return NR_RULING_BAD_VALUE;
    planning.pdcch = nr_carrier(&view, planning.carrier->pdcch_cell);
    planning.offers = nr_offers_of(
        &view, nr_config_at(&view, wish->cell, nr_same_time(planning.pdcch, dci_slot, planning.carrier)));
    if (planning.offers)
        find_states(&planning);
    if (planning.count == 0)
        return NR_RULING_NO_STATE;

    plan->state = planning.states[0];
    enum nr_ruling ruling = try_slot(&planning, dci_slot, TRACK_PLAN_GRANTS, plan);
    if (ruling == NR_RULING_OK) {
        describe_first_grant(&planning, plan);
        return ruling;
    }
    bool will_be_mapped = ruling != NR_RULING_BAD_VALUE && look_ahead(&planning, plan);
    if (ruling != NR_RULING_NEEDS_SUBSELECTION)
        return ruling;
    return will_be_mapped ? NR_RULING_UNMAPPED : plan_subselection(ue, &planning, plan);
}

/* Opens a view, and finds a cell's newest configuration. */
static enum nr_ruling find_config(const struct track_ue *ue, unsigned cell, struct nr_view *view, int *config)
{
    track_view(ue, view);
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
                                  const uint8_t *sub_masks, struct nr_mac_ce *ce)
{
    struct nr_view view;
    int config;
    enum nr_ruling ruling = find_config(ue, cell, &view, &config);
    if (ruling != NR_RULING_OK || ul_bwp >= NR_BWP_IDS)
        return ruling != NR_RULING_OK ? ruling : NR_RULING_BAD_VALUE;
    struct nr_mac_ce_fields fields = {
        .lcid = NR_LCID_SP_REPORTS,
        .serving_cell = (uint8_t)cell,
        .bwp = (uint8_t)(ul_bwp - nr_first_bwp(nr_carrier(&view, nr_carrier(&view, cell)->pucch_cell)))};
    const struct nr_fact_report *rows[NR_MAC_CE_REPORTS];
    unsigned count = nr_addressed_rows(&view, config, ul_bwp, rows);
    for (unsigned i = 0; i < count; i++) {
        if (!(reports >> rows[i]->id & 1))
            continue;
        unsigned sub_mask = sub_masks && sub_masks[rows[i]->id] ? sub_masks[rows[i]->id] : rows[i]->sub_mask;
        if (sub_mask & ~(unsigned)rows[i]->sub_mask)
            return NR_RULING_BAD_VALUE;
        reports &= ~(UINT64_C(1) << rows[i]->id);
        fields.reports.active |= (uint8_t)(1U << i);
        fields.reports.sub_configs[i] = places_from_sub_mask(rows[i]->sub_mask, sub_mask);
        fields.lcid = sub_mask ? NR_LCID_SP_SUB_REPORTS : fields.lcid;
    }
    return reports ? NR_RULING_NOT_SEMI_PERSISTENT : nr_mac_ce_build(&fields, ce);
}

enum nr_ruling track_plan_sets(const struct track_ue *ue, unsigned cell, unsigned dl_bwp, unsigned nzp_set,
                               unsigned im_set, const uint8_t *tci, unsigned tci_count, struct nr_mac_ce *ce)
{
    struct nr_view view;
    int config;
    enum nr_ruling ruling = find_config(ue, cell, &view, &config);
    if (ruling != NR_RULING_OK)
        return ruling;
    const struct nr_fact_set *nzp, *im;
    if (!nr_find_sets(&view, config, dl_bwp, nzp_set, im_set, &nzp, &im))
        return NR_RULING_NOT_SEMI_PERSISTENT;
    if (tci_count > 1 && tci_count != nzp->count)
        return NR_RULING_WRONG_LENGTH;
    struct nr_mac_ce_fields fields = {
        .lcid = NR_LCID_SP_SETS,
        .serving_cell = (uint8_t)cell,
        .bwp = (uint8_t)(dl_bwp - nr_first_bwp(nr_carrier(&view, cell))),
        .sets = {tci_count > 0, im != NULL, nzp->id, im ? im->id : 0, tci_count ? nzp->count : 0, {0}}};
    for (unsigned i = 0; i < fields.sets.tci_count; i++)
        fields.sets.tci[i] = tci[MIN(i, tci_count - 1)];
    return nr_mac_ce_build(&fields, ce);
}

enum nr_ruling track_plan_sp_dci(const struct track_ue *ue, unsigned cell, unsigned report_id,
                                 unsigned sub_mask, bool activate, struct nr_dci *dci)
{
    struct nr_view view;
    int config;
    enum nr_ruling ruling = find_config(ue, cell, &view, &config);
    if (ruling != NR_RULING_OK)
        return ruling;
    const struct nr_fact_offers *offers = nr_offers_of(&view, config);
    for (unsigned i = 0; offers && i < offers->sp_state_count; i++) {
        const struct nr_fact_state *state =
            nr_record(&view, NR_SECTION_STATES, offers->first_state + i + offers->state_count);
        const struct nr_fact_report *row = nr_record(&view, NR_SECTION_ROWS, state->first);
        if (!state->count || row->id != report_id || (sub_mask && sub_mask != state->sub_mask))
            continue;
        if (i >> offers->request_bits[dci->format == NR_DCI_0_2])
            return NR_RULING_UNMAPPED;
        if (activate && nr_row_activation(&view, row, NR_FOREVER - 1))
            return NR_RULING_ALREADY_ACTIVE;
        dci->csi_request = (uint8_t)i;
        nr_sp_set_fields(&dci->sp, activate, nr_carrier(&view, cell)->clock.mu);
        return NR_RULING_OK;
    }
    return NR_RULING_NO_STATE;
}
