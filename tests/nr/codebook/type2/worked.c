#include "nr/codebook/type2/worked.h"

#include <math.h>

#include "base/simd.h"
#include "nr/codebook/type2/bits/part1.h"
#include "nr/codebook/type2/bits/part2.h"
#include "nr/codebook/type2/compile.h"
#include "nr/codebook/type2/precoder/precoder.h"
#include "support/test.h"

enum {
    OCTETS = 64
};

struct nr_type2_band worked_band(unsigned subbands)
{
    return (struct nr_type2_band){0, 273, 16, (1U << subbands) - 1, subbands > 1};
}

struct nr_type2_config worked_config(struct nr_type2_config config)
{
    config.ports = config.ports ? config.ports : 2 * config.n1 * config.n2;
    config.resources = config.resources ? config.resources : 1;
    return config;
}

struct nr_type2_layout worked_layout(struct nr_type2_config config, unsigned subbands)
{
    config = worked_config(config);
    struct nr_type2_band band = worked_band(subbands);
    struct nr_type2_layout layout;
    struct error error = {""};
    ck_assert_msg(nr_type2_compile(&config, &band, &layout, &error), "%s", error.text);
    return layout;
}

static struct nr_reader parse(const char *text, unsigned expected_bits, uint8_t octets[OCTETS])
{
    struct bit_writer writer = {octets, 8 * OCTETS, 0};
    for (; *text != '\0'; text++)
        if (*text != ' ')
            bits_put(&writer, *text == '1', 1);
    ck_assert_uint_eq(writer.at, expected_bits);
    return (struct nr_reader){.in = {.bits = {octets, writer.at}}};
}

static void assert_same(const struct nr_reader *reader, const struct bit_writer *writer)
{
    ck_assert_uint_eq(writer->at, reader->in.bits.count);
    ck_assert_mem_eq(writer->data, reader->in.bits.data, (writer->at + 7) / 8);
}

bool worked_decode(const struct nr_type2_layout *layout, struct worked_report report,
                   struct nr_type2_pmi *pmi, struct error *error)
{
    uint8_t octets[NR_TYPE2_GROUPS][OCTETS], written[OCTETS];
    struct nr_reader readers[NR_TYPE2_GROUPS] = {parse(report.part1, layout->part1_bits, octets[0])};
    bool accepted = nr_type2_read_part1(layout, report.rank, &readers[0], &pmi->part1, error);
    ck_assert_uint_eq(readers[0].in.at, layout->part1_bits);
    if (!accepted)
        return false;
    struct bit_writer writer = {written, 8 * OCTETS, 0};
    nr_type2_write_part1(layout, &pmi->part1, &writer);
    assert_same(&readers[0], &writer);

    uint16_t bits[NR_TYPE2_GROUPS];
    nr_type2_part2_bits(layout, &pmi->part1, bits);
    unsigned levels = 0;
    for (; levels < NR_TYPE2_GROUPS && report.levels[levels] != NULL; levels++)
        readers[levels] = parse(report.levels[levels], bits[levels], octets[levels]);
    if (!nr_type2_read_part2(layout, levels, readers, pmi, error))
        return false;
    for (unsigned level = 0; level < levels && levels == NR_TYPE2_GROUPS; level++) {
        writer.at = 0;
        nr_type2_write_part2(layout, pmi, level, &writer);
        assert_same(&readers[level], &writer);
    }
    return true;
}

struct nr_type2_pmi worked_pmi(const struct nr_type2_layout *layout, struct worked_report report)
{
    struct nr_type2_pmi pmi;
    struct error error = {""};
    ck_assert_msg(worked_decode(layout, report, &pmi, &error), "%s", error.text);
    return pmi;
}

void worked_assert_column(const struct nr_type2_layout *layout, const struct nr_type2_pmi *pmi,
                          struct worked_column column)
{
    unsigned ports = layout->trps * layout->ports, rank = pmi->part1.rank;
    double power = 0;
    for (unsigned port = 0; port < ports; port++)
        power += creal(column.weights[port] * conj(column.weights[port]));
    for (int vectors = 0; vectors <= 1; vectors++) {
        simd_allow(vectors);
        float complex w[NR_TYPE2_MAX_N3 * 16 * NR_TYPE2_MAX_RANK];
        nr_type2_precoders(layout, pmi, column.interval, w);
        for (unsigned port = 0; port < ports; port++) {
            double complex got = w[(column.subband * ports + port) * rank + column.layer];
            double complex wanted = power > 0 ? column.weights[port] / sqrt(power * rank) : 0;
            ck_assert_msg(cabs(got - wanted) < 1e-5, "subband %u, port %u, layer %u: %f%+fj, not %f%+fj",
                          column.subband, port, column.layer, creal(got), cimag(got), creal(wanted),
                          cimag(wanted));
        }
    }
}

double complex worked_turn(unsigned numerator, unsigned denominator)
{
    return cexp(2 * M_PI * I * numerator / denominator);
}
