#include "adapt/adapt_fixture.h"

#include <math.h>

#include "support/test.h"

void adapt_fixture_init(struct adapt_fixture *test, enum adapt_controller controller, enum adapt_table table)
{
    adapt_params_init(&test->params);
    adapt_init(&test->ue, &(struct adapt_settings){controller, table, 0.5F, 0});
    test->slot = 100000;
}

struct adapt_measurement adapt_fixture_measurement(const struct adapt_fixture *test, unsigned rank,
                                                   unsigned cqi)
{
    return (struct adapt_measurement){
        .slot = test->slot,
        .fresh_slots = 100,
        .cqi_table = NR_CQI_TABLE2,
        .rank = rank,
        .cqi = {cqi, cqi},
        .codewords = adapt_codewords(test->ue.estimate.mcs_table, rank),
        .has_crc = true,
    };
}

void adapt_fixture_report(struct adapt_fixture *test, unsigned rank, unsigned cqi)
{
    struct adapt_measurement measurement = adapt_fixture_measurement(test, rank, cqi);
    if (!adapt_measure(&test->params, &test->ue, &measurement))
        ck_abort_msg("CQI %u was set aside", cqi);
}

struct adapt_feedback adapt_fixture_block(const struct adapt_fixture *test, unsigned rank, unsigned mcs,
                                          enum adapt_outcome outcome)
{
    return (struct adapt_feedback){.slot = test->slot,
                                   .mcs_table = test->ue.estimate.mcs_table,
                                   .mcs = mcs,
                                   .rank = rank,
                                   .outcome = outcome};
}

static void give(struct adapt_fixture *test, const struct adapt_feedback *feedback)
{
    struct error error;
    if (!adapt_feedback(&test->params, &test->ue, feedback, test->slot, &error))
        ck_abort_msg("%s", error.text);
}

void adapt_fixture_feed(struct adapt_fixture *test, struct adapt_feedback feedback)
{
    give(test, &feedback);
    test->slot++;
}

struct adapt_decision adapt_fixture_decision(const struct adapt_fixture *test)
{
    struct adapt_decision decision;
    adapt_decide(&test->params.curves, &test->ue.estimate, test->slot, &decision);
    return decision;
}

double adapt_fixture_play(struct adapt_fixture *test, struct test_receiver receiver, unsigned slots)
{
    unsigned blocks = 0;
    unsigned errors = 0;
    for (unsigned i = 0; i < slots; i++, test->slot++) {
        if (receiver.rank > 0 && i % 20 == 0)
            adapt_fixture_report(test, receiver.rank, receiver.cqi);
        struct adapt_decision decision = adapt_fixture_decision(test);
        float sinr_db = receiver.sinr_db - (3.01F + receiver.rank_loss_db) * log2f(decision.rank);
        for (unsigned codeword = 0; codeword < adapt_codewords(decision.mcs_table, decision.rank);
             codeword++) {
            bool ack = adapt_bler(&test->params.curves, decision.mcs_table, decision.mcs[codeword],
                                  sinr_db + (codeword ? receiver.second_db : 0)) < 0.5F;
            struct adapt_feedback feedback = adapt_fixture_block(test, decision.rank, decision.mcs[codeword],
                                                                 ack ? ADAPT_ACK : ADAPT_NACK);
            feedback.codeword = codeword;
            give(test, &feedback);
            blocks++;
            errors += !ack;
        }
    }
    return blocks ? (double)errors / blocks : 0;
}

unsigned test_best_mcs(float sinr_db)
{
    struct adapt_thresholds thresholds;
    adapt_thresholds_default(ADAPT_TABLE_QAM256, &thresholds);
    unsigned mcs = thresholds.count - 1;
    while (mcs > 0 && thresholds.sinr50_db[mcs] >= sinr_db)
        mcs--;
    return mcs;
}
