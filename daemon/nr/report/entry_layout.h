/* Lays out the entries of a report with RI. Private to this folder. */
#ifndef NR_REPORT_ENTRY_LAYOUT_H
#define NR_REPORT_ENTRY_LAYOUT_H

#include "nr/report/layout.h"

/* Each needs the members of `layout` that come from the quantity and the band. They set its codebooks,
 * entries and `entry_count`. */
bool nr_lay_out_type1(const struct nr_report_spec *spec, struct nr_layout *layout, struct error *error);
bool nr_lay_out_sub_reports(const struct nr_report_spec *spec, struct nr_layout *layout, struct error *error);
bool nr_lay_out_ncjt(const struct nr_report_spec *spec, struct nr_layout *layout, struct error *error);
/* This one needs `layout->type2` too. */
void nr_lay_out_type2(struct nr_layout *layout);

/* Whether Part 1 can change the size of any group of an entry's Part 2. */
bool nr_part2_varies(const struct nr_layout *layout, const struct nr_entry_layout *entry);

/* How many of `subbands` go in a group of Part 2: the even ones in 1, the odd ones in 2. */
static inline unsigned nr_group_subbands(unsigned subbands, unsigned group)
{
    return (subbands + 2 - group) / 2;
}

/* What a value of `ranks_by_ri` holds. The second is 0 unless it is a pair's. */
static inline unsigned nr_first_rank(unsigned ranks)
{
    return ranks & 15;
}

static inline unsigned nr_second_rank(unsigned ranks)
{
    return ranks >> 4;
}

/* The bits of a group of Part 2 at those ranks, less any Type II PMI. */
static inline unsigned nr_group_bits(const struct nr_entry_layout *entry, unsigned ranks, unsigned group)
{
    unsigned bits = entry->rank[nr_first_rank(ranks) - 1].groups[group];
    return nr_second_rank(ranks) == 0 ? bits : bits + entry->rank[nr_second_rank(ranks) - 1].groups[group];
}

/* NCJT mode 2: the CRI says whether RI holds a rank or a rank combination. */
static inline bool nr_cri_picks_hypothesis(const struct nr_entry_layout *entry)
{
    return entry->choices[0].pair != entry->choices[entry->cri_count - 1].pair;
}

#endif
