/* CPU occupancy (TS 38.214 §5.2.1.6), against a model that hands CPUs out symbol by symbol from slot 0. */
#include "core/ue_state/ue_state_fixture.h"

#include "base/macros.h"
#include "base/random.h"
#include "nr/signalling/mac_ce.h"
#include "timing/commits/commit.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    SLOTS = 3000,
    MARGIN = 160, /* the model looks so far beyond the last slot, for intervals that start before it */
    MOST_REPORTS = 10,
    MOST_REQUESTS = 256,
    APERIODIC_ID = 40,
};

struct report {
    int period, offset;
    bool on_pair; /* two resources, in slots 10 and 11 mod 40; else one, in slots 2 mod 20. All in symbol 3 */
    bool semi_persistent;
    int active_since[SLOTS + MARGIN]; /* by slot; -1 where it is not active */
};

/* A UE on one cell of 30 kHz. Times are symbols from slot 0. */
static struct model {
    int cpus;
    bool tdd; /* DDDSU */
    int count;
    struct report reports[MOST_REPORTS];
    bool gap[SLOTS + MARGIN], asleep[SLOTS + MARGIN];
    bool has_pattern[2]; /* by enum nr_silence */
    int request_count;
    struct request {
        int start, end;
        bool granted;
    } requests[MOST_REQUESTS];

    uint8_t busy[(SLOTS + MARGIN) * 14];
    bool refused[MOST_REPORTS][SLOTS + MARGIN];
} model;

static bool is_silent(int slot)
{
    return model.gap[slot] || model.asleep[slot];
}

/* The last occasion of a CSI-RS by the reference slot, or -1 if the UE has received none since `since`. */
static int measured_in(int period, int offset, int since, int reference)
{
    int last = reference - (reference + period - offset) % period;
    for (int slot = last; slot >= since; slot -= period)
        if (!is_silent(slot))
            return last;
    return -1;
}

/* The symbol from which an occasion asks for CPUs; -1 if the UE does not send it (TS 38.214 §5.2.2.5). */
static int start_of(const struct report *report, int slot)
{
    int since = report->active_since[slot], reference = slot - (report->on_pair ? 10 : 8);
    if (since < 0 || is_silent(slot) || (model.tdd && slot % 5 < 3))
        return -1;
    while (reference >= 0 && (model.gap[reference] || (model.tdd && reference % 5 == 4)))
        reference--;
    if (reference < 0)
        return -1;
    int first =
        report->on_pair ? measured_in(40, 10, since, reference) : measured_in(20, 2, since, reference);
    int second = report->on_pair ? measured_in(40, 11, since, reference) : first;
    return MIN(first, second) < 0 ? -1 : MIN(first, second) * 14 + 3;
}

struct demand {
    int start, priority, slot, report; /* `report` is -1 for a request, and `slot` then its index */
};

static int by_turn(const void *a, const void *b)
{
    const struct demand *x = a, *y = b;
    return x->start != y->start         ? x->start - y->start
           : x->priority != y->priority ? x->priority - y->priority
                                        : x->slot - y->slot;
}

static size_t list_demands(struct demand *demands)
{
    size_t count = 0;
    for (int i = 0; i < model.request_count; i++)
        demands[count++] = (struct demand){model.requests[i].start, -1, i, -1};
    for (int i = 0; i < model.count; i++) {
        const struct report *report = &model.reports[i];
        for (int slot = report->offset; slot < SLOTS + MARGIN; slot += report->period) {
            int start = start_of(report, slot);
            if (start >= 0)
                demands[count++] = (struct demand){start, (report->semi_persistent ? 0 : 100) + i, slot, i};
        }
    }
    qsort(demands, count, sizeof *demands, by_turn);
    return count;
}

static void run_model(void)
{
    static struct demand demands[MOST_REPORTS * (SLOTS + MARGIN) / 4 + MOST_REQUESTS];
    size_t count = list_demands(demands);
    memset(model.busy, 0, sizeof model.busy);
    memset(model.refused, 0, sizeof model.refused);
    int closed_symbol = -1;
    for (const struct demand *demand = demands; demand < demands + count; demand++) {
        const struct request *request = demand->report < 0 ? &model.requests[demand->slot] : NULL;
        int cpus = request || model.reports[demand->report].on_pair ? 2 : 1;
        if (model.busy[demand->start] + cpus > model.cpus && !(request && request->granted))
            closed_symbol = demand->start;
        bool granted = request ? request->granted : closed_symbol != demand->start;
        int end = request ? request->end : (demand->slot + 1) * 14;
        for (int symbol = demand->start; granted && symbol < end; symbol++)
            model.busy[symbol] += cpus;
        if (!request)
            model.refused[demand->report][demand->slot] = !granted;
    }
}

static struct ue_state *random_ue(struct random *random)
{
    static const int periods[] = {4, 5, 8, 10, 16, 20, 40, 80};
    static char text[12000];
    memset(&model, 0, sizeof model);
    model.cpus = 2 + random_below(random, 6);
    model.tdd = random_below(random, 2);
    model.count = 1 + random_below(random, MOST_REPORTS);
    int used = snprintf(text, sizeof text, "%s", REPORT(40, ON_APERIODIC_PAIR, APERIODIC));
    for (int i = 0; i < model.count; i++) {
        struct report *report = &model.reports[i];
        report->period = periods[random_below(random, COUNT_OF(periods))];
        report->offset = random_below(random, report->period);
        report->on_pair = random_below(random, 3) == 0;
        report->semi_persistent = i < 2 && random_below(random, 2);
        memset(report->active_since, report->semi_persistent ? 0xff : 0, sizeof report->active_since);
        /* clang-format off */
        used += snprintf(text + used, sizeof text - used, "," REPORT(%d, "%s", "'%s':" PUCCH(%d, %d, 1)), i,
                         report->on_pair ? ON_PERIODIC_PAIR : ON_PERIODIC,
                         report->semi_persistent ? "semiPersistentOnPUCCH" : "periodic", report->period,
                         report->offset);
        /* clang-format on */
    }
    struct ue_state_setup setup = {
        .caps = {.cpus_per_carrier = model.cpus, .cpus = model.cpus},
        .cells = &(struct ue_state_cell){.timing = model.tdd ? FIXTURE_TDD_30 : FIXTURE_FDD_30}};
    return fixture_ue(&setup, text, TRIGGERS(1, STATE(ENTRY(40, ""))));
}

static void switch_reports(struct ue_state *ue, struct random *random, int slot)
{
    unsigned active = random_below(random, 4), bit = 0;
    struct nr_commit commit = {slot, NR_COMMIT_MAC_CE, .mac_ce = {NR_LCID_SP_REPORTS, 2, {0, active}}};
    assert_ok(fixture_ruling(ue, commit));
    int from = slot + 7;
    for (struct report *report = model.reports; report < model.reports + model.count; report++) {
        if (!report->semi_persistent)
            continue;
        int was = report->active_since[from], since = active >> bit++ & 1 ? (was < 0 ? from : was) : -1;
        for (int later = from; later < SLOTS + MARGIN; later++)
            report->active_since[later] = since;
    }
}

/* A period of 140 slots does not divide the SFN cycle, so no CPU pattern can hold the cycle that it makes. */
static void set_pattern(struct ue_state *ue, struct random *random, int from, enum nr_silence kind)
{
    static const unsigned periods[] = {40, 80, 160, 140};
    unsigned period = periods[random_below(random, COUNT_OF(periods))], offset = random_below(random, period);
    unsigned slots = random_below(random, 4) == 0 ? 0 : kind == NR_SILENCE_GAP ? 12 : period / 2;
    assert_ok(fixture_ruling(
        ue, (struct nr_commit){from, NR_COMMIT_SILENCE, .silence = {kind, true, slots, period, offset}}));
    model.has_pattern[kind] = true;
    for (int slot = from; slot < SLOTS + MARGIN; slot++)
        (kind == NR_SILENCE_GAP ? model.gap : model.asleep)[slot] = (slot + period - offset) % period < slots;
}

/* The request starts after symbol 1 of its slot, and takes two CPUs until the end of its PUSCH. */
static void request(struct ue_state *ue, int slot, unsigned k2)
{
    const char *ruling = fixture_send_dci(ue, slot, fixture_dci(1, true, k2));
    if (strcmp(ruling, "second_for_slot") == 0)
        return;
    int start = slot * 14 + 2;
    model.requests[model.request_count++] =
        (struct request){start, (slot + (int)k2 + 1) * 14, model.busy[start] + 2 <= model.cpus};
}

/* Returns whether it committed anything. Bit 0 of `scenario` allows gaps, and bit 1 DRX. With bit 2 the log
 * is pruned, and then no pattern is replaced: a UE counts as having measured during silence that has left the
 * log. */
static bool commit_something(struct ue_state *ue, struct random *random, int slot, int scenario)
{
    unsigned kind = random_below(random, 1000);
    if (kind >= 20 && kind < 24 && (scenario & 4) &&
        model.has_pattern[kind < 22 ? NR_SILENCE_GAP : NR_SILENCE_DRX])
        return false;
    if (kind < 15)
        request(ue, slot, 6 + random_below(random, 20));
    else if (kind < 20)
        switch_reports(ue, random, slot);
    else if (kind < 22 && (scenario & 1))
        set_pattern(ue, random, slot + 1, NR_SILENCE_GAP);
    else if (kind >= 22 && kind < 24 && (scenario & 2))
        set_pattern(ue, random, slot + 1, NR_SILENCE_DRX);
    else
        return false;
    return true;
}

/* Returns how many of the slot's reports were not updated. */
static unsigned compare_slot(const struct ue_state *ue, int slot)
{
    static struct ue_state_occasion occasion;
    unsigned refused = 0;
    ue_state_occasion(ue, 0, slot, false, &occasion);
    for (unsigned i = 0; i < occasion.due.report_count; i++) {
        unsigned id = occasion.reports[i].config->id;
        if (id == APERIODIC_ID)
            continue;
        if (occasion.reports[i].status.updated == model.refused[id][slot])
            ck_abort_msg("slot %d: report %u is %supdated", slot, id, model.refused[id][slot] ? "" : "not ");
        refused += model.refused[id][slot];
    }
    struct ue_state_status status;
    ue_state_status(ue, 0, slot, &status);
    if (memcmp(status.busy, &model.busy[(size_t)slot * 14], 14) != 0)
        ck_abort_msg("slot %d: %u CPUs are busy at its end, not %u", slot, status.busy[13],
                     model.busy[slot * 14 + 13]);
    return refused;
}

START_TEST(every_occasion_gets_its_cpus_as_in_the_model)
{
    unsigned refused = 0;
    for (int scenario = 0; scenario < 8; scenario++) {
        struct random random = {_i * 8 + scenario};
        struct ue_state *ue = random_ue(&random);
        run_model();
        for (int slot = 0; slot < SLOTS; slot++) {
            ue_state_extend_cpu_patterns(ue, 0, slot);
            if (scenario & 4)
                ue_state_prune_log(ue, 0, slot - 4);
            if (commit_something(ue, &random, slot, scenario))
                run_model();
            refused += compare_slot(ue, slot);
        }
    }
    ck_assert_uint_gt(refused, 100);
}
END_TEST

/* On the CSI-RS of slot 2, the report of slot 29 holds its CPU until after the next CSI-RS, in slot 22. */
#define LONGER_THAN_ITS_PERIOD REPORT(4, ON_PERIODIC, PERIODIC(20, 9, 1))

START_TEST(a_report_that_outlasts_its_period_gets_one_cpu_every_other_time)
{
    struct ue_state *ue =
        fixture_ue(&(struct ue_state_setup){.caps.cpus_per_carrier = 1}, LONGER_THAN_ITS_PERIOD, "");
    for (int64_t slot = 29; slot < 100000; slot += 9960) {
        assert_due(ue, slot, "pucch1:4");
        assert_due(ue, slot + 20, "pucch1:4?");
    }
}
END_TEST

START_TEST(a_guess_of_the_cpus_covers_the_periodic_reports_together)
{
    struct ue_state *ue =
        fixture_ue(NULL, LONGER_THAN_ITS_PERIOD "," REPORT(5, ON_PERIODIC, PERIODIC(20, 14, 2)), "");
    ck_assert_uint_eq(ue_state_guesses(ue).cpus_per_carrier, 3);
    ck_assert_uint_eq(ue_state_guesses(fixture_ue(&(struct ue_state_setup){.caps.cpus_per_carrier = 2},
                                                  LONGER_THAN_ITS_PERIOD, ""))
                          .cpus_per_carrier,
                      0);
}
END_TEST

START_TEST(a_guess_of_the_cpus_flags_a_trigger_but_sets_no_report_aside)
{
    bool stated = _i;
    struct ue_state *ue =
        fixture_ue(&(struct ue_state_setup){.caps.cpus_per_carrier = stated ? 2 : 0},
                   REPORT(2, ON_APERIODIC_PAIR, APERIODIC) "," REPORT(4, ON_PERIODIC, PERIODIC(20, 14, 1)),
                   TRIGGERS(1, STATE(ENTRY(2, ""))));
    ck_assert_str_eq(fixture_send_dci(ue, 100, fixture_dci(1, true, 8)), "starves");
    assert_due(ue, 114, stated ? "pucch1:4?" : "pucch1:4");
    ck_assert_str_eq(fixture_send_dci(ue, 124, fixture_dci(1, true, 8)), "no_cpu");
    assert_due(ue, 132, stated ? "pusch:2?" : "pusch:2");
}
END_TEST

static void keep_warning(void *context, const char *text)
{
    snprintf(context, sizeof(struct error), "%s", text);
}

START_TEST(stated_cpus_that_set_a_report_aside_bring_a_warning)
{
    struct error last = {""};
    struct warnings warnings = {keep_warning, last.text};
    ue_state_warn_of_cpus(fixture_ue(NULL, LONGER_THAN_ITS_PERIOD, ""), &warnings);
    ue_state_warn_of_cpus(
        fixture_ue(&(struct ue_state_setup){.caps.cpus_per_carrier = 2}, LONGER_THAN_ITS_PERIOD, ""),
        &warnings);
    ck_assert_str_eq(last.text, "");
    struct ue_state *ue = fixture_bare_ue(&(struct ue_state_setup){.caps.cpus_per_carrier = 1});
    fixture_configure(ue, fixture_config(LONGER_THAN_ITS_PERIOD, "", NULL), 0, _i);
    ue_state_warn_of_cpus(ue, &warnings);
    assert_contains(last.text, "report 4 of serving cell 0: 1 of every 2 occasions find too few free CPUs");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_occasion_gets_its_cpus_as_in_the_model, 0, 8);
    tcase_add_test(tests, a_report_that_outlasts_its_period_gets_one_cpu_every_other_time);
    tcase_add_test(tests, a_guess_of_the_cpus_covers_the_periodic_reports_together);
    tcase_add_loop_test(tests, a_guess_of_the_cpus_flags_a_trigger_but_sets_no_report_aside, 0, 2);
    tcase_add_loop_test(tests, stated_cpus_that_set_a_report_aside_bring_a_warning, 0, 2);
}
