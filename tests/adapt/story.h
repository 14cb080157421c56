/* Short ways to feed link adaptation in a test. A refusal fails the test with its cause. */
#ifndef TESTS_ADAPT_STORY_H
#define TESTS_ADAPT_STORY_H

#include "adapt/adapt.h"

/* A UE in 0.5 ms slots that reports in CQI table 2, and the slot that the story has reached. */
struct test_link {
    struct adapt_params params;
    struct adapt_link link;
    int64_t slot;
};

void test_link_init(struct test_link *test, enum adapt_controller controller, enum adapt_table table);

/* A report with a CRC, measured in this slot, that stays fresh for 100 slots. */
struct adapt_measurement test_link_measurement(const struct test_link *test, unsigned rank, unsigned cqi);
void test_link_report(struct test_link *test, unsigned rank, unsigned cqi);

/* A first transmission of codeword 0 in this slot. */
struct adapt_feedback test_link_block(const struct test_link *test, unsigned rank, unsigned mcs,
                                      enum adapt_outcome outcome);

/* Hands over the feedback, and moves on one slot. */
void test_link_feed(struct test_link *test, struct adapt_feedback feedback);

struct adapt_decision test_link_decision(const struct test_link *test);

/* A receiver that decodes exactly what its SINR allows, whatever it reports. */
struct test_receiver {
    unsigned rank, cqi; /* reported each 20 slots; never if the rank is 0 */
    float sinr_db;      /* at rank 1 */
    float rank_loss_db; /* for each doubling of the rank, beyond the split of power */
    float second_db;    /* codeword 1 over codeword 0 */
};

/* Follows the decisions for some slots, and returns their BLER. */
double test_link_play(struct test_link *test, struct test_receiver receiver, unsigned slots);

/* The highest MCS of the 256QAM table that such a receiver decodes. */
unsigned test_best_mcs(float sinr_db);

#endif
