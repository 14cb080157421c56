/* Reads the fields of one entry: TS 38.212 Tables 6.3.1.1.2-7 to -11C, and 6.3.2.1.2-3 to -5H, which order
 * Type I alike. Only lone.h brings it outside this folder. */
#ifndef NR_REPORT_BITS_ENTRY_READ_H
#define NR_REPORT_BITS_ENTRY_READ_H

#include "nr/report/bits/refusal.h"
#include "nr/report/bits/run.h"
#include "nr/report/entry_layout.h"
#include "nr/report/payload.h"
#include "nr/type1/subset.h"

/* The layout of the usual payload (see NR_INLINE); NULL for any other. */
NR_INLINE const struct nr_layout *nr_lone_layout(const struct nr_payload *payload)
{
    if (payload->count != 1 || payload->trace != NULL)
        return NULL;
    const struct nr_layout *layout = payload->reports[0].layout;
    return layout->kind == NR_KIND_TYPE1 ? layout : NULL;
}

/* `second` is 0 unless the CRI names a pair. */
struct nr_ranks {
    unsigned first, second;
};

/* One value for every `step`-th subband from `first`. Returns the mask of those subbands. */
NR_INLINE uint32_t nr_read_subbands(struct nr_reader *reader, unsigned subbands, unsigned first,
                                    unsigned step, unsigned width, const char *name, uint8_t values[])
{
    struct nr_run run = {0};
    uint32_t mask = 0;
    for (unsigned subband = first; subband < subbands; subband += step) {
        if (run.left == 0) {
            unsigned rest = ceil_div(subbands - subband, step);
            run = nr_run_begin(reader, width * (rest < NR_MAX_RUN_BITS / 4 ? rest : NR_MAX_RUN_BITS / 4));
        }
        values[subband] = nr_take(reader, &run, width, name, (int)subband);
        mask |= 1U << subband;
    }
    return mask;
}

NR_INLINE void nr_read_second_cqi(const struct nr_reader *reader, struct nr_run *run,
                                  const struct nr_rank_bits *bits, struct nr_csi_entry *out)
{
    if (bits->second_cqi > 0) {
        out->cqi[1].wideband = nr_take(reader, run, NR_CQI_BITS, "second CQI", NR_NO_INDEX);
        out->cqi[1].received = 0;
        out->cqi_count = 2;
    }
}

/* The second CQI's share of group 1 or 2. */
NR_INLINE void nr_read_second_subband_cqi(const struct nr_layout *layout, struct nr_reader *reader,
                                          unsigned group, struct nr_csi_entry *out)
{
    if (out->cqi_count == 2 && layout->subband_cqi_bits > 0)
        out->cqi[1].received |=
            nr_read_subbands(reader, layout->subbands, group - 1, 2, layout->subband_cqi_bits,
                             "second subband CQI", out->cqi[1].subbands);
}

NR_INLINE bool nr_in_range(const char *name, unsigned value, unsigned count, unsigned rank,
                           struct error *error)
{
    if (value >= count && error != NULL)
        nr_refuse_range(name, value, count, rank, error);
    return value < count;
}

NR_INLINE bool nr_read_li(const struct nr_reader *reader, struct nr_run *run,
                          const struct nr_entry_layout *entry, struct nr_resource_csi *out,
                          struct error *error)
{
    out->li = nr_take(reader, run, entry->rank[out->rank - 1].li, "LI", NR_NO_INDEX);
    return nr_in_range("LI", out->li, out->rank, out->rank, error);
}

/* X1 and the wideband X2 of one resource. */
NR_INLINE bool nr_read_wideband_pmi(const struct nr_reader *reader, struct nr_run *run,
                                    const struct nr_rank_bits *bits, const struct nr_type1_codebook *codebook,
                                    unsigned rank, struct nr_resource_csi *out, struct error *error)
{
    if (bits->x1 > 0) {
        const struct nr_type1_rank *r = &codebook->rank[rank - 1];
        struct nr_type1_i1 *i1 = &out->i1;
        i1->i11 = nr_take(reader, run, r->i11_bits, "i1,1", NR_NO_INDEX);
        i1->i12 = nr_take(reader, run, r->i12_bits, "i1,2", NR_NO_INDEX);
        i1->i13 = nr_take(reader, run, r->i13_bits, "i1,3", NR_NO_INDEX);
        i1->i14 = nr_take(reader, run, r->i14_bits, "i1,4", NR_NO_INDEX);
        if (!nr_in_range("PMI i1,1", i1->i11, r->i11_count, rank, error) ||
            !nr_in_range("PMI i1,2", i1->i12, r->i12_count, rank, error) ||
            !nr_in_range("PMI i1,3", i1->i13, r->i13_count, rank, error))
            return false;
    } else {
        out->i1 = (struct nr_type1_i1){0};
    }
    out->i2[0] = nr_take(reader, run, bits->x2, "i2", NR_NO_INDEX);
    out->i2_received = bits->x2 > 0;
    return true;
}

/* LI, `padding` bits, and the wideband PMI. */
NR_INLINE bool nr_read_wideband(const struct nr_layout *layout, const struct nr_entry_layout *entry,
                                const struct nr_type1_codebook *codebook, struct nr_ranks ranks,
                                unsigned padding, const struct nr_reader *reader, struct nr_run *run,
                                struct nr_csi_entry *out, struct error *error)
{
    unsigned first = ranks.first;
    unsigned second = ranks.second;
    out->has_li = layout->has_li;
    if (layout->has_li && (!nr_read_li(reader, run, entry, &out->resources[0], error) ||
                           (second != 0 && !nr_read_li(reader, run, entry, &out->resources[1], error))))
        return false;
    nr_skip_padding(reader, run, padding);
    const struct nr_rank_bits *bits = &entry->rank[first - 1];
    out->has_pmi = (bits->x1 | bits->x2) != 0;
    return nr_read_wideband_pmi(reader, run, bits, codebook, first, &out->resources[0], error) &&
           (second == 0 || nr_read_wideband_pmi(reader, run, &entry->rank[second - 1], codebook + 1, second,
                                                &out->resources[1], error));
}

NR_INLINE bool nr_subset_allows(const struct nr_type1_codebook *codebook, unsigned rank,
                                struct nr_resource_csi *resource, struct error *error)
{
    if (!codebook->restricted)
        return true;
    if (resource->i2_received != 0 && nr_type1_plainly_allows(codebook, rank, &resource->i1))
        return true;
    return nr_check_subset(codebook, resource, error);
}

/* Once all of the PMI that came has been read. */
NR_INLINE bool nr_check_subsets(const struct nr_type1_codebook *codebook, struct nr_ranks ranks,
                                struct nr_csi_entry *out, struct error *error)
{
    return !out->has_pmi ||
           (nr_subset_allows(codebook, ranks.first, &out->resources[0], error) &&
            (ranks.second == 0 || nr_subset_allows(codebook + 1, ranks.second, &out->resources[1], error)));
}

/* Returns the value of `ranks_by_ri`: 0 if the CRI or the RI is not valid. */
NR_INLINE unsigned nr_read_cri_and_ri(const struct nr_entry_layout *entry, bool lone,
                                      const struct nr_reader *reader, struct nr_run *run,
                                      struct nr_csi_entry *out)
{
    unsigned cri = out->cri = nr_take(reader, run, entry->cri_bits, "CRI", NR_NO_INDEX);
    if (cri >= entry->cri_count)
        return 0;
    const struct nr_cri_choice *choice = &entry->choices[cri];
    unsigned ri = nr_take(reader, run, choice->ri_bits, "RI", NR_NO_INDEX);
    if (!lone)
        nr_skip_padding(reader, run, (unsigned)entry->ri_bits - choice->ri_bits);
    return choice->ranks_by_ri[ri];
}

NR_INLINE void nr_set_ranks(struct nr_ranks ranks, struct nr_csi_entry *out)
{
    out->rank = (uint8_t)(ranks.first + ranks.second);
    out->resource_count = ranks.second != 0 ? 2 : 1;
    out->resources[0].rank = (uint8_t)ranks.first;
    out->resources[0].li = 0;
    if (ranks.second != 0)
        out->resources[1] = (struct nr_resource_csi){.rank = (uint8_t)ranks.second};
}

NR_INLINE unsigned nr_ranks_group_bits(const struct nr_entry_layout *entry, struct nr_ranks ranks,
                                       unsigned group)
{
    unsigned bits = entry->rank[ranks.first - 1].groups[group];
    return ranks.second == 0 ? bits : bits + entry->rank[ranks.second - 1].groups[group];
}

NR_INLINE void nr_read_first_cqi(const struct nr_layout *layout, const struct nr_reader *reader,
                                 struct nr_run *run, struct nr_csi_entry *out)
{
    out->cqi_count = layout->cqi_bits / NR_CQI_BITS;
    out->cqi[0].wideband = nr_take(reader, run, layout->cqi_bits, "CQI", NR_NO_INDEX);
    out->cqi[0].received = 0;
}

/* All after RI in TS 38.212 Tables 6.3.1.1.2-7 and -7A. */
NR_INLINE bool nr_read_single_part(const struct nr_layout *layout, const struct nr_entry_layout *entry,
                                   const struct nr_type1_codebook *codebook, struct nr_ranks ranks,
                                   const struct nr_reader *reader, struct nr_run *run,
                                   struct nr_csi_entry *out, struct error *error)
{
    unsigned padding = entry->body_bits - nr_ranks_group_bits(entry, ranks, 0);
    if (!nr_read_wideband(layout, entry, codebook, ranks, padding, reader, run, out, error))
        return false;
    nr_read_first_cqi(layout, reader, run, out);
    nr_read_second_cqi(reader, run, &entry->rank[ranks.first - 1], out);
    out->groups = NR_PART2_GROUPS;
    return nr_check_subsets(codebook, ranks, out, error);
}

#endif
