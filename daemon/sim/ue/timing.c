#include "sim/ue/timing.h"

#include <string.h>

#include "base/macros.h"

#define REFERENCE_MS 4
#define LONGEST_REFERENCE_MS 5

void sim_ue_attach(struct sim_ue *ue, int64_t slot)
{
    for (unsigned i = 0; ue->meas && i < ue->meas->shared->report_count; i++) {
        const struct nr_report_config *report = ue->meas->shared->reports[i];
        if (report->type == NR_REPORTING_PERIODIC)
            ue->activations[report->id] = (struct sim_activation){slot, INT64_MAX, 0, report->sub_mask};
    }
}

/* TS 38.321 §6.1.3.80: N_i,x stands for the x-th sub-configuration by ascending id. */
static uint8_t chosen_subs(const struct nr_measurement *measurement, unsigned places)
{
    unsigned mask = 0;
    for (unsigned x = 0; x < measurement->sub_count; x++)
        mask |= (places >> x & 1) << measurement->subs[x].id;
    return (uint8_t)mask;
}

/* TS 38.321 §6.1.3.16: S_i stands for the i-th such report that has a PUCCH in the BWP. */
static void switch_reports(struct sim_ue *ue, int64_t slot, const struct nr_mac_ce_fields *fields)
{
    const struct nr_meas_shared *shared = ue->meas->shared;
    for (unsigned i = 0, place = 0; i < shared->report_count && place < NR_MAC_CE_REPORTS; i++) {
        const struct nr_report_config *report = shared->reports[i];
        if (report->type != NR_REPORTING_SP_PUCCH || ue->meas->slots[i].pucch[ue->ul_bwp] == NR_NO_PUCCH)
            continue;
        struct sim_activation *activation = &ue->activations[report->id];
        uint8_t subs = chosen_subs(report->measurement, fields->reports.sub_configs[place]);
        if (!(fields->reports.active >> place++ & 1))
            activation->until = MIN(activation->until, slot);
        else if (activation->until != INT64_MAX)
            *activation = (struct sim_activation){slot, INT64_MAX, 0, subs};
    }
}

bool sim_ue_hear_mac_ce(struct sim_ue *ue, int64_t ack_slot, const struct nr_mac_ce *ce, struct error *error)
{
    struct nr_mac_ce_fields fields = {0};
    if (nr_mac_ce_parse(ce, &fields) != NR_RULING_OK || fields.serving_cell != ue->meas->shared->cell)
        return refuse(error, "the UE cannot use a MAC CE of LCID %u and %u octets", ce->lcid, ce->length);
    int64_t slot = ack_slot + (3 << ue->timing.mu) + 1;
    if (fields.lcid == NR_LCID_SUBSELECTION) {
        ue->selections[1] = ue->selections[0];
        ue->selections[0].from = slot;
        memcpy(ue->selections[0].states, fields.subselection.states, NR_SUBSELECTION_OCTETS);
    } else if (fields.lcid != NR_LCID_SP_SETS) {
        switch_reports(ue, slot, &fields);
    }
    return true;
}

/* TS 38.214 §5.2.1.5.1. The subselection counts only where the codepoints are too few. */
static const struct nr_trigger_state *mapped_state(const struct sim_ue *ue, int64_t slot, unsigned codepoint)
{
    const struct nr_meas_shared *shared = ue->meas->shared;
    const uint8_t *selected = ue->selections[slot < ue->selections[0].from].states;
    bool all = shared->trigger_count < 1 << shared->trigger_size[NR_OFFSETS_DCI_0_1];
    for (unsigned i = 0, mapped = 0; i < shared->trigger_count; i++)
        if ((all || (selected[i / 8] >> i % 8 & 1)) && ++mapped == codepoint)
            return &shared->triggers[i];
    return NULL;
}

bool sim_ue_hear_dci(struct sim_ue *ue, const struct sim_dci *dci, struct error *error)
{
    const struct nr_meas_shared *shared = ue->meas->shared;
    int64_t pusch_slot = dci->slot + dci->k2;
    if (dci->kind == SIM_DCI_REQUEST) {
        const struct nr_trigger_state *state = mapped_state(ue, dci->slot, dci->csi_request);
        if (!state)
            return refuse(error, "the UE maps CSI request %u to no trigger state", dci->csi_request);
        ue->requests[ue->request_count++ % SIM_UE_REQUESTS] =
            (struct sim_request){dci->slot, pusch_slot, state, dci->grant};
        return true;
    }
    if (dci->csi_request >= shared->sp_trigger_count || !shared->sp_triggers[dci->csi_request].report)
        return refuse(error, "the UE has no semi-persistent trigger state %u", dci->csi_request);
    const struct nr_sp_trigger_state *state = &shared->sp_triggers[dci->csi_request];
    struct sim_activation *activation = &ue->activations[state->report->id];
    if (dci->kind == SIM_DCI_RELEASE) {
        activation->until = MIN(activation->until, dci->slot + 1);
    } else {
        *activation = (struct sim_activation){dci->slot, INT64_MAX, pusch_slot, state->sub_mask};
        ue->standing_grant = dci->grant;
    }
    return true;
}

static void add_report(struct sim_occasion *occasion, struct sim_occasion_report report)
{
    unsigned at = occasion->count++;
    for (; at > 0 && occasion->reports[at - 1].config->priority > report.config->priority; at--)
        occasion->reports[at] = occasion->reports[at - 1];
    occasion->reports[at] = report;
}

static void add_requested(const struct sim_ue *ue, const struct sim_request *request,
                          struct sim_occasion *occasion)
{
    for (unsigned i = 0; i < request->state->count; i++) {
        const struct nr_associated_report *entry = &request->state->associated[i];
        int64_t measured = request->dci_slot + entry->measurement->channel[0]->trigger_offset_slots;
        if (entry->measurement->layout && entry->report->dl_bwp == ue->dl_bwp)
            add_report(occasion, (struct sim_occasion_report){entry->report, entry->measurement->layout,
                                                              measured, entry->sub_mask});
    }
    occasion->grant = &request->grant;
}

static unsigned longest_period(const struct nr_set *set)
{
    unsigned longest = 0;
    for (unsigned i = 0; set && set->resources && i < set->count; i++)
        longest = MAX(longest, set->resources[i]->period.period_slots);
    return longest;
}

/* How long after its activation a report is sure to have been measured. */
static int64_t slots_until_measured(const struct sim_ue *ue, const struct nr_measurement *measurement)
{
    unsigned period = MAX(longest_period(measurement->im), longest_period(measurement->nzp_interference));
    for (unsigned i = 0; i < measurement->channel_count; i++)
        period = MAX(period, longest_period(measurement->channel[i]));
    /* A predicted PMI may need several occasions of its resource. */
    bool predicted =
        nr_layout_is_type2(measurement->layout) && nr_type2_is_predicted(measurement->layout->type2.kind);
    return period * (predicted ? 4 : 1) + ((unsigned)LONGEST_REFERENCE_MS << ue->timing.mu) +
           nr_tdd_period(&ue->timing) + 1;
}

static bool recurs_in(const struct sim_ue *ue, unsigned index, int64_t slot)
{
    const struct nr_report_config *report = ue->meas->shared->reports[index];
    const struct nr_report_slots *slots = &ue->meas->slots[index];
    const struct sim_activation *activation = &ue->activations[report->id];
    if (slot < activation->from || slot >= activation->until || report->dl_bwp != ue->dl_bwp ||
        !report->measurement->layout)
        return false;
    if (report->type == NR_REPORTING_SP_PUSCH)
        return slot >= activation->first && (slot - activation->first) % slots->period_slots == 0;
    return slots->pucch[ue->ul_bwp] != NR_NO_PUCCH && slot % slots->period_slots == slots->offset_slots;
}

static void add_recurring(const struct sim_ue *ue, bool on_pusch, uint64_t awaited,
                          struct sim_occasion *occasion)
{
    for (unsigned i = 0; i < ue->meas->shared->report_count; i++) {
        const struct nr_report_config *report = ue->meas->shared->reports[i];
        const struct sim_activation *activation = &ue->activations[report->id];
        if ((report->type == NR_REPORTING_SP_PUSCH) != on_pusch || !recurs_in(ue, i, occasion->slot))
            continue;
        if ((awaited >> report->id & 1) ||
            occasion->slot >= activation->from + slots_until_measured(ue, report->measurement))
            add_report(occasion, (struct sim_occasion_report){
                                     report, report->measurement->layout,
                                     occasion->slot - (REFERENCE_MS << ue->timing.mu), activation->sub_mask});
    }
    occasion->grant = on_pusch ? &ue->standing_grant : NULL;
}

/* All its channels overlap, so a requested PUSCH wins, then the first semi-persistent one, then the PUCCH. */
bool sim_ue_occasion(const struct sim_ue *ue, int64_t slot, uint64_t awaited, struct sim_occasion *occasion)
{
    occasion->slot = slot;
    occasion->count = 0;
    if (nr_tdd_downlink(&ue->timing, slot))
        return false;
    for (unsigned i = 0; i < SIM_UE_REQUESTS; i++)
        if (ue->requests[i].state && ue->requests[i].slot == slot)
            add_requested(ue, &ue->requests[i], occasion);
    if (occasion->count == 0) {
        add_recurring(ue, true, awaited, occasion);
        occasion->count = MIN(occasion->count, 1);
    }
    if (occasion->count == 0)
        add_recurring(ue, false, awaited, occasion);
    return occasion->count > 0;
}
