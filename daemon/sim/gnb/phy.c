#include "sim/gnb/phy.h"

#include <stdlib.h>

#include "nr/uci/capacity.h"
#include "sim/gnb/audit.h"
#include "sim/gnb/signalling.h"
#include "sim/radio/measure.h"
#include "sim/ue/lte.h"
#include "sim/ue/timing.h"
#include "sim/ue/uci.h"

#define FAULT_PAYLOADS 100

static uint64_t awaited_reports(const struct csid_occasion *due)
{
    uint64_t reports = 0;
    for (size_t i = 0; due && i < due->payload.report_count; i++)
        reports |= UINT64_C(1) << due->payload.reports[i].id;
    return reports;
}

/* Sets `*uci` to NULL if the UE is silent. */
static bool hear(struct sim_gnb *gnb, struct sim_ue *ue, const struct csid_occasion *due,
                 struct sim_uci **uci, struct error *error)
{
    struct sim_occasion occasion;
    struct lte_occasion lte;
    *uci = NULL;
    if (ue->meas ? !sim_ue_occasion(ue, gnb->slot, awaited_reports(due), &occasion)
                 : !lte_occasion_at(&ue->lte, gnb->slot, &lte))
        return true;
    *uci = ue->meas ? sim_ue_send(ue, &occasion, error) : sim_ue_send_lte(ue, gnb->slot, error);
    return *uci;
}

static void count_sent(struct sim_tally *tally, const struct sim_uci *uci)
{
    tally->periodic += uci->count == 0;
    for (unsigned i = 0; i < uci->count; i++) {
        enum nr_reporting type = uci->reports[i].source.config->type;
        tally->periodic += type == NR_REPORTING_PERIODIC;
        tally->rough += sim_pmi_is_rough(uci->reports[i].source.layout);
        tally->aperiodic += type == NR_REPORTING_APERIODIC;
        tally->semi_persistent += type == NR_REPORTING_SP_PUCCH || type == NR_REPORTING_SP_PUSCH;
    }
}

/* Whether a PHY that was set up as libcsid said could have received it. */
static bool fits(const struct csid_occasion *due, const struct sim_uci *uci, struct error *error)
{
    if (!due)
        return refuse(error, "the UE sent %u bits, but nothing was due", uci->part1.at);
    if (due->channel != (uci->on_pusch ? CSID_PUSCH : CSID_PUCCH))
        return refuse(error, "the UE used %s, but the other channel was due",
                      uci->on_pusch ? "PUSCH" : "PUCCH");
    uint32_t part1_bits = due->payload.part1_bits;
    uint32_t part2_bits = due->payload.part2_max_bits;
    bool padded = !uci->on_pusch && uci->count > 0;
    return ((uci->part1.at == part1_bits || (padded && uci->part1.at == nr_pucch_padded(part1_bits))) &&
            uci->part2.at <= (padded ? nr_pucch_padded(part2_bits) : part2_bits)) ||
           refuse(error, "the UE sent %u and %u bits, but %u and at most %u were due", uci->part1.at,
                  uci->part2.at, part1_bits, part2_bits);
}

static bool listen_to(struct sim_gnb *gnb, struct sim_member *member, const struct csid_occasion *due,
                      struct error *error)
{
    struct sim_uci *uci;
    struct error cause;
    if (!hear(gnb, &member->ue, due, &uci, error))
        return false;
    if (!uci) {
        if (due)
            sim_fail(gnb, member, &member->tally.missing, gnb->slot,
                     "%u bits were due, but the UE sends none", due->payload.part1_bits);
        return true;
    }
    count_sent(&member->tally, uci);
    if (fits(due, uci, &cause)) {
        gnb->flights[gnb->flight_count++] = (struct sim_flight){.member = member, .uci = uci};
    } else {
        sim_fail(gnb, member, &member->tally.missing, gnb->slot, "%s", cause.text);
        free(uci);
    }
    return true;
}

bool sim_listen(struct sim_gnb *gnb, struct error *error)
{
    const struct csid_occasion *occasions;
    int count = csid_due(gnb->scheduler, sim_time(gnb, gnb->slot), &occasions);
    if (!sim_called(gnb->scheduler, count, "reading what is due", error))
        return false;
    if (count == 0 && !sim_is_uplink(gnb, gnb->slot))
        return true;
    for (int i = 0; i < count; i++) {
        struct sim_member *member = sim_member_of(gnb, occasions[i].ue);
        if (!member)
            continue;
        const struct csid_occasion **due = &gnb->due[member - gnb->population.members];
        if (*due)
            sim_fail(gnb, member, &member->tally.missing, gnb->slot, "two channels were due at once");
        *due = &occasions[i];
    }
    for (unsigned i = 0; i < gnb->population.count; i++) {
        if (!listen_to(gnb, &gnb->population.members[i], gnb->due[i], error))
            return false;
        gnb->due[i] = NULL;
    }
    return true;
}

static struct csid_bits bits_of(const struct bit_writer *writer)
{
    return (struct csid_bits){writer->data, writer->at};
}

/* A PHY has to know the length of Part 2 before it can decode it. */
static void check_part2_length(struct sim_gnb *gnb, const struct sim_flight *flight)
{
    const struct sim_uci *uci = flight->uci;
    struct sim_member *member = flight->member;
    struct csid_pusch pusch = sim_pusch_for_csid(&uci->grant);
    struct csid_part2_request request = {.time = sim_time(gnb, uci->slot),
                                         .rnti = member->rnti,
                                         .pusch = &pusch,
                                         .part1 = bits_of(&uci->part1)};
    struct csid_part2 part2;
    if (csid_part2(gnb->phy, &request, &part2) < 0)
        sim_fail(gnb, member, &member->tally.wrong, uci->slot, "no length for Part 2: %s",
                 csid_error(gnb->phy));
    else if (part2.bits != uci->part2.at)
        sim_fail(gnb, member, &member->tally.wrong, uci->slot,
                 "csid says that Part 2 has %u bits on %u PRBs, but the UE sent %u", part2.bits, pusch.prbs,
                 uci->part2.at);
}

static enum csid_detection detection_of(uint32_t bits)
{
    return bits > NR_UCI_SMALL_BITS ? CSID_CRC_PASSED : CSID_UNCHECKED;
}

static bool deliver(struct sim_gnb *gnb, const struct sim_flight *flight, struct error *error)
{
    struct sim_uci *sent = flight->uci;
    enum sim_fault fault = gnb->payloads++ % FAULT_PAYLOADS == 0 ? gnb->setup.fault : SIM_NO_FAULT;
    if (fault == SIM_LOSE_PAYLOAD)
        return true;
    if (sent->on_pusch && (sent->part2.at || sent->cut.omitted_levels))
        check_part2_length(gnb, flight);
    if (fault == SIM_FLIP_BIT && sent->part1.at)
        sent->part1.data[(sent->part1.at - 1) / 8] ^= (uint8_t)(0x80 >> (sent->part1.at - 1) % 8);
    struct csid_uci uci = {.time = sim_time(gnb, sent->slot),
                           .rnti = flight->member->rnti,
                           .channel = sent->on_pusch ? CSID_PUSCH : CSID_PUCCH,
                           .part1_detection = detection_of(sent->part1.at),
                           .part2_detection = sent->part2.at ? detection_of(sent->part2.at) : CSID_ABSENT,
                           .part1 = bits_of(&sent->part1),
                           .part2 = bits_of(&sent->part2)};
    return sim_called(gnb->phy, csid_uci(gnb->phy, &uci), "delivering UCI", error);
}

bool sim_deliver(struct sim_gnb *gnb, int64_t first, struct error *error)
{
    size_t next = 0;
    for (int64_t slot = first; slot < gnb->slot; slot++) {
        if (!sim_called(gnb->phy, csid_slot(gnb->phy, sim_time(gnb, slot), false), "a slot", error))
            return false;
        for (; next < gnb->flight_count && gnb->flights[next].uci->slot == slot; next++)
            if (!deliver(gnb, &gnb->flights[next], error))
                return false;
    }
    return true;
}
