/* Decodes Part 1 of a payload, which is all of a single-part report, and sizes Part 2 from it. */
#include "nr/report/bits/entry_read.h"
#include "nr/report/payload.h"

/* Words why that was 0, from the run that began with the CRI. Returns what nr_refuse_cri_or_ri does. */
static unsigned refuse_cri_or_ri(const struct nr_layout *layout, const struct nr_entry_layout *entry,
                                 unsigned cri, struct nr_run run, struct error *error)
{
    unsigned after_ri = (unsigned)entry->head_bits - entry->cri_bits - entry->ri_bits;
    return nr_refuse_cri_or_ri(layout, entry, cri,
                               (unsigned)(run.bits >> after_ri) & ((1U << entry->ri_bits) - 1), error);
}

static inline struct nr_ranks split_ranks(unsigned ranks)
{
    return (struct nr_ranks){nr_first_rank(ranks), nr_second_rank(ranks)};
}

/* The CQI in TS 38.212 Tables 6.3.1.1.2-9 to -9B. What Part 2 would bring is marked as missing. */
NR_INLINE void read_first_part(const struct nr_layout *layout, struct nr_reader *reader, struct nr_run *run,
                               struct nr_csi_entry *out)
{
    nr_read_first_cqi(layout, reader, run, out);
    if (layout->subband_cqi_bits > 0)
        out->cqi[0].received = nr_read_subbands(reader, layout->subbands, 0, 1, layout->subband_cqi_bits,
                                                "subband CQI", out->cqi[0].subbands);
    out->groups = 0;
    out->has_li = out->has_pmi = false;
    out->resources[0].i2_received = 0;
}

/* Adds an entry to the size of Part 2. Returns its bits. */
NR_INLINE unsigned add_size(const struct nr_entry_layout *entry, struct nr_ranks ranks,
                            struct nr_part2_size *size)
{
    uint16_t *bits = size->bits[size->entry_count++];
    unsigned total = 0;
    for (unsigned group = 0; group < NR_PART2_GROUPS; group++)
        total += bits[group] = (uint16_t)nr_ranks_group_bits(entry, ranks, group);
    size->total += total;
    return total;
}

/* `lone` says that the layout is of NR_KIND_TYPE1, and that no refusal need be worded. */
NR_INLINE bool read_type1_entry(const struct nr_layout *layout, const struct nr_entry_layout *entry,
                                bool lone, struct nr_reader reader, struct nr_part2_size *size,
                                struct nr_csi_entry *out, struct error *error)
{
    struct nr_run run = nr_run_begin(&reader, entry->head_bits);
    unsigned value = nr_read_cri_and_ri(entry, lone, &reader, &run, out);
    if (value == 0) {
        value = lone ? 0 : refuse_cri_or_ri(layout, entry, out->cri, run, error);
        if (layout->two_part && value != 0)
            add_size(entry, split_ranks(value), size);
        else if (layout->two_part)
            size->known = false;
        return false;
    }
    struct nr_ranks ranks = lone ? (struct nr_ranks){value, 0} : split_ranks(value);
    nr_set_ranks(ranks, out);
    if (!layout->two_part) {
        const struct nr_type1_codebook *codebook =
            &layout->codebooks[lone ? 0 : entry->choices[out->cri].codebook];
        return nr_read_single_part(layout, entry, codebook, ranks, &reader, &run, out, error);
    }
    read_first_part(layout, &reader, &run, out);
    if (add_size(entry, ranks, size) == 0) {
        out->groups = NR_PART2_GROUPS;
        out->has_li = layout->has_li;
    }
    return true;
}

static bool read_type2(const struct nr_layout *layout, struct nr_reader *reader, struct nr_part2_size *size,
                       struct nr_csi *csi, struct error *error)
{
    const struct nr_entry_layout *entry = &layout->entries[0];
    struct nr_csi_entry *out = &csi->entries[0];
    struct nr_run run = nr_run_begin(reader, entry->head_bits);
    struct nr_ranks ranks = {nr_read_cri_and_ri(entry, false, reader, &run, out), 0};
    size->known = !layout->two_part;
    if (ranks.first == 0) {
        refuse_cri_or_ri(layout, entry, out->cri, run, error);
        return false;
    }
    csi->entry_count = 1;
    csi->type2.levels = 0;
    out->position = 0;
    nr_set_ranks(ranks, out);
    read_first_part(layout, reader, &run, out);
    if (!nr_type2_read_part1(&layout->type2, ranks.first, reader, &csi->type2.part1, error))
        return false;
    if (!layout->two_part) {
        out->groups = NR_PART2_GROUPS;
        return true;
    }
    uint16_t pmi_bits[NR_PART2_GROUPS];
    nr_type2_part2_bits(&layout->type2, &csi->type2.part1, pmi_bits);
    add_size(entry, ranks, size);
    for (unsigned group = 0; group < NR_PART2_GROUPS; group++) {
        size->bits[0][group] += pmi_bits[group];
        size->total += pmi_bits[group];
    }
    size->known = true;
    return true;
}

static bool read_other_kind(const struct nr_layout *layout, struct nr_reader reader,
                            struct nr_part2_size *size, struct nr_decoded *decoded)
{
    decoded->csi.entry_count = 0;
    if (layout->kind == NR_KIND_TYPE2)
        return read_type2(layout, &reader, size, &decoded->csi, &decoded->error);
    if (layout->kind == NR_KIND_BEAM)
        return nr_beam_decode(&layout->beam, &reader, &decoded->csi.beams, &decoded->error);
    nr_tdcp_decode(&layout->tdcp, &reader, &decoded->csi.tdcp);
    return true;
}

/* Goes on after a refused entry, since the reports behind need the size of the whole. */
static bool read_type1(const struct nr_payload_report *report, struct nr_reader reader,
                       struct nr_part2_size *size, struct nr_decoded *decoded)
{
    const struct nr_layout *layout = report->layout;
    struct error *error = &decoded->error;
    uint8_t count = 0;
    size->by_entry = layout->kind == NR_KIND_SUB_REPORTS;
    for (uint8_t position = 0; position < layout->entry_count; position++) {
        const struct nr_entry_layout *entry = &layout->entries[position];
        if (!nr_entry_is_sent(entry, report->sub_mask))
            continue;
        reader.entry = count;
        struct nr_csi_entry *out = &decoded->csi.entries[count++];
        out->position = position;
        if (!read_type1_entry(layout, entry, false, reader, size, out, error)) {
            nr_name_entry(layout, position, error);
            error = NULL;
        }
        reader.in.at += entry->part1_bits;
    }
    decoded->csi.entry_count = count;
    if (error == NULL && !size->known)
        size->total = size->entry_count = 0;
    return error != NULL;
}

__attribute__((cold)) static bool refuse_length(const struct nr_payload *payload, uint32_t bits,
                                                struct nr_part2_size sizes[], struct nr_decoded decoded[])
{
    for (unsigned n = 0; n < payload->count; n++) {
        sizes[n] = (struct nr_part2_size){.known = false};
        decoded[n].verdict = NR_REFUSED;
        error_set(&decoded[n].error, "Part 1 has %u bits, but its length must be %u", bits,
                  nr_payload_part1_bits(payload));
    }
    return false;
}

NR_INLINE void start_size(struct nr_part2_size *size)
{
    size->total = 0;
    size->entry_count = 0;
    size->by_entry = false;
    size->known = true;
}

__attribute__((noinline)) static bool read_any(const struct nr_payload *payload, struct bits part1,
                                               struct nr_part2_size sizes[], struct nr_decoded decoded[])
{
    struct nr_reader reader = {.in.bits = part1, .trace = payload->trace, .part = 1};
    uint32_t bits = nr_payload_part1_bits(payload);
    if (reader.in.bits.count != bits && !(payload->on_pucch && reader.in.bits.count == nr_pucch_padded(bits)))
        return refuse_length(payload, reader.in.bits.count, sizes, decoded);

    bool all = true;
    for (unsigned n = 0; n < payload->count; n++) {
        const struct nr_payload_report *report = &payload->reports[n];
        struct nr_part2_size *size = &sizes[n];
        start_size(size);
        reader.report = (uint8_t)n;
        bool good = nr_layout_is_type1(report->layout)
                        ? read_type1(report, reader, size, &decoded[n])
                        : read_other_kind(report->layout, reader, size, &decoded[n]);
        decoded[n].verdict = good ? NR_ACCEPTED : NR_REFUSED;
        all &= good;
        reader.in.at += nr_layout_part1_bits(report->layout, report->sub_mask);
    }
    if (reader.trace != NULL)
        nr_get(&reader, reader.in.bits.count - bits, "padding", NR_NO_INDEX);
    return all;
}

bool nr_payload_read_part1(const struct nr_payload *payload, struct bits part1, struct nr_part2_size sizes[],
                           struct nr_decoded decoded[])
{
    const struct nr_layout *layout = nr_lone_layout(payload);
    if (layout != NULL && part1.count == layout->part1_bits) {
        start_size(sizes);
        decoded->verdict = NR_ACCEPTED;
        decoded->csi.entry_count = 1;
        decoded->csi.entries[0].position = 0;
        if (read_type1_entry(layout, layout->entries, true, (struct nr_reader){.in.bits = part1}, sizes,
                             decoded->csi.entries, NULL))
            return true;
    }
    return read_any(payload, part1, sizes, decoded);
}
