/* Turns reports into bits, as a UE does, and checks those that a PHY parsed by reading their bits back. */
#include "nr/report/bits/refusal.h"
#include "nr/report/entry_layout.h"
#include "nr/report/payload.h"

/* A writer that remembers the first value that did not fit its field. */
struct sink {
    struct bit_writer *writer;
    struct error *error;
    bool failed;
};

static void put(struct sink *sink, unsigned value, unsigned width, const char *name)
{
    if (value >> width != 0 && !sink->failed) {
        error_set(sink->error, "%s = %u does not exist: its field has %u bits", name, value, width);
        sink->failed = true;
    }
    bits_put(sink->writer, value, width);
}

static void put_values(struct sink *sink, const uint8_t values[], unsigned count, unsigned first,
                       unsigned step, unsigned width, const char *name)
{
    for (unsigned i = first; i < count && width > 0; i += step)
        put(sink, values[i], width, name);
}

/* One entry of a report, with its CRI and RI found valid. */
struct entry {
    const struct nr_layout *layout;
    const struct nr_entry_layout *fields;
    const struct nr_cri_choice *choice;
    const struct nr_csi *csi;
    const struct nr_csi_entry *values;
    unsigned ri, ranks, resources;
};

/* Finds the `index`-th entry that is sent. */
static bool find_entry(const struct nr_payload_report *report, const struct nr_csi *csi, unsigned index,
                       struct entry *entry, struct error *error)
{
    const struct nr_entry_layout *fields = report->layout->entries;
    for (unsigned skip = index; !nr_entry_is_sent(fields, report->sub_mask) || skip-- > 0;)
        fields++;
    const struct nr_csi_entry *values = &csi->entries[index];
    *entry = (struct entry){.layout = report->layout, .fields = fields, .csi = csi, .values = values};
    if (values->cri >= fields->cri_count) {
        nr_refuse_cri_or_ri(report->layout, fields, values->cri, 0, error);
        return false;
    }
    entry->choice = &fields->choices[values->cri];
    entry->resources = entry->choice->pair ? 2 : 1;
    unsigned first = values->resources[0].rank;
    unsigned second = entry->choice->pair ? values->resources[1].rank : 0;
    for (; entry->ri < NR_MAX_RANK; entry->ri++) {
        entry->ranks = entry->choice->ranks_by_ri[entry->ri];
        if (entry->ranks != 0 && nr_first_rank(entry->ranks) == first &&
            nr_second_rank(entry->ranks) == second)
            return true;
    }
    if (entry->choice->pair)
        return refuse(error, "RI: the rank combination {%u, %u} is not allowed", first, second);
    return refuse(error, "RI: rank %u is not allowed", first);
}

static unsigned sent_entries(const struct nr_payload_report *report)
{
    unsigned count = 0;
    for (unsigned i = 0; i < report->layout->entry_count; i++)
        count += nr_entry_is_sent(&report->layout->entries[i], report->sub_mask);
    return count;
}

static const struct nr_rank_bits *rank_bits(const struct entry *entry, unsigned resource)
{
    return &entry->fields->rank[entry->values->resources[resource].rank - 1];
}

static void put_lis(struct sink *sink, const struct entry *entry)
{
    for (unsigned i = 0; i < entry->resources && entry->layout->has_li; i++)
        put(sink, entry->values->resources[i].li, rank_bits(entry, i)->li, "LI");
}

static void put_wideband_pmis(struct sink *sink, const struct entry *entry)
{
    for (unsigned i = 0; i < entry->resources; i++) {
        const struct nr_resource_csi *resource = &entry->values->resources[i];
        if (rank_bits(entry, i)->x1 > 0) {
            const struct nr_type1_rank *r =
                &entry->layout->codebooks[entry->choice->codebook].rank[resource->rank - 1];
            put(sink, resource->i1.i11, r->i11_bits, "PMI i1,1");
            put(sink, resource->i1.i12, r->i12_bits, "PMI i1,2");
            put(sink, resource->i1.i13, r->i13_bits, "PMI i1,3");
            put(sink, resource->i1.i14, r->i14_bits, "PMI i1,4");
        }
        put_values(sink, resource->i2, 1, 0, 1, rank_bits(entry, i)->x2, "PMI i2");
    }
}

/* The second CQI's share of a group. */
static void put_second_cqi(struct sink *sink, const struct entry *entry, unsigned group)
{
    const struct nr_cqi *cqi = &entry->values->cqi[1];
    if (rank_bits(entry, 0)->second_cqi == 0)
        return;
    if (group == 0)
        put(sink, cqi->wideband, NR_CQI_BITS, "second CQI");
    else
        put_values(sink, cqi->subbands, entry->layout->subbands, group - 1, 2,
                   entry->layout->subband_cqi_bits, "second subband CQI");
}

static void put_part1(struct sink *sink, const struct entry *entry)
{
    const struct nr_layout *layout = entry->layout;
    const struct nr_cqi *cqi = &entry->values->cqi[0];
    put(sink, entry->values->cri, entry->fields->cri_bits, "CRI");
    put(sink, entry->ri << (entry->fields->ri_bits - entry->choice->ri_bits), entry->fields->ri_bits, "RI");
    if (!layout->two_part) {
        put_lis(sink, entry);
        bits_put(sink->writer, 0, entry->fields->body_bits - nr_group_bits(entry->fields, entry->ranks, 0));
        put_wideband_pmis(sink, entry);
    }
    if (layout->cqi_bits > 0)
        put(sink, cqi->wideband, NR_CQI_BITS, "CQI");
    put_values(sink, cqi->subbands, layout->subbands, 0, 1, layout->subband_cqi_bits, "subband CQI");
    if (!layout->two_part)
        put_second_cqi(sink, entry, 0);
    if (layout->kind == NR_KIND_TYPE2)
        nr_type2_write_part1(&layout->type2, &entry->csi->type2.part1, sink->writer);
}

static void put_group(struct sink *sink, const struct entry *entry, unsigned group)
{
    bool type2 = entry->layout->kind == NR_KIND_TYPE2;
    if (!type2)
        put_second_cqi(sink, entry, group);
    if (group == 0)
        put_lis(sink, entry);
    if (type2) {
        nr_type2_write_part2(&entry->layout->type2, &entry->csi->type2, group, sink->writer);
        put_second_cqi(sink, entry, group);
    } else if (group == 0) {
        put_wideband_pmis(sink, entry);
    } else {
        for (unsigned i = 0; i < entry->resources; i++)
            put_values(sink, entry->values->resources[i].i2, entry->layout->subbands, group - 1, 2,
                       rank_bits(entry, i)->subband_x2, "PMI i2");
    }
}

static void add_size(const struct entry *entry, struct nr_part2_size *size)
{
    uint16_t *bits = size->bits[size->entry_count++];
    if (entry->layout->kind == NR_KIND_TYPE2)
        nr_type2_part2_bits(&entry->layout->type2, &entry->csi->type2.part1, bits);
    for (unsigned group = 0; group < NR_PART2_GROUPS; group++) {
        bits[group] = (uint16_t)(bits[group] + nr_group_bits(entry->fields, entry->ranks, group));
        size->total += bits[group];
    }
}

static bool write_part1(const struct nr_payload_report *report, const struct nr_csi *csi, struct sink *sink,
                        struct nr_part2_size *size)
{
    const struct nr_layout *layout = report->layout;
    *size = (struct nr_part2_size){.known = true, .by_entry = layout->kind == NR_KIND_SUB_REPORTS};
    if (layout->kind == NR_KIND_BEAM)
        nr_beam_encode(&layout->beam, &csi->beams, sink->writer);
    if (layout->kind == NR_KIND_TDCP)
        nr_tdcp_encode(&layout->tdcp, &csi->tdcp, sink->writer);
    for (unsigned i = 0; i < sent_entries(report); i++) {
        struct entry entry;
        bool found = find_entry(report, csi, i, &entry, sink->error);
        if (found)
            put_part1(sink, &entry);
        if (!found || sink->failed) {
            nr_name_entry(layout, (unsigned)(entry.fields - layout->entries), sink->error);
            return false;
        }
        if (layout->two_part)
            add_size(&entry, size);
    }
    return true;
}

/* Writes one group of each entry of a report, as long as Part 2 is shorter than `end`. */
static void write_group(const struct nr_payload_report *report, const struct nr_csi *csi, unsigned group,
                        uint32_t end, struct sink *sink)
{
    for (unsigned i = 0; report->layout->two_part && i < sent_entries(report) && sink->writer->at < end;
         i++) {
        struct entry entry;
        if (find_entry(report, csi, i, &entry, NULL))
            put_group(sink, &entry, group);
    }
}

static bool finish(struct sink *sink, uint32_t start, bool on_pucch, unsigned part)
{
    uint32_t bits = sink->writer->at - start;
    if (on_pucch)
        bits_put(sink->writer, 0, nr_pucch_padded(bits) - bits);
    if (sink->writer->at > sink->writer->capacity && !sink->failed)
        return refuse(sink->error, "Part %u needs %u bits, and there is room for %u", part, sink->writer->at,
                      sink->writer->capacity);
    return !sink->failed;
}

static bool write_part2(const struct nr_payload *payload, const struct nr_csi csi[], uint32_t bits,
                        struct bit_writer *writer, struct error *error)
{
    struct sink sink = {writer, error, false};
    uint32_t start = writer->at;
    for (unsigned n = 0; n < payload->count; n++)
        write_group(&payload->reports[n], &csi[n], 0, start + bits, &sink);
    for (unsigned n = 0; n < payload->count; n++)
        for (unsigned group = 1; group < NR_PART2_GROUPS; group++)
            write_group(&payload->reports[n], &csi[n], group, start + bits, &sink);
    return finish(&sink, start, payload->on_pucch, 2);
}

bool nr_payload_write(const struct nr_payload *payload, const struct nr_csi csi[], uint32_t max_part2_bits,
                      struct bit_writer *part1, struct bit_writer *part2, struct nr_part2_size sizes[],
                      struct error *error)
{
    struct sink sink = {part1, error, false};
    for (unsigned n = 0; n < payload->count; n++)
        if (!write_part1(&payload->reports[n], &csi[n], &sink, &sizes[n]))
            return false;
    if (!finish(&sink, 0, payload->on_pucch, 1))
        return false;
    /* One or two bits would be padded to three. */
    uint32_t room = payload->on_pucch && max_part2_bits < 3 ? 0 : max_part2_bits;
    return write_part2(payload, csi, nr_part2_cut(sizes, payload->count, room).bits, part2, error);
}

/* The longest Part 2 that the `groups` of a report's entries cover. */
static uint32_t claimed_bits(const struct nr_csi *csi, const struct nr_part2_size *size)
{
    uint32_t bits = 0;
    for (unsigned group = 0; group < NR_PART2_GROUPS; group++) {
        for (unsigned i = 0; i < size->entry_count; i++) {
            if (csi->entries[i].groups <= group && size->bits[i][group] > 0)
                return nr_part2_cut(size, 1, bits).bits;
            bits += size->bits[i][group];
        }
    }
    return bits;
}

static bool check_type1(const struct nr_payload_report *report, struct nr_csi *csi, struct error *error)
{
    const struct nr_payload payload = {.reports = report, .count = 1};
    uint8_t octets[2][sizeof csi->entries]; /* no value has more bits on the air than in memory */
    struct bit_writer part1 = {octets[0], 8 * sizeof octets[0], 0};
    struct bit_writer part2 = {octets[1], 8 * sizeof octets[1], 0};
    struct sink sink = {&part1, error, false};
    struct nr_part2_size size;
    if (!write_part1(report, csi, &sink, &size) ||
        !write_part2(&payload, csi, claimed_bits(csi, &size), &part2, error))
        return false;

    struct nr_decoded decoded;
    if (!nr_payload_read_part1(&payload, (struct bits){octets[0], part1.at}, &size, &decoded) ||
        !nr_payload_read_part2(&payload, (struct bits){octets[1], part2.at}, &size, &decoded, NULL))
        return refuse(error, "%s", decoded.error.text);
    csi->entry_count = decoded.csi.entry_count;
    for (unsigned i = 0; i < csi->entry_count; i++)
        csi->entries[i] = decoded.csi.entries[i];
    return true;
}

static bool check_tdcp(const struct nr_tdcp_layout *layout, const struct nr_tdcp_report *report,
                       struct error *error)
{
    struct bit_writer nowhere = {0};
    struct sink sink = {&nowhere, error, false};
    put_values(&sink, report->amplitude, layout->config.delays, 0, 1, 4, "TDCP amplitude");
    put_values(&sink, report->phase, layout->config.delays, 0, 1, layout->config.phase ? 4 : 0, "TDCP phase");
    return !sink.failed;
}

bool nr_csi_check(const struct nr_layout *layout, unsigned sub_mask, struct nr_csi *csi, struct error *error)
{
    if (nr_layout_is_type1(layout))
        return check_type1(&(struct nr_payload_report){layout, (uint8_t)sub_mask}, csi, error);
    if (layout->kind == NR_KIND_TYPE2)
        return refuse(error, "a report with the codebook %s must come as bits, not as fields",
                      nr_type2_name(layout->type2.kind));
    csi->entry_count = 0;
    if (layout->kind == NR_KIND_BEAM)
        return nr_beam_resolve(&layout->beam, &csi->beams, error);
    return check_tdcp(&layout->tdcp, &csi->tdcp, error);
}
