#include "nr/report/bits/read_part1.h"

#include "nr/codebook/type2/bits/part1.h"
#include "nr/report/bits/read_fields.h"
#include "nr/report/bits/refusal.h"
#include "nr/report/size.h"

/* Looks ahead at CRI and RI, with which every sub-report begins. Returns the value of `ranks_by_ri` that they
 * name, or 0 if either is not valid. */
static unsigned peek_ranks(const struct nr_sub_report_layout *sub_report, struct bit_reader ahead,
                           unsigned *cri)
{
    unsigned cri_bits = sub_report->cri_bits;
    *cri = cri_bits ? nr_bits_at(ahead.bits.data, ahead.at, cri_bits) : 0;
    if (*cri >= sub_report->cri_count)
        return 0;
    const struct nr_cri_choice *choice = &sub_report->choices[*cri];
    unsigned ri = choice->ri_bits ? nr_bits_at(ahead.bits.data, ahead.at + cri_bits, choice->ri_bits) : 0;
    return choice->ranks_by_ri[ri];
}

/* Refuses a sub-report for its CRI or RI. The reports behind it still need its size, where that is certain.
 */
static bool refuse_ranks(const struct nr_layout *layout, const struct nr_sub_report_layout *sub_report,
                         struct nr_reader reader, struct nr_part2_size *size, struct error *error)
{
    unsigned cri =
        (unsigned)nr_read_bits(&reader, sub_report->cri_bits, nr_field_name(NR_FIELD_CRI), NR_NO_INDEX);
    unsigned ri =
        (unsigned)nr_read_bits(&reader, sub_report->ri_bits, nr_field_name(NR_FIELD_RI), NR_NO_INDEX);
    unsigned ranks = nr_refuse_cri_or_ri(layout, sub_report, cri, ri, error);
    if (layout->two_part && ranks != 0)
        nr_part2_add(size, layout, &sub_report->lists[nr_list_index(ranks)], NULL);
    else if (layout->two_part)
        size->known = false;
    return false;
}

/* Decodes the sub-report at `index` of the layout into the next of `csi->sub_reports`. */
static bool read_sub_report(const struct nr_layout *layout, unsigned index, const struct nr_reader *reader,
                            struct nr_part2_size *size, struct nr_csi *csi, struct error *error)
{
    const struct nr_sub_report_layout *sub_report = &layout->sub_reports[index];
    struct nr_sub_report *values = &csi->sub_reports[csi->sub_report_count++];
    unsigned cri;
    unsigned ranks = peek_ranks(sub_report, reader->in, &cri);
    if (ranks == 0)
        return refuse_ranks(layout, sub_report, *reader, size, error);
    nr_sub_report_start(values, index, cri, ranks);

    const struct nr_field_list *list = &sub_report->lists[nr_list_index(ranks)];
    uint32_t type2_at =
        nr_read_segment(&(struct nr_sub_report_reading){layout, list, values, 0}, NR_SEGMENT_PART1, reader);
    if (nr_layout_is_type2(layout)) {
        struct nr_reader type2_reader = *reader;
        type2_reader.in.at = type2_at;
        csi->type2.levels = 0;
        if (!nr_type2_read_part1(&layout->type2, values->rank, &type2_reader, &csi->type2.part1, error)) {
            size->known = !layout->two_part;
            return false;
        }
    }
    if (layout->two_part && nr_part2_add(size, layout, list, csi) > 0)
        return true;
    values->groups = NR_PART2_GROUPS;
    values->has_li = layout->has_li;
    return nr_check_li_and_pmi(layout, values, error);
}

/* Goes on after a refused sub-report, since the reports behind need the size of the whole. */
static bool read_sub_reports(const struct nr_payload_report *report, struct nr_reader *reader,
                             struct nr_part2_size *size, struct nr_decoded *decoded)
{
    const struct nr_layout *layout = report->layout;
    struct error *error = &decoded->error; /* NULL once it holds the first refusal */
    for (unsigned index = 0; index < layout->sub_report_count; index++) {
        if (!nr_sub_report_is_sent(&layout->sub_reports[index], report->sub_mask))
            continue;
        reader->sub_report = decoded->csi.sub_report_count;
        if (!read_sub_report(layout, index, reader, size, &decoded->csi, error)) {
            nr_name_sub_report(layout, index, error);
            error = NULL;
        }
        reader->in.at += layout->sub_reports[index].part1_bits;
    }
    if (!size->known)
        size->total = size->sub_report_count = 0;
    return error != NULL;
}

/* Leaves the reader behind the report, even if that is refused. */
static bool read_report(const struct nr_payload_report *report, struct nr_reader *reader,
                        struct nr_part2_size *size, struct nr_decoded *decoded)
{
    const struct nr_layout *layout = report->layout;
    size->total = size->sub_report_count = 0;
    size->by_sub_report = nr_layout_has_sub_configs(layout);
    size->known = true;
    decoded->csi.sub_report_count = 0;
    uint32_t start = reader->in.at;
    bool good = true;
    reader->sub_report = 0;
    switch ((enum nr_report_kind)layout->kind) {
    case NR_KIND_TYPE1:
    case NR_KIND_SUB_CONFIGS:
    case NR_KIND_NCJT:
    case NR_KIND_TYPE2:
        return read_sub_reports(report, reader, size, decoded);
    case NR_KIND_BEAM:
        good = nr_beam_decode(&layout->beam, reader, &decoded->csi.beams, &decoded->error);
        break;
    case NR_KIND_TDCP:
        nr_tdcp_decode(&layout->tdcp, reader, &decoded->csi.tdcp);
        break;
    }
    reader->in.at = start + layout->part1_bits;
    return good;
}

static bool refuse_length(const struct nr_payload *payload, uint32_t bits, struct nr_part2_size sizes[],
                          struct nr_decoded decoded[])
{
    for (unsigned n = 0; n < payload->count; n++) {
        sizes[n] = (struct nr_part2_size){.known = false};
        decoded[n].verdict = NR_REFUSED;
        error_set(&decoded[n].error, "Part 1 has %u bits, but its length must be %u", bits,
                  nr_payload_part1_bits(payload));
    }
    return false;
}

bool nr_payload_read_part1(const struct nr_payload *payload, struct bits part1, struct nr_part2_size sizes[],
                           struct nr_decoded decoded[])
{
    uint32_t bits = nr_payload_part1_bits(payload);
    if (part1.count != bits && !(payload->on_pucch && part1.count == nr_pucch_padded(bits)))
        return refuse_length(payload, part1.count, sizes, decoded);

    struct nr_reader reader = {.in.bits = part1, .trace = payload->trace, .part = 1};
    bool all = true;
    for (unsigned n = 0; n < payload->count; n++) {
        reader.report = (uint8_t)n;
        bool good = read_report(&payload->reports[n], &reader, &sizes[n], &decoded[n]);
        decoded[n].verdict = good ? NR_ACCEPTED : NR_REFUSED;
        all &= good;
    }
    if (reader.trace != NULL)
        nr_read_bits(&reader, part1.count - bits, nr_field_name(NR_FIELD_PADDING), NR_NO_INDEX);
    return all;
}
