#include "timing/commits/grant_search.h"

#include "base/macros.h"

#include <limits.h>

enum {
    MAX_K2 = 32,
    FORECAST_SLOTS = 64, /* DCI slots that one forecast of the CPUs serves */
};

unsigned nr_search_choices(const struct nr_search *search)
{
    return !search->dci.ul_sch ? NR_MAX_TDRA_ROWS : search->k2_count ? search->k2_count : MAX_K2 + 1;
}

void nr_searcher_init(struct nr_searcher *searcher, const struct csi_state_reader *reader, unsigned cell,
                      unsigned slots)
{
    searcher->reader = reader;
    searcher->work = 0;
    nr_cpu_forecast_init(&searcher->forecast, (MIN(slots, FORECAST_SLOTS) + MAX_K2) *
                                                  nr_slot_ticks(nr_carrier(reader, cell)->clock.mu));
}

/* How close a grant came to being safe. A PUSCH on the downlink says least, since most K2 give one.
 * One that is late says little, whatever else is wrong with it. */
static unsigned nearness(enum nr_ruling ruling, uint32_t flags)
{
    if (ruling == NR_RULING_OK)
        return 5;
    if (ruling == NR_RULING_PUSCH_ON_DOWNLINK || ruling == NR_RULING_NO_SLOT_OFFSET)
        return ruling == NR_RULING_PUSCH_ON_DOWNLINK;
    if (!nr_ruling_stands(ruling))
        return 2;
    return flags & nr_flag_bit(NR_RULING_LATE) ? 3 : 4;
}

/* Whether no other K2 could do better in the same slot. */
static bool dooms_slot(enum nr_ruling ruling)
{
    return ruling == NR_RULING_PDCCH_ON_UPLINK || ruling == NR_RULING_RS_ON_UPLINK ||
           ruling == NR_RULING_PENDING || ruling == NR_RULING_OMITTED || ruling == NR_RULING_NO_CPU ||
           ruling == NR_RULING_DISABLED ||
           (!nr_ruling_stands(ruling) && ruling != NR_RULING_MAY_IGNORE &&
            ruling != NR_RULING_SECOND_FOR_SLOT);
}

static bool is_on_downlink(const struct csi_state_reader *reader, unsigned cell, int64_t dci_slot,
                           const struct nr_dci *dci)
{
    const struct csi_state_carrier *carrier = nr_carrier(reader, cell);
    struct nr_grant grant = dci->pusch[0];
    return nr_tdd_downlink(nr_timing(reader, carrier),
                           nr_pusch_record(reader, carrier, dci_slot, dci, grant).slot) &
           nr_symbol_mask(grant.start_symbol, grant.symbols);
}

/* Judging a grant walks the log, the CPU forecast and the resources of each report in its trigger state. */
static enum nr_ruling try_grant(struct nr_searcher *searcher, unsigned cell, int64_t dci_slot,
                                const struct nr_dci *dci, struct nr_trigger *trigger)
{
    const struct csi_state_reader *reader = searcher->reader;
    trigger->flags = 0;
    searcher->work++;
    if (dci->ul_sch && is_on_downlink(reader, cell, dci_slot, dci))
        return NR_RULING_PUSCH_ON_DOWNLINK;
    enum nr_ruling ruling = nr_trigger_check_with(reader, &searcher->forecast, cell, dci_slot, dci, trigger);
    searcher->work += 16 + reader->log.count + searcher->forecast.count / 4;
    struct nr_request request;
    if (nr_any_request_open(&request, reader, &trigger->record))
        for (unsigned i = 0; i < request.count; i++)
            searcher->work += 8U + nr_request_report(&request, i)->signal_count;
    return ruling;
}

unsigned nr_safe_grants_in_slot(struct nr_searcher *searcher, unsigned cell, const struct nr_search *search,
                                int64_t dci_slot, struct nr_found_grants found)
{
    struct nr_dci dci = search->dci;
    dci.pusch_count = 1;
    bool valid = search->k2_count <= NR_MAX_TDRA_ROWS && nr_slot_is_valid(dci_slot);
    enum nr_ruling ruling = NR_RULING_OK, nearest = valid ? NR_RULING_NO_SLOT_OFFSET : NR_RULING_BAD_VALUE;
    unsigned choices = valid ? nr_search_choices(search) : 0, count = 0, best = 0, starving_k2 = UINT_MAX;
    for (unsigned i = 0; i < choices && count < found.capacity && !dooms_slot(ruling); i++) {
        dci.row = (uint8_t)(dci.ul_sch ? 0 : i);
        dci.pusch[0].k2 = dci.ul_sch && search->k2_count ? search->k2[i] : (uint8_t)i;
        /* A request that holds its CPUs for longer takes them from at least the same reports. */
        if (dci.ul_sch && dci.pusch[0].k2 >= starving_k2 && !found.why)
            continue;
        struct nr_trigger trigger;
        ruling = try_grant(searcher, cell, dci_slot, &dci, &trigger);
        if (trigger.flags & nr_flag_bit(NR_RULING_STARVES))
            starving_k2 = dci.pusch[0].k2;
        if (nearness(ruling, trigger.flags) > best) {
            best = nearness(ruling, trigger.flags);
            nearest = ruling;
        }
        if (ruling != NR_RULING_OK)
            continue;
        if (count == 0 && found.first)
            *found.first = trigger;
        found.grants[count++] = (struct nr_safe_grant){dci_slot, trigger.record.slot, trigger.k2, dci.row};
    }
    if (found.why)
        *found.why = nearest;
    return count;
}

unsigned nr_safe_grants(const struct csi_state_reader *reader, unsigned cell, const struct nr_search *search,
                        struct nr_safe_grant *grants, unsigned capacity, enum nr_ruling *why)
{
    struct nr_searcher searcher;
    nr_searcher_init(&searcher, reader, cell, search->slots);
    unsigned count = 0;
    if (why)
        *why = NR_RULING_NO_SLOT_OFFSET;
    for (unsigned ahead = 0; ahead < search->slots && count < capacity; ahead++)
        count += nr_safe_grants_in_slot(
            &searcher, cell, search, search->first_slot + ahead,
            (struct nr_found_grants){grants + count, capacity - count, NULL, ahead == 0 ? why : NULL});
    return count;
}
