#include "timing/due/pucch_mux.h"

#include "nr/uci/capacity.h"

struct nr_due_channel nr_own_channel(const struct nr_candidates *candidates, unsigned index)
{
    const struct nr_periodic_occasion *occasion = &candidates->occasions[index];
    return (struct nr_due_channel){.capacity_bits = occasion->pucch ? occasion->pucch->capacity_bits : 0,
                                   .channel =
                                       occasion->pucch_resource == NR_NO_ID ? NR_ON_PUSCH : NR_ON_PUCCH,
                                   .pucch_resource = occasion->pucch_resource,
                                   .start_symbol = occasion->start_symbol,
                                   .symbols = occasion->symbols,
                                   .first = (uint8_t)index,
                                   .count = 1};
}

static bool all_described(const struct nr_candidates *candidates)
{
    for (unsigned i = 0; i < candidates->count; i++)
        if (!candidates->occasions[i].pucch)
            return false;
    return true;
}

static bool any_overlap(const struct nr_candidates *candidates)
{
    for (unsigned i = 0; i < candidates->count; i++)
        for (unsigned j = 0; j < i; j++)
            if (nr_occasions_overlap(&candidates->occasions[i], &candidates->occasions[j]))
                return true;
    return false;
}

/* The smallest resource of multi-CSI-PUCCH-ResourceList that holds everything at rank 1, or else the largest;
 * NULL without the list. */
static const struct csi_state_pucch *shared_resource(const struct csi_state_reader *reader,
                                                     const struct nr_candidates *candidates,
                                                     unsigned other_bits)
{
    unsigned first = other_bits, second = 0;
    for (unsigned i = 0; i < candidates->count; i++) {
        first += candidates->reports[i].part1_bits;
        second += nr_due_part2_bits(reader, &candidates->reports[i], 1, CSI_STATE_GROUPS);
    }
    unsigned bits = first + nr_uci_crc_bits(first) + second + nr_uci_crc_bits(second);
    const struct csi_state_pucch *own = candidates->occasions[0].pucch, *best = NULL;
    NR_EACH (csi_state_pucch, pucch, &reader->sections[CSI_SECTION_PUCCHS]) {
        if (!(pucch->flags & NR_PUCCH_MULTI_CSI) || pucch->cell != own->cell || pucch->ul_bwp != own->ul_bwp)
            continue;
        if (!best || (best->capacity_bits < bits
                          ? pucch->capacity_bits > best->capacity_bits
                          : pucch->capacity_bits >= bits && pucch->capacity_bits < best->capacity_bits))
            best = pucch;
    }
    return best;
}

/* At most one of two PUCCHs in a slot is long. */
static unsigned choose_apart(const struct nr_candidates *candidates, struct nr_due_channel pucchs[2])
{
    const struct nr_periodic_occasion *first = &candidates->occasions[0];
    unsigned count = 1;
    for (unsigned i = 1; i < candidates->count && count == 1; i++) {
        const struct nr_periodic_occasion *other = &candidates->occasions[i];
        if (!nr_occasions_overlap(first, other) &&
            !(first->pucch->flags & other->pucch->flags & NR_PUCCH_LONG))
            pucchs[count++] = nr_own_channel(candidates, i);
    }
    pucchs[0].dropped = (uint8_t)(candidates->count - count);
    return count;
}

unsigned nr_pucch_choose(const struct csi_state_reader *reader, const struct nr_candidates *candidates,
                         unsigned other_bits, struct nr_due_channel pucchs[2])
{
    struct nr_due_channel *pucch = &pucchs[0];
    *pucch = nr_own_channel(candidates, 0);
    if (candidates->count == 1)
        return 1;
    struct csi_state_pucch whole_slot = {.id = pucch->pucch_resource, .symbols = NR_SLOT_SYMBOLS};
    const struct csi_state_pucch *shared = &whole_slot;
    if (all_described(candidates))
        shared = any_overlap(candidates) ? shared_resource(reader, candidates, other_bits) : NULL;
    if (!shared)
        return choose_apart(candidates, pucchs);
    pucch->count = (uint8_t)candidates->count;
    pucch->pucch_resource = shared->id;
    pucch->capacity_bits = shared->capacity_bits;
    pucch->start_symbol = shared->start_symbol;
    pucch->symbols = shared->symbols;
    return 1;
}

void nr_pucch_drop(const struct nr_candidates *candidates, struct nr_due_channel *pucch)
{
    /* A lone report on the resource that RRC gave it is sent whatever its rate. */
    if (pucch->capacity_bits == 0 || (pucch->count == 1 && !pucch->restated))
        return;
    unsigned bits = (unsigned)pucch->harq_ack_bits + pucch->sr_bits, kept = 0;
    for (; kept < pucch->count; kept++) {
        bits += candidates->reports[pucch->first + kept].part1_bits;
        if (bits + nr_uci_crc_bits(bits) > pucch->capacity_bits)
            break;
    }
    pucch->dropped += (uint8_t)(pucch->count - kept);
    pucch->count = (uint8_t)kept;
}
