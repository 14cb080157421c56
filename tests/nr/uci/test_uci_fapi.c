#include "base/macros.h"
#include "nr/report/bits/read_part1.h"
#include "nr/report/compile/compile.h"
#include "nr/report/precoder.h"
#include "nr/report/size.h"
#include "nr/uci/maps.h"
#include "nr/uci/matrices.h"
#include "nr/uci/omission.h"
#include "nr/uci/pucch.h"
#include "nr/uci/samples.h"
#include "sim/random/csi.h"
#include "support/test.h"

enum {
    MAPS = 32,
    ENTRIES = 1 << 16,
    OCTETS = 64
};

/* The length of Part 2, as a PHY looks it up. */
static uint32_t phy_part2_bits(const struct nr_fapi_table *table, const struct nr_fapi_parts *parts,
                               struct bits part1)
{
    uint32_t bits = 0;
    for (const struct nr_fapi_part *part = parts->parts; part < parts->parts + parts->count; part++) {
        uint64_t index = 0;
        for (unsigned i = 0; i < part->parameters; i++)
            index = index << part->bits[i] |
                    bits_get(&(struct bit_reader){part1, part->offsets[i]}, part->bits[i]);
        bits += table->entries[table->maps[part->map].first + index];
    }
    return bits;
}

static struct error error;
static const struct nr_part2_capacity no_omission = {.small = UINT32_MAX, .large = UINT32_MAX};

static struct nr_fapi_table empty_table(void)
{
    static struct nr_fapi_map maps[MAPS];
    static uint16_t entries[ENTRIES];
    return (struct nr_fapi_table){{MAPS, ENTRIES, 4, 12, 16}, .maps = maps, .entries = entries};
}

static struct nr_fapi_binding added(struct nr_fapi_table *table, enum sample sample)
{
    struct nr_fapi_binding binding;
    ck_assert_msg(nr_fapi_add(table, sample_layout(sample), &binding, &error), "%s", error.text);
    return binding;
}

START_TEST(a_type_1_map_is_indexed_by_ri_and_moves_with_its_report)
{
    struct nr_fapi_table table = empty_table();
    struct nr_fapi_binding beams = added(&table, SAMPLE_BEAMS), four_ports = added(&table, SAMPLE_4_PORTS);
    ck_assert(table.map_count == 1 && table.entry_count == 4);
    static const uint16_t by_rank[] = {39, 22, 21, 21};
    ck_assert_mem_eq(table.entries, by_rank, sizeof by_rank);

    struct nr_fapi_parts parts;
    struct nr_fapi_report reports[] = {{&beams, 0}, {&four_ports, 0}};
    ck_assert(nr_fapi_parts_of(reports, 2, false, &table.limits, &parts, &error));
    const struct nr_fapi_part *part = parts.parts;
    ck_assert(parts.count == 1 && part->priority == 1 && part->parameters == 1 && part->bits[0] == 2);
    ck_assert_uint_eq(part->offsets[0], 17 + 2); /* behind the beam report and the CRI */
}
END_TEST

START_TEST(equal_maps_are_shared_and_a_loaded_table_takes_no_new_one)
{
    struct nr_fapi_table table = empty_table();
    added(&table, SAMPLE_4_PORTS);
    struct nr_fapi_binding binding = added(&table, SAMPLE_PUCCH_4_PORTS);
    ck_assert_uint_eq(table.map_count, 1);
    ck_assert(nr_fapi_find(&table, sample_layout(SAMPLE_PUCCH_4_PORTS), &binding, &error));
    ck_assert(!nr_fapi_find(&table, sample_layout(SAMPLE_16_PORTS), &binding, &error));
    assert_contains(error.text, "not among the 1 that the PHY has loaded");
}
END_TEST

START_TEST(each_limit_of_the_phy_is_named_and_leaves_the_table_as_it_was)
{
    static const struct {
        struct nr_fapi_limits limits;
        enum sample sample;
        const char *words;
    } rows[] = {
        {{2, ENTRIES, 4, 12, 16}, SAMPLE_SUB_REPORTS, "sub-configuration 6: it needs one more map"},
        {{MAPS, 10, 4, 12, 16}, SAMPLE_SUB_REPORTS, "needs 4 entries, and 2 of the PHY's 10 are left"},
        {{MAPS, ENTRIES, 1, 12, 16}, SAMPLE_TYPE2_R16, "needs 2 parameters, the PHY takes 1"},
        {{MAPS, ENTRIES, 4, 4, 16}, SAMPLE_TYPE2_R16, "needs an index of 7 bits, the PHY takes 4"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct nr_fapi_table table = empty_table();
        table.limits = rows[i].limits;
        ck_assert(!nr_fapi_add(&table, sample_layout(rows[i].sample), &(struct nr_fapi_binding){0}, &error));
        assert_contains(error.text, rows[i].words);
        ck_assert(table.map_count == 0 && table.entry_count == 0);
    }
}
END_TEST

START_TEST(padding_on_a_pucch_has_its_own_map_and_cannot_be_summed)
{
    struct nr_fapi_table table = empty_table();
    struct nr_fapi_binding binding = added(&table, SAMPLE_PUCCH_2_PORTS);
    struct nr_fapi_report reports[] = {{&binding, 0}, {&binding, 0}};
    struct nr_fapi_parts parts;
    const uint8_t rank_2[OCTETS] = {0x80};
    for (int on_pucch = 0; on_pucch < 2; on_pucch++) {
        ck_assert(nr_fapi_parts_of(reports, 1, on_pucch, &table.limits, &parts, &error));
        ck_assert_uint_eq(phy_part2_bits(&table, &parts, (struct bits){rank_2, 41}), on_pucch ? 3 : 1);
    }
    ck_assert(!nr_fapi_parts_of(reports, 2, true, &table.limits, &parts, &error));
    assert_contains(error.text, "padded to 3 bits");
}
END_TEST

static void put_bits(uint8_t octets[], unsigned offset, unsigned width, uint32_t value)
{
    for (unsigned at = offset + width; at-- > offset; value >>= 1)
        octets[at / 8] = (uint8_t)((octets[at / 8] & ~(0x80U >> at % 8)) | (value & 1) << (7 - at % 8));
}

/* Every value of each part's parameters, among random other bits. Returns how many were valid reports. */
static unsigned compare(const struct nr_fapi_table *table, const struct nr_fapi_parts *parts,
                        const struct nr_payload *payload, const struct nr_part2_capacity *part2_capacity,
                        struct random *random)
{
    unsigned valid = 0;
    for (const struct nr_fapi_part *part = parts->parts; part < parts->parts + parts->count; part++) {
        for (uint32_t attempt = 0; attempt < MAX(table->maps[part->map].count, 256); attempt++) {
            uint8_t octets[OCTETS];
            for (unsigned i = 0; i < OCTETS; i++)
                octets[i] = (uint8_t)random_next(random);
            for (unsigned i = 0, used = 0; i < part->parameters; used += part->bits[i++])
                put_bits(octets, part->offsets[i], part->bits[i], attempt >> used);

            struct bits part1 = {octets, nr_payload_part1_bits(payload)};
            struct nr_part2_size sizes[3];
            struct nr_decoded decoded[3];
            if (!nr_payload_read_part1(payload, part1, sizes, decoded))
                continue;
            valid++;
            uint32_t direct = nr_sent_bits(nr_omit(sizes, payload->count, part2_capacity), part2_capacity);
            if (phy_part2_bits(table, parts, part1) != direct)
                ck_abort_msg("the map gives %u bits, not %u", phy_part2_bits(table, parts, part1), direct);
        }
    }
    return valid;
}

static struct nr_payload_report random_report(enum sample sample, struct random *random)
{
    const struct nr_layout *layout = sample_layout(sample);
    return (struct nr_payload_report){layout, (uint8_t)(random_next(random) & layout->sub_mask)};
}

START_TEST(a_cells_maps_agree_with_the_decoder_for_every_part_1)
{
    struct random random = {3};
    struct nr_fapi_table table = empty_table();
    struct nr_fapi_binding bindings[SAMPLES];
    for (unsigned sample = 0; sample < SAMPLES; sample++)
        bindings[sample] = added(&table, sample);

    for (unsigned attempt = 0; attempt < 3 * SAMPLES; attempt++) {
        struct nr_payload_report reports[3];
        struct nr_fapi_report bound[3];
        struct nr_payload payload = {.reports = reports, .count = 1 + attempt / SAMPLES};
        for (unsigned n = 0; n < payload.count; n++) {
            enum sample sample = n + 1 == payload.count ? attempt % SAMPLES : random_below(&random, SAMPLES);
            reports[n] = random_report(sample, &random);
            bound[n] = (struct nr_fapi_report){&bindings[sample], reports[n].sub_mask};
        }
        struct nr_fapi_parts parts;
        ck_assert(nr_fapi_parts_of(bound, payload.count, false, &table.limits, &parts, &error));
        ck_assert((parts.count == 0) == (nr_payload_part2_worst(&payload, NULL, UINT32_MAX) == 0));
        ck_assert(parts.count == 0 || compare(&table, &parts, &payload, &no_omission, &random) > 0);
    }
}
END_TEST

START_TEST(a_grants_map_agrees_with_omission_for_every_part_1)
{
    struct random random = {5};
    for (unsigned attempt = 0; attempt < 6 * SAMPLES; attempt++) {
        bool on_pucch = attempt % SAMPLES >= SAMPLE_PUCCH_2_PORTS && attempt / SAMPLES % 2;
        struct nr_payload_report reports[] = {
            random_report(attempt % SAMPLES, &random),
            random_report(SAMPLE_PUCCH_2_PORTS + random_below(&random, 2), &random),
        };
        struct nr_payload payload = {reports, 1 + (attempt >= 2 * SAMPLES), .on_pucch = on_pucch};
        struct nr_pusch grant = sample_grant();
        grant.alpha_x1000 = (uint16_t)(300 + random_below(&random, 700));
        struct nr_pucch_capacity capacity = {(uint16_t)(150 + random_below(&random, 100)), 2, 35, false};
        uint32_t part1_bits = nr_payload_part1_bits(&payload);
        struct nr_part2_capacity part2_capacity = on_pucch ? nr_pucch_part2_capacity(&capacity, part1_bits)
                                                           : nr_pusch_part2_capacity(&grant, part1_bits);

        struct nr_fapi_table table = empty_table();
        struct nr_fapi_parts parts;
        ck_assert_msg(nr_fapi_add_for_grant(&table, &payload, &part2_capacity, &parts, &error), "%s",
                      error.text);
        ck_assert(parts.count == 0 || compare(&table, &parts, &payload, &part2_capacity, &random) > 0);
    }
}
END_TEST

START_TEST(where_no_map_fits_a_larger_grant_does_without_omission)
{
    struct nr_payload_report reports[] = {{sample_layout(SAMPLE_TYPE2_R16), 0},
                                          {sample_layout(SAMPLE_TYPE2_R16), 0}};
    struct nr_payload payload = {.reports = reports, .count = 2};
    struct nr_pusch grant = sample_grant();
    grant.tbs = 0;
    struct nr_part2_capacity part2_capacity =
        nr_pusch_part2_capacity(&grant, nr_payload_part1_bits(&payload));
    struct nr_fapi_table table = empty_table();
    struct nr_fapi_parts parts;
    ck_assert(!nr_fapi_add_for_grant(&table, &payload, &part2_capacity, &parts, &error));
    assert_contains(error.text, "one map has to cover all reports: the map needs an index of 14 bits");

    grant.prbs = (uint16_t)nr_fapi_prbs_without_omission(&payload, &grant, &(struct nr_sizing){0});
    part2_capacity = nr_pusch_part2_capacity(&grant, nr_payload_part1_bits(&payload));
    ck_assert(nr_fapi_add_for_grant(&table, &payload, &part2_capacity, &parts, &error));
    ck_assert(parts.count == 2 && table.map_count == 1);
    grant.prbs--;
    part2_capacity = nr_pusch_part2_capacity(&grant, nr_payload_part1_bits(&payload));
    ck_assert(!nr_fapi_add_for_grant(&table, &payload, &part2_capacity, &parts, &error));
}
END_TEST

/* With (N1, N2) = (2, 1), ranks 1 to 4 have 32, 32, 16 and 16 matrices; mode 2 has 64 and 64 of its own. */
START_TEST(the_matrix_table_holds_each_rank_of_a_codebook_once)
{
    struct nr_matrix_block blocks[8];
    struct nr_matrix_table table = {{200, 8, 4}, blocks, .capacity = COUNT_OF(blocks)};
    struct nr_matrix_binding binding;
    ck_assert(nr_matrix_add(&table, sample_layout(SAMPLE_4_PORTS), &binding, &error));
    ck_assert_mem_eq(binding.first[0], ((uint16_t[]){1, 33, 65, 81, NR_NO_MATRIX}), 10);
    ck_assert(nr_matrix_add(&table, sample_layout(SAMPLE_NCJT_MODE1), &binding, &error));
    ck_assert(nr_matrix_add(&table, sample_layout(SAMPLE_TYPE2_R16), &binding, &error));
    ck_assert(table.matrix_count == 96 && nr_matrix_of(&binding, 0, 1, 5) == NR_NO_MATRIX);

    struct nr_report_spec spec = sample_spec(SAMPLE_4_PORTS);
    struct nr_layout mode_2;
    spec.type1.codebook.mode = 2;
    ck_assert(nr_layout_compile(&spec, &mode_2, &error));
    ck_assert(!nr_matrix_add(&table, &mode_2, &binding, &error));
    assert_contains(error.text, "rank 2 on 4 ports needs 64 matrices, and 40 of the PHY's 200 are left");
    ck_assert_uint_eq(table.matrix_count, 96);
    ck_assert(!nr_matrix_find(&table, &mode_2, &binding, &error));
    ck_assert_mem_eq(binding.first[0], ((uint16_t[]){NR_NO_MATRIX, NR_NO_MATRIX, 65, 81}), 8);

    ck_assert(!nr_matrix_add(&table, sample_layout(SAMPLE_16_PORTS), &binding, &error));
    assert_contains(error.text, "16 ports, the PHY takes 8");
}
END_TEST

static void assert_indices(const struct nr_matrix_table *table, const struct nr_matrix_binding *binding,
                           const struct nr_layout *layout, const struct nr_csi *csi, uint8_t entry)
{
    static float _Complex all[NR_MAX_PRECODER_WEIGHTS], one[NR_MAX_MATRIX_WEIGHTS];
    for (uint8_t resource = 0; resource < csi->sub_reports[entry].resource_count; resource++) {
        struct nr_precoder_shape shape;
        struct nr_precoder_request request = {.sub_report = entry, .resource = resource};
        ck_assert(nr_precoder(layout, csi, request, &shape, all, COUNT_OF(all)));
        size_t weights = (size_t)shape.ports * shape.layers;
        for (unsigned s = 0; s < shape.subbands; s++) {
            ck_assert(nr_matrix_at(
                table, nr_matrix_index(binding, layout, &csi->sub_reports[entry], resource, s), one));
            for (size_t i = 0; i < weights; i++)
                if (one[i] != all[s * weights + i])
                    ck_abort_msg("weight %zu of subband %u differs", i, s);
        }
    }
}

START_TEST(the_index_of_a_pmi_leads_to_its_precoder)
{
    struct random random = {9};
    struct nr_matrix_block blocks[64];
    struct nr_matrix_table table = {{UINT16_MAX, 32, 8}, blocks, .capacity = COUNT_OF(blocks)};
    for (unsigned sample = 0; sample < SAMPLES; sample++) {
        const struct nr_layout *layout = sample_layout(sample);
        struct nr_matrix_binding binding;
        ck_assert_msg(nr_matrix_add(&table, layout, &binding, &error), "%s", error.text);
        for (int attempt = 0; nr_layout_is_type1(layout) && attempt < 60; attempt++) {
            struct nr_csi csi;
            ck_assert(sim_random_csi(layout, 0, 0, &random, &csi));
            for (uint8_t entry = 0; entry < csi.sub_report_count; entry++)
                assert_indices(&table, &binding, layout, &csi, entry);
        }
    }
    ck_assert_ptr_null(
        nr_matrix_at(&table, table.matrix_count + 1U, (float _Complex[NR_MAX_MATRIX_WEIGHTS]){0}));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_type_1_map_is_indexed_by_ri_and_moves_with_its_report);
    tcase_add_test(tests, equal_maps_are_shared_and_a_loaded_table_takes_no_new_one);
    tcase_add_test(tests, each_limit_of_the_phy_is_named_and_leaves_the_table_as_it_was);
    tcase_add_test(tests, padding_on_a_pucch_has_its_own_map_and_cannot_be_summed);
    tcase_add_test(tests, a_cells_maps_agree_with_the_decoder_for_every_part_1);
    tcase_add_test(tests, a_grants_map_agrees_with_omission_for_every_part_1);
    tcase_add_test(tests, where_no_map_fits_a_larger_grant_does_without_omission);
    tcase_add_test(tests, the_matrix_table_holds_each_rank_of_a_codebook_once);
    tcase_add_test(tests, the_index_of_a_pmi_leads_to_its_precoder);
}
