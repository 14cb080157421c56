/* Random events across the SFN wrap, against a model that knows only a row of symbols. */
#include "core/ue_state/ue_state_fixture.h"

#include "base/macros.h"
#include "base/random.h"
#include "nr/signalling/mac_ce.h"
#include "timing/commits/commit.h"
#include "timing/due/collisions.h"

#include <stdlib.h>

enum {
    FIRST_SLOT = 20480 - 600,
    SLOTS = 1200,
    MARGIN = 80,
    STATES = 5,
};

/* What TS 38.214 gives each trigger state at 30 kHz. `signals_end` counts symbols from the DCI's slot. */
static const struct {
    int id, cpus, z, z_prime, signals_end;
    bool simple;
} states[STATES] = {
    {2, 1, 33, 30, 20, true}, {3, 2, 72, 69, 9, false}, {2, 3, 72, 69, 20, false},
    {6, 1, 33, 0, 0, true},   {3, 2, 72, 69, 9, false},
};

struct model {
    int cpus;
    bool tdd;
    uint8_t busy[(SLOTS + 2 * MARGIN) * 14];
    bool answered[SLOTS + MARGIN];
    int64_t busy_until;
    unsigned mapped, next_mapped; /* by state */
    int64_t remapped_in;
};

static uint8_t *symbol_at(struct model *model, int64_t slot, int symbol)
{
    return &model->busy[(slot - FIRST_SLOT + MARGIN) * 14 + symbol];
}

static void occupy(uint8_t *first, const uint8_t *end, int cpus)
{
    for (; first < end; first++)
        *first += cpus;
}

/* A report in slots `offset` mod 40, on a CSI-RS that starts `lead` slots before, in `symbol`. */
static void occupy_periodically(struct model *model, int64_t from, int offset, int lead, int symbol, int cpus)
{
    for (int64_t slot = from; slot < FIRST_SLOT + SLOTS + MARGIN - 1; slot++)
        if (slot % 40 == offset && slot - lead >= from)
            occupy(symbol_at(model, slot - lead, symbol), symbol_at(model, slot + 1, 0), cpus);
}

static int state_of(const struct model *model, unsigned codepoint)
{
    for (int state = 0; state < STATES; state++)
        if ((model->mapped >> state & 1) && --codepoint == 0)
            return state;
    return -1;
}

/* DDDSU, with 10 downlink symbols in S: nothing is received in U, or sent before symbol 10 of S. */
static bool fits_tdd(int64_t slot, int signals_end, int64_t pusch_slot, int start_symbol)
{
    return slot % 5 != 4 && (slot + signals_end / 14) % 5 != 4 &&
           pusch_slot % 5 * 14 + start_symbol >= 3 * 14 + 10;
}

/* Whether the UE has the CPUs and the time; with `take`, they are then spent. */
static bool fits(struct model *model, int64_t slot, const struct nr_dci *dci, int k2, bool take)
{
    int state = state_of(model, dci->csi_request);
    if (state < 0 || model->answered[slot + k2 - FIRST_SLOT])
        return false;
    if (model->tdd && !fits_tdd(slot, states[state].signals_end, slot + k2, dci->pusch[0].start_symbol))
        return false;
    uint8_t *start = symbol_at(model, slot, dci->last_symbol + 1);
    uint8_t *pusch = symbol_at(model, slot + k2, dci->pusch[0].start_symbol),
            *end = pusch + dci->pusch[0].symbols;
    /* A periodic report that starts in the same symbol does not hold its CPU yet, but the request would
     * starve it. */
    bool alone = states[state].simple && !dci->ul_sch && !dci->harq_ack && MIN(start[-1], start[0]) == 0;
    int cpus = alone ? model->cpus : states[state].cpus;
    int z = alone ? 13 : states[state].z, z_prime = alone ? 11 : states[state].z_prime;
    if (pusch - start < z ||
        (states[state].signals_end && pusch - symbol_at(model, slot, states[state].signals_end) < z_prime))
        return false;
    for (const uint8_t *symbol = start; symbol < end; symbol++)
        if (*symbol + cpus > model->cpus)
            return false;
    if (take) {
        occupy(start, end, cpus);
        model->answered[slot + k2 - FIRST_SLOT] = true;
        model->busy_until = MAX(model->busy_until, slot + k2);
    }
    return true;
}

static struct nr_dci random_dci(struct random *random)
{
    struct nr_dci dci = fixture_dci(1 + random_below(random, 3), random_below(random, 2), 0);
    dci.last_symbol = random_below(random, 2);
    dci.harq_ack = random_below(random, 4) == 0;
    dci.pusch[0].start_symbol = random_below(random, 12);
    dci.pusch[0].symbols = 1 + random_below(random, 14 - dci.pusch[0].start_symbol);
    return dci;
}

/* The safe grants of an offer must be exactly those that the model has CPUs for. */
static unsigned ask_offer(const struct ue_state *ue, struct model *model, const struct nr_search *search,
                          struct nr_safe_grant *grants)
{
    static const uint8_t row_k2[] = {1, 2, 3, 4, 8};
    const struct csi_state_reader *reader = ue_state_reader(ue);
    unsigned count = nr_safe_grants(reader, 0, search, grants, UE_STATE_PLAN_GRANTS, NULL), next = 0;
    for (unsigned i = 0; i < (search->dci.ul_sch ? search->k2_count : COUNT_OF(row_k2)); i++) {
        int k2 = search->dci.ul_sch ? search->k2[i] : row_k2[i];
        bool offered = next < count && grants[next].k2 == k2;
        if (offered != fits(model, search->first_slot, &search->dci, k2, false))
            ck_abort_msg("slot %lld, codepoint %u, K2 %d: offered %d", (long long)search->first_slot,
                         search->dci.csi_request, k2, offered);
        next += offered;
    }
    return count;
}

static bool try_trigger(struct ue_state *ue, struct model *model, struct random *random, int64_t slot)
{
    static struct ue_state_plan plan;
    struct nr_search search = {random_dci(random), slot, 1, 8, {1, 2, 3, 4, 5, 6, 7, 12}};
    unsigned count = ask_offer(ue, model, &search, plan.grants);
    if (random_below(random, 4) == 0) {
        struct ue_state_wish wish = {0, UINT64_C(1) << states[random_below(random, STATES)].id, search};
        enum nr_ruling ruling = fixture_plan(ue, &wish, &plan, NULL);
        if (ruling == NR_RULING_NEEDS_SUBSELECTION && model->remapped_in < slot) {
            assert_ok(
                fixture_ruling(ue, (struct nr_commit){slot, NR_COMMIT_MAC_CE, .mac_ce = plan.subselection}));
            model->next_mapped = plan.subselection.payload[1];
            model->remapped_in = slot + 7;
        }
        count = plan.grant_count;
        search.dci.csi_request = plan.codepoint;
    }
    if (count == 0)
        return false;
    struct nr_safe_grant grant = plan.grants[random_below(random, count)];
    search.dci.row = grant.row;
    search.dci.pusch[0].k2 = grant.k2;
    ck_assert(fits(model, slot, &search.dci, grant.k2, true));
    assert_ok(fixture_send_dci(ue, slot, search.dci));
    return true;
}

/* A second carrier, of 15 kHz, draws on the same CPUs. */
static struct ue_state *busy_ue(int cpus, bool tdd, int carriers)
{
    struct ue_state_cell cells[] = {{.timing = tdd ? FIXTURE_TDD_30 : FIXTURE_FDD_30},
                                    {.timing = FIXTURE_FDD_15, .cell = 1, .pdcch_cell = 1}};
    struct ue_state *ue = fixture_ue(
        &(struct ue_state_setup){.caps = {.cpus_per_carrier = cpus,
                                          .cpus = cpus,
                                          .resources_per_carrier = 64,
                                          .ports_per_carrier = 256},
                                 .cells = cells,
                                 .cell_count = carriers},
        REPORT(2, ON_APERIODIC, APERIODIC) "," REPORT(3, ON_APERIODIC_PAIR, APERIODIC) "," REPORT(
            6, ON_PERIODIC, APERIODIC) "," REPORT(10, ON_PERIODIC_PAIR,
                                                  PERIODIC(40, 23, 1)) "," REPORT(11, ON_PERIODIC,
                                                                                  SP_PUCCH(40, 30, 2)),
        TRIGGERS(2, STATE(ENTRY(2, "")) "," STATE(ENTRY(3, "")) "," STATE(
                        ENTRY(2, "") "," ENTRY(3, "")) "," STATE(ENTRY(6, "")) "," STATE(ENTRY(3, ""))));
    struct rrc_context second = rrc_context_single((struct nr_band){0, 273}, 0);
    second.cell = 1;
    if (carriers == 2)
        fixture_configure(ue, fixture_config(REPORT(8, ON_PERIODIC, PERIODIC(40, 19, 6)), "", &second), 0,
                          false);
    return ue;
}

START_TEST(no_plan_or_offer_exceeds_the_cpus_or_breaks_z)
{
    static struct model model;
    struct random random = {_i};
    model = (struct model){.cpus = 3 + _i % 3, .tdd = _i / 3 % 2};
    int carriers = 1 + _i / 6;
    struct ue_state *ue = busy_ue(model.cpus, model.tdd, carriers);
    occupy_periodically(&model, FIRST_SLOT - MARGIN, 23, 13, 3, 2);
    if (carriers == 2)
        occupy_periodically(&model, FIRST_SLOT - MARGIN, 19, 15, 6, 1);
    int64_t activation = FIRST_SLOT + random_below(&random, SLOTS);
    unsigned sent = 0;
    for (int64_t slot = FIRST_SLOT; slot < FIRST_SLOT + SLOTS; slot++) {
        ue_state_prune_log(ue, 0, slot);
        if (slot == model.remapped_in)
            model.mapped = model.next_mapped;
        if (slot >= activation && model.busy_until < slot + 7) {
            assert_ok(fixture_send_ce(ue, slot, NR_LCID_SP_REPORTS, "0001"));
            if (!model.tdd) /* where its slot is downlink */
                occupy_periodically(&model, slot + 7, 30, 8, 3, 1);
            activation = INT64_MAX;
        }
        if (random_below(&random, 2))
            sent += try_trigger(ue, &model, &random, slot);
        struct ue_state_status status;
        ue_state_status(ue, 0, slot, &status);
        const char *due = fixture_due_text(ue, 0, slot, false);
        if (memcmp(status.all_busy, symbol_at(&model, slot, 0), 14) != 0 || strchr(due, '?') ||
            (strstr(due, "pusch") != NULL) != model.answered[slot - FIRST_SLOT])
            ck_abort_msg("slot %lld, with \"%s\", differs from the model", (long long)slot, due);
    }
    ck_assert_uint_gt(sent, 30);
}
END_TEST

/* A reader of shared memory may meet anything. Only slots are spared, whose arithmetic would merely wrap. */
START_TEST(a_damaged_csi_state_is_refused_or_read_within_bounds)
{
    struct ue_state *ue = busy_ue(4, false, 1);
    assert_ok(fixture_send_ce(ue, 0, NR_LCID_SUBSELECTION, "0007"));
    assert_ok(fixture_send_dci(ue, 35, fixture_dci(3, true, 8)));
    const struct csi_state *csi_state = ue_state_csi_state(ue);
    struct csi_state_reader whole = *ue_state_reader(ue), reader;
    const uint8_t *reports = whole.sections[CSI_SECTION_PERIODIC_REPORTS].first;
    size_t first = reports - (const uint8_t *)csi_state, size = whole.log.first - reports;
    struct random random = {7};
    uint8_t *copy =
        malloc(csi_state->size); /* of the exact size, so that a sanitizer sees any read past its end */
    ck_assert_ptr_nonnull(copy);
    for (int round = 0; round < 2000; round++) {
        struct nr_due due;
        struct nr_trigger trigger;
        struct nr_dci dci = fixture_dci(1 + round % 3, round % 2, 4);
        memcpy(copy, csi_state, csi_state->size);
        if (csi_state_open(&reader, copy, random_below(&random, csi_state->size), &fixture_env()->cells))
            ck_abort_msg("a CSI state that is cut short was opened");
        copy[first + random_below(&random, size)] = random_below(&random, 256);
        ck_assert(csi_state_open(&reader, copy, csi_state->size, &fixture_env()->cells));
        nr_trigger_check(&reader, 0, 40, &dci, &trigger);
        if (nr_due(&reader, 0, round % 2 ? 43 : 63, false, &due))
            nr_due_update_status(&reader, &due.reports[0]);
    }
    free(copy);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, no_plan_or_offer_exceeds_the_cpus_or_breaks_z, 0, 12);
    tcase_add_test(tests, a_damaged_csi_state_is_refused_or_read_within_bounds);
}
