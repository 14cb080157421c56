#include "nr/report/bits/write.h"

#include "nr/codebook/type2/bits/part1.h"
#include "nr/codebook/type2/bits/part2.h"
#include "nr/codebook/type2/compile.h"
#include "nr/report/bits/read_part1.h"
#include "nr/report/bits/read_part2.h"
#include "nr/report/bits/refusal.h"
#include "nr/report/size.h"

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

/* One sub-report, with its CRI and RI found valid. */
struct sub_report {
    const struct nr_layout *layout;
    const struct nr_field_list *list;
    const struct nr_csi *csi;
    const struct nr_sub_report *values;
    unsigned ri;
};

/* Finds the RI and the field list for the values of the sub-report at `index` of the layout. */
static bool find_list(const struct nr_layout *layout, unsigned index, const struct nr_csi *csi,
                      const struct nr_sub_report *values, struct sub_report *found, struct error *error)
{
    const struct nr_sub_report_layout *sub_report = &layout->sub_reports[index];
    if (values->cri >= sub_report->cri_count) {
        nr_refuse_cri_or_ri(layout, sub_report, values->cri, 0, error);
        return false;
    }
    const struct nr_cri_choice *choice = &sub_report->choices[values->cri];
    unsigned first = values->resources[0].rank;
    unsigned second = choice->pair ? values->resources[1].rank : 0;
    for (unsigned ri = 0; ri < NR_MAX_RANK; ri++) {
        unsigned ranks = choice->ranks_by_ri[ri];
        if (ranks != 0 && nr_first_rank(ranks) == first && nr_second_rank(ranks) == second) {
            *found = (struct sub_report){layout, &sub_report->lists[nr_list_index(ranks)], csi, values, ri};
            return true;
        }
    }
    if (choice->pair)
        return refuse(error, "RI: the rank combination {%u, %u} is not allowed", first, second);
    return refuse(error, "RI: rank %u is not allowed", first);
}

static void put_field(struct sink *sink, struct nr_field field, unsigned value)
{
    put(sink, value, field.width, nr_field_long_name(field.id));
}

static void put_subbands(struct sink *sink, struct nr_field field, enum nr_segment segment, unsigned subbands,
                         const uint8_t values[])
{
    struct nr_subband_steps steps = nr_segment_subbands(segment);
    for (unsigned subband = steps.first; subband < subbands; subband += steps.step)
        put_field(sink, field, values[subband]);
}

static void write_segment(struct sink *sink, const struct sub_report *sub_report, enum nr_segment segment)
{
    const struct nr_layout *layout = sub_report->layout;
    const struct nr_field_list *list = sub_report->list;
    const struct nr_sub_report *values = sub_report->values;
    for (unsigned i = list->starts[segment]; i < list->starts[segment + 1]; i++) {
        struct nr_field field = list->fields[i];
        const struct nr_resource_csi *resource = &values->resources[field.resource];
        switch ((enum nr_field_id)field.id) {
        case NR_FIELD_CRI:
            put_field(sink, field, values->cri);
            break;
        case NR_FIELD_RI:
            put_field(sink, field, sub_report->ri);
            break;
        case NR_FIELD_LI:
            put_field(sink, field, resource->li);
            break;
        case NR_FIELD_PADDING:
            put_field(sink, field, 0);
            break;
        case NR_FIELD_I11:
            put_field(sink, field, resource->i1.i11);
            break;
        case NR_FIELD_I12:
            put_field(sink, field, resource->i1.i12);
            break;
        case NR_FIELD_I13:
            put_field(sink, field, resource->i1.i13);
            break;
        case NR_FIELD_I14:
            put_field(sink, field, resource->i1.i14);
            break;
        case NR_FIELD_I2:
            put_field(sink, field, resource->i2[0]);
            break;
        case NR_FIELD_CQI:
            put_field(sink, field, values->cqi[0].wideband);
            break;
        case NR_FIELD_SECOND_CQI:
            put_field(sink, field, values->cqi[1].wideband);
            break;
        case NR_FIELD_SUBBAND_I2:
            put_subbands(sink, field, segment, layout->subbands, resource->i2);
            break;
        case NR_FIELD_SUBBAND_CQI:
            put_subbands(sink, field, segment, layout->subbands, values->cqi[0].subbands);
            break;
        case NR_FIELD_SECOND_SUBBAND_CQI:
            put_subbands(sink, field, segment, layout->subbands, values->cqi[1].subbands);
            break;
        case NR_FIELD_TYPE2_COUNTS:
            nr_type2_write_part1(&layout->type2, &sub_report->csi->type2.part1, sink->writer);
            break;
        case NR_FIELD_TYPE2_PMI:
            nr_type2_write_part2(&layout->type2, &sub_report->csi->type2, segment - NR_SEGMENT_WIDEBAND,
                                 sink->writer);
            break;
        }
    }
}

static bool write_sub_reports(const struct nr_payload_report *report, const struct nr_csi *csi,
                              struct sink *sink, struct nr_part2_size *size)
{
    const struct nr_layout *layout = report->layout;
    const struct nr_sub_report *values = csi->sub_reports;
    for (unsigned index = 0; index < layout->sub_report_count; index++) {
        if (!nr_sub_report_is_sent(&layout->sub_reports[index], report->sub_mask))
            continue;
        struct sub_report sub_report;
        bool found = find_list(layout, index, csi, values++, &sub_report, sink->error);
        if (found)
            write_segment(sink, &sub_report, NR_SEGMENT_PART1);
        if (!found || sink->failed) {
            nr_name_sub_report(layout, index, sink->error);
            return false;
        }
        if (layout->two_part)
            nr_part2_add(size, layout, sub_report.list, csi);
    }
    return true;
}

static bool write_part1(const struct nr_payload_report *report, const struct nr_csi *csi, struct sink *sink,
                        struct nr_part2_size *size)
{
    const struct nr_layout *layout = report->layout;
    *size = (struct nr_part2_size){.known = true, .by_sub_report = nr_layout_has_sub_configs(layout)};
    switch ((enum nr_report_kind)layout->kind) {
    case NR_KIND_TYPE1:
    case NR_KIND_SUB_CONFIGS:
    case NR_KIND_NCJT:
    case NR_KIND_TYPE2:
        return write_sub_reports(report, csi, sink, size);
    case NR_KIND_BEAM:
        nr_beam_encode(&layout->beam, &csi->beams, sink->writer);
        break;
    case NR_KIND_TDCP:
        nr_tdcp_encode(&layout->tdcp, &csi->tdcp, sink->writer);
        break;
    }
    return true;
}

/* Writes one group of each sub-report of a report, as long as Part 2 is shorter than `end`. */
static void write_group(const struct nr_payload_report *report, const struct nr_csi *csi, unsigned group,
                        uint32_t end, struct sink *sink)
{
    const struct nr_layout *layout = report->layout;
    const struct nr_sub_report *values = csi->sub_reports;
    for (unsigned index = 0; index < layout->sub_report_count && sink->writer->at < end; index++) {
        struct sub_report sub_report;
        if (nr_sub_report_is_sent(&layout->sub_reports[index], report->sub_mask) &&
            find_list(layout, index, csi, values++, &sub_report, NULL))
            write_segment(sink, &sub_report, nr_group_segment(group));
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
    uint32_t capacity = payload->on_pucch && max_part2_bits < 3 ? 0 : max_part2_bits;
    return write_part2(payload, csi, nr_part2_cut(sizes, payload->count, capacity).bits, part2, error);
}

/* The longest Part 2 that the `groups` of all sub-reports cover. */
static uint32_t covered_bits(const struct nr_csi *csi, const struct nr_part2_size *size)
{
    uint32_t bits = 0;
    for (unsigned group = 0; group < NR_PART2_GROUPS; group++) {
        for (unsigned i = 0; i < size->sub_report_count; i++) {
            if (csi->sub_reports[i].groups <= group && size->bits[i][group] > 0)
                return nr_part2_cut(size, 1, bits).bits;
            bits += size->bits[i][group];
        }
    }
    return bits;
}

static bool check_type1(const struct nr_payload_report *report, struct nr_csi *csi, struct error *error)
{
    const struct nr_payload payload = {.reports = report, .count = 1};
    uint8_t octets[2][sizeof csi->sub_reports]; /* no value has more bits on the air than in memory */
    struct bit_writer part1 = {octets[0], 8 * sizeof octets[0], 0};
    struct bit_writer part2 = {octets[1], 8 * sizeof octets[1], 0};
    struct sink sink = {&part1, error, false};
    struct nr_part2_size size;
    if (!write_part1(report, csi, &sink, &size) ||
        !write_part2(&payload, csi, covered_bits(csi, &size), &part2, error))
        return false;

    struct nr_decoded decoded;
    if (!nr_payload_read_part1(&payload, (struct bits){octets[0], part1.at}, &size, &decoded) ||
        !nr_payload_read_part2(&payload, (struct bits){octets[1], part2.at}, &size, &decoded, NULL))
        return refuse(error, "%s", decoded.error.text);
    csi->sub_report_count = decoded.csi.sub_report_count;
    for (unsigned i = 0; i < csi->sub_report_count; i++)
        csi->sub_reports[i] = decoded.csi.sub_reports[i];
    return true;
}

static bool check_tdcp(const struct nr_tdcp_layout *layout, const struct nr_tdcp_report *report,
                       struct error *error)
{
    struct bit_writer nowhere = {0};
    struct sink sink = {&nowhere, error, false};
    for (unsigned i = 0; i < layout->config.delays; i++)
        put(&sink, report->amplitude[i], NR_TDCP_FIELD_BITS, "TDCP amplitude");
    for (unsigned i = 0; i < layout->config.delays && layout->config.phase; i++)
        put(&sink, report->phase[i], NR_TDCP_FIELD_BITS, "TDCP phase");
    return !sink.failed;
}

bool nr_csi_check(const struct nr_layout *layout, unsigned sub_mask, struct nr_csi *csi, struct error *error)
{
    switch ((enum nr_report_kind)layout->kind) {
    case NR_KIND_TYPE1:
    case NR_KIND_SUB_CONFIGS:
    case NR_KIND_NCJT:
        break;
    case NR_KIND_TYPE2:
        return refuse(error, "a report with the codebook %s must come as bits, not as fields",
                      nr_type2_name(layout->type2.kind));
    case NR_KIND_BEAM:
        csi->sub_report_count = 0;
        return nr_beam_resolve(&layout->beam, &csi->beams, error);
    case NR_KIND_TDCP:
        csi->sub_report_count = 0;
        return check_tdcp(&layout->tdcp, &csi->tdcp, error);
    }
    return check_type1(&(struct nr_payload_report){layout, (uint8_t)sub_mask}, csi, error);
}
