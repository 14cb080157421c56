#include "sim/gnb/attach.h"

#include "sim/ue/timing.h"

#include <math.h>

#define TYPE2_SMALL_GRANTS 0.3F

/* Bit b: a UE needs BWP b. With all five, a MAC CE could not name the first (TS 38.212 Table 7.3.1.1.2-1). */
static unsigned needed_bwps(const struct sim_population *population)
{
    unsigned bwps = 0;
    for (unsigned i = 0; i < population->count; i++) {
        const struct sim_ue *ue = &population->members[i].ue;
        bwps |= 1U << ue->dl_bwp | 1U << ue->ul_bwp;
        for (unsigned setting = 0; setting < ue->meas->shared->setting_count; setting++)
            bwps |= 1U << ue->meas->shared->settings[setting]->bwp;
    }
    return bwps;
}

static struct csid_cell describe_cell(const struct sim_gnb *gnb)
{
    const struct sim_setup *setup = &gnb->setup;
    struct csid_cell cell = {.id = setup->cell_id, .name = "simulated", .lte_prbs = (uint8_t)setup->lte_prbs};
    if (setup->lte_prbs)
        return cell;
    cell.scs_khz = (uint16_t)(15 << setup->context.mu);
    unsigned needed = needed_bwps(&gnb->population);
    for (unsigned id = 0; id < NR_BWP_IDS; id++) {
        struct nr_band bwp = setup->context.bwps[id];
        if ((needed >> id & 1) && bwp.size)
            cell.bwps[cell.bwp_count++] = (struct csid_bwp){(uint8_t)id, {bwp.start, bwp.size}};
    }
    for (int i = 0; i < 2; i++) {
        const struct nr_tdd_pattern *part = &gnb->population.pattern.parts[i];
        cell.tdd.patterns[i] = (struct csid_tdd_pattern){part->period_slots, part->dl_slots, part->dl_symbols,
                                                         part->ul_slots, part->ul_symbols};
    }
    return cell;
}

/* The one that goes with the CQI table of its first report that has a CQI. */
static enum csid_mcs_table mcs_table_for(const struct nr_meas *meas)
{
    static const enum csid_mcs_table tables[NR_CQI_TABLES] = {CSID_MCS_QAM64, CSID_MCS_QAM256,
                                                              CSID_MCS_QAM64_LOW_SE, CSID_MCS_QAM1024};
    for (unsigned i = 0; meas && i < meas->shared->report_count; i++)
        if (meas->shared->reports[i]->content == NR_CONTENT_CSI)
            return tables[meas->shared->reports[i]->cqi_table - 1];
    return CSID_MCS_OWN;
}

static bool has_type2(const struct nr_meas *meas)
{
    for (unsigned i = 0; meas && i < meas->shared->report_count; i++) {
        const struct nr_layout *layout = meas->shared->reports[i]->measurement->layout;
        if (layout && nr_layout_is_type2(layout))
            return true;
    }
    return false;
}

/* The reports of Releases 17 and 18 take it the fewest CPUs that they can, or many would fit no UE. */
static const struct csid_capabilities frugal = {.ncjt_pair_cpus = 2,
                                                .cjt_half_cpus = 2,
                                                .tdcp_cpus = 1,
                                                .doppler_y1 = 1,
                                                .doppler_y2 = 1,
                                                .doppler_kp = 1};

static bool add_ue(struct sim_gnb *gnb, struct sim_member *member, struct error *error)
{
    static const enum csid_controller controllers[] = {[SIM_DAEMONS_CONTROLLER] = CSID_CONTROLLER_DEFAULT,
                                                       [SIM_ESTIMATOR] = CSID_CONTROLLER_ESTIMATOR,
                                                       [SIM_OUTER_LOOP] = CSID_CONTROLLER_OUTER_LOOP};
    const struct sim_setup *setup = &gnb->setup;
    struct csid_serving_cell cell = {.cell = setup->cell_id,
                                     .index = setup->context.cell,
                                     .dl_bwp = member->ue.dl_bwp,
                                     .ul_bwp = member->ue.ul_bwp,
                                     .mcs_table = mcs_table_for(member->ue.meas),
                                     .controller = controllers[setup->controller],
                                     .lte_transmission_mode = member->kind->lte_tm,
                                     .lte_ports = member->kind->lte_ports};
    struct csid_ue ue = {.rnti = member->rnti,
                         .cells = &cell,
                         .cell_count = 1,
                         .capabilities = frugal,
                         .cjt_trp_selection = setup->context.cjt_trp_selection};
    struct csid_configuration configuration = {.index = cell.index};
    if (member->rrc.form == RRC_FORM_JER)
        configuration.rrc.jer = member->rrc.bytes;
    else
        configuration.rrc.uper = (struct csid_bytes){member->rrc.bytes, member->rrc.size};
    struct csid_ue_change change = {
        .id = member->id, .ue = &ue, .configurations = &configuration, .configuration_count = 1};
    sim_ue_attach(&member->ue, 0);
    sim_context_of(gnb, member)->small_grants = !isnan(setup->small_grants)  ? setup->small_grants
                                                : has_type2(member->ue.meas) ? TYPE2_SMALL_GRANTS
                                                                             : 0;
    return sim_called(gnb->scheduler, csid_add_ue(gnb->scheduler, &change, NULL), "adding a UE", error);
}

bool sim_attach(struct sim_gnb *gnb, struct error *error)
{
    struct csid *scheduler = gnb->scheduler;
    struct csid_cell cell = describe_cell(gnb);
    struct csid_subscription subscription = {
        .cells = &cell.id, .cell_count = 1, .received = true, .precoders = true};
    if (!sim_called(scheduler, csid_set_cell(scheduler, &cell, NULL), "adding the cell", error) ||
        !sim_called(scheduler, csid_subscribe(scheduler, &subscription), "subscribing", error) ||
        !sim_called(gnb->phy, csid_slot(gnb->phy, sim_time(gnb, -1), true), "the first slot", error) ||
        !sim_called(gnb->phy, csid_sync(gnb->phy), "the first slot", error))
        return false;
    for (unsigned i = 0; i < gnb->population.count; i++)
        if (!add_ue(gnb, &gnb->population.members[i], error))
            return false;
    return true;
}
