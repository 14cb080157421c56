/* Decodes Part 1 of a payload, which is all of a single-part report, and sizes Part 2 from it. */
#include "nr/report/entry_read.h"
#include "nr/report/payload.h"

/* CRI and RI. Gives the value of `ranks_by_ri` even on failure: then 0, unless it still sizes Part 2. */
NR_INLINE bool read_cri_and_ri(const struct nr_layout *layout, const struct nr_entry_layout *entry,
                               const struct nr_reader *reader, struct nr_run *run, unsigned *ranks,
                               struct nr_csi_entry *out, struct error *error)
{
    unsigned cri = out->cri = nr_take(reader, run, entry->cri_bits, "CRI", NR_NO_INDEX);
    unsigned ri_end = run->left - entry->ri_bits;
    if (cri < entry->cri_count) {
        const struct nr_cri_choice *choice = &entry->choices[cri];
        *ranks = choice->ranks_by_ri[nr_take(reader, run, choice->ri_bits, "RI", NR_NO_INDEX)];
        nr_skip_padding(reader, run, run->left - ri_end);
        if (*ranks != 0)
            return true;
    }
    unsigned ri_field = (unsigned)(run->bits >> ri_end) & ((1U << entry->ri_bits) - 1);
    *ranks = nr_refuse_cri_or_ri(layout, entry, cri, ri_field, error);
    return false;
}

NR_INLINE void set_ranks(unsigned ranks, struct nr_csi_entry *out)
{
    out->rank = out->resources[0].rank = (uint8_t)nr_first_rank(ranks);
    out->resource_count = 1;
    out->resources[0].li = 0;
    if (nr_second_rank(ranks) != 0) {
        out->resource_count = 2;
        out->resources[1].rank = (uint8_t)nr_second_rank(ranks);
        out->resources[1].li = 0;
        out->resources[1].i2_received = 0;
        out->rank += out->resources[1].rank;
    }
}

NR_INLINE void read_first_cqi(const struct nr_layout *layout, const struct nr_reader *reader,
                              struct nr_run *run, struct nr_csi_entry *out)
{
    out->cqi_count = layout->cqi_bits / NR_CQI_BITS;
    out->cqi[0].wideband = nr_take(reader, run, layout->cqi_bits, "CQI", NR_NO_INDEX);
    out->cqi[0].received = 0;
}

/* All after RI in TS 38.212 Tables 6.3.1.1.2-7 and -7A. */
NR_INLINE bool read_single_part(const struct nr_layout *layout, const struct nr_entry_layout *entry,
                                unsigned ranks, const struct nr_reader *reader, struct nr_run *run,
                                struct nr_csi_entry *out, struct error *error)
{
    const struct nr_type1_codebook *codebook = &layout->codebooks[entry->choices[out->cri].codebook];
    unsigned padding = entry->body_bits - nr_group_bits(entry, ranks, 0);
    if (!nr_read_wideband(layout, entry, codebook, ranks, padding, reader, run, out, error))
        return false;
    read_first_cqi(layout, reader, run, out);
    nr_read_second_cqi(reader, run, &entry->rank[nr_first_rank(ranks) - 1], out);
    out->groups = NR_PART2_GROUPS;
    return nr_check_subsets(codebook, ranks, out, error);
}

/* The CQI in TS 38.212 Tables 6.3.1.1.2-9 to -9B. What Part 2 would bring is marked as missing. */
NR_INLINE void read_first_part(const struct nr_layout *layout, struct nr_reader *reader, struct nr_run *run,
                               struct nr_csi_entry *out)
{
    read_first_cqi(layout, reader, run, out);
    if (layout->subband_cqi_bits > 0)
        out->cqi[0].received = nr_read_subbands(reader, layout->subbands, 0, 1, layout->subband_cqi_bits,
                                                "subband CQI", out->cqi[0].subbands);
    out->groups = 0;
    out->has_li = out->has_pmi = false;
    out->resources[0].i2_received = 0;
}

/* Adds an entry to the size of Part 2. Returns its bits. */
NR_INLINE unsigned add_size(const struct nr_entry_layout *entry, unsigned ranks, struct nr_part2_size *size)
{
    uint16_t *bits = size->bits[size->entry_count++];
    unsigned total = 0;
    for (unsigned group = 0; group < NR_PART2_GROUPS; group++)
        total += bits[group] = (uint16_t)nr_group_bits(entry, ranks, group);
    size->total += total;
    return total;
}

NR_INLINE bool read_type1_entry(const struct nr_layout *layout, const struct nr_entry_layout *entry,
                                struct nr_reader reader, struct nr_part2_size *size, struct nr_csi_entry *out,
                                struct error *error)
{
    struct nr_run run = nr_run_begin(&reader, entry->head_bits);
    unsigned ranks;
    if (!read_cri_and_ri(layout, entry, &reader, &run, &ranks, out, error)) {
        if (layout->two_part && ranks != 0)
            add_size(entry, ranks, size);
        else if (layout->two_part)
            size->known = false;
        return false;
    }
    set_ranks(ranks, out);
    if (!layout->two_part)
        return read_single_part(layout, entry, ranks, &reader, &run, out, error);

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
    unsigned rank;
    size->known = !layout->two_part;
    if (!read_cri_and_ri(layout, entry, reader, &run, &rank, out, error))
        return false;
    csi->entry_count = 1;
    csi->type2.levels = 0;
    out->position = 0;
    set_ranks(rank, out);
    read_first_part(layout, reader, &run, out);
    if (!nr_type2_read_part1(&layout->type2, rank, reader, &csi->type2.part1, error))
        return false;
    if (!layout->two_part) {
        out->groups = NR_PART2_GROUPS;
        return true;
    }
    uint16_t pmi_bits[NR_PART2_GROUPS];
    nr_type2_part2_bits(&layout->type2, &csi->type2.part1, pmi_bits);
    add_size(entry, rank, size);
    for (unsigned group = 0; group < NR_PART2_GROUPS; group++) {
        size->bits[0][group] += pmi_bits[group];
        size->total += pmi_bits[group];
    }
    size->known = true;
    return true;
}

__attribute__((noinline)) static bool read_other_kind(const struct nr_layout *layout, struct nr_reader reader,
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
NR_INLINE bool read_type1(const struct nr_payload_report *report, struct nr_reader reader,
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
        if (!read_type1_entry(layout, entry, reader, size, out, error)) {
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

NR_INLINE unsigned report_bits(const struct nr_payload_report *report)
{
    return report->sub_mask == 0 ? report->layout->part1_bits
                                 : nr_layout_part1_bits(report->layout, report->sub_mask);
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

NR_INLINE bool read_reports(const struct nr_payload *payload, struct nr_reader reader,
                            struct nr_part2_size sizes[], struct nr_decoded decoded[])
{
    uint32_t bits = 0;
    for (unsigned n = 0; n < payload->count; n++)
        bits += report_bits(&payload->reports[n]);
    if (reader.in.bits.count != bits && !(payload->on_pucch && reader.in.bits.count == nr_pucch_padded(bits)))
        return refuse_length(payload, reader.in.bits.count, sizes, decoded);

    bool all = true;
    for (unsigned n = 0; n < payload->count; n++) {
        const struct nr_payload_report *report = &payload->reports[n];
        struct nr_part2_size *size = &sizes[n];
        size->total = size->entry_count = 0;
        size->by_entry = false;
        size->known = true;
        reader.report = (uint8_t)n;
        bool good = nr_layout_is_type1(report->layout)
                        ? read_type1(report, reader, size, &decoded[n])
                        : read_other_kind(report->layout, reader, size, &decoded[n]);
        decoded[n].verdict = good ? NR_ACCEPTED : NR_REFUSED;
        all &= good;
        reader.in.at += report_bits(report);
    }
    if (reader.trace != NULL)
        nr_get(&reader, reader.in.bits.count - bits, "padding", NR_NO_INDEX);
    return all;
}

__attribute__((noinline)) static bool read_traced(const struct nr_payload *payload, struct bits part1,
                                                  struct nr_part2_size sizes[], struct nr_decoded decoded[])
{
    return read_reports(payload, (struct nr_reader){.in.bits = part1, .trace = payload->trace, .part = 1},
                        sizes, decoded);
}

bool nr_payload_read_part1(const struct nr_payload *payload, struct bits part1, struct nr_part2_size sizes[],
                           struct nr_decoded decoded[])
{
    if (payload->trace != NULL)
        return read_traced(payload, part1, sizes, decoded);
    return read_reports(payload, (struct nr_reader){.in.bits = part1}, sizes, decoded);
}
