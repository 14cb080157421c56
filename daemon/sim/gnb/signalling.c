#include "sim/gnb/signalling.h"

#include <inttypes.h>
#include <string.h>

#include "nr/mcs/tbs.h"
#include "sim/ue/timing.h"

#define PUSCH_MCS 4 /* QPSK at a rate of 0.3 */
#define DMRS_RES 12
#define BETA_X1000 2000

static bool commit(struct sim_gnb *gnb, const struct csid_commit *sent, const char *what, struct error *error)
{
    struct csid_committed outcome;
    return sim_called(gnb->scheduler, csid_commit(gnb->scheduler, sent, &outcome), what, error) &&
           (outcome.ruling < CSID_RULING_BAD_VALUE ||
            refuse(error, "UE %" PRIu64 ": libcsid refuses %s that it offered: %s", sent->ue, what,
                   csid_ruling_text(outcome.ruling)));
}

void sim_send_mac_ce(struct sim_gnb *gnb, struct sim_member *member, const struct csid_mac_ce *mac_ce)
{
    struct sim_context *context = sim_context_of(gnb, member);
    context->mac_ce = *mac_ce;
    context->ack_slot = gnb->slot + SIM_FEEDBACK_SLOTS;
    while (!sim_is_uplink(gnb, context->ack_slot))
        context->ack_slot++;
}

bool sim_acknowledge_mac_ces(struct sim_gnb *gnb, struct error *error)
{
    for (unsigned i = 0; i < gnb->population.count; i++) {
        struct sim_member *member = &gnb->population.members[i];
        struct sim_context *context = &gnb->contexts[i];
        if (context->mac_ce.size == 0 || context->ack_slot != gnb->slot)
            continue;
        struct csid_commit sent = {member->id, sim_time(gnb, gnb->slot), CSID_COMMIT_MAC_CE,
                                   .mac_ce = context->mac_ce};
        struct nr_mac_ce heard = {.lcid = sent.mac_ce.lcid, .length = sent.mac_ce.size};
        memcpy(heard.payload, sent.mac_ce.payload, sizeof heard.payload);
        context->mac_ce.size = 0;
        if (!commit(gnb, &sent, "a MAC CE", error) ||
            !sim_ue_hear_mac_ce(&member->ue, gnb->slot, &heard, error))
            return false;
    }
    return true;
}

bool sim_send_dci(struct sim_gnb *gnb, struct sim_member *member, const struct csid_dci *dci,
                  const struct sim_dci *heard, struct error *error)
{
    struct csid_commit sent = {member->id, sim_time(gnb, gnb->slot), CSID_COMMIT_DCI, .dci = *dci};
    return commit(gnb, &sent, "a DCI", error) && sim_ue_hear_dci(&member->ue, heard, error);
}

struct nr_pusch sim_pusch(unsigned prbs, bool ul_sch)
{
    struct nr_modcod modcod = nr_mcs(NR_MCS_QAM64, PUSCH_MCS);
    struct nr_allocation allocation = {
        .prbs = (uint16_t)prbs, .symbols = NR_SLOT_SYMBOLS, .dmrs_res = DMRS_RES};
    return (struct nr_pusch){
        .prbs = allocation.prbs,
        .symbols = {.count = NR_SLOT_SYMBOLS, .dmrs = 1 << 2},
        .layers = 1,
        .qm = modcod.qm,
        .code_rate_x2048 = modcod.rate_x2048,
        .tbs = ul_sch ? nr_tbs(modcod, &allocation, 1) : 0,
        .alpha_x1000 = 800,
        .betas = {{BETA_X1000, BETA_X1000, BETA_X1000},
                  {BETA_X1000, BETA_X1000},
                  {BETA_X1000, BETA_X1000},
                  0},
    };
}

struct csid_pusch sim_pusch_for_csid(const struct nr_pusch *grant)
{
    return (struct csid_pusch){
        .prbs = grant->prbs,
        .code_rate_x2048 = grant->code_rate_x2048,
        .qm = grant->qm,
        .nominal = {.symbols = {grant->symbols.start, grant->symbols.count}, .dmrs = grant->symbols.dmrs},
        .tbs = grant->tbs,
        .alpha_x1000 = grant->alpha_x1000,
        .betas = {.ack = {BETA_X1000}, .csi1 = {BETA_X1000}, .csi2 = {BETA_X1000}},
        .dmrs_res = DMRS_RES,
    };
}
