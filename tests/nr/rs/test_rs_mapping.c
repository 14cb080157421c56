#include "nr/rs/mapping.h"
#include "support/test.h"

static const struct nr_band carrier = {0, 273};

/* On the lowest subcarriers that the row allows, from symbols 3 and 9. */
static struct nr_resource resource_of(unsigned number, enum nr_rs_density density)
{
    const struct nr_rs_row *row = nr_rs_row(number);
    struct nr_resource resource = {
        .band = {0, 276},
        .scrambling_id = 1023,
        .mapping = {(uint16_t)((1 << row->k_count) - 1), row->allocation, row->ports, row->cdm_size, density,
                    3, 9, 0},
    };
    ck_assert(nr_rs_find_row(&resource.mapping, NULL));
    return resource;
}

static struct nr_rs_signal signal_of(unsigned row, enum nr_rs_density density)
{
    struct nr_resource resource = resource_of(row, density);
    return nr_rs_signal_of(&resource, carrier);
}

static int correlation(struct nr_rs_port a, struct nr_rs_port b)
{
    int sum = 0;
    for (unsigned i = 0; i < a.count; i++)
        for (unsigned k = 0; k < b.count; k++)
            if (a.elements[i].subcarrier == b.elements[k].subcarrier &&
                a.elements[i].symbol == b.elements[k].symbol)
                sum += a.elements[i].cover * b.elements[k].cover;
    return sum;
}

START_TEST(the_ports_of_every_row_are_orthogonal_and_fill_its_elements)
{
    struct nr_rs_signal signal = signal_of((unsigned)_i, _i == 1 ? NR_DENSITY_THREE : NR_DENSITY_ONE);
    uint16_t used[NR_RS_SYMBOLS] = {0};
    for (unsigned p = 0; p < nr_rs_ports(&signal); p++) {
        struct nr_rs_port port = nr_rs_port_of(&signal, p);
        for (unsigned q = 0; q < p; q++)
            ck_assert_int_eq(correlation(port, nr_rs_port_of(&signal, q)), 0);
        for (unsigned i = 0; i < port.count; i++)
            used[port.elements[i].symbol] |= (uint16_t)(1 << port.elements[i].subcarrier);
    }
    struct nr_rs_elements elements = nr_rs_elements_of(&signal);
    ck_assert_mem_eq(elements.subcarriers, used, sizeof used);
    unsigned count = 0;
    for (unsigned symbol = 0; symbol < NR_RS_SYMBOLS; symbol++)
        count += (unsigned)__builtin_popcount(used[symbol]);
    ck_assert_uint_eq(count, _i == 1 ? 3 : nr_rs_ports(&signal));
}
END_TEST

START_TEST(ports_run_through_the_cover_code_then_frequency_then_time)
{
    /* Port 3021 of row 13 is s = 1 of group 10, at (k1, l1 + 1). */
    struct nr_rs_signal signal = signal_of(13, NR_DENSITY_ONE);
    signal.freq_domain = 0x29;
    struct nr_rs_port port = nr_rs_port_of(&signal, 21);
    ck_assert(port.cdm_group == 10 && port.count == 2);
    ck_assert_mem_eq(port.elements, ((struct nr_rs_element[]){{6, 10, 0, 1}, {7, 10, 1, -1}}), 8);

    /* Port 3014 of row 18 is s = 6 of group 1: w_f is + +, and w_t is + - - +. */
    signal = signal_of(18, NR_DENSITY_ONE);
    port = nr_rs_port_of(&signal, 14);
    static const struct nr_rs_element expected[] = {{2, 3, 0, 1},  {3, 3, 1, 1},  {2, 4, 0, -1},
                                                    {3, 4, 1, -1}, {2, 5, 0, -1}, {3, 5, 1, -1},
                                                    {2, 6, 0, 1},  {3, 6, 1, 1}};
    ck_assert_mem_eq(port.elements, expected, sizeof expected);
}
END_TEST

/* TS 38.211 §5.2.1, bit by bit. */
static float gold_sign(uint64_t c_init, unsigned n)
{
    uint8_t x1[4000] = {1};
    uint8_t x2[4000] = {0};
    for (unsigned i = 0; i < 31; i++)
        x2[i] = c_init >> i & 1;
    for (unsigned i = 0; i + 31 < sizeof x1; i++) {
        x1[i + 31] = x1[i + 3] ^ x1[i];
        x2[i + 31] = x2[i + 3] ^ x2[i + 2] ^ x2[i + 1] ^ x2[i];
    }
    return x1[1600 + n] ^ x2[1600 + n] ? -1 : 1;
}

START_TEST(the_sequence_counts_from_common_resource_block_0_at_every_density)
{
    /* The last element of the last port in PRB 101. */
    static const struct {
        unsigned row, density, symbol, m;
        float cover;
    } cases[] = {
        {1, NR_DENSITY_THREE, 3, 305, 1},     {2, NR_DENSITY_ONE, 3, 101, 1},
        {2, NR_DENSITY_HALF_ODD, 3, 50, 1},   {3, NR_DENSITY_ONE, 3, 203, -1},
        {3, NR_DENSITY_HALF_ODD, 3, 102, -1}, {17, NR_DENSITY_HALF_ODD, 10, 102, 1},
    };
    struct nr_rs_signal signal = signal_of(cases[_i].row, cases[_i].density);
    struct nr_rs_port port = nr_rs_port_of(&signal, nr_rs_ports(&signal) - 1);
    for (unsigned slot = 0; slot < 640; slot += 71) {
        uint64_t c_init = (1024ULL * (14 * slot + cases[_i].symbol + 1) * 2047 + 1023) % (1ULL << 31);
        struct nr_rs_value value = nr_rs_value_of(&signal, port.elements[port.count - 1], slot, 101);
        ck_assert_float_eq_tol(value.re, 0.7071F * cases[_i].cover * gold_sign(c_init, 2 * cases[_i].m),
                               1e-4F);
        ck_assert_float_eq_tol(value.im, 0.7071F * cases[_i].cover * gold_sign(c_init, 2 * cases[_i].m + 1),
                               1e-4F);
    }
}
END_TEST

START_TEST(csi_im_is_two_by_two_or_four_by_one)
{
    struct nr_resource im = {.kind = NR_RS_IM, .symbols = 3 << 12, .band = {8, 24}, .im_subcarrier = 10};
    struct nr_rs_pdu pdu = nr_rs_pdu_of(&im, carrier, 1, false);
    struct nr_rs_elements elements = nr_rs_elements_of(&pdu.signal);
    ck_assert(pdu.type == NR_RS_TYPE_ZP && pdu.signal.row == 5 && pdu.signal.freq_domain == 0x20);
    static const uint16_t square[NR_RS_SYMBOLS] = {[12] = 0xc00, [13] = 0xc00};
    ck_assert(memcmp(elements.subcarriers, square, sizeof square) == 0);

    im = (struct nr_resource){.kind = NR_RS_IM, .symbols = 1 << 6, .im_pattern = 1, .im_subcarrier = 4};
    pdu = nr_rs_pdu_of(&im, carrier, 1, false);
    elements = nr_rs_elements_of(&pdu.signal);
    ck_assert(pdu.signal.row == 4 && pdu.signal.freq_domain == 2);
    static const uint16_t column[NR_RS_SYMBOLS] = {[6] = 0xf0};
    ck_assert(memcmp(elements.subcarriers, column, sizeof column) == 0);
}
END_TEST

START_TEST(a_band_is_fitted_to_the_bwp_and_parity_is_that_of_common_blocks)
{
    struct nr_resource resource = resource_of(3, NR_DENSITY_HALF_EVEN);
    resource.band = (struct nr_band){8, 24};
    struct nr_rs_signal signal = nr_rs_signal_of(&resource, (struct nr_band){11, 100});
    ck_assert(signal.band.start == 11 && signal.band.size == 24);
    ck_assert(!nr_rs_in_prb(&signal, 10) && !nr_rs_in_prb(&signal, 11) && nr_rs_in_prb(&signal, 12));
    ck_assert(nr_rs_in_prb(&signal, 34) && !nr_rs_in_prb(&signal, 36));
    ck_assert_uint_eq(nr_rs_elements_of(&signal).prbs, NR_RS_EVEN_PRBS);
    ck_assert_uint_eq(nr_rs_signal_of(&resource, (struct nr_band){0, 20}).band.size, 12);
    ck_assert_uint_eq(nr_rs_signal_of(&resource, (struct nr_band){0, 8}).band.size, 0);
}
END_TEST

START_TEST(only_what_is_on_the_air_tells_two_signals_apart)
{
    struct nr_resource mine = resource_of(4, NR_DENSITY_ONE);
    struct nr_resource yours = mine;
    yours.id = 77;
    yours.period = (struct nr_period){40, 2};
    yours.power_offset_db = -3;
    yours.mapping.l1 = 5;
    yours.band.size = 280;
    struct nr_rs_pdu a = nr_rs_pdu_of(&mine, carrier, 1, false);
    struct nr_rs_pdu b = nr_rs_pdu_of(&yours, carrier, 1, false);
    ck_assert_mem_eq(&a.signal, &b.signal, sizeof a.signal);

    a = nr_rs_pdu_of(&mine, (struct nr_band){0, 48}, 1, false);
    b = nr_rs_pdu_of(&yours, (struct nr_band){49, 51}, 1, false);
    ck_assert(nr_rs_alike(&a.signal, &b.signal) && !nr_rs_merge(&a, &b));
    b = nr_rs_pdu_of(&yours, (struct nr_band){48, 52}, 1, false);
    ck_assert(nr_rs_merge(&a, &b) && a.signal.band.size == 100 && a.bwp.size == 100);
    b.signal.scrambling_id--;
    ck_assert(!nr_rs_merge(&a, &b));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_ports_of_every_row_are_orthogonal_and_fill_its_elements, 1, 19);
    tcase_add_test(tests, ports_run_through_the_cover_code_then_frequency_then_time);
    tcase_add_loop_test(tests, the_sequence_counts_from_common_resource_block_0_at_every_density, 0, 6);
    tcase_add_test(tests, csi_im_is_two_by_two_or_four_by_one);
    tcase_add_test(tests, a_band_is_fitted_to_the_bwp_and_parity_is_that_of_common_blocks);
    tcase_add_test(tests, only_what_is_on_the_air_tells_two_signals_apart);
}
