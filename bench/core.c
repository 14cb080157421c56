/* The core's slot path, in this process: from events to decisions in the table. */
#include <stdlib.h>
#include <sys/mman.h>

#include "bench.h"
#include "core/config/cell.h"
#include "core/config/ue.h"
#include "core/core.h"
#include "core/harq.h"
#include "core/query/status.h"
#include "core/report/receive.h"
#include "core/slot.h"

enum {
    CELLS = 32,
    BUSY_SLOTS = 16, /* with 128 PUCCH resources, enough for 2,048 UEs; the rest of each period is empty */
};

/* UE n is on cell n % cells, and is the (n / cells)-th there. */
struct network {
    struct core *core;
    unsigned cells, ues;
    int64_t now;
    struct random random;
    struct sample *sent, *last; /* this period's reports, in their order */
};

static void add_ue(struct network *network, unsigned ue)
{
    unsigned place = ue / network->cells;
    uint8_t uper[MOST_UPER];
    struct core_configuration configuration = {
        .rrc = {RRC_FORM_UPER, uper, example_variant(place % BUSY_SLOTS, place / BUSY_SLOTS % 128, uper)}};
    struct core_serving serving = {
        .cell_id = ue % network->cells, .has_mcs_table = true, .mcs_table = ADAPT_TABLE_QAM256};
    struct core_ue_setup setup = {.rnti = FIRST_RNTI + place, .cells = &serving, .cell_count = 1};
    struct core_ue_change change = {
        .id = ue, .setup = &setup, .configurations = &configuration, .configuration_count = 1};
    require(core_change_ue(network->core, &change, NULL, NULL) == CORE_OK);
}

static struct network open_network(unsigned cells, unsigned ues, enum adapt_controller controller)
{
    struct core_limits limits;
    struct core_settings settings;
    core_default_limits(&limits);
    core_default_settings(&settings);
    settings.controller = controller;
    void *region = mmap(NULL, core_shm_size(&limits), PROT_READ | PROT_WRITE,
                        MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    require(region != MAP_FAILED);
    struct network network = {core_new(&limits, &settings, region, 1, NULL),
                              cells,
                              ues,
                              -1,
                              {ues},
                              calloc(ues, sizeof(struct sample)),
                              NULL};
    require(network.core && network.sent);
    for (unsigned id = 0; id < cells; id++)
        require(core_set_cell(network.core,
                              &(struct core_cell_setup){.id = id, .timing = {.mu = 1}, .bwps = {{0, 273}}},
                              NULL, NULL) == CORE_OK);
    /* UEs come in no order, so that those of one slot do not lie in a row. */
    unsigned *order = malloc(ues * sizeof *order);
    require(order);
    for (unsigned i = 0; i < ues; i++) {
        unsigned other = random_below(&network.random, i + 1);
        order[i] = other < i ? order[other] : i;
        order[other] = i;
    }
    for (unsigned i = 0; i < ues; i++)
        add_ue(&network, order[i]);
    free(order);
    return network;
}

static struct core_time now_on(const struct network *network, unsigned cell)
{
    return (struct core_time){cell, (uint32_t)(network->now / 20 % 1024), (uint32_t)(network->now % 20)};
}

static const struct shm_decision *decision_of(const struct network *network, unsigned ue)
{
    const struct shm_decision *decision;
    const struct shm_details *details;
    require(core_decision(network->core, ue, ue % network->cells, &decision, &details, NULL) == CORE_OK);
    return decision;
}

typedef enum core_status uci_taker(struct core *core, const struct core_uci *uci, struct error *error);

/* The places on a cell that report in a slot of the period. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `place` is a name to declare */
#define EACH_PLACE(place, network, cell, phase)                                                              \
    for (unsigned place = (phase);                                                                           \
         (phase) < BUSY_SLOTS && (place) * (network)->cells + (cell) < (network)->ues;                       \
         (place) += BUSY_SLOTS)
/* NOLINTEND(bugprone-macro-parentheses) */

/* One slot of every cell, with all its reports. Returns their count. */
static unsigned run_slot(struct network *network, uci_taker *take)
{
    unsigned reports = 0, phase = (unsigned)(++network->now % PERIOD);
    if (phase == 0)
        network->last = network->sent;
    for (unsigned cell = 0; cell < network->cells; cell++) {
        struct core_time time = now_on(network, cell);
        require(core_slot(network->core, time, false, NULL) == CORE_OK);
        EACH_PLACE (place, network, cell, phase) {
            struct sample *sample = network->last++;
            *sample = draw_sample(&network->random);
            struct core_uci uci = {.source = {.time = time, .rnti = FIRST_RNTI + place},
                                   .part1_detection = CORE_UNCHECKED,
                                   .part1 = {sample->octets, SAMPLE_BITS}};
            require(take(network->core, &uci, NULL) == CORE_OK);
            reports++;
        }
    }
    return reports;
}

/* After a whole period: each UE's decision follows its report. */
static void check_period(const struct network *network)
{
    const struct sample *sample = network->sent;
    for (unsigned phase = 0; phase < BUSY_SLOTS; phase++) {
        for (unsigned cell = 0; cell < network->cells; cell++) {
            EACH_PLACE (place, network, cell, phase) {
                const struct shm_decision *decision = decision_of(network, place * network->cells + cell);
                require(decision->ready.cqi[0] == sample->cqi &&
                        decision->pmi[sample->rank - 1].i11 == sample->i11);
                sample++;
            }
        }
    }
}

COUNTED static enum core_status counted_uci(struct core *core, const struct core_uci *uci,
                                            struct error *error)
{
    return core_uci(core, uci, error);
}

void measure_report(void)
{
    struct network network = open_network(1, 200, ADAPT_OUTER_LOOP);
    unsigned reports = 0;
    for (int slot = 0; slot < PERIOD; slot++)
        run_slot(&network, core_uci);
    for (int period = 0; period < 10; period++) {
        for (int slot = 0; slot < PERIOD; slot++)
            reports += run_slot(&network, counted_uci);
        check_period(&network);
    }
    figure("calls", reports);
}

COUNTED static enum core_status counted_harq(struct core *core, const struct core_harq *harq)
{
    return core_harq(core, harq, NULL);
}

void measure_harq(void)
{
    enum {
        UES = 16,
        SLOTS = 200
    };
    struct core_settings defaults;
    core_default_settings(&defaults);
    struct network network = open_network(1, UES, defaults.controller);
    while (network.now < PERIOD)
        run_slot(&network, core_uci);
    for (int slot = 0; slot < SLOTS; slot++) {
        run_slot(&network, core_uci);
        for (unsigned ue = 0; ue < UES; ue++) {
            struct shm_decision before = *decision_of(&network, ue);
            struct core_harq harq = {
                .ue = ue,
                .time = now_on(&network, 0),
                .feedback = {.mcs = before.ready.mcs[0],
                             .rank = before.ready.rank,
                             .outcome = random_below(&network.random, 10) ? ADAPT_ACK : ADAPT_NACK}};
            require(counted_harq(network.core, &harq) == CORE_OK);
            require(decision_of(&network, ue)->estimate.slot > before.estimate.slot);
        }
    }
    figure("calls", UES * SLOTS);
}

struct cost {
    double report_ns, empty_ns;
};

/* Over one period. The empty slot is that of one cell. */
static struct cost time_period(struct network *network)
{
    unsigned reports = 0;
    uint64_t start = clock_ns(CLOCK_MONOTONIC);
    for (int slot = 0; slot < BUSY_SLOTS; slot++)
        reports += run_slot(network, core_uci);
    uint64_t middle = clock_ns(CLOCK_MONOTONIC);
    for (int slot = BUSY_SLOTS; slot < PERIOD; slot++)
        require(run_slot(network, core_uci) == 0);
    uint64_t end = clock_ns(CLOCK_MONOTONIC);
    require(reports == network->ues);
    check_period(network);
    return (struct cost){(double)(middle - start) / reports,
                         (double)(end - middle) / network->cells / (PERIOD - BUSY_SLOTS)};
}

/* The two take turns, so that both meet the same machine; the first period of each turn refills the caches.
 */
void measure_scale(void)
{
    enum {
        TURNS = 9,
        PERIODS = 5
    };
    struct core_settings defaults;
    core_default_settings(&defaults);
    struct network networks[2] = {open_network(CELLS, 6553, defaults.controller),
                                  open_network(CELLS, 65536, defaults.controller)};
    double report_ns[2][TURNS * PERIODS], empty_ns[2][TURNS * PERIODS];
    for (int turn = 0; turn < 2 * TURNS; turn++) {
        time_period(&networks[turn % 2]);
        for (int period = 0; period < PERIODS; period++) {
            struct cost cost = time_period(&networks[turn % 2]);
            report_ns[turn % 2][turn / 2 * PERIODS + period] = cost.report_ns;
            empty_ns[turn % 2][turn / 2 * PERIODS + period] = cost.empty_ns;
        }
    }
    figure("few_report_ns", percentile(report_ns[0], TURNS * PERIODS, 0.5));
    figure("many_report_ns", percentile(report_ns[1], TURNS * PERIODS, 0.5));
    figure("few_empty_ns", percentile(empty_ns[0], TURNS * PERIODS, 0.5));
    figure("many_empty_ns", percentile(empty_ns[1], TURNS * PERIODS, 0.5));
}
