/* Decodes Part 2 of a payload: the first group of every report, and then the other two, report by report
 * (TS 38.212 Tables 6.3.1.1.2-14 and 6.3.2.1.2-7). */
#include "nr/report/bits/entry_read.h"
#include "nr/report/payload.h"

/* Where an entry's groups begin, and how many of them came. */
struct place {
    uint32_t at[NR_PART2_GROUPS];
    unsigned groups;
};

NR_INLINE struct nr_reader reader_at(struct nr_reader reader, uint32_t at)
{
    reader.in.at = at;
    return reader;
}

__attribute__((noinline)) static void read_type1_subbands(const struct nr_layout *layout,
                                                          struct nr_reader reader, unsigned group,
                                                          struct nr_csi_entry *out)
{
    nr_read_second_subband_cqi(layout, &reader, group, out);
    for (unsigned i = 0; i < out->resource_count; i++) {
        struct nr_resource_csi *resource = &out->resources[i];
        unsigned width = layout->entries[out->position].rank[resource->rank - 1].subband_x2;
        if (width > 0) {
            resource->i2_received |=
                nr_read_subbands(&reader, layout->subbands, group - 1, 2, width, "i2", resource->i2);
            out->has_pmi = true;
        }
    }
}

/* `lone` says that the layout is of NR_KIND_TYPE1. */
NR_INLINE bool read_type1(const struct nr_layout *layout, bool lone, struct nr_reader reader,
                          struct place place, unsigned wideband_bits, struct nr_csi_entry *out,
                          struct error *error)
{
    const struct nr_entry_layout *entry = &layout->entries[lone ? 0 : out->position];
    const struct nr_type1_codebook *codebook = lone ? layout->codebooks : nr_entry_codebook(layout, out, 0);
    struct nr_ranks ranks = {out->resources[0].rank,
                             lone || out->resource_count == 1 ? 0 : out->resources[1].rank};
    reader.in.at = place.at[0];
    struct nr_run run = nr_run_begin(&reader, wideband_bits);
    nr_read_second_cqi(&reader, &run, &entry->rank[ranks.first - 1], out);
    if (!nr_read_wideband(layout, entry, codebook, ranks, 0, &reader, &run, out, error))
        return false;
    if (!layout->wideband && place.groups > 1)
        read_type1_subbands(layout, reader_at(reader, place.at[1]), 1, out);
    if (!layout->wideband && place.groups > 2)
        read_type1_subbands(layout, reader_at(reader, place.at[2]), 2, out);
    return nr_check_subsets(codebook, ranks, out, error);
}

/* LI comes before the PMI, and the second CQI after it, in each group: TS 38.212 Tables 6.3.2.1.2-4 and -5F.
 */
static bool read_type2(const struct nr_layout *layout, struct nr_reader reader, struct place place,
                       struct nr_csi *csi, struct error *error)
{
    struct nr_csi_entry *out = &csi->entries[0];
    const struct nr_rank_bits *bits = &layout->entries[0].rank[out->rank - 1];
    struct nr_reader readers[NR_PART2_GROUPS];
    for (unsigned group = 0; group < NR_PART2_GROUPS; group++)
        readers[group] = reader_at(reader, place.at[group]);

    struct nr_run run = nr_run_begin(&readers[0], bits->li);
    if (!nr_read_li(&readers[0], &run, &layout->entries[0], &out->resources[0], error) ||
        !nr_type2_read_part2(&layout->type2, place.groups, readers, &csi->type2, error))
        return false;
    out->has_li = layout->has_li;
    out->has_pmi = true;
    run = nr_run_begin(&readers[0], bits->second_cqi);
    nr_read_second_cqi(&readers[0], &run, bits, out);
    for (unsigned group = 1; group < place.groups; group++)
        nr_read_second_subband_cqi(layout, &readers[group], group, out);
    return true;
}

/* How many groups of an entry lie within the first `end` bits. An empty one counts if those before it do. */
static unsigned groups_within(const struct place *place, const uint16_t bits[], uint32_t end)
{
    unsigned sent = 0;
    for (unsigned group = 0; group < NR_PART2_GROUPS; group++) {
        if (bits[group] > 0 && place->at[group] + bits[group] > end)
            return sent > 0 ? group : 0;
        sent += bits[group];
    }
    return sent > 0 ? NR_PART2_GROUPS : 0;
}

/* `place` is that of the report's first entry. Only the first `end` bits may be read. */
static bool read_report(const struct nr_layout *layout, const struct nr_part2_size *size,
                        struct nr_reader reader, struct place place, uint32_t end, struct nr_decoded *decoded)
{
    for (uint8_t i = 0; i < size->entry_count; i++) {
        const uint16_t *bits = size->bits[i];
        struct nr_csi_entry *out = &decoded->csi.entries[i];
        place.groups = groups_within(&place, bits, end);
        reader.entry = i;
        if (place.groups > 0) {
            out->groups = (uint8_t)place.groups;
            if (!(layout->kind == NR_KIND_TYPE2
                      ? read_type2(layout, reader, place, &decoded->csi, &decoded->error)
                      : read_type1(layout, false, reader, place, bits[0], out, &decoded->error))) {
                nr_name_entry(layout, out->position, &decoded->error);
                return false;
            }
        }
        for (unsigned group = 0; group < NR_PART2_GROUPS; group++)
            place.at[group] += bits[group];
    }
    return true;
}

static uint32_t group_bits(const struct nr_part2_size *size, unsigned group)
{
    uint32_t bits = 0;
    for (unsigned i = 0; i < size->entry_count; i++)
        bits += size->bits[i][group];
    return bits;
}

__attribute__((cold)) static void refuse_length(const struct nr_payload *payload, uint32_t bits,
                                                const struct nr_part2_size sizes[],
                                                struct nr_decoded decoded[])
{
    uint32_t whole = nr_part2_cut(sizes, payload->count, UINT32_MAX).bits;
    uint32_t shorter = nr_part2_cut(sizes, payload->count, bits).bits;
    for (unsigned n = 0; n < payload->count; n++) {
        if (sizes[n].total == 0 && whole > 0)
            continue;
        if (decoded[n].verdict != NR_REFUSED && bits > whole)
            error_set(&decoded[n].error, "Part 2 has %u bits, but Part 1 gives it a length of at most %u",
                      bits, whole);
        else if (decoded[n].verdict != NR_REFUSED && bits == shorter)
            error_set(&decoded[n].error, "Part 2 has %u bits, but on PUCCH it is padded to 3", bits);
        else if (decoded[n].verdict != NR_REFUSED)
            error_set(&decoded[n].error,
                      "Part 2 has %u bits, which is not the end of a priority level: the level "
                      "before ends at %u, and the whole has %u (TS 38.214 Table 5.2.3-1)",
                      bits, shorter, whole);
        decoded[n].verdict = NR_REFUSED;
    }
}

/* Behind the first report of unknown size nothing can be found. Only the first groups of those before it can.
 */
__attribute__((cold)) static uint32_t strand(const struct nr_payload *payload, uint32_t bits,
                                             const struct nr_part2_size sizes[], struct nr_decoded decoded[])
{
    unsigned known = 0;
    while (sizes[known].known)
        known++;
    uint32_t end = nr_part2_level_bits(sizes, known, 0);
    for (unsigned n = 0; n < payload->count && bits > 0; n++) {
        uint32_t found = n < known && end <= bits ? group_bits(&sizes[n], 0) : 0;
        if (decoded[n].verdict == NR_ACCEPTED && found < sizes[n].total)
            decoded[n].verdict = NR_STRANDED;
    }
    return end <= bits ? end : 0;
}

/* What of a Part 2 of this length may be read. */
static struct nr_part2_cut find_cut(const struct nr_payload *payload, uint32_t bits,
                                    const struct nr_part2_size sizes[], struct nr_decoded decoded[])
{
    for (unsigned n = 0; n < payload->count; n++) {
        if (!sizes[n].known) {
            struct nr_part2_cut cut = nr_part2_cut(sizes, payload->count, 0);
            cut.bits = strand(payload, bits, sizes, decoded);
            return cut;
        }
    }
    struct nr_part2_cut cut = nr_part2_cut(sizes, payload->count, bits);
    if (bits == (payload->on_pucch ? nr_pucch_padded(cut.bits) : cut.bits))
        return cut;
    refuse_length(payload, bits, sizes, decoded);
    return nr_part2_cut(sizes, payload->count, 0);
}

__attribute__((noinline)) static bool read_any(const struct nr_payload *payload, struct bits part2,
                                               const struct nr_part2_size sizes[],
                                               struct nr_decoded decoded[], struct nr_part2_cut *cut_out)
{
    struct nr_reader reader = {.in.bits = part2, .trace = payload->trace, .part = 2};
    struct place place = {.at[1] = nr_part2_level_bits(sizes, payload->count, 0)};
    struct nr_part2_cut cut = find_cut(payload, part2.count, sizes, decoded);
    if (cut_out != NULL)
        *cut_out = cut;

    bool all = true;
    for (unsigned n = 0; n < payload->count; n++) {
        uint32_t first = group_bits(&sizes[n], 0);
        place.at[2] = place.at[1] + group_bits(&sizes[n], 1);
        reader.report = (uint8_t)n;
        if (decoded[n].verdict != NR_REFUSED &&
            !read_report(payload->reports[n].layout, &sizes[n], reader, place, cut.bits, &decoded[n]))
            decoded[n].verdict = NR_REFUSED;
        all &= decoded[n].verdict != NR_REFUSED;
        place.at[0] += first;
        place.at[1] += sizes[n].total - first;
    }
    if (reader.trace != NULL && all) {
        reader.in.at = cut.bits;
        nr_get(&reader, part2.count - cut.bits, "padding", NR_NO_INDEX);
    }
    return all;
}

bool nr_payload_read_part2(const struct nr_payload *payload, struct bits part2,
                           const struct nr_part2_size sizes[], struct nr_decoded decoded[],
                           struct nr_part2_cut *cut)
{
    const struct nr_layout *layout = nr_lone_layout(payload);
    if (layout != NULL && decoded->verdict == NR_ACCEPTED && part2.count == sizes->total &&
        part2.count >= 3) {
        const uint16_t *bits = sizes->bits[0];
        struct place whole = {{0, bits[0], (uint32_t)bits[0] + bits[1]}, NR_PART2_GROUPS};
        if (cut != NULL)
            *cut = (struct nr_part2_cut){.bits = part2.count, .whole_levels = NR_PART2_GROUPS};
        decoded->csi.entries[0].groups = NR_PART2_GROUPS;
        if (read_type1(layout, true, (struct nr_reader){.in.bits = part2}, whole, bits[0],
                       decoded->csi.entries, NULL))
            return true;
    }
    return read_any(payload, part2, sizes, decoded, cut);
}
