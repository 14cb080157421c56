/* What a layout says about sizes before any bit has come. */
#include "nr/report/entry_layout.h"
#include "nr/report/payload.h"

#include "base/macros.h"

unsigned nr_layout_part1_bits(const struct nr_layout *layout, unsigned sub_mask)
{
    unsigned bits = layout->part1_bits;
    for (unsigned i = 0; i < layout->entry_count; i++)
        if (!nr_entry_is_sent(&layout->entries[i], sub_mask))
            bits -= layout->entries[i].part1_bits;
    return bits;
}

static unsigned entry_ranks(const struct nr_entry_layout *entry)
{
    unsigned ranks = 0;
    for (unsigned cri = 0; cri < entry->cri_count; cri++)
        ranks |= entry->choices[cri].ranks;
    return ranks;
}

unsigned nr_layout_ranks(const struct nr_layout *layout, unsigned sub_mask)
{
    unsigned ranks = 0;
    for (unsigned i = 0; i < layout->entry_count; i++)
        if (nr_entry_is_sent(&layout->entries[i], sub_mask))
            ranks |= entry_ranks(&layout->entries[i]);
    return ranks;
}

static unsigned groups_bits(const struct nr_layout *layout, const struct nr_entry_layout *entry,
                            unsigned ranks, unsigned groups)
{
    unsigned bits = 0;
    for (unsigned group = 0; group < groups; group++) {
        bits += nr_group_bits(entry, ranks, group);
        if (layout->kind == NR_KIND_TYPE2)
            bits += layout->type2.worst_bits[ranks - 1][group];
    }
    return bits;
}

static unsigned entry_worst(const struct nr_layout *layout, const struct nr_entry_layout *entry,
                            unsigned rank, unsigned groups)
{
    bool any = rank == 0 || rank > NR_MAX_RANK || !(entry_ranks(entry) >> (rank - 1) & 1);
    unsigned worst = 0;
    for (unsigned cri = 0; cri < entry->cri_count; cri++) {
        for (unsigned ri = 0; ri < NR_MAX_RANK; ri++) {
            unsigned ranks = entry->choices[cri].ranks_by_ri[ri];
            if (ranks != 0 && (any || nr_first_rank(ranks) + nr_second_rank(ranks) == rank))
                worst = MAX(worst, groups_bits(layout, entry, ranks, groups));
        }
    }
    return worst;
}

unsigned nr_layout_part2_worst(const struct nr_layout *layout, unsigned sub_mask, unsigned rank,
                               unsigned groups)
{
    unsigned bits = 0;
    for (unsigned i = 0; i < layout->entry_count && layout->two_part; i++)
        if (nr_entry_is_sent(&layout->entries[i], sub_mask))
            bits += entry_worst(layout, &layout->entries[i], rank, MIN(groups, NR_PART2_GROUPS));
    return bits;
}

bool nr_part2_varies(const struct nr_layout *layout, const struct nr_entry_layout *entry)
{
    if (layout->kind == NR_KIND_TYPE2)
        return true;
    unsigned first = 0;
    for (unsigned cri = 0; cri < entry->cri_count; cri++) {
        for (unsigned ri = 0; ri < NR_MAX_RANK; ri++) {
            unsigned ranks = entry->choices[cri].ranks_by_ri[ri];
            first = first != 0 ? first : ranks;
            for (unsigned group = 0; group < NR_PART2_GROUPS && ranks != 0; group++)
                if (nr_group_bits(entry, ranks, group) != nr_group_bits(entry, first, group))
                    return true;
        }
    }
    return false;
}

unsigned nr_layout_size_fields(const struct nr_layout *layout, unsigned sub_mask,
                               struct nr_size_field fields[NR_MAX_SIZE_FIELDS])
{
    bool type2 = layout->kind == NR_KIND_TYPE2;
    unsigned count = 0;
    unsigned at = 0;
    for (unsigned i = 0; i < layout->entry_count && layout->two_part; i++) {
        const struct nr_entry_layout *entry = &layout->entries[i];
        if (!nr_entry_is_sent(entry, sub_mask))
            continue;
        bool varies = nr_part2_varies(layout, entry);
        if (varies && nr_cri_picks_hypothesis(entry))
            fields[count++] = (struct nr_size_field){(uint16_t)at, entry->cri_bits, "CRI"};
        if (varies && entry->ri_bits > 0)
            fields[count++] = (struct nr_size_field){(uint16_t)(at + entry->cri_bits), entry->ri_bits, "RI"};
        at += entry->part1_bits;
        if (type2 && layout->type2.part1_bits > 0)
            fields[count++] = (struct nr_size_field){(uint16_t)(at - layout->type2.part1_bits),
                                                     layout->type2.part1_bits, "coefficient counts"};
    }
    return count;
}

uint32_t nr_payload_part1_bits(const struct nr_payload *payload)
{
    uint32_t bits = 0;
    for (unsigned n = 0; n < payload->count; n++)
        bits += nr_layout_part1_bits(payload->reports[n].layout, payload->reports[n].sub_mask);
    return bits;
}

uint32_t nr_payload_part2_worst(const struct nr_payload *payload, const uint8_t ranks[], unsigned level)
{
    uint32_t bits = 0;
    for (unsigned n = 0; n < payload->count; n++) {
        unsigned groups = level <= 2 * n ? 1 : level == 2 * n + 1 ? 2 : 3;
        const struct nr_payload_report *report = &payload->reports[n];
        bits += nr_layout_part2_worst(report->layout, report->sub_mask, ranks != NULL ? ranks[n] : 0, groups);
    }
    return bits;
}
