#include "sim/radio/study.h"

#include "base/macros.h"
#include "sim/radio/policies.h"

#define FOUR_PORTS .array = {4, 2, 1}, .ranks = 0xf

static const struct sim_lab_config plain = {FOUR_PORTS, .antennas = 4, .report_period = 40};
static const struct sim_lab_config flat = {FOUR_PORTS, .antennas = 2, .report_period = 40, .flat = true};
static const struct sim_lab_config flat_aperiodic = {FOUR_PORTS, .antennas = 2, .flat = true};
static const struct sim_lab_config with_tdcp = {FOUR_PORTS, .antennas = 4, .report_period = 40, .tdcp = true};
static const struct sim_lab_config overstated = {FOUR_PORTS, .antennas = 4, .report_period = 40,
                                                 .rank_loss_db = 6};
static const struct sim_lab_config subbands = {FOUR_PORTS, .antennas = 2, .report_period = 20,
                                               .subband_cqi = true};
static const struct sim_lab_config aperiodic = {FOUR_PORTS, .antennas = 2};
static const struct sim_lab_config massive = {
    .array = {32, 8, 2}, .ranks = 0x3, .antennas = 2, .report_period = 40};

/* clang-format off */
const struct sim_study sim_studies[] = {
    {"estimator", "3 km/h", "estimator", "best outer loop",
     &plain, {3, 3}, sim_serve_decided, sim_serve_decided, SIM_BEST_OUTER_LOOP},
    {"estimator", "30 km/h", "estimator", "best outer loop",
     &plain, {30, 30}, sim_serve_decided, sim_serve_decided, SIM_BEST_OUTER_LOOP},
    {"estimator", "3 km/h, flat", "estimator", "best outer loop",
     &flat, {3, 3}, sim_serve_decided, sim_serve_decided, SIM_BEST_OUTER_LOOP},
    {"estimator", "100 ms bursts", "estimator", "best outer loop",
     &plain, {3, 30}, sim_serve_bursts, sim_serve_bursts, SIM_BEST_OUTER_LOOP},
    {"tdcp", "100 ms bursts", "with TDCP", "without",
     &with_tdcp, {1, 60}, sim_serve_bursts, sim_serve_bursts, SIM_NO_TDCP},
    {"rank", "true ranks", "decided rank", "reported rank",
     &plain, {3, 30}, sim_serve_decided, sim_serve_reported_rank, SIM_SAME_LINK},
    {"rank", "overstated ranks", "decided rank", "reported rank",
     &overstated, {3, 30}, sim_serve_decided, sim_serve_reported_rank, SIM_SAME_LINK},
    {"subbands", "3 km/h", "MCS of the PRBs", "wideband MCS",
     &subbands, {3, 3}, sim_serve_subband_mcs, sim_serve_wideband_mcs, SIM_SAME_LINK},
    {"subbands", "30 km/h", "MCS of the PRBs", "wideband MCS",
     &subbands, {30, 30}, sim_serve_subband_mcs, sim_serve_wideband_mcs, SIM_SAME_LINK},
    {"subbands", "3 km/h", "best subbands", "wideband MCS",
     &subbands, {3, 3}, sim_serve_best_subbands, sim_serve_wideband_mcs, SIM_SAME_LINK},
    {"ask", "0 and 3 km/h", "by gain", "round robin",
     &aperiodic, {0, 3}, sim_ask_by_gain, sim_ask_in_turn, SIM_SAME_LINK},
    {"ask", "0 and 3 km/h, flat", "by gain", "round robin",
     &flat_aperiodic, {0, 3}, sim_ask_by_gain, sim_ask_in_turn, SIM_SAME_LINK},
    {"ask", "0 and 3 km/h, flat", "by gain", "round robin of the busy",
     &flat_aperiodic, {0, 3}, sim_ask_by_gain, sim_ask_busy_in_turn, SIM_SAME_LINK},
    {"pairing", "32 ports", "least overlap", "random, MCS of half power",
     &massive, {3, 3}, sim_pair_by_overlap, sim_pair_blindly, SIM_SAME_LINK},
    {"pairing", "32 ports", "random, paired MCS", "random, MCS of half power",
     &massive, {3, 3}, sim_pair_randomly, sim_pair_blindly, SIM_SAME_LINK},
    {"pairing", "32 ports", "least overlap", "no pairing",
     &massive, {3, 3}, sim_pair_by_overlap, sim_pair_none, SIM_SAME_LINK},
    {0},
};
/* clang-format on */

static bool play(struct sim_lab *lab, const struct sim_lab_config *config,
                 void (*policy)(struct sim_lab *lab), unsigned slots, struct sim_score *best,
                 struct error *error)
{
    if (!sim_lab_init(lab, config, error))
        return false;
    while (lab->slot < slots) {
        sim_lab_advance(lab);
        policy(lab);
    }
    if (lab->goodput / slots > best->goodput)
        *best = (struct sim_score){lab->goodput / slots, (double)lab->errors / lab->blocks};
    return true;
}

bool sim_study_run(const struct sim_study *study, uint64_t seed, unsigned slots, struct sim_lab *lab,
                   struct sim_finding *finding, struct error *error)
{
    static const float targets[] = {0.05F, 0.1F, 0.2F};
    static const float steps_db[] = {0.1F, 0.3F, 1};
    struct sim_lab_config config = *study->config;
    config.seed = seed;
    config.speeds_kmh[0] = study->speeds_kmh[0];
    config.speeds_kmh[1] = study->speeds_kmh[1];
    *finding = (struct sim_finding){0};
    if (!play(lab, &config, study->with, slots, &finding->with, error))
        return false;

    config.tdcp = config.tdcp && study->difference != SIM_NO_TDCP;
    if (study->difference != SIM_BEST_OUTER_LOOP)
        return play(lab, &config, study->without, slots, &finding->without, error);
    config.controller = ADAPT_OUTER_LOOP;
    for (size_t i = 0; i < COUNT_OF(targets) * COUNT_OF(steps_db); i++) {
        config.target_bler = targets[i / COUNT_OF(steps_db)];
        config.step_db = steps_db[i % COUNT_OF(steps_db)];
        if (!play(lab, &config, study->without, slots, &finding->without, error))
            return false;
    }
    return true;
}
