/* Sharing, lifetimes and other serving cells. */
#include "nr/report/layout.h"
#include "rrc/compile/jer.h"
#include "rrc/compile/variant.h"
#include "support/config.h"
#include "support/test.h"

#define GOOD CSI(4, PERIODIC, 1, WITH_IM(2) WIDEBAND TYPE1_4)

static struct rrc_config *copy_into(struct rrc_pool *pool, const struct rrc_config *config,
                                    const struct rrc_context *context)
{
    struct error error = {""};
    struct rrc_config *copy = rrc_config_make(pool, NULL, rrc_config_uper(config), context, NULL, &error);
    ck_assert_msg(copy, "%s", error.text);
    return copy;
}

static void assert_emptied(struct rrc_pool *pool)
{
    struct rrc_pool_usage usage = pool->usage;
    ck_assert_uint_eq(usage.configs + usage.config_bytes + usage.pieces + usage.piece_bytes, 0);
    rrc_pool_free(pool);
}

START_TEST(ues_that_differ_in_slots_and_pucch_share_all_else)
{
    enum {
        UES = 300
    };
    struct rrc_pool *pool = rrc_pool_new();
    struct rrc_config *first = copy_into(pool, test_config_file("4-port.json", NULL), test_context());
    struct rrc_pool_usage before = pool->usage;
    struct rrc_config *ues[UES];
    for (unsigned i = 0; i < UES; i++) {
        struct nr_report_slots slots = {320, i, {i % 128, i % 128, i % 128, i % 128, i % 128}};
        uint8_t uper[256];
        struct rrc_input input = {RRC_FORM_UPER, uper,
                                  rrc_config_variant(first, &slots, uper, sizeof uper, NULL)};
        ues[i] = rrc_config_make(pool, NULL, input, test_context(), NULL, NULL);
        const struct nr_meas *meas = rrc_config_meas(ues[i]);
        ck_assert_ptr_eq(meas->shared, rrc_config_meas(first)->shared);
        ck_assert_uint_eq(meas->slots[0].offset_slots, i);
        ck_assert_uint_eq(meas->slots[0].pucch[0], i % 128);
    }
    ck_assert_uint_eq(pool->usage.piece_bytes, before.piece_bytes);
    ck_assert_uint_lt(pool->usage.config_bytes, UES * 128);
    rrc_config_unref(first);
    for (unsigned i = 0; i < UES; i++)
        rrc_config_unref(ues[i]);
    assert_emptied(pool);
}
END_TEST

START_TEST(a_variant_must_be_one_that_rrc_can_say)
{
    const struct rrc_config *config = test_config(test_config(NULL, BASE, NULL), "{" REPORTS(GOOD) "}", NULL);
    uint8_t uper[1024];
    struct error error;
    ck_assert(!rrc_config_variant(config, &(struct nr_report_slots){30, 0, {0}}, uper, sizeof uper, &error));
    assert_contains(error.text, "report 4: reportSlotConfig has no period of 30");
    ck_assert(!rrc_config_variant(config, &(struct nr_report_slots){20, 20, {0}}, uper, sizeof uper, &error));
    assert_contains(error.text, "offset 20");
    ck_assert(!rrc_config_variant(config, &(struct nr_report_slots){20, 0, {0}}, uper, 8, &error));
    assert_contains(error.text, "room for 8");
}
END_TEST

START_TEST(a_delta_makes_new_only_what_it_touches)
{
    const struct rrc_config *before = test_config(test_config(NULL, BASE, NULL), "{" REPORTS(GOOD) "}", NULL);
    const struct nr_measurement *old = nr_meas_report(rrc_config_meas(before), 4)->measurement;
    const struct rrc_config *after =
        test_config(before, "{" RESOURCES(RESOURCE(36, PORTS4, EVERY(20, 11))) "}", NULL);
    const struct nr_measurement *new = nr_meas_report(rrc_config_meas(after), 4)->measurement;
    ck_assert_uint_eq(old->channel[0]->resources[0]->period.offset_slots, 3);
    ck_assert_uint_eq(new->channel[0]->resources[0]->period.offset_slots, 11);
    ck_assert_ptr_eq(new->layout, old->layout);
    ck_assert_ptr_eq(new->im, old->im);
}
END_TEST

START_TEST(a_report_on_another_cell_uses_its_bwp_and_outlives_its_configuration)
{
    struct rrc_pool *pool = rrc_pool_new();
    struct rrc_context far = rrc_context_single((struct nr_band){0, 96}, 0);
    far.cell = 3;
    struct rrc_config *measured = copy_into(pool, test_config(NULL, BASE, NULL), &far);
    struct rrc_other_cell other = {3, measured};
    struct rrc_context near = *test_context();
    near.others = &other;
    near.other_count = 1;

    /* 96 blocks hold six subbands of 16. */
    char jer[] = "{" REPORTS(
        CSI(4, APERIODIC, 1,
            ", 'carrier': 3" TYPE1_4 SUBBAND_ON(", 'csi-ReportingBand': {'subbands6': 'fc'}"))) "}";
    for (char *quote = jer; (quote = strchr(quote, '\''));)
        *quote = '"';
    struct rrc_input input = {RRC_FORM_JER, jer, strlen(jer)};
    struct rrc_config *config = rrc_config_make(pool, NULL, input, &near, NULL, NULL);
    ck_assert_ptr_nonnull(config);
    rrc_config_unref(measured);

    const struct nr_report_config *report = nr_meas_report(rrc_config_meas(config), 4);
    ck_assert_uint_eq(rrc_config_meas(config)->shared->carriers, 1 << 3);
    ck_assert_uint_eq(report->priority, 1536 + 48 * 3 + 4);
    ck_assert_uint_eq(report->measurement->layout->part1_bits, 2 + 4 + 6 * 2);
    ck_assert_uint_eq(report->measurement->channel[0]->resources[0]->id, 36);

    near.other_count = 0;
    ck_assert_ptr_null(rrc_config_recompile(config, &near, NULL, NULL));
    near.resources_only = true;
    struct rrc_config *first_pass = rrc_config_recompile(config, &near, NULL, NULL);
    ck_assert_uint_eq(rrc_config_meas(first_pass)->shared->report_count, 0);
    rrc_config_unref(first_pass);
    rrc_config_unref(config);
    assert_emptied(pool);
}
END_TEST

/* One flipped bit often leaves good syntax with a new meaning, so this reaches deep into the rules. */
START_TEST(no_damaged_configuration_leaks_or_is_refused_without_a_cause)
{
    static const char *const names[] = {"32-port.json", "beams.json", "triggered.json"};
    struct rrc_pool *pool = rrc_pool_new();
    struct rrc_input original = rrc_config_uper(test_config_file(names[_i], NULL));
    struct rrc_context tolerant = *test_context();
    tolerant.disable_faulty_reports = true;
    size_t accepted = 0;
    for (size_t bit = 0; bit < 8 * original.size; bit++) {
        uint8_t uper[1024];
        memcpy(uper, original.bytes, original.size);
        uper[bit / 8] ^= 1 << bit % 8;
        struct error error = {""};
        struct rrc_config *config = rrc_config_make(
            pool, NULL, (struct rrc_input){RRC_FORM_UPER, uper, original.size}, test_context(), NULL, &error);
        ck_assert(config || error.text[0]);
        accepted += config != NULL;
        /* Disabling faulty reports changes nothing in a configuration that has none. */
        struct rrc_config *tolerated = rrc_config_make(
            pool, NULL, (struct rrc_input){RRC_FORM_UPER, uper, original.size}, &tolerant, NULL, NULL);
        ck_assert(!config || rrc_config_meas(tolerated)->shared == rrc_config_meas(config)->shared);
        rrc_config_unref(tolerated);
        rrc_config_unref(config);
    }
    ck_assert(accepted > 0 && accepted < 8 * original.size);
    assert_emptied(pool);
}
END_TEST

START_TEST(a_variant_moves_a_semi_persistent_report_on_pucch)
{
    const struct rrc_config *config = test_config(
        test_config(NULL, BASE, NULL), "{" REPORTS(CSI(4, SP_PUCCH, 1, WIDEBAND TYPE1_4)) "}", NULL);
    uint8_t uper[1024];
    size_t size = rrc_config_variant(config, &(struct nr_report_slots){80, 33, {0}}, uper, sizeof uper, NULL);
    struct rrc_config *moved = rrc_config_make(
        test_pool(), NULL, (struct rrc_input){RRC_FORM_UPER, uper, size}, test_context(), NULL, NULL);
    ck_assert_uint_eq(rrc_config_meas(moved)->slots[0].period_slots, 80);
    ck_assert_uint_eq(rrc_config_meas(moved)->slots[0].offset_slots, 33);
    rrc_config_unref(moved);
}
END_TEST

static void keep_warning(void *kept, const char *text)
{
    error_set(kept, "%s", text);
}

START_TEST(a_report_on_another_carrier_is_named)
{
    const struct rrc_config *config =
        test_config(test_config(NULL, BASE, NULL),
                    "{" REPORTS(CSI(4, PERIODIC, 1, WIDEBAND TYPE1_4 ", 'carrier': 0")) "}", NULL);
    struct rrc_arena arena = {0};
    struct rrc_value tree;
    struct error kept = {""};
    ck_assert(rrc_config_tree(config, &arena, &tree, NULL));
    rrc_warn_of_other_carriers(tree, 0, &(struct warnings){keep_warning, &kept});
    ck_assert_str_eq(kept.text, "");
    rrc_warn_of_other_carriers(tree, 3, &(struct warnings){keep_warning, &kept});
    assert_contains(kept.text, "report 4 measures serving cell 0");
    rrc_arena_free(&arena);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_variant_moves_a_semi_persistent_report_on_pucch);
    tcase_add_test(tests, a_report_on_another_carrier_is_named);
    tcase_add_test(tests, ues_that_differ_in_slots_and_pucch_share_all_else);
    tcase_add_test(tests, a_variant_must_be_one_that_rrc_can_say);
    tcase_add_test(tests, a_delta_makes_new_only_what_it_touches);
    tcase_add_test(tests, a_report_on_another_cell_uses_its_bwp_and_outlives_its_configuration);
    tcase_add_loop_test(tests, no_damaged_configuration_leaks_or_is_refused_without_a_cause, 0, 3);
}
