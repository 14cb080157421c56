#include "nr/report/bits/read_part2.h"

#include "nr/codebook/type2/bits/part2.h"
#include "nr/report/bits/read_fields.h"
#include "nr/report/bits/refusal.h"

/* Where a sub-report's groups begin, and how many of them came. */
struct place {
    uint32_t at[NR_PART2_GROUPS];
    unsigned groups;
};

/* `bits` has the size of each group of the sub-report. */
static bool read_sub_report(const struct nr_layout *layout, struct nr_reader reader,
                            const struct place *place, const uint16_t bits[], struct nr_decoded *decoded)
{
    struct nr_sub_report *values = &decoded->csi.sub_reports[reader.sub_report];
    unsigned ranks = values->resources[0].rank | (unsigned)values->resources[1].rank << 4;
    const struct nr_field_list *list = &layout->sub_reports[values->index].lists[nr_list_index(ranks)];
    struct nr_reader type2_readers[NR_PART2_GROUPS];
    for (unsigned group = 0; group < place->groups; group++) {
        enum nr_segment segment = nr_group_segment(group);
        struct nr_sub_report_reading reading = {layout, list, values,
                                                (uint16_t)(bits[group] - list->bits[segment])};
        reader.in.at = place->at[group];
        type2_readers[group] = reader;
        type2_readers[group].in.at = nr_read_segment(&reading, segment, &reader);
    }
    values->groups = (uint8_t)place->groups;
    values->has_li = layout->has_li;
    if (!nr_check_li_and_pmi(layout, values, &decoded->error))
        return false;
    return nr_layout_is_type1(layout) || nr_type2_read_part2(&layout->type2, place->groups, type2_readers,
                                                             &decoded->csi.type2, &decoded->error);
}

/* How many groups of a sub-report lie within the first `end` bits. An empty one counts if those before it do.
 */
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

/* `place` is that of the report's first sub-report. Only the first `end` bits may be read. */
static bool read_report(const struct nr_layout *layout, const struct nr_part2_size *size,
                        struct nr_reader reader, struct place place, uint32_t end, struct nr_decoded *decoded)
{
    for (uint8_t i = 0; i < size->sub_report_count; i++) {
        const uint16_t *bits = size->bits[i];
        place.groups = groups_within(&place, bits, end);
        reader.sub_report = i;
        if (place.groups > 0 && !read_sub_report(layout, reader, &place, bits, decoded)) {
            nr_name_sub_report(layout, decoded->csi.sub_reports[i].index, &decoded->error);
            return false;
        }
        for (unsigned group = 0; group < NR_PART2_GROUPS; group++)
            place.at[group] += bits[group];
    }
    return true;
}

static void refuse_length(const struct nr_payload *payload, uint32_t bits, const struct nr_part2_size sizes[],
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

/* Nothing can be located behind the first report of unknown size, so only the first groups of the reports
 * before it can be read. Marks the reports that lose bits by this, and returns how many bits can be read. */
static uint32_t mark_unlocated(const struct nr_payload *payload, uint32_t bits,
                               const struct nr_part2_size sizes[], struct nr_decoded decoded[])
{
    unsigned known = 0;
    while (sizes[known].known)
        known++;
    uint32_t end = nr_part2_level_bits(sizes, known, 0);
    for (unsigned n = 0; n < payload->count && bits > 0; n++) {
        uint32_t found = n < known && end <= bits ? nr_part2_group_bits(&sizes[n], 0) : 0;
        if (decoded[n].verdict == NR_ACCEPTED && found < sizes[n].total)
            decoded[n].verdict = NR_INCOMPLETE;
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
            cut.bits = mark_unlocated(payload, bits, sizes, decoded);
            return cut;
        }
    }
    struct nr_part2_cut cut = nr_part2_cut(sizes, payload->count, bits);
    if (bits == (payload->on_pucch ? nr_pucch_padded(cut.bits) : cut.bits))
        return cut;
    refuse_length(payload, bits, sizes, decoded);
    return nr_part2_cut(sizes, payload->count, 0);
}

bool nr_payload_read_part2(const struct nr_payload *payload, struct bits part2,
                           const struct nr_part2_size sizes[], struct nr_decoded decoded[],
                           struct nr_part2_cut *cut)
{
    struct nr_reader reader = {.in.bits = part2, .trace = payload->trace, .part = 2};
    struct place place = {.at[1] = nr_part2_level_bits(sizes, payload->count, 0)};
    struct nr_part2_cut sent = find_cut(payload, part2.count, sizes, decoded);
    if (cut != NULL)
        *cut = sent;

    bool all = true;
    for (unsigned n = 0; n < payload->count; n++) {
        uint32_t first = nr_part2_group_bits(&sizes[n], 0);
        place.at[2] = place.at[1] + nr_part2_group_bits(&sizes[n], 1);
        reader.report = (uint8_t)n;
        if (decoded[n].verdict != NR_REFUSED &&
            !read_report(payload->reports[n].layout, &sizes[n], reader, place, sent.bits, &decoded[n]))
            decoded[n].verdict = NR_REFUSED;
        all &= decoded[n].verdict != NR_REFUSED;
        place.at[0] += first;
        place.at[1] += sizes[n].total - first;
    }
    if (reader.trace != NULL && all) {
        reader.in.at = sent.bits;
        nr_read_bits(&reader, part2.count - sent.bits, nr_field_name(NR_FIELD_PADDING), NR_NO_INDEX);
    }
    return all;
}
