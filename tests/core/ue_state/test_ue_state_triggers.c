#include "core/ue_state/ue_state_fixture.h"
#include "nr/signalling/mac_ce.h"
#include "timing/commits/commit.h"

#define SIMPLE REPORT(2, ON_APERIODIC, APERIODIC)
#define BOTH SIMPLE "," REPORT(3, ON_APERIODIC_PAIR, APERIODIC)
#define SIMPLE_STATE STATE(ENTRY(2, ",'qcl-info':[9]"))
#define PAIR_STATE STATE(ENTRY(3, ",'qcl-info':[1,2]"))
#define TWO_STATES TRIGGERS(2, SIMPLE_STATE "," PAIR_STATE)

static struct ue_state_plan plan;
static struct error error;

static const char *wish_for(const struct ue_state *ue, unsigned id, int64_t slot, bool ul_sch)
{
    struct ue_state_wish wish = {.reports = UINT64_C(1) << id,
                                 .search = {.dci = fixture_dci(0, ul_sch, 0), .first_slot = slot}};
    return nr_ruling_name(fixture_plan(ue, &wish, &plan, &error));
}

/* At 30 kHz, Z1 and Z1' are 13 and 11 alone, and 33 and 30 with data. The CSI-RS ends 20 symbols into the
 * DCI's slot. */
START_TEST(a_ue_with_only_aperiodic_reports_is_planned_for)
{
    struct ue_state *ue = fixture_ue(NULL, BOTH, TWO_STATES);
    assert_ok(wish_for(ue, 2, 100, false));
    ck_assert(plan.codepoint == 1 && plan.grant_count == 3 && plan.grants[0].k2 == 3 &&
              plan.grants[0].row == 2);
    ck_assert(plan.trigger.part1_bits == 5 && plan.trigger.part2_max_bits == 2);
    const struct csi_state_reader *reader = ue_state_reader(ue);
    ck_assert_uint_eq(nr_due_part2_bits(reader, &plan.trigger.reports[0], 2, 3), 1);
    ck_assert(plan.transmission_count == 1 && plan.transmissions[0].slot == 101 &&
              plan.transmissions[0].tci == 9);
    assert_ok(wish_for(ue, 2, 100, true));
    ck_assert_uint_eq(plan.grants[0].k2, 4);
    assert_due(ue, 104, "");
    ck_assert_str_eq(wish_for(ue, 5, 100, true), "no_state");

    ck_assert_str_eq(fixture_send_dci(ue, 100, fixture_dci(1, false, 1)), "may_ignore");
    ck_assert_str_eq(fixture_send_dci(ue, 100, fixture_dci(3, true, 4)), "unmapped");
    ck_assert_str_eq(fixture_send_dci(ue, 100, fixture_dci(1, true, 3)), "late");
    assert_due(ue, 103, "pusch:2?");
    ck_assert_str_eq(fixture_send_dci(ue, 100, fixture_dci(1, true, 9)), "second_in_slot");
}
END_TEST

START_TEST(the_timing_advance_eats_into_z)
{
    struct ue_state *ue = fixture_ue(&(struct ue_state_setup){.timing_advance_us = 220}, BOTH, TWO_STATES);
    assert_ok(wish_for(ue, 2, 100, true));
    ck_assert_uint_eq(plan.grants[0].k2, 5); /* K2 = 4 had 6 symbols to spare, or 214 us */
}
END_TEST

START_TEST(a_plan_keeps_to_the_tdd_pattern_or_names_the_first_slot_that_works)
{
    struct ue_state *ue =
        fixture_ue(&(struct ue_state_setup){.cells = &(struct ue_state_cell){.timing = FIXTURE_TDD_30}}, BOTH,
                   TWO_STATES);
    assert_ok(wish_for(ue, 2, 101, true));
    ck_assert(plan.grants[0].pusch_slot == 109 && plan.grants[1].pusch_slot == 114);
    ck_assert_str_eq(wish_for(ue, 2, 103, true), "rs_on_uplink");
    ck_assert_int_eq(plan.first_slot, 105);
}
END_TEST

START_TEST(busy_cpus_and_active_ports_hold_a_trigger_back)
{
    struct ue_state_setup setup = {
        .caps = {.cpus_per_carrier = 2, .resources_per_carrier = 64, .ports_per_carrier = 64}};
    struct ue_state *ue = fixture_ue(&setup, BOTH, TWO_STATES);
    assert_ok(fixture_send_dci(ue, 100, fixture_dci(2, true, 8)));
    ck_assert_str_eq(wish_for(ue, 2, 101, true), "no_cpu");
    ck_assert_int_eq(plan.first_slot, 109);

    setup = ue_state_setup_of(ue);
    setup.caps =
        (struct ue_state_caps){.cpus_per_carrier = 4, .resources_per_carrier = 64, .ports_per_carrier = 11};
    ck_assert(ue_state_set_up(ue, &setup, NULL)); /* 6 periodic ports, 4 triggered and 2 more */
    ck_assert_str_eq(wish_for(ue, 2, 101, true), "too_many_resources");
    setup = ue_state_setup_of(ue);
    setup.caps.ports_per_carrier = 12;
    ck_assert(ue_state_set_up(ue, &setup, NULL));
    assert_ok(wish_for(ue, 2, 101, true));
}
END_TEST

#define ONE_PORT(id, symbol)                                                                                 \
    "{'nzp-CSI-RS-ResourceId':" #id ",'resourceMapping':{'frequencyDomainAllocation':{'row1':'10'},"         \
    "'nrofPorts':'p1','firstOFDMSymbolInTimeDomain':" #symbol                                                \
    ",'cdm-Type':'noCDM','density':{'three':null},"                                                          \
    "'freqBand':{'startingRB':0,'nrofRBs':276}},'powerControlOffset':0,'scramblingID':1,"                    \
    "'periodicityAndOffset':{'slots40':30}}"
#define SET_6(more)                                                                                          \
    "{'nzp-CSI-RS-ResourceToAddModList':[" ONE_PORT(20, 4) "," ONE_PORT(                                     \
        21, 8) "],"                                                                                          \
               "'nzp-CSI-RS-ResourceSetToAddModList':[{'nzp-CSI-ResourceSetId':6,'nzp-CSI-RS-Resources':["   \
               "20,21]" more "}],"                                                                           \
               "'csi-ResourceConfigToAddModList':[{'csi-ResourceConfigId':6,'bwp-Id':0,'resourceType':'"     \
               "periodic',"                                                                                  \
               "'csi-RS-ResourceSetList':{'nzp-CSI-RS-SSB':{'nzp-CSI-RS-ResourceSetList':[6]}}}]}"

/* The 6 periodic ports and the 2 that are triggered reach the limit. Set 6 has 2 more, and no report. */
START_TEST(a_set_that_no_report_names_counts_unless_it_is_for_tracking)
{
    bool tracking = _i;
    struct ue_state *ue = fixture_bare_ue(&(struct ue_state_setup){.caps.ports_per_carrier = 8});
    fixture_configure(ue,
                      test_config(fixture_config(BOTH, TWO_STATES, NULL),
                                  tracking ? SET_6(",'trs-Info':'true'") : SET_6(""), NULL),
                      0, false);
    ck_assert_str_eq(fixture_send_dci(ue, 100, fixture_dci(1, true, 8)),
                     tracking ? "ok" : "too_many_resources");
}
END_TEST

#define SWEEP                                                                                                \
    "{'reportConfigId':5,'resourcesForChannelMeasurement':" ON_APERIODIC ",'reportConfigType':{" APERIODIC   \
    "},'reportQuantity':{'none':null},'timeRestrictionForChannelMeasurements':'notConfigured',"              \
    "'timeRestrictionForInterferenceMeasurements':'notConfigured','groupBasedBeamReporting':{'disabled':{}}" \
    ","                                                                                                      \
    "'subbandSize':'value1'}"

/* TS 38.214 §5.2.1.6: a beam sweep holds one CPU until Z3' after its CSI-RS, and beamReportTiming sets Z3'.
 */
START_TEST(a_sweep_of_guessed_length_sets_no_report_aside)
{
    bool is_slowest = _i;
    struct ue_state *ue =
        fixture_ue(&(struct ue_state_setup){.caps = {.cpus_per_carrier = 2, .is_slowest = is_slowest}},
                   BOTH "," SWEEP, TRIGGERS(2, STATE(ENTRY(5, ",'qcl-info':[9]")) "," PAIR_STATE));
    assert_ok(fixture_send_dci(ue, 100, fixture_dci(1, false, 0)));
    ck_assert_str_eq(fixture_send_dci(ue, 102, fixture_dci(2, true, 8)), "no_cpu");
    assert_due(ue, 110, is_slowest ? "pusch:3?" : "pusch:3");
}
END_TEST

START_TEST(a_trigger_that_starves_a_periodic_report_is_flagged_and_remembered)
{
    struct ue_state *ue = fixture_ue(&(struct ue_state_setup){.caps.cpus_per_carrier = 2},
                                     BOTH "," REPORT(4, ON_PERIODIC, PERIODIC(40, 18, 1)), TWO_STATES);
    ck_assert_str_eq(fixture_send_dci(ue, 76, fixture_dci(2, true, 6)), "starves");
    assert_due(ue, 82, "pusch:3");
    ue_state_prune_log(ue, 0, 98);
    assert_due(ue, 98, "pucch1:4?");
    assert_due(ue, 138, "pucch1:4");
}
END_TEST

START_TEST(a_subselection_keeps_the_most_used_states_mapped)
{
    struct ue_state *ue = fixture_ue(
        NULL, BOTH,
        TRIGGERS(2, SIMPLE_STATE "," SIMPLE_STATE "," SIMPLE_STATE "," SIMPLE_STATE "," PAIR_STATE));
    ck_assert_str_eq(fixture_send_dci(ue, 5, fixture_dci(1, true, 8)), "unmapped");
    assert_ok(fixture_send_ce(ue, 10, NR_LCID_SUBSELECTION, "000e"));
    assert_ok(fixture_send_dci(ue, 20, fixture_dci(3, true, 8)));
    assert_ok(fixture_send_dci(ue, 40, fixture_dci(2, true, 8)));
    ck_assert_str_eq(wish_for(ue, 3, 60, true), "needs_subselection");
    ck_assert_mem_eq(plan.subselection.payload, "\x00\x1c", 2);
    assert_ok(fixture_ruling(ue, (struct nr_commit){64, NR_COMMIT_MAC_CE, .mac_ce = plan.subselection}));
    ck_assert_str_eq(wish_for(ue, 3, 65, true), "unmapped");
    ck_assert_int_eq(plan.first_slot, 71);

    struct csi_state_reader reader;
    struct nr_offer offers[NR_MAX_CODEPOINTS];
    reader = *ue_state_reader(ue);
    ck_assert_uint_eq(nr_offers(&reader, 0, 70, NR_DCI_0_1, offers), 3);
    ck_assert_uint_eq(offers[2].state, 3);
    ck_assert_uint_eq(nr_offers(&reader, 0, 71, NR_DCI_0_3, offers), 3);
    ck_assert(offers[2].state == 4 && offers[2].reports == 1 << 3 && offers[2].k2[4] == 8);
    ck_assert_uint_eq(nr_offers(&reader, 0, 71, NR_DCI_0_2, offers), 0); /* its field has no bits */
}
END_TEST

START_TEST(a_report_arrives_in_the_layout_of_its_grant)
{
    struct ue_state *ue = fixture_ue(NULL, BOTH, TWO_STATES);
    void *granted_under = ue_state_owner(ue, 0, false);
    assert_ok(fixture_send_dci(ue, 100, fixture_dci(1, true, 20)));
    fixture_configure(ue, fixture_config(BOTH, TRIGGERS(2, PAIR_STATE), NULL), 102, true);
    ck_assert_str_eq(wish_for(ue, 2, 103, true), "pending");
    assert_ok(fixture_ruling(ue, (struct nr_commit){.slot = 110, .kind = NR_COMMIT_CONFIRM}));
    ue_state_prune_log(ue, 0, 120);
    struct ue_state_occasion occasion;
    assert_due(ue, 120, "pusch:2");
    ue_state_occasion(ue, 0, 120, false, &occasion);
    ck_assert(occasion.reports[0].owner == granted_under && fixture_released == 0);
    ue_state_prune_log(ue, 0, 121);
    ck_assert_uint_eq(fixture_released, 1);
}
END_TEST

/* TS 38.214 §5.2.3. The periodic report, due in slots 14 mod 20, rides on a PUSCH that has only data. */
START_TEST(of_several_puschs_the_second_or_the_penultimate_carries_the_csi)
{
    struct ue_state *ue =
        fixture_ue(NULL, REPORT(2, ON_APERIODIC, APERIODIC) "," REPORT(4, ON_PERIODIC, PERIODIC(20, 14, 1)),
                   TRIGGERS(1, STATE(ENTRY(2, ""))));
    struct nr_dci dci = fixture_dci(1, true, 0);
    for (unsigned i = 0; i < 4; i++)
        dci.pusch[i] = (struct nr_grant){3 + i, 0, NR_SLOT_SYMBOLS};
    dci.pusch_count = 2; /* Z' is met only from K2 = 4 */
    assert_ok(fixture_send_dci(ue, 31, dci));
    assert_due(ue, 34, "pusch:4");
    assert_due(ue, 35, "pusch:2");
    dci.pusch_count = 4;
    assert_ok(fixture_send_dci(ue, 49, dci));
    assert_due(ue, 53, "");
    assert_due(ue, 54, "pusch:2");
    assert_due(ue, 55, "");
    dci.format = NR_DCI_0_2;
    ck_assert_str_eq(fixture_send_dci(ue, 70, dci), "bad_value");
}
END_TEST

/* Of two CPUs, report 2 takes one and report 3 finds no two. Report 2's CSI-RS ends 20 symbols into the DCI's
 * slot, so K2 = 3 leaves 22 of the 30 that Z1' asks for (TS 38.214 Table 5.4-2). */
START_TEST(no_flag_hides_another)
{
    struct ue_state *ue = fixture_ue(&(struct ue_state_setup){.caps.cpus_per_carrier = 2}, BOTH,
                                     TRIGGERS(1, STATE(ENTRY(2, "") "," ENTRY(3, ""))));
    struct nr_effect effect =
        ue_state_commit(ue, &(struct nr_commit){100, NR_COMMIT_DCI, .dci = fixture_dci(1, true, 3)}, &error);
    ck_assert_int_eq(effect.ruling, NR_RULING_NO_CPU);
    ck_assert_uint_eq(effect.flags, 1U << NR_RULING_NO_CPU | 1U << NR_RULING_LATE);
    assert_contains(error.text, "too few free CPUs, and need not be updated; the PUSCH comes before Z or Z'");
    effect =
        ue_state_commit(ue, &(struct nr_commit){120, NR_COMMIT_DCI, .dci = fixture_dci(1, true, 4)}, &error);
    ck_assert_uint_eq(effect.flags, 1U << NR_RULING_NO_CPU);
}
END_TEST

/* K2 = 1 falls in the gap, but is too early in any case. From K2 = 6 on, Z2 = 72 symbols are met. */
START_TEST(a_plan_names_what_spoils_the_grants_that_are_in_time)
{
    struct ue_state *ue = fixture_ue(&(struct ue_state_setup){.caps.cpus_per_carrier = 2},
                                     BOTH "," REPORT(4, ON_PERIODIC, PERIODIC(40, 18, 1)), TWO_STATES);
    assert_ok(fixture_ruling(
        ue, (struct nr_commit){77, NR_COMMIT_SILENCE, .silence = {NR_SILENCE_GAP, .slots = 1}}));
    ck_assert_str_eq(wish_for(ue, 3, 76, true), "starves");
}
END_TEST

START_TEST(a_value_out_of_range_is_named)
{
    static const struct {
        struct nr_commit commit;
        const char *words;
    } cases[] = {
        {{.kind = NR_COMMIT_DCI, .dci = {.pusch_count = 1, .pusch = {{4, 3, 12}}}},
         "past the end of its slot"},
        {{.kind = NR_COMMIT_DCI, .dci = {.pusch_count = 2}}, "only one PUSCH"},
        {{.kind = NR_COMMIT_SP_DCI, .dci.format = NR_DCI_0_3}, "only DCI 0_1 and 0_2"},
        {{.kind = NR_COMMIT_SP_DCI, .dci.last_symbol = 14}, "last symbol is above 13"},
        {{.kind = NR_COMMIT_BWP, .bwp = {5, 0}}, "above 4"},
        {{.kind = NR_COMMIT_SILENCE, .silence = {NR_SILENCE_DRX, false, 0, 0, 0}}, "at least one slot"},
        {{.kind = NR_COMMIT_SILENCE, .silence = {NR_SILENCE_AWAKE, true, 1, 8, 0}}, "DRX or gap"},
        {{.kind = NR_COMMIT_SILENCE, .silence = {NR_SILENCE_GAP, true, 9, 8, 0}}, "more silent slots"},
        {{.kind = NR_COMMIT_SILENCE, .silence = {NR_SILENCE_GAP, true, 1, 8, 8}}, "offset"},
        {{.kind = NR_COMMIT_RESTATE, .restate.slot = 1025}, "1024 slots"},
    };
    struct ue_state *ue = fixture_ue(NULL, BOTH, TWO_STATES);
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        ck_assert_int_eq(ue_state_commit(ue, &cases[i].commit, &error).ruling, NR_RULING_BAD_VALUE);
        assert_contains(error.text, cases[i].words);
    }
}
END_TEST

START_TEST(no_subselection_can_name_the_first_of_five_bwps)
{
    struct ue_state *ue =
        fixture_ue(&(struct ue_state_setup){.cells = &(struct ue_state_cell){.four_bwps = true}}, BOTH,
                   TRIGGERS(1, SIMPLE_STATE "," PAIR_STATE));
    ck_assert_str_eq(wish_for(ue, 3, 60, true), "bad_value");
    assert_contains(error.text, "names BWPs 1 to 4, and not BWP 0");
    ck_assert(plan.first_slot == NR_SLOT_MAX);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, of_several_puschs_the_second_or_the_penultimate_carries_the_csi);
    tcase_add_test(tests, a_ue_with_only_aperiodic_reports_is_planned_for);
    tcase_add_test(tests, no_flag_hides_another);
    tcase_add_test(tests, a_plan_names_what_spoils_the_grants_that_are_in_time);
    tcase_add_test(tests, a_value_out_of_range_is_named);
    tcase_add_test(tests, no_subselection_can_name_the_first_of_five_bwps);
    tcase_add_test(tests, the_timing_advance_eats_into_z);
    tcase_add_test(tests, a_plan_keeps_to_the_tdd_pattern_or_names_the_first_slot_that_works);
    tcase_add_test(tests, busy_cpus_and_active_ports_hold_a_trigger_back);
    tcase_add_loop_test(tests, a_set_that_no_report_names_counts_unless_it_is_for_tracking, 0, 2);
    tcase_add_loop_test(tests, a_sweep_of_guessed_length_sets_no_report_aside, 0, 2);
    tcase_add_test(tests, a_trigger_that_starves_a_periodic_report_is_flagged_and_remembered);
    tcase_add_test(tests, a_subselection_keeps_the_most_used_states_mapped);
    tcase_add_test(tests, a_report_arrives_in_the_layout_of_its_grant);
}
