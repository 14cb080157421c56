#include "sim/gnb/population.h"

#include <math.h>
#include <stdlib.h>

#include "base/macros.h"
#include "nr/report/size.h"
#include "rrc/compile/variant.h"
#include "rrc/lte/periodic.h"

#define FIRST_RNTI 0x4601
#define PUCCH_RESOURCES 128
#define VARIANT_SLACK_OCTETS 128 /* a longer period takes more bits for its offset */

/* A copy of `config` with its PUCCH reports `shift` slots later, and on resources `skip` further on. */
static struct rrc_config *vary(struct rrc_pool *pool, const struct rrc_config *config,
                               const struct sim_setup *setup, unsigned shift, unsigned skip,
                               struct error *error)
{
    const struct nr_meas *meas = rrc_config_meas(config);
    struct nr_report_slots slots[NR_REPORT_IDS];
    for (unsigned i = 0; i < meas->shared->report_count; i++) {
        slots[i] = meas->slots[i];
        if (!nr_reporting_is_on_pucch(meas->shared->reports[i]->type))
            continue;
        slots[i].period_slots = setup->period_slots ? (uint16_t)setup->period_slots : slots[i].period_slots;
        slots[i].offset_slots = (uint16_t)((slots[i].offset_slots + shift) % slots[i].period_slots);
        for (int bwp = 0; bwp < NR_BWP_IDS; bwp++)
            if (slots[i].pucch[bwp] != NR_NO_PUCCH)
                slots[i].pucch[bwp] = (uint8_t)((slots[i].pucch[bwp] + skip) % PUCCH_RESOURCES);
    }
    size_t capacity = rrc_config_uper(config).size + VARIANT_SLACK_OCTETS;
    uint8_t *uper = malloc(capacity);
    if (!uper) {
        error_set(error, "out of memory");
        return NULL;
    }
    size_t size = rrc_config_variant(config, slots, uper, capacity, error);
    struct rrc_input input = {RRC_FORM_UPER, uper, size};
    struct rrc_config *varied =
        size ? rrc_config_make(pool, NULL, input, &setup->context, NULL, error) : NULL;
    free(uper);
    return varied;
}

static struct rrc_config *compile_kind(struct rrc_pool *pool, const struct sim_kind *kind,
                                       const struct sim_setup *setup, struct error *error)
{
    struct rrc_config *given = rrc_config_make(pool, NULL, kind->rrc, &setup->context, NULL, error);
    struct rrc_config *config = given ? vary(pool, given, setup, 0, 0, error) : NULL;
    rrc_config_unref(given);
    if (!config)
        error_prefix(error, "configuration \"%s\"", kind->name);
    return config;
}

/* It stays on the BWPs that have the most reports. */
static void choose_bwps(struct sim_ue *ue)
{
    unsigned down[NR_BWP_IDS] = {0};
    unsigned up[NR_BWP_IDS] = {0};
    const struct nr_meas_shared *shared = ue->meas->shared;
    for (unsigned i = 0; i < shared->report_count; i++)
        down[shared->reports[i]->dl_bwp] += shared->reports[i]->content != NR_CONTENT_NONE;
    for (unsigned bwp = 0; bwp < NR_BWP_IDS; bwp++)
        if (down[bwp] > down[ue->dl_bwp] || !shared->bwps[ue->dl_bwp].size)
            ue->dl_bwp = (uint8_t)bwp;
    for (unsigned bwp = 0; bwp < NR_BWP_IDS; bwp++) {
        for (unsigned i = 0; i < shared->report_count; i++)
            up[bwp] += nr_reporting_is_on_pucch(shared->reports[i]->type) &&
                       shared->reports[i]->dl_bwp == ue->dl_bwp &&
                       ue->meas->slots[i].pucch[bwp] != NR_NO_PUCCH;
        ue->ul_bwp = up[bwp] > up[ue->ul_bwp] ? (uint8_t)bwp : ue->ul_bwp;
    }
}

static struct sim_array largest_array(const struct nr_meas_shared *shared)
{
    struct sim_array largest = {1, 1, 1};
    for (unsigned i = 0; i < shared->report_count; i++) {
        const struct nr_layout *layout = shared->reports[i]->measurement->layout;
        if (layout && sim_array_of(layout).ports > largest.ports)
            largest = sim_array_of(layout);
    }
    return largest;
}

/* Four antennas, as phones have, unless an RI restriction leaves only higher ranks. */
static unsigned antennas_for(const struct nr_meas_shared *shared)
{
    for (unsigned i = 0; shared && i < shared->report_count; i++) {
        const struct nr_layout *layout = shared->reports[i]->measurement->layout;
        if (layout && layout->sub_report_count && !(nr_layout_ranks(layout, 0) & 0xf))
            return SIM_MAX_ANTENNAS;
    }
    return 4;
}

static void give_channel(struct sim_population *population, const struct sim_setup *setup, unsigned index,
                         struct sim_array array)
{
    static const float speeds_kmh[] = {3, 3, 10, 3, 3, 30, 5};
    struct sim_member *member = &population->members[index];
    struct random random = {setup->seed * SIM_MAX_UES + index};
    struct sim_channel_config config = sim_channel_typical(random_next(&random), array);
    config.antennas = antennas_for(member->ue.meas ? member->ue.meas->shared : NULL);
    config.prbs = population->prbs;
    config.slot_ms = 1 / (float)(1 << population->timing.mu);
    config.speed_kmh = isnan(setup->speed_kmh) ? speeds_kmh[index % COUNT_OF(speeds_kmh)] : setup->speed_kmh;
    config.snr_db = isnan(setup->sinr_db) ? config.snr_db : setup->sinr_db;
    config.trace_db = setup->trace_db;
    config.trace_count = setup->trace_count;
    config.trace_step_ms = setup->trace_step_ms;
    sim_terminal_init(&member->ue.terminal, &config, &population->curves);
    member->ue.timing = population->timing;
    member->tally.speed_kmh = setup->trace_db ? NAN : config.speed_kmh;
}

static bool configure_nr(struct sim_population *population, const struct sim_setup *setup,
                         struct rrc_config *const *kinds, unsigned kind_count, struct error *error)
{
    const struct nr_meas *configs[SIM_MAX_KINDS];
    for (unsigned i = 0; i < kind_count; i++)
        configs[i] = rrc_config_meas(kinds[i]);
    population->pattern = (struct sim_pattern){.parts = {setup->tdd[0], setup->tdd[1]}};
    if (!setup->tdd[0].period_slots)
        population->pattern = sim_pattern_for(configs, kind_count, setup->context.mu, &population->timing);
    else if (!sim_pattern_adopt(&population->pattern, configs, kind_count, setup->context.mu,
                                &population->timing, error))
        return false;
    unsigned stagger = MAX(nr_tdd_period(&population->timing), 1);
    for (unsigned i = 0; i < population->count; i++) {
        struct sim_member *member = &population->members[i];
        const struct rrc_config *kind = kinds[member->kind - setup->kinds];
        member->config = vary(population->pool, kind, setup, i * stagger, i, error);
        if (!member->config)
            return false;
        member->rrc = rrc_config_uper(member->config);
        member->ue.meas = rrc_config_meas(member->config);
        choose_bwps(&member->ue);
        if (i == 0) /* UEs of several kinds are the examples, which are all on one BWP */
            population->prbs = setup->context.bwps[member->ue.dl_bwp].size;
        give_channel(population, setup, i, largest_array(member->ue.meas->shared));
    }
    return true;
}

static bool make_nr(struct sim_population *population, const struct sim_setup *setup, struct error *error)
{
    struct rrc_config *kinds[SIM_MAX_KINDS] = {0};
    unsigned kind_count = MIN(setup->kind_count, setup->ues);
    population->pool = rrc_pool_new();
    bool done = population->pool || refuse(error, "out of memory");
    for (unsigned i = 0; done && i < kind_count; i++) {
        kinds[i] = compile_kind(population->pool, &setup->kinds[i], setup, error);
        done = kinds[i];
    }
    done = done && configure_nr(population, setup, kinds, kind_count, error);
    for (unsigned i = 0; i < kind_count; i++)
        rrc_config_unref(kinds[i]);
    return done;
}

static bool make_lte(struct sim_population *population, const struct sim_setup *setup, struct error *error)
{
    population->pattern = sim_pattern_for(NULL, 0, 0, &population->timing);
    population->prbs = setup->lte_prbs;
    for (unsigned i = 0; i < population->count; i++) {
        struct sim_member *member = &population->members[i];
        const struct sim_kind *kind = member->kind;
        struct lte_context context = {.prbs = setup->lte_prbs, .ports = kind->lte_ports, .tm = kind->lte_tm};
        struct rrc_octets octets = {kind->rrc.bytes, kind->rrc.size};
        struct rrc_lte lte;
        if (!(kind->rrc.form == RRC_FORM_UPER ? rrc_lte_read_uper : rrc_lte_read)(octets, &lte, NULL,
                                                                                  error) ||
            !lte_compile(&lte.config, &context, &member->ue.lte,
                         i < setup->kind_count ? setup->warnings : NULL, error))
            return refuse_in(error, "configuration \"%s\"", kind->name);
        member->rrc = kind->rrc;
        give_channel(population, setup, i, (struct sim_array){kind->lte_ports, 1, 1});
    }
    return true;
}

bool sim_population_make(struct sim_population *population, const struct sim_setup *setup,
                         struct error *error)
{
    if (setup->ues < 1 || setup->ues > SIM_MAX_UES || setup->kind_count < 1 ||
        setup->kind_count > SIM_MAX_KINDS)
        return refuse(error, "%u UEs of %u kinds: a simulated cell has 1 to %d, of 1 to %d", setup->ues,
                      setup->kind_count, SIM_MAX_UES, SIM_MAX_KINDS);
    population->members = calloc(setup->ues, sizeof *population->members);
    if (!population->members)
        return refuse(error, "out of memory");
    population->count = setup->ues;
    for (unsigned i = 0; i < population->count; i++) {
        struct sim_member *member = &population->members[i];
        member->kind = &setup->kinds[i % setup->kind_count];
        member->tally.kind = member->kind->name;
        member->id = setup->first_ue_id + i;
        member->rnti = (uint16_t)(FIRST_RNTI + i);
    }
    adapt_curves_init(&population->curves);
    return setup->lte_prbs ? make_lte(population, setup, error) : make_nr(population, setup, error);
}

void sim_population_free(struct sim_population *population)
{
    for (unsigned i = 0; i < population->count; i++)
        rrc_config_unref(population->members[i].config);
    free(population->members);
    rrc_pool_free(population->pool);
}
