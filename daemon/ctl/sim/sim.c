/* csictl sim: the real daemon against a simulated cell. */
#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/macros.h"
#include "ctl/command.h"
#include "ctl/offline/load.h"
#include "ctl/output.h"
#include "ctl/sim/plot.h"
#include "ctl/sim/results.h"
#include "ctl/sim/trace.h"
#include "lte/band.h"
#include "rrc/lte/periodic.h"
#include "sim/gnb/daemon.h"

#define DEFAULT_SECONDS 10

struct arguments {
    struct ctl_load_options load; /* only its files and its cell: a simulated UE has its own CPUs */
    unsigned lte_prbs;
    uint8_t tm, ports;
    unsigned ues, period_slots;
    double seconds;
    uint64_t seed;
    unsigned controller, fault;
    float speed_kmh, sinr_db, small_grants, trace_step_ms;
    bool has_speed, has_sinr, has_small_grants, has_tm, has_ports, watch;
    const char *trace, *svg, *daemon;
};

#define AT(member) TEXT_AT(struct arguments, member)

static const struct text_field options[] = {
    {"config", TEXT_STRING, TEXT_LIST(struct arguments, load.paths, load.path_count), .value_name = "FILE",
     .help = "give every UE this CSI-MeasConfig, not the examples; further ones are deltas"},
    {TEXT_GROUP(struct arguments, load.cell, ctl_cell_fields)},
    {"ues", TEXT_INTEGER, AT(ues), .min = 1, .max = SIM_MAX_UES, .help = "how many UEs: 16, or 1 on a trace"},
    {"seconds", TEXT_REAL, AT(seconds), .min = 0.01, .max = 1e7,
     .help = "of radio time: 10, the length of a trace, or with --watch until interrupted"},
    {"seed", TEXT_ID, AT(seed), .fallback = "1", .value_name = "N",
     .help = "draws the UEs and their channels"},
    {"controller", TEXT_CHOICE, AT(controller), TEXT_CHOICES("estimator", "outer-loop"),
     .fallback = "estimator", .help = "link adaptation"},
    {"speed", TEXT_REAL, AT(speed_kmh), TEXT_GIVEN(struct arguments, has_speed), .max = 500,
     .value_name = "KMH", .help = "of every UE, instead of a mix"},
    {"sinr", TEXT_REAL, AT(sinr_db), TEXT_GIVEN(struct arguments, has_sinr), .min = -20, .max = 50,
     .value_name = "DB", .help = "every UE's mean SINR before beamforming, instead of a mix"},
    {"period", TEXT_INTEGER, AT(period_slots), .min = 4, .max = 320, .value_name = "SLOTS",
     .help = "of the reports on PUCCH, and of each UE's triggers: 4, 5, 8, 10, 16, 20, 40, 80, 160 or 320"},
    {"small-grants", TEXT_REAL, AT(small_grants), TEXT_GIVEN(struct arguments, has_small_grants), .max = 1,
     .value_name = "SHARE", .help = "of the triggers that get too small a grant: 0.3 for Type II, else 0"},
    {"trace", TEXT_STRING, AT(trace), .value_name = "FILE",
     .help = "follow this SINR, in dB: one value a line, or CSV with columns such as time_ms,sinr_db"},
    {"trace-step", TEXT_REAL, AT(trace_step_ms), .min = 0.01, .max = 60000, .value_name = "MS",
     .help = "between its samples: as its time column says, or else 1"},
    {"lte", TEXT_INTEGER, AT(lte_prbs), .min = LTE_MIN_PRBS, .max = LTE_MAX_PRBS, .value_name = "PRBS",
     .help = "an LTE cell of this size; --config is then a CQI-ReportPeriodic-r10"},
    {"tm", TEXT_INTEGER, AT(tm), TEXT_GIVEN(struct arguments, has_tm), .min = 1, .max = 9, .fallback = "4",
     .help = "the transmission mode of that configuration"},
    {"ports", TEXT_INTEGER, AT(ports), TEXT_GIVEN(struct arguments, has_ports), .min = 1, .max = 8,
     .fallback = "2", .help = "and its antenna ports"},
    {"svg", TEXT_STRING, AT(svg), .value_name = "FILE", .help = "plot SINR, MCS and BLER over time"},
    {"watch", TEXT_FLAG, AT(watch), .help = "run in real time, and say how the online commands reach csid"},
    {"fault", TEXT_CHOICE, AT(fault), TEXT_CHOICES("none", "flip", "lose"), .fallback = "none",
     .help = "have the PHY spoil some payloads, to see the comparison fail"},
    {"csid", TEXT_STRING, AT(daemon), .value_name = "PROGRAM",
     .help = "the daemon to start, if not the one beside csictl, in PATH, or installed"},
    {0},
};

/* All that a run holds. */
struct job {
    struct sim_setup setup;
    double seconds;
    struct ctl_loaded loaded;
    struct rrc_lte lte;
    struct ctl_trace trace;
    struct ctl_plot plot;
    struct sim_daemon daemon;
    struct sim_gnb *gnb;
};

static volatile sig_atomic_t interrupted;

static void note_signal(int number)
{
    interrupted = number;
}

/* So that the daemon and its folder are always cleared away. */
static void catch_signals(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction before;
        sigaction(numbers[i], NULL, &before);
        if (before.sa_handler != SIG_IGN)
            sigaction(numbers[i], &(struct sigaction){.sa_handler = note_signal, .sa_flags = SA_RESTART},
                      NULL);
    }
}

/* Whether an option that only NR has is other than its default. */
static bool asks_for_nr(const struct arguments *arguments)
{
    struct rrc_context usual = sim_setup_default().context;
    const struct ctl_cell_options *given = &arguments->load.cell;
    struct nr_band bwp = given->bwps[0].band;
    return given->bwp_count > 1 || given->bwps[0].id != CTL_OTHER_BWPS || bwp.start != usual.bwps[0].start ||
           bwp.size != usual.bwps[0].size || given->mu != usual.mu || given->serving_cell != usual.cell ||
           given->cjt_trp_selection || given->pattern_count || arguments->has_small_grants;
}

static bool check_usage(struct ctl_call *call, const struct arguments *arguments)
{
    if (arguments->trace && (arguments->has_speed || arguments->has_sinr))
        return ctl_misuse(call, "--trace gives the whole channel, so it takes neither --speed nor --sinr");
    if (arguments->trace_step_ms > 0 && !arguments->trace)
        return ctl_misuse(call, "--trace-step needs --trace");
    if (arguments->lte_prbs && (arguments->period_slots || arguments->load.path_count > 1))
        return ctl_misuse(call,
                          "--lte takes one --config, which sets the period: no deltas, and no --period");
    if (arguments->lte_prbs && asks_for_nr(arguments))
        return ctl_misuse(call,
                          "--lte takes none of --bwp, --scs, --serving-cell, --cjt-trp-selection, --tdd and "
                          "--small-grants");
    if ((arguments->has_tm || arguments->has_ports) && !(arguments->lte_prbs && arguments->load.path_count))
        return ctl_misuse(call, "--tm and --ports need --lte and --config: the examples have their own");
    if (arguments->svg && strcmp(arguments->svg, "-") == 0)
        return ctl_misuse(call, "--svg needs a file: standard output has the results");
    return true;
}

static bool choose_lte(struct ctl_call *call, const struct arguments *arguments, struct job *job)
{
    sim_setup_lte(&job->setup, arguments->lte_prbs);
    if (arguments->load.path_count == 0)
        return true;
    if (!rrc_lte_read_file(arguments->load.paths[0], &job->lte, &call->warnings, &call->error))
        return false;
    job->setup.kinds[0] = (struct sim_kind){
        "given", {RRC_FORM_UPER, job->lte.uper, job->lte.uper_size}, arguments->tm, arguments->ports};
    job->setup.kind_count = 1;
    return true;
}

/* Most examples name the subbands of 273 PRBs. */
static void keep_fitting_examples(struct sim_setup *setup, const struct warnings *warnings)
{
    struct rrc_pool *pool = rrc_pool_new();
    unsigned count = setup->kind_count;
    struct error cause;
    for (unsigned i = 1; pool && i < setup->kind_count;) {
        struct rrc_config *config =
            rrc_config_make(pool, NULL, setup->kinds[i].rrc, &setup->context, NULL, &cause);
        if (config)
            i++;
        else
            memmove(&setup->kinds[i], &setup->kinds[i + 1],
                    (--setup->kind_count - i) * sizeof setup->kinds[0]);
        rrc_config_unref(config);
    }
    rrc_pool_free(pool);
    if (setup->kind_count < count)
        warning(warnings, "some examples do not fit this BWP, and are left out: %s", cause.text);
}

static bool choose_nr(struct ctl_call *call, const struct arguments *arguments, struct job *job)
{
    struct sim_setup *setup = &job->setup;
    struct ctl_cell cell;
    if (!ctl_cell_make(call, &arguments->load.cell, &cell))
        return false;
    setup->context = cell.context;
    memcpy(setup->tdd, arguments->load.cell.patterns, sizeof setup->tdd);
    /* A trace has one layer, which the first example has too. */
    if (arguments->trace || arguments->load.path_count)
        setup->kind_count = 1;
    keep_fitting_examples(setup, &call->warnings);
    if (arguments->load.path_count == 0)
        return true;
    if (!ctl_load(call, &arguments->load, &job->loaded))
        return false;
    setup->kinds[0] = (struct sim_kind){.name = "given", .rrc = rrc_config_uper(job->loaded.config)};
    return true;
}

static bool prepare(struct ctl_call *call, const struct arguments *arguments, struct job *job)
{
    struct sim_setup *setup = &job->setup;
    *setup = sim_setup_default();
    setup->seed = arguments->seed;
    setup->period_slots = arguments->period_slots;
    setup->controller = arguments->controller == 0 ? SIM_ESTIMATOR : SIM_OUTER_LOOP;
    setup->fault = (enum sim_fault)arguments->fault;
    setup->speed_kmh = arguments->has_speed ? arguments->speed_kmh : NAN;
    setup->sinr_db = arguments->has_sinr ? arguments->sinr_db : NAN;
    setup->small_grants = arguments->has_small_grants ? arguments->small_grants : NAN;
    setup->on_block = arguments->svg ? ctl_plot_add : NULL;
    setup->on_block_context = &job->plot;
    setup->warnings = &call->warnings;
    job->seconds = DEFAULT_SECONDS;
    if (arguments->trace) {
        if (!ctl_trace_read(arguments->trace, arguments->trace_step_ms, &job->trace, &call->error))
            return false;
        setup->trace_db = job->trace.sinr_db;
        setup->trace_count = job->trace.count;
        setup->trace_step_ms = job->trace.step_ms;
        setup->ues = 1;
        job->seconds = (double)job->trace.count * job->trace.step_ms / 1000;
    }
    if (arguments->ues)
        setup->ues = arguments->ues;
    if (arguments->seconds > 0 || arguments->watch)
        job->seconds = arguments->seconds > 0 ? arguments->seconds : INFINITY;
    return arguments->lte_prbs ? choose_lte(call, arguments, job) : choose_nr(call, arguments, job);
}

static void keep_pace(struct timespec start, double seconds)
{
    double due = seconds + (double)start.tv_nsec / 1e9;
    struct timespec until = {start.tv_sec + (time_t)due, (long)((due - floor(due)) * 1e9)};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

static bool simulate(struct job *job, bool watch, struct error *error)
{
    job->setup.scheduler_socket = job->daemon.scheduler.text;
    job->setup.phy_socket = job->daemon.phy.text;
    job->gnb = sim_gnb_open(&job->setup, error);
    if (!job->gnb)
        return false;
    if (watch)
        fprintf(stderr,
                "csid runs in real time on a simulated radio; Ctrl-C ends it. In another terminal:\n\n"
                "    export CSID_SOCKET=%s\n    csictl status\n\n",
                job->daemon.scheduler.text);
    struct ctl_progress progress = {.label = "Simulating"};
    struct timespec start;
    clock_gettime(CLOCK_MONOTONIC, &start);
    bool going = true;
    while (going && !interrupted && sim_gnb_seconds(job->gnb) < job->seconds - 1e-6) {
        going = sim_gnb_step(job->gnb, error);
        if (isfinite(job->seconds))
            ctl_progress_show(&progress, (uint64_t)(1e6 * fmin(sim_gnb_seconds(job->gnb) / job->seconds, 1)),
                              1000000);
        if (watch)
            keep_pace(start, sim_gnb_seconds(job->gnb));
    }
    ctl_progress_clear(&progress);
    return going;
}

static bool conclude(struct ctl_call *call, const struct arguments *arguments, const struct job *job)
{
    if (call->json)
        ctl_sim_print_json(job->gnb, &job->setup);
    else
        ctl_sim_print(job->gnb, &job->setup);
    fflush(stdout);
    if (arguments->svg && !ctl_plot_draw(&job->plot, job->gnb, &job->setup, arguments->svg, &call->error))
        return false;
    struct sim_tally total = ctl_sim_total(job->gnb, &job->setup);
    if (sim_gnb_first_failure(job->gnb))
        return refuse(&call->error, "%" PRIu64 " wrong and %" PRIu64 " missing; the first: %s", total.wrong,
                      total.missing, sim_gnb_first_failure(job->gnb));
    return total.matched > 0 || interrupted ||
           refuse(&call->error, "no UE sent a report in %.4g s, so nothing was checked",
                  sim_gnb_seconds(job->gnb));
}

static bool run(struct ctl_call *call)
{
    const struct arguments *arguments = call->arguments;
    struct job *job = ctl_allocate(sizeof *job);
    bool done = check_usage(call, arguments) && prepare(call, arguments, job);
    if (done) {
        catch_signals();
        done = sim_daemon_start(&job->daemon, arguments->daemon, &call->error) &&
               simulate(job, arguments->watch, &call->error);
        /* If the daemon has died, that is the cause of whatever else went wrong. */
        done = sim_daemon_stop(&job->daemon, &call->error) && done && conclude(call, arguments, job);
    }
    sim_gnb_close(job->gnb);
    ctl_unload(&job->loaded);
    free(job->trace.sinr_db);
    free(job);
    if (done && interrupted && !arguments->watch) {
        signal(interrupted, SIG_DFL);
        raise(interrupted);
    }
    return done;
}

const struct ctl_command ctl_command_sim = {
    .name = "sim",
    .summary = "Run the real csid against a simulated cell",
    .description =
        "Starts csid in a temporary folder, and drives it over its sockets from a simulated PHY and "
        "scheduler. The UEs measure fading channels and send periodic, semi-persistent and aperiodic "
        "reports; csid's decisions choose their MCS, rank and precoder.\n"
        "It fails if a report that csid decodes differs from what the UE sent, or is missing. The same seed "
        "gives the same figures.",
    .examples = "csictl sim\n"
                "csictl sim --config my-cell.hex --bwp 0:106\n"
                "csictl sim --controller outer-loop --speed 60 --period 80 --ues 4 --svg link.svg\n"
                "csictl sim --trace drive.csv --svg drive.svg\n"
                "csictl sim --watch",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run = run,
};
