#include "sim/gnb/audit.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/macros.h"
#include "sim/gnb/compare.h"

void sim_fail(struct sim_gnb *gnb, const struct sim_member *member, uint64_t *count, int64_t slot,
              const char *format, ...)
{
    ++*count;
    if (gnb->first_failure.text[0])
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(gnb->first_failure.text, sizeof gnb->first_failure.text, format, arguments);
    va_end(arguments);
    struct csid_time time = sim_time(gnb, slot);
    error_prefix(&gnb->first_failure, "UE %" PRIu64 ", SFN %u, slot %u", member->id, time.sfn, time.slot);
}

static struct sim_flight *find_flight(struct sim_gnb *gnb, const struct sim_member *member,
                                      struct csid_time time)
{
    for (size_t i = 0; i < gnb->flight_count; i++) {
        struct sim_flight *flight = &gnb->flights[i];
        if (flight->member != member || flight->received)
            continue;
        struct csid_time sent = sim_time(gnb, flight->uci->slot);
        if (sent.sfn == time.sfn && sent.slot == time.slot)
            return flight;
    }
    return NULL;
}

static void count_cqi(struct sim_tally *tally, const struct csid_report *report)
{
    if (report->lte ? report->lte->cqi >= 0 : report->entry_count && report->entries[0].cqi_count) {
        tally->cqis++;
        tally->cqi_sum += report->lte ? (uint8_t)report->lte->cqi : report->entries[0].cqi[0].wideband;
    }
}

static void audit_report(struct sim_gnb *gnb, struct sim_flight *flight, unsigned index,
                         const struct csid_report *got)
{
    const struct sim_uci *uci = flight->uci;
    struct sim_tally *tally = &flight->member->tally;
    struct error cause;
    if (uci->count ? !sim_compare_report(&uci->reports[index], got, &cause)
                   : !sim_compare_lte(&uci->lte, got, &cause)) {
        sim_fail(gnb, flight->member, &tally->wrong, uci->slot, "report %u: %s", got->id, cause.text);
        return;
    }
    tally->matched++;
    tally->updated += got->updated || got->lte;
    count_cqi(tally, got);
    if (uci->count && got->updated && sim_sent_type2_precoder(&uci->reports[index]))
        flight->open_precoders |= UINT64_C(1) << index;
}

void sim_audit_received(struct sim_gnb *gnb, const struct csid_received *received)
{
    struct sim_member *member = sim_member_of(gnb, received->ue);
    if (!member)
        return;
    struct sim_tally *tally = &member->tally;
    struct sim_flight *flight = find_flight(gnb, member, received->time);
    if (!flight) {
        sim_fail(gnb, member, &tally->wrong, gnb->slot - 1, "csid decoded a payload that the UE never sent");
        return;
    }
    const struct sim_uci *uci = flight->uci;
    flight->received = true;
    if (received->report_count != MAX(uci->count, 1)) {
        sim_fail(gnb, member, &tally->wrong, uci->slot, "csid decoded %zu reports, but the UE sent %u",
                 received->report_count, MAX(uci->count, 1));
        return;
    }
    uint64_t wrong = tally->wrong;
    for (unsigned i = 0; i < received->report_count; i++)
        audit_report(gnb, flight, i, &received->reports[i]);
    if (tally->wrong == wrong && received->omitted_levels != uci->cut.omitted_levels)
        sim_fail(gnb, member, &tally->wrong, uci->slot,
                 "csid counts %u omitted levels, but the UE omitted %u", received->omitted_levels,
                 uci->cut.omitted_levels);
    if (uci->part2.at || uci->cut.omitted_levels) {
        tally->two_part_payloads++;
        tally->lost_levels[MIN(received->omitted_levels, SIM_LEVELS - 1)]++;
    }
}

/* Precoders come in the order of their reports. */
void sim_audit_precoder(struct sim_gnb *gnb, const struct csid_precoder *precoder)
{
    for (size_t i = 0; i < gnb->flight_count; i++) {
        struct sim_flight *flight = &gnb->flights[i];
        struct sim_member *member = flight->member;
        for (unsigned index = 0; member->id == precoder->ue && index < flight->uci->count; index++) {
            const struct sim_sent_report *sent = &flight->uci->reports[index];
            struct error cause;
            if (!(flight->open_precoders >> index & 1) || sent->source.config->id != precoder->report)
                continue;
            flight->open_precoders ^= UINT64_C(1) << index;
            member->tally.precoders++;
            if (!sim_compare_precoder(sent, precoder, &cause))
                sim_fail(gnb, member, &member->tally.wrong, flight->uci->slot, "report %u: %s",
                         precoder->report, cause.text);
            return;
        }
    }
}

void sim_audit_close(struct sim_gnb *gnb)
{
    for (size_t i = 0; i < gnb->flight_count; i++) {
        struct sim_flight *flight = &gnb->flights[i];
        struct sim_member *member = flight->member;
        if (!flight->received || flight->open_precoders)
            sim_fail(gnb, member, &member->tally.missing, flight->uci->slot, "csid gave back %s",
                     flight->received ? "no precoder for a Type II report" : "nothing for a payload");
        free(flight->uci);
    }
    gnb->flight_count = 0;
}
