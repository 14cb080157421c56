/* The simulated cell as a library, against a real daemon; and its comparison of precoders. */
#include "sim/gnb/compare.h"
#include "sim/gnb/gnb.h"
#include "sim/gnb/population.h"
#include "sim/random/csi.h"
#include "sim/ue/examples.h"
#include "support/daemon.h"
#include "support/test.h"

#include <stdlib.h>

START_TEST(two_cells_share_a_daemon)
{
    struct test_daemon daemon;
    struct sim_gnb *cells[2];
    struct error error;
    test_daemon_start(&daemon, NULL);
    for (unsigned i = 0; i < 2; i++) {
        struct sim_setup setup = sim_setup_default();
        setup.scheduler_socket = daemon.scheduler.text;
        setup.phy_socket = daemon.phy.text;
        setup.cell_id = 7 + i;
        setup.first_ue_id = 100 * (uint64_t)(i + 1);
        setup.ues = 5;
        setup.ues_per_slot = 1 + i;
        cells[i] = sim_gnb_open(&setup, &error);
        ck_assert_msg(cells[i], "%s", error.text);
    }
    while (sim_gnb_seconds(cells[1]) < 0.1)
        for (unsigned i = 0; i < 2; i++)
            ck_assert_msg(sim_gnb_step(cells[i], &error), "%s", error.text);
    for (unsigned i = 0; i < 2; i++) {
        ck_assert_pstr_eq(sim_gnb_first_failure(cells[i]), NULL);
        uint64_t transmissions = 0;
        for (unsigned ue = 0; ue < 5; ue++) {
            ck_assert_uint_gt(sim_gnb_tally(cells[i], ue)->matched, 0);
            transmissions += sim_gnb_tally(cells[i], ue)->transmissions;
        }
        /* 200 slots of DDDSU. */
        ck_assert_uint_eq(transmissions, 160 * (uint64_t)(i + 1));
        sim_gnb_close(cells[i]);
    }
    test_daemon_stop(&daemon);
}
END_TEST

START_TEST(one_wrong_weight_of_a_type_2_precoder_is_noticed)
{
    static struct sim_population population;
    static struct sim_sent_report sent;
    static float _Complex weights[NR_MAX_PRECODER_WEIGHTS];
    struct sim_setup setup = sim_setup_default();
    setup.kinds[0].rrc = sim_example(SIM_EXAMPLE_32_PORT);
    setup.ues = 1;
    ck_assert(sim_population_make(&population, &setup, NULL));
    sent.source.layout = nr_meas_report(population.members[0].ue.meas, 2)->measurement->layout;
    ck_assert(sim_random_csi(sent.source.layout, 0, 2, &(struct random){5}, &sent.meant));
    sent.kept = sent.meant;
    struct nr_precoder_shape shape;
    ck_assert(nr_precoder(sent.source.layout, &sent.meant, (struct nr_precoder_request){0}, &shape, weights,
                          NR_MAX_PRECODER_WEIGHTS));
    struct csid_precoder got = {.ports = 32, .layers = 2, .subband_count = 18, .weights = (float *)weights};
    struct error error;
    ck_assert(sim_compare_precoder(&sent, &got, &error));
    weights[18 * 32 * 2 - 1] += 0.001F;
    ck_assert(!sim_compare_precoder(&sent, &got, &error));
    assert_contains(error.text, "weight 1151");
    sim_population_free(&population);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, two_cells_share_a_daemon);
    tcase_add_test(tests, one_wrong_weight_of_a_type_2_precoder_is_noticed);
}
