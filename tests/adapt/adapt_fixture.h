/* Short ways to feed ue adaptation in a test. A refusal fails the test with its cause. */
#ifndef TESTS_ADAPT_ADAPT_FIXTURE_H
#define TESTS_ADAPT_ADAPT_FIXTURE_H

#include "adapt/adapt.h"

/* A UE in 0.5 ms slots that reports in CQI table 2, and the slot that the test has reached. */
struct adapt_fixture {
    struct adapt_params params;
    struct adapt_ue ue;
    int64_t slot;
};

void adapt_fixture_init(struct adapt_fixture *test, enum adapt_controller controller, enum adapt_table table);

/* A report with a CRC, measured in this slot, that stays fresh for 100 slots. */
struct adapt_measurement adapt_fixture_measurement(const struct adapt_fixture *test, unsigned rank,
                                                   unsigned cqi);
void adapt_fixture_report(struct adapt_fixture *test, unsigned rank, unsigned cqi);

/* A first transmission of codeword 0 in this slot. */
struct adapt_feedback adapt_fixture_block(const struct adapt_fixture *test, unsigned rank, unsigned mcs,
                                          enum adapt_outcome outcome);

/* Hands over the feedback, and moves on one slot. */
void adapt_fixture_feed(struct adapt_fixture *test, struct adapt_feedback feedback);

struct adapt_decision adapt_fixture_decision(const struct adapt_fixture *test);

/* A receiver that decodes exactly what its SINR allows, whatever it reports. */
struct test_receiver {
    unsigned rank, cqi; /* reported each 20 slots; never if the rank is 0 */
    float sinr_db;      /* at rank 1 */
    float rank_loss_db; /* for each doubling of the rank, beyond the split of power */
    float second_db;    /* codeword 1 over codeword 0 */
};

/* Follows the decisions for some slots, and returns their BLER. */
double adapt_fixture_play(struct adapt_fixture *test, struct test_receiver receiver, unsigned slots);

/* The highest MCS of the 256QAM table that such a receiver decodes. */
unsigned test_best_mcs(float sinr_db);

#endif
