#include "nr/report/bits/read_fields.h"

#include "nr/codebook/type1/subset.h"

/* Reads the value of each subband of a segment, and marks it in `received`. Returns the bits of them all. */
static unsigned read_subbands(const uint8_t *octets, uint32_t at, unsigned width, enum nr_segment segment,
                              unsigned subbands, uint8_t values[], uint32_t *received)
{
    struct nr_subband_steps steps = nr_segment_subbands(segment);
    if (steps.first >= subbands)
        return 0;
    const uint8_t *next = &octets[at / 8];
    unsigned window = *next++, largest = (1U << width) - 1;
    int unread = 8 - (int)(at % 8); /* the lowest bits of `window` */
    for (size_t subband = steps.first; subband < subbands; subband += steps.step) {
        unread -= (int)width;
        if (unread < 0) {
            window = window << 8 | *next++;
            unread += 8;
        }
        values[subband] = (uint8_t)(window >> unread & largest);
    }
    *received |= steps.mask & ((1U << subbands) - 1);
    return (unsigned)(8 * (next - octets) - unread) - at;
}

/* Gives the fields of a segment to the reader's trace. A Type II codebook traces its own. */
__attribute__((cold)) static void trace_segment(const struct nr_sub_report_reading *reading,
                                                enum nr_segment segment, struct nr_reader reader)
{
    const struct nr_field_list *list = reading->list;
    struct nr_subband_steps steps = nr_segment_subbands(segment);
    for (unsigned i = list->starts[segment]; i < list->starts[segment + 1]; i++) {
        struct nr_field field = list->fields[i];
        if (field.id == NR_FIELD_TYPE2_COUNTS)
            reader.in.at += field.width;
        else if (field.id == NR_FIELD_TYPE2_PMI)
            reader.in.at += reading->type2_pmi_bits;
        else if (!nr_field_is_per_subband(field.id))
            nr_read_bits(&reader, field.width, nr_field_name(field.id), NR_NO_INDEX);
        else
            for (unsigned subband = steps.first; subband < reading->layout->subbands; subband += steps.step)
                nr_read_bits(&reader, field.width, nr_field_name(field.id), (int)subband);
    }
}

uint32_t nr_read_segment(const struct nr_sub_report_reading *reading, enum nr_segment segment,
                         const struct nr_reader *reader)
{
    if (reader->trace != NULL)
        trace_segment(reading, segment, *reader);
    const struct nr_field_list *list = reading->list;
    const struct nr_field *end = &list->fields[list->starts[segment + 1]];
    struct nr_sub_report *values = reading->values;
    struct nr_cqi *cqi = values->cqi;
    unsigned subbands = reading->layout->subbands;
    const uint8_t *octets = reader->in.bits.data;
    uint32_t at = reader->in.at, type2_at = 0;
    for (const struct nr_field *field = &list->fields[list->starts[segment]]; field < end; field++) {
        unsigned bits = field->width;
        if (bits == 0 && field->id != NR_FIELD_TYPE2_PMI)
            continue;
        struct nr_resource_csi *resource = &values->resources[field->resource];
        switch ((enum nr_field_id)field->id) {
        case NR_FIELD_CRI: /* CRI and RI are known already: they chose the list */
        case NR_FIELD_RI:
        case NR_FIELD_PADDING: /* it should be zero, but its value is no reason to lose a report */
            break;
        case NR_FIELD_LI:
            resource->li = nr_bits_at(octets, at, bits);
            break;
        case NR_FIELD_I11:
            resource->i1.i11 = nr_bits_at(octets, at, bits);
            values->has_pmi = true;
            break;
        case NR_FIELD_I12:
            resource->i1.i12 = nr_bits_at(octets, at, bits);
            break;
        case NR_FIELD_I13:
            resource->i1.i13 = nr_bits_at(octets, at, bits);
            break;
        case NR_FIELD_I14:
            resource->i1.i14 = nr_bits_at(octets, at, bits);
            break;
        case NR_FIELD_I2:
            resource->i2[0] = nr_bits_at(octets, at, bits);
            resource->i2_received = 1;
            values->has_pmi = true;
            break;
        case NR_FIELD_CQI:
            cqi[0].wideband = nr_bits_at(octets, at, bits);
            values->cqi_count = 1;
            break;
        case NR_FIELD_SECOND_CQI:
            cqi[1].wideband = nr_bits_at(octets, at, bits);
            values->cqi_count = 2;
            break;
        case NR_FIELD_SUBBAND_I2:
            bits = read_subbands(octets, at, bits, segment, subbands, resource->i2, &resource->i2_received);
            values->has_pmi = true;
            break;
        case NR_FIELD_SUBBAND_CQI:
            bits = read_subbands(octets, at, bits, segment, subbands, cqi[0].subbands, &cqi[0].received);
            break;
        case NR_FIELD_SECOND_SUBBAND_CQI:
            bits = read_subbands(octets, at, bits, segment, subbands, cqi[1].subbands, &cqi[1].received);
            break;
        case NR_FIELD_TYPE2_COUNTS:
            type2_at = at;
            break;
        case NR_FIELD_TYPE2_PMI:
            type2_at = at;
            bits = reading->type2_pmi_bits;
            values->has_pmi = true;
            break;
        }
        at += bits;
    }
    return type2_at;
}

static bool in_range(enum nr_field_id id, unsigned value, unsigned count, unsigned rank, struct error *error)
{
    return value < count || refuse(error, "%s = %u does not exist: at rank %u its range is 0 to %u",
                                   nr_field_long_name(id), value, rank, count - 1);
}

static bool check_i1(const struct nr_type1_codebook *codebook, const struct nr_resource_csi *resource,
                     struct error *error)
{
    unsigned rank = resource->rank;
    const struct nr_type1_rank *counts = &codebook->rank[rank - 1];
    return in_range(NR_FIELD_I11, resource->i1.i11, counts->i11_count, rank, error) &&
           in_range(NR_FIELD_I12, resource->i1.i12, counts->i12_count, rank, error) &&
           in_range(NR_FIELD_I13, resource->i1.i13, counts->i13_count, rank, error);
}

/* `i2` is -1 if none came. */
static bool refuse_barred(const struct nr_type1_codebook *codebook, const struct nr_resource_csi *resource,
                          int i2, struct error *error)
{
    const char *rule = "is not allowed by the codebook subset restriction";
    struct nr_type1_i1 i1 = resource->i1;
    if (codebook->ports == 2)
        return refuse(error, "PMI with codebook index %d at rank %u %s", i2, resource->rank, rule);
    if (i2 < 0)
        return refuse(error, "PMI with i1,1 = %u, i1,2 = %u, i1,3 = %u at rank %u %s", i1.i11, i1.i12, i1.i13,
                      resource->rank, rule);
    return refuse(error, "PMI with i1,1 = %u, i1,2 = %u, i1,3 = %u, i2 = %d at rank %u %s", i1.i11, i1.i12,
                  i1.i13, i2, resource->rank, rule);
}

static bool check_subset(const struct nr_type1_codebook *codebook, struct nr_resource_csi *resource,
                         struct error *error)
{
    if (!codebook->restricted)
        return true;
    if (resource->i2_received == 0) {
        int i2 = nr_type1_first_i2(codebook, resource->rank, resource->i1);
        resource->i2[0] = (uint8_t)i2;
        return i2 >= 0 || refuse_barred(codebook, resource, i2, error);
    }
    uint32_t allowed = 0; /* bit i: i2 = i has been found allowed on an earlier subband */
    for (uint32_t rest = resource->i2_received; rest != 0; rest &= rest - 1) {
        struct nr_type1_pmi pmi = {resource->i1, resource->i2[__builtin_ctz(rest)]};
        if (!(allowed >> pmi.i2 & 1) && !nr_type1_allows(codebook, resource->rank, pmi))
            return refuse_barred(codebook, resource, pmi.i2, error);
        allowed |= 1U << pmi.i2;
    }
    return true;
}

bool nr_check_li_and_pmi(const struct nr_layout *layout, struct nr_sub_report *values, struct error *error)
{
    struct nr_resource_csi *resources = values->resources;
    unsigned count = values->resource_count;
    for (unsigned i = 0; i < count && values->has_li; i++)
        if (!in_range(NR_FIELD_LI, resources[i].li, resources[i].rank, resources[i].rank, error))
            return false;
    if (!values->has_pmi || !nr_layout_is_type1(layout))
        return true;
    const struct nr_type1_codebook *codebooks = nr_sub_report_codebook(layout, values, 0);
    for (unsigned i = 0; i < count; i++)
        if (!check_i1(&codebooks[i], &resources[i], error))
            return false;
    for (unsigned i = 0; i < count; i++)
        if (!check_subset(&codebooks[i], &resources[i], error))
            return false;
    return true;
}
