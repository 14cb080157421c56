/* TS 38.211 Table 7.4.1.5.3-1 */
#include "nr/config/resource.h"
#include "support/test.h"

static struct nr_rs_mapping other(unsigned ports, unsigned cdm_size, unsigned bitmap, unsigned l0,
                                  unsigned l1)
{
    return (struct nr_rs_mapping){.bitmap = bitmap,
                                  .allocation = NR_ALLOCATION_OTHER,
                                  .ports = ports,
                                  .cdm_size = cdm_size,
                                  .density = NR_DENSITY_ONE,
                                  .l0 = l0,
                                  .l1 = l1};
}

static void assert_row(struct nr_rs_mapping mapping, unsigned row, unsigned symbols)
{
    ck_assert(nr_rs_find_row(&mapping, NULL));
    ck_assert_uint_eq(mapping.row, row);
    ck_assert_uint_eq(nr_rs_symbols(&mapping), symbols);
}

static void assert_refused(struct nr_rs_mapping mapping, const char *words)
{
    struct error error;
    ck_assert(!nr_rs_find_row(&mapping, &error));
    assert_contains(error.text, words);
}

START_TEST(the_bits_set_tell_rows_with_equal_ports_and_cdm_apart)
{
    assert_row(other(8, 2, 0x0f, 13, 0), 6, 0x2000);
    assert_row(other(8, 2, 0x21, 12, 0), 7, 0x3000);
    assert_refused(other(8, 2, 0x07, 5, 0), "3 of its bits set");
    assert_refused(other(1, 1, 0x01, 5, 0), "nrofPorts 1");
}
END_TEST

START_TEST(a_mapping_must_fit_its_slot)
{
    assert_row(other(32, 8, 0x0f, 10, 0), 18, 0x3c00);
    assert_refused(other(32, 8, 0x0f, 11, 0), "past the end of the slot");
    assert_row(other(24, 4, 0x15, 5, 9), 14, 0x0660);
    assert_refused(other(24, 4, 0x15, 5, 0), "needs firstOFDMSymbolInTimeDomain2");
    assert_refused(other(24, 4, 0x15, 5, 6), "overlap");
}
END_TEST

START_TEST(only_some_rows_have_half_density)
{
    struct nr_rs_mapping sixteen = other(16, 4, 0x0f, 0, 0);
    struct nr_rs_mapping twelve = other(12, 4, 0x07, 0, 0);
    sixteen.density = twelve.density = NR_DENSITY_HALF_ODD;
    assert_row(sixteen, 12, 0x0003);
    assert_refused(twelve, "row 10 of TS 38.211 Table 7.4.1.5.3-1 does not have density dot5");
}
END_TEST

START_TEST(every_row_has_a_resource_element_for_each_port)
{
    for (unsigned number = 1; number <= 18; number++) {
        const struct nr_rs_row *row = nr_rs_row(number);
        unsigned width = number <= 2 ? 1 : number == 4 ? 4 : 2;
        ck_assert_uint_eq(row->k_count * width * (row->l0_symbols + row->l1_symbols), row->ports);
    }
}
END_TEST

START_TEST(a_band_below_the_bwp_moves_up_and_one_above_is_cut)
{
    const struct nr_band bwp = {100, 51};
    const struct nr_band cases[][2] = {
        {{0, 24}, {100, 24}},   {{88, 48}, {100, 48}}, {{0, 276}, {100, 51}},
        {{120, 52}, {120, 31}}, {{152, 24}, {152, 0}},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct nr_band band = nr_band_in_bwp(cases[i][0], bwp);
        ck_assert_uint_eq(band.start, cases[i][1].start);
        ck_assert_uint_eq(band.size, cases[i][1].size);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_band_below_the_bwp_moves_up_and_one_above_is_cut);
    tcase_add_test(tests, the_bits_set_tell_rows_with_equal_ports_and_cdm_apart);
    tcase_add_test(tests, a_mapping_must_fit_its_slot);
    tcase_add_test(tests, only_some_rows_have_half_density);
    tcase_add_test(tests, every_row_has_a_resource_element_for_each_port);
}
