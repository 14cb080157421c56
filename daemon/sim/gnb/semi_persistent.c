#include "sim/gnb/semi_persistent.h"

#include "base/macros.h"
#include "sim/gnb/signalling.h"

#define TURN_MS 200
#define GRANT_PRBS 24
#define MAX_REPORTS (NR_MAC_CE_REPORTS + 64)

/* The n-th semi-persistent set of a kind on the UE's BWP; NULL if there are fewer. */
static const struct nr_set *nth_set(const struct sim_ue *ue, enum nr_rs_kind kind, unsigned n)
{
    const struct nr_meas_shared *shared = ue->meas->shared;
    for (unsigned i = 0; i < shared->set_count[kind]; i++) {
        const struct nr_set *set = shared->sets[kind][i];
        if (set->time == NR_RS_SEMI_PERSISTENT && (set->bwps >> ue->dl_bwp & 1) && n-- == 0)
            return set;
    }
    return NULL;
}

/* A CSI-IM set can only be activated together with an NZP set. */
static bool next_sets(const struct sim_ue *ue, unsigned done, struct csid_activation_request *request)
{
    static const uint8_t tci = 0;
    const struct nr_set *im = nth_set(ue, NR_RS_IM, done);
    const struct nr_set *nzp = nth_set(ue, NR_RS_NZP, done);
    if (!nzp && im)
        nzp = nth_set(ue, NR_RS_NZP, 0);
    if (!nzp)
        return false;
    request->kind = CSID_ACTIVATE_SETS;
    request->bwp = ue->dl_bwp;
    request->nzp_set = nzp->id;
    request->has_im_set = im;
    request->im_set = im ? im->id : 0;
    request->tci = &tci;
    request->tci_count = 1;
    return true;
}

/* Lists the reports that a MAC CE or a DCI 0_1 can switch on. Returns how many. */
static unsigned list_reports(const struct sim_ue *ue, struct nr_sp_trigger_state list[MAX_REPORTS])
{
    const struct nr_meas_shared *shared = ue->meas->shared;
    unsigned count = 0;
    for (unsigned i = 0; i < shared->report_count && count < NR_MAC_CE_REPORTS; i++)
        if (shared->reports[i]->type == NR_REPORTING_SP_PUCCH &&
            ue->meas->slots[i].pucch[ue->ul_bwp] != NR_NO_PUCCH)
            list[count++] = (struct nr_sp_trigger_state){.report = shared->reports[i]};
    for (unsigned i = 0; i < MIN(shared->sp_trigger_count, 1U << shared->trigger_size[NR_OFFSETS_DCI_0_1]);
         i++)
        list[count++] = shared->sp_triggers[i];
    unsigned kept = 0;
    for (unsigned i = 0; i < count; i++)
        if (list[i].report && list[i].report->dl_bwp == ue->dl_bwp && list[i].report->measurement->layout)
            list[kept++] = list[i];
    return kept;
}

/* False if no row of the report's list leads from this slot to an uplink slot. */
static bool choose_row(const struct sim_gnb *gnb, const struct nr_report_config *report, uint8_t *row,
                       unsigned *k2)
{
    const struct nr_slot_offsets *offsets = &report->offsets[NR_OFFSETS_DCI_0_1];
    for (*row = 0; *row < offsets->count; ++*row) {
        *k2 = offsets->slots[*row];
        if (sim_is_uplink(gnb, gnb->slot + *k2))
            return true;
    }
    return false;
}

static bool build(struct sim_gnb *gnb, const struct csid_activation_request *request,
                  struct csid_activation *activation, struct error *error)
{
    return sim_called(gnb->scheduler, csid_build_activation(gnb->scheduler, request, activation),
                      "building an activation", error) &&
           (activation->ruling == CSID_RULING_OK ||
            refuse(error, "csid builds no activation: %s", activation->text));
}

static bool send_by_mac_ce(struct sim_gnb *gnb, struct sim_member *member,
                           const struct csid_activation_request *request, struct error *error)
{
    struct csid_activation activation;
    if (!build(gnb, request, &activation, error))
        return false;
    sim_send_mac_ce(gnb, member, &activation.commit.mac_ce);
    struct sim_context *context = sim_context_of(gnb, member);
    context->switch_slot = nr_mac_ce_effective_slot(context->ack_slot, gnb->population.timing.mu);
    return true;
}

static bool send_by_dci(struct sim_gnb *gnb, struct sim_member *member,
                        struct csid_activation_request *request, unsigned k2, struct error *error)
{
    struct csid_activation activation;
    request->dci.last_symbol = 1;
    request->dci.sp = (struct csid_sp_fields){.allocation = CSID_ALLOCATION_TYPE1, .fdra_bits = 16, .mcs = 4};
    if (!build(gnb, request, &activation, error))
        return false;
    struct sim_dci heard = {request->release ? SIM_DCI_RELEASE : SIM_DCI_ACTIVATION, gnb->slot,
                            activation.commit.dci.csi_request, k2,
                            sim_pusch(MIN(GRANT_PRBS, gnb->population.prbs), false)};
    return sim_send_dci(gnb, member, &activation.commit.dci, &heard, error);
}

static bool take_turn(struct sim_gnb *gnb, struct sim_member *member, struct csid_activation_request *request,
                      struct error *error)
{
    struct sim_context *context = sim_context_of(gnb, member);
    struct nr_sp_trigger_state list[MAX_REPORTS];
    unsigned count = list_reports(&member->ue, list);
    bool on = context->turn % 2 == 0;
    if (count == 0 || (count == 1 && !on)) {
        context->switch_slot = INT64_MAX;
        return true;
    }
    const struct nr_sp_trigger_state *state = &list[context->turn / 2 % count];
    bool on_pusch = state->report->type == NR_REPORTING_SP_PUSCH;
    unsigned k2 = 0;
    if (on_pusch && on && !choose_row(gnb, state->report, &request->dci.row, &k2))
        return true;
    request->kind = on_pusch ? CSID_ACTIVATE_ON_PUSCH : CSID_ACTIVATE_REPORTS;
    request->bwp = member->ue.ul_bwp;
    request->report_count = on || on_pusch;
    request->reports[0] = state->report->id;
    request->sub_configs[0] = state->sub_mask;
    request->release = on_pusch && !on;
    if (!(on_pusch ? send_by_dci(gnb, member, request, k2, error)
                   : send_by_mac_ce(gnb, member, request, error)))
        return false;
    context->turn++;
    member->tally.activations += on;
    /* Long enough for a few reports, however rare they are. */
    if (on)
        context->switch_slot =
            gnb->slot + MAX(TURN_MS << gnb->population.timing.mu,
                            4 * nr_meas_slots(member->ue.meas, state->report->id)->period_slots);
    return true;
}

bool sim_switch_semi_persistent(struct sim_gnb *gnb, struct error *error)
{
    for (unsigned i = 0; i < gnb->population.count; i++) {
        struct sim_member *member = &gnb->population.members[i];
        struct sim_context *context = &gnb->contexts[i];
        if (gnb->slot < context->switch_slot || context->mac_ce.size)
            continue;
        struct csid_activation_request request = {.ue = member->id, .cell = gnb->setup.cell_id};
        bool has_sets = next_sets(&member->ue, context->sets_done, &request);
        context->sets_done += has_sets;
        member->tally.activations += has_sets;
        if (!(has_sets ? send_by_mac_ce(gnb, member, &request, error)
                       : take_turn(gnb, member, &request, error)))
            return false;
    }
    return true;
}
