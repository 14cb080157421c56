#include "nr/report/size.h"

#include "base/macros.h"
#include "nr/codebook/type2/bits/part2.h"

#include <string.h>

unsigned nr_layout_part1_bits(const struct nr_layout *layout, unsigned sub_mask)
{
    unsigned bits = layout->part1_bits;
    for (unsigned i = 0; sub_mask != 0 && i < layout->sub_report_count; i++)
        if (!nr_sub_report_is_sent(&layout->sub_reports[i], sub_mask))
            bits -= layout->sub_reports[i].part1_bits;
    return bits;
}

unsigned nr_layout_ranks(const struct nr_layout *layout, unsigned sub_mask)
{
    unsigned ranks = 0;
    for (unsigned i = 0; i < layout->sub_report_count; i++) {
        const struct nr_sub_report_layout *sub_report = &layout->sub_reports[i];
        for (unsigned cri = 0; cri < sub_report->cri_count && nr_sub_report_is_sent(sub_report, sub_mask);
             cri++)
            ranks |= sub_report->choices[cri].ranks;
    }
    return ranks;
}

unsigned nr_part2_add(struct nr_part2_size *size, const struct nr_layout *layout,
                      const struct nr_field_list *list, const struct nr_csi *csi)
{
    uint16_t *bits = size->bits[size->sub_report_count++];
    uint16_t pmi_bits[NR_PART2_GROUPS] = {0};
    if (nr_layout_is_type2(layout))
        nr_type2_part2_bits(&layout->type2, &csi->type2.part1, pmi_bits);
    unsigned total = 0;
    for (unsigned group = 0; group < NR_PART2_GROUPS; group++)
        total += bits[group] = (uint16_t)(list->bits[nr_group_segment(group)] + pmi_bits[group]);
    size->total += total;
    return total;
}

/* Adds one sub-report to the table of nr_layout_part2_table. */
static void add_worst(const struct nr_layout *layout, const struct nr_sub_report_layout *sub_report,
                      uint16_t table[1 + NR_MAX_RANK][NR_PART2_GROUPS])
{
    uint16_t worst[1 + NR_MAX_RANK][NR_PART2_GROUPS] = {0};
    unsigned ranks = 0; /* bit r: it may report rank r */
    for (const struct nr_field_list *list = sub_report->lists; list < sub_report->lists + NR_FIELD_LISTS;
         list++) {
        if (list->rank == 0)
            continue;
        ranks |= 1U << list->rank;
        uint16_t bits = 0;
        for (unsigned group = 0; group < NR_PART2_GROUPS; group++) {
            bits += list->bits[nr_group_segment(group)];
            if (nr_layout_is_type2(layout))
                bits += layout->type2.worst_bits[list->rank - 1][group];
            worst[list->rank][group] = MAX(worst[list->rank][group], bits);
            worst[0][group] = MAX(worst[0][group], bits);
        }
    }
    for (unsigned rank = 0; rank <= NR_MAX_RANK; rank++)
        for (unsigned group = 0; group < NR_PART2_GROUPS; group++)
            table[rank][group] += worst[ranks >> rank & 1 ? rank : 0][group];
}

void nr_layout_part2_table(const struct nr_layout *layout, unsigned sub_mask,
                           uint16_t bits[1 + NR_MAX_RANK][NR_PART2_GROUPS])
{
    memset(bits, 0, (1 + NR_MAX_RANK) * sizeof *bits);
    for (unsigned i = 0; i < layout->sub_report_count && layout->two_part; i++)
        if (nr_sub_report_is_sent(&layout->sub_reports[i], sub_mask))
            add_worst(layout, &layout->sub_reports[i], bits);
}

unsigned nr_layout_part2_worst(const struct nr_layout *layout, unsigned sub_mask, unsigned rank,
                               unsigned groups)
{
    uint16_t bits[1 + NR_MAX_RANK][NR_PART2_GROUPS];
    nr_layout_part2_table(layout, sub_mask, bits);
    return groups == 0 ? 0 : bits[rank <= NR_MAX_RANK ? rank : 0][MIN(groups, NR_PART2_GROUPS) - 1];
}

/* The field list of the lowest rank that may be reported. */
static const struct nr_field_list *first_list(const struct nr_sub_report_layout *sub_report)
{
    const struct nr_field_list *list = sub_report->lists;
    while (list->rank == 0)
        list++;
    return list;
}

bool nr_part2_varies(const struct nr_layout *layout, const struct nr_sub_report_layout *sub_report)
{
    if (nr_layout_is_type2(layout))
        return true;
    const uint8_t *first = &first_list(sub_report)->bits[NR_SEGMENT_WIDEBAND];
    for (unsigned i = 0; i < NR_FIELD_LISTS; i++) {
        const struct nr_field_list *list = &sub_report->lists[i];
        if (list->rank != 0 && memcmp(&list->bits[NR_SEGMENT_WIDEBAND], first, NR_PART2_GROUPS) != 0)
            return true;
    }
    return false;
}

/* Appends the fields of a sub-report that decide its Part 2, and returns their new count. The sub-report
 * begins at bit `at` of the report. */
static unsigned add_size_fields(const struct nr_layout *layout, const struct nr_sub_report_layout *sub_report,
                                unsigned at, struct nr_size_field fields[], unsigned count)
{
    const struct nr_field_list *list = first_list(sub_report);
    for (unsigned i = 0; i < list->starts[NR_SEGMENT_WIDEBAND]; i++) {
        struct nr_field field = list->fields[i];
        bool decides = field.id == NR_FIELD_RI || field.id == NR_FIELD_TYPE2_COUNTS ||
                       (field.id == NR_FIELD_CRI && nr_cri_picks_hypothesis(sub_report));
        /* Another choice of CRI may use the padding behind this RI. */
        uint8_t width = field.id == NR_FIELD_RI ? sub_report->ri_bits : field.width;
        if (decides && width > 0)
            fields[count++] = (struct nr_size_field){(uint16_t)at, width};
        at += field.width * (nr_field_is_per_subband(field.id) ? layout->subbands : 1U);
    }
    return count;
}

unsigned nr_layout_size_fields(const struct nr_layout *layout, unsigned sub_mask,
                               struct nr_size_field fields[NR_MAX_SIZE_FIELDS])
{
    unsigned count = 0;
    unsigned at = 0;
    for (unsigned i = 0; i < layout->sub_report_count && layout->two_part; i++) {
        const struct nr_sub_report_layout *sub_report = &layout->sub_reports[i];
        if (!nr_sub_report_is_sent(sub_report, sub_mask))
            continue;
        if (nr_part2_varies(layout, sub_report))
            count = add_size_fields(layout, sub_report, at, fields, count);
        at += sub_report->part1_bits;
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
