/* The one statement of the order of a report's fields. The functions named list_* follow the tables of
 * TS 38.212 row by row; the widths are those of its Tables 6.3.1.1.2-1 to -5. */
#include "nr/report/compile/field_order.h"

#include "base/macros.h"

#include <assert.h>
#include <string.h>

/* A list in the making, for one choice of CRI and RI. */
struct listing {
    const struct nr_layout *layout;
    const struct nr_sub_report_layout *sub_report;
    const struct nr_cri_choice *choice;
    unsigned resources; /* 2 for an NCJT pair, else 1 */
    unsigned ranks[2];  /* of each resource */
    bool second_cqi;
    struct nr_field_list *list;
    uint8_t count;           /* of its fields so far */
    enum nr_segment segment; /* that fields are being added to */
};

static void append(struct listing *at, enum nr_field_id id, unsigned resource, unsigned width,
                   unsigned values)
{
    struct nr_field_list *list = at->list;
    assert(at->count < NR_MAX_FIELDS && at->segment < NR_SEGMENTS);
    list->fields[at->count++] = (struct nr_field){id & 0x7f, resource & 1, (uint8_t)width};
    list->bits[at->segment] = (uint8_t)(list->bits[at->segment] + width * values);
    memset(&list->starts[at->segment + 1], at->count, NR_SEGMENTS - at->segment);
}

static void add(struct listing *at, enum nr_field_id id, unsigned width)
{
    append(at, id, 0, width, 1);
}

static void add_unless_empty(struct listing *at, enum nr_field_id id, unsigned resource, unsigned width)
{
    if (width > 0)
        append(at, id, resource, width, 1);
}

/* One value for each subband of the current segment, unless the width is 0. */
static void add_subbands(struct listing *at, enum nr_field_id id, unsigned resource, unsigned width)
{
    struct nr_subband_steps steps = nr_segment_subbands(at->segment);
    if (width > 0)
        append(at, id, resource, width, ceil_div(at->layout->subbands - steps.first, steps.step));
}

/* Where the CRI chooses between a rank and a rank combination, the shorter RI is padded (TS 38.212 Table
 * 6.3.1.1.2-9B). */
static void add_cri_and_ri(struct listing *at)
{
    add_unless_empty(at, NR_FIELD_CRI, 0, at->sub_report->cri_bits);
    add(at, NR_FIELD_RI, at->choice->ri_bits);
    if (at->sub_report->ri_bits > at->choice->ri_bits)
        add(at, NR_FIELD_PADDING, (unsigned)at->sub_report->ri_bits - at->choice->ri_bits);
}

static void add_li(struct listing *at)
{
    for (unsigned resource = 0; resource < at->resources && at->layout->has_li; resource++)
        add_unless_empty(at, NR_FIELD_LI, resource, MIN(2, ceil_log2(at->ranks[resource])));
}

static const struct nr_type1_rank *pmi_widths(const struct listing *at, unsigned resource)
{
    return &at->layout->codebooks[at->choice->codebook + resource].rank[at->ranks[resource] - 1];
}

/* X1 and, if the PMI is wideband, X2: first those of one resource, then those of the other. */
static void add_wideband_pmi(struct listing *at)
{
    for (unsigned resource = 0; resource < at->resources; resource++) {
        const struct nr_type1_rank *widths = pmi_widths(at, resource);
        if (widths->x1_bits > 0) {
            append(at, NR_FIELD_I11, resource, widths->i11_bits, 1);
            add_unless_empty(at, NR_FIELD_I12, resource, widths->i12_bits);
            add_unless_empty(at, NR_FIELD_I13, resource, widths->i13_bits);
            add_unless_empty(at, NR_FIELD_I14, resource, widths->i14_bits);
        }
        if (widths->i2_bits > 0 && nr_quantity_has_i2(at->layout->quantity) && !at->layout->subband_pmi)
            append(at, NR_FIELD_I2, resource, widths->i2_bits, 1);
    }
}

static void add_subband_pmi(struct listing *at)
{
    for (unsigned resource = 0; resource < at->resources && at->layout->subband_pmi; resource++)
        add_subbands(at, NR_FIELD_SUBBAND_I2, resource, pmi_widths(at, resource)->i2_bits);
}

static void add_first_cqi(struct listing *at)
{
    if (at->layout->cqi_bits > 0)
        add(at, NR_FIELD_CQI, at->layout->cqi_bits);
    add_subbands(at, NR_FIELD_SUBBAND_CQI, 0, at->layout->subband_cqi_bits);
}

static void add_second_wideband_cqi(struct listing *at)
{
    if (at->second_cqi)
        add(at, NR_FIELD_SECOND_CQI, at->layout->cqi_bits);
}

static void add_second_subband_cqi(struct listing *at)
{
    if (at->second_cqi)
        add_subbands(at, NR_FIELD_SECOND_SUBBAND_CQI, 0, at->layout->subband_cqi_bits);
}

/* TS 38.212 Tables 6.3.1.1.2-7 and -7A: a wideband Type I report on PUCCH. */
static void list_single_part(struct listing *at)
{
    add_cri_and_ri(at);
    add_li(at);
    add(at, NR_FIELD_PADDING, 0); /* pad_to_longest sets its width */
    add_wideband_pmi(at);
    add_first_cqi(at);
    add_second_wideband_cqi(at);
}

/* TS 38.212 Tables 6.3.1.1.2-9 to -11C for PUCCH, and 6.3.2.1.2-3 to -5 for PUSCH, which order Type I alike.
 */
static void list_two_parts(struct listing *at)
{
    add_cri_and_ri(at);
    add_first_cqi(at);

    at->segment = NR_SEGMENT_WIDEBAND;
    add_second_wideband_cqi(at);
    add_li(at);
    add_wideband_pmi(at);

    for (at->segment = NR_SEGMENT_EVEN; at->segment <= NR_SEGMENT_ODD; at->segment++) {
        add_second_subband_cqi(at);
        add_subband_pmi(at);
    }
}

/* TS 38.212 Tables 6.3.2.1.2-3 to -5H. The order within the PMI belongs to the codebook: see nr/type2. */
static void list_type2(struct listing *at)
{
    add_cri_and_ri(at);
    add_first_cqi(at);
    add(at, NR_FIELD_TYPE2_COUNTS, at->layout->type2.part1_bits);
    if (!at->layout->two_part)
        return;

    at->segment = NR_SEGMENT_WIDEBAND;
    add_li(at);
    add(at, NR_FIELD_TYPE2_PMI, 0);
    add_second_wideband_cqi(at);

    for (at->segment = NR_SEGMENT_EVEN; at->segment <= NR_SEGMENT_ODD; at->segment++) {
        add(at, NR_FIELD_TYPE2_PMI, 0);
        add_second_subband_cqi(at);
    }
}

/* `ranks` is a value of the choice's `ranks_by_ri`. */
static void list_fields(const struct nr_layout *layout, const struct nr_sub_report_layout *sub_report,
                        const struct nr_cri_choice *choice, unsigned ranks, struct nr_field_list *list)
{
    struct listing at = {.layout = layout,
                         .sub_report = sub_report,
                         .choice = choice,
                         .resources = choice->pair ? 2 : 1,
                         .ranks = {nr_first_rank(ranks), nr_second_rank(ranks)},
                         .list = list,
                         .segment = NR_SEGMENT_PART1};
    list->rank = (uint8_t)(at.ranks[0] + at.ranks[1]);
    if (nr_layout_is_type2(layout)) {
        at.second_cqi = layout->type2.second_cqi;
        list_type2(&at);
        return;
    }
    at.second_cqi = layout->cqi_bits > 0 && list->rank > NR_MAX_CODEWORD_LAYERS;
    if (layout->two_part)
        list_two_parts(&at);
    else
        list_single_part(&at);
}

/* A single-part report has one size at every rank: see the text below TS 38.212 Table 6.3.1.1.2-7. */
static void pad_to_longest(struct nr_field_list *list, uint8_t longest)
{
    for (unsigned i = list->starts[NR_SEGMENT_WIDEBAND]; i-- > 0;) {
        if (list->fields[i].id == NR_FIELD_PADDING) {
            list->fields[i].width += (uint8_t)(longest - list->bits[NR_SEGMENT_PART1]);
            list->bits[NR_SEGMENT_PART1] = longest;
        }
    }
}

void nr_order_fields(const struct nr_layout *layout, struct nr_sub_report_layout *sub_report)
{
    sub_report->cri_bits = (uint8_t)ceil_log2(sub_report->cri_count);
    for (unsigned cri = 0; cri < sub_report->cri_count; cri++)
        sub_report->ri_bits = MAX(sub_report->ri_bits, sub_report->choices[cri].ri_bits);

    for (unsigned cri = 0; cri < sub_report->cri_count; cri++) {
        for (unsigned ri = 0; ri < NR_MAX_RANK; ri++) {
            unsigned ranks = sub_report->choices[cri].ranks_by_ri[ri];
            if (ranks == 0)
                continue;
            struct nr_field_list *list = &sub_report->lists[nr_list_index(ranks)];
            if (list->rank == 0)
                list_fields(layout, sub_report, &sub_report->choices[cri], ranks, list);
            sub_report->part1_bits = MAX(sub_report->part1_bits, list->bits[NR_SEGMENT_PART1]);
        }
    }
    for (unsigned i = 0; i < NR_FIELD_LISTS; i++)
        pad_to_longest(&sub_report->lists[i], sub_report->part1_bits);
}
