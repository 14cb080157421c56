/* Every row of the tables on triggering and activation. */
#include "base/macros.h"
#include "nr/rs/aperiodic_rs.h"
#include "nr/signalling/mac_ce.h"
#include "nr/signalling/sp_dci.h"
#include "support/test.h"

/* In PDCCH symbols: d of TS 38.214 Table 5.2.1.5.1a-1, and N_csirs of Table 5.2.1.5.1a. At 480 kHz d is 56 or
 * 112, and the longer is safe for every UE. At 960 kHz there is none. */
static const struct numerology {
    unsigned mu, d, n_csirs;
} numerologies[] = {{0, 8, 4}, {1, 8, 5}, {2, 14, 10}, {3, 28, 14}, {5, 112, 56}, {6, 0, 112}};

START_TEST(a_csi_rs_of_a_higher_numerology_adds_the_beam_switching_delay)
{
    const struct numerology *pdcch = &numerologies[_i];
    for (unsigned i = 0; i < COUNT_OF(numerologies); i++) {
        unsigned rs_mu = numerologies[i].mu;
        unsigned delay = pdcch->mu < rs_mu ? (pdcch->d << rs_mu) >> pdcch->mu : 0;
        ck_assert_uint_eq(nr_qcl_threshold(&(struct nr_beam_switch){.symbols = 14}, pdcch->mu, rs_mu),
                          14 + delay);
    }
}
END_TEST

START_TEST(a_csi_rs_of_another_numerology_follows_the_pdcch_by_n_csirs)
{
    struct nr_clock pdcch = {.mu = numerologies[_i].mu};
    for (unsigned i = 0; i < COUNT_OF(numerologies); i++) {
        struct nr_clock rs = {.mu = numerologies[i].mu};
        for (unsigned end = 1; end <= 14 && rs.mu != pdcch.mu; end++) {
            int64_t earliest = nr_tick(pdcch, 0, end + numerologies[_i].n_csirs);
            while (pdcch.mu < rs.mu && earliest % nr_tick(rs, 1, 0) != 0)
                earliest++; /* on to the start of a slot */
            ck_assert_int_eq(nr_aperiodic_rs_earliest(pdcch, nr_tick(pdcch, 0, end), rs), earliest);
        }
    }
}
END_TEST

/* TS 38.214 Table 5.2.1.5.2-2, for a resource block assignment of four bits. */
static const struct release {
    unsigned allocation, mu;
    bool all_zeros, all_ones;
} releases[] = {
    {NR_RA_TYPE0, 0, true, false}, {NR_RA_TYPE0, 1, true, false},  {NR_RA_TYPE1, 0, false, true},
    {NR_RA_TYPE1, 1, false, true}, {NR_RA_DYNAMIC, 0, true, true}, {NR_RA_DYNAMIC, 1, true, true},
    {NR_RA_TYPE2, 0, false, true}, {NR_RA_TYPE2, 1, true, false},
};

START_TEST(only_the_listed_fields_release_a_report)
{
    const struct release *row = &releases[_i];
    for (unsigned fdra = 0; fdra < 16; fdra++)
        for (unsigned mcs = 0; mcs < 32; mcs++) {
            struct nr_sp_fields fields = {
                .fdra = fdra, .fdra_bits = 4, .allocation = row->allocation, .mcs = mcs};
            bool release = mcs == 31 && ((fdra == 0 && row->all_zeros) || (fdra == 15 && row->all_ones));
            ck_assert_int_eq(nr_sp_validate(&fields, row->mu), release ? NR_SP_RELEASE : NR_SP_ACTIVATION);
        }
}
END_TEST

/* TS 38.214 Tables 5.2.1.5.2-1 and 5.2.1.5.2-2 */
START_TEST(the_harq_process_and_redundancy_version_must_be_zero)
{
    for (unsigned process = 0; process < 32; process++)
        for (unsigned rv = 0; rv < 4; rv++) {
            struct nr_sp_fields fields = {.fdra_bits = 4, .harq_process = process, .rv = rv};
            ck_assert_int_eq(nr_sp_validate(&fields, 1), process || rv ? NR_SP_INVALID : NR_SP_ACTIVATION);
            fields.mcs = 31;
            ck_assert_int_eq(nr_sp_validate(&fields, 1), process || rv ? NR_SP_INVALID : NR_SP_RELEASE);
        }
}
END_TEST

/* TS 38.321 Tables 6.2.1-1 and 6.2.1-1b */
START_TEST(every_mac_ce_has_its_lcid)
{
    ck_assert_uint_eq(NR_LCID_SP_REPORTS, 51);
    ck_assert_uint_eq(NR_LCID_SUBSELECTION, 54);
    ck_assert_uint_eq(NR_LCID_SP_SETS, 55);
    ck_assert_uint_eq(NR_LCID_SP_SUB_REPORTS, 281);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_csi_rs_of_a_higher_numerology_adds_the_beam_switching_delay, 0,
                        COUNT_OF(numerologies));
    tcase_add_loop_test(tests, a_csi_rs_of_another_numerology_follows_the_pdcch_by_n_csirs, 0,
                        COUNT_OF(numerologies));
    tcase_add_loop_test(tests, only_the_listed_fields_release_a_report, 0, COUNT_OF(releases));
    tcase_add_test(tests, the_harq_process_and_redundancy_version_must_be_zero);
    tcase_add_test(tests, every_mac_ce_has_its_lcid);
}
