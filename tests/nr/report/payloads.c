#include "nr/report/payloads.h"

#include "nr/report/bits/read_part1.h"
#include "nr/report/bits/read_part2.h"
#include "nr/report/compile/compile.h"
#include "support/test.h"

#include <stdlib.h>

struct nr_report_spec type1_spec(unsigned n1, unsigned n2, bool for_pucch)
{
    struct nr_report_spec spec = {
        .for_pucch = for_pucch,
        .band = {.bwp_size = 48, .subband_prbs = 8},
        .type1 = {.codebook = {2 * n1 * n2, 1, n1, n2, .mode = 1, .ranks = 0xff}, .resources = 1},
    };
    memset(spec.type1.codebook.subset, 0xff, sizeof spec.type1.codebook.subset);
    return spec;
}

struct nr_report_spec ncjt_spec(unsigned mode, unsigned single_trps)
{
    struct nr_report_spec spec = type1_spec(2, 1, false);
    spec.type1.resources = 4;
    spec.subband_pmi = true;
    spec.band.reported = 3;
    spec.ncjt = (struct nr_ncjt_spec){
        mode, single_trps, .group1_resources = 2, .pair_count = 1, .pair_ranks = 15, .group2_subset = {0xff}};
    return spec;
}

struct nr_report_spec sub_reports_spec(void)
{
    struct nr_report_spec spec = type1_spec(4, 1, false);
    spec.subband_pmi = true;
    spec.band.reported = 7;
    spec.sub_count = 3;
    spec.subs[0] = (struct nr_sub_config_spec){.id = 1, .type1 = spec.type1};
    spec.subs[1] =
        (struct nr_sub_config_spec){.id = 4, .port_subset = 0x33, .type1 = type1_spec(2, 1, false).type1};
    spec.subs[2] =
        (struct nr_sub_config_spec){.id = 6, .port_subset = 0x11, .type1 = type1_spec(1, 1, false).type1};
    return spec;
}

const struct nr_layout *add_report(struct test_payload *test, const struct nr_report_spec *spec)
{
    unsigned n = test->payload.count++;
    struct error error = {""};
    ck_assert_msg(nr_layout_compile(spec, &test->layouts[n], &error), "%s", error.text);
    test->reports[n].layout = &test->layouts[n];
    test->payload.reports = test->reports;
    return &test->layouts[n];
}

static uint8_t *exact_copy(struct bits bits)
{
    size_t octets = ceil_div(bits.count, 8);
    uint8_t *copy = octets > 0 ? malloc(octets) : NULL;
    return copy != NULL ? memcpy(copy, bits.data, octets) : NULL;
}

bool receive_bits(struct test_payload *test, struct bits part1, struct bits part2)
{
    uint8_t *first = exact_copy(part1);
    uint8_t *second = exact_copy(part2);
    memset(test->sizes, 0xa5, sizeof test->sizes);
    memset(test->decoded, 0xa5, sizeof test->decoded);
    bool good =
        nr_payload_read_part1(&test->payload, (struct bits){first, part1.count}, test->sizes, test->decoded);
    good &= nr_payload_read_part2(&test->payload, (struct bits){second, part2.count}, test->sizes,
                                  test->decoded, &test->cut);
    free(first);
    free(second);
    return good;
}

bool receive_text(struct test_payload *test, const char *part1, const char *part2)
{
    uint8_t octets[2][32] = {0};
    struct bits parts[2];
    for (unsigned part = 0; part < 2; part++) {
        struct bit_writer writer = {octets[part], 8 * sizeof octets[part], 0};
        for (const char *digit = part == 0 ? part1 : part2; *digit != '\0'; digit++)
            bits_put(&writer, *digit == '1', *digit != ' ');
        ck_assert_uint_le(writer.at, writer.capacity);
        parts[part] = (struct bits){octets[part], writer.at};
    }
    return receive_bits(test, parts[0], parts[1]);
}
