/* Decodes the commonest payload in line, so that the caller's compiler drops the values that it does not use.
 */
#ifndef NR_REPORT_BITS_LONE_H
#define NR_REPORT_BITS_LONE_H

#include "nr/report/bits/entry_read.h"

/* `layout` is of NR_KIND_TYPE1 and has a single part, and `octets` holds its `part1_bits`. False if
 * nr_payload_read_part1 would refuse the report: call that for the cause. */
NR_INLINE bool nr_read_lone(const struct nr_layout *layout, const uint8_t *octets, struct nr_csi_entry *out)
{
    const struct nr_entry_layout *entry = layout->entries;
    struct nr_reader reader = {.in.bits = {octets, layout->part1_bits}};
    unsigned width = entry->head_bits;
    /* Most have two octets, which need no loop. */
    struct nr_run run = width > 8 && width <= 16
                            ? (struct nr_run){((unsigned)octets[0] << 8 | octets[1]) >> (16 - width), width}
                            : nr_run_begin(&reader, width);
    struct nr_ranks ranks = {nr_read_cri_and_ri(entry, true, &reader, &run, out), 0};
    if (ranks.first == 0)
        return false;
    out->position = 0;
    nr_set_ranks(ranks, out);
    return nr_read_single_part(layout, entry, layout->codebooks, ranks, &reader, &run, out, NULL);
}

#endif
