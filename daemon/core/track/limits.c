/* A UE's CPUs and active resources. Where the caller has not stated a capability, csid guesses the least
 * under which the periodic reports, each other report and each trigger state that RRC gave the UE can be
 * used. */
#include "core/track/build.h"

#include "base/macros.h"
#include "nr/timing/occasions/cpu_occupancy.h"
#include "nr/timing/occasions/cpu_pattern.h"

enum {
    FEWEST_CPUS = 2, /* that phones offer per carrier */
    MOST_CPUS = 8,
    FEWEST_CPUS_IN_ALL = 5, /* the least that simultaneousCSI-ReportsAllCC can say */
};

struct need {
    unsigned cpus;
    unsigned resources;
    unsigned ports;
};

/* The CPUs of as many occasions of a row as can be in the making at once. */
static unsigned row_demand(const struct nr_view *view, const struct nr_fact_report *row)
{
    int64_t period =
        nr_symbol_ticks(nr_row_carrier(view, row)->clock.mu) * NR_SLOT_SYMBOLS * row->period_slots;
    return period ? row->cpus * (unsigned)((nr_longest_cpu_interval(view, row) + period - 1) / period) : 0;
}

static struct need largest_state(const struct nr_view *view)
{
    struct need most = {0};
    NR_EACH (nr_fact_offers, offers, &view->sections[NR_SECTION_OFFERS])
        for (unsigned i = 0; i < offers->state_count; i++) {
            const struct nr_fact_state *state = nr_record(view, NR_SECTION_STATES, offers->first_state + i);
            struct need sum = {0};
            for (unsigned k = 0; k < state->count; k++) {
                const struct nr_fact_report *entry = nr_state_entry(view, state, k);
                sum = (struct need){sum.cpus + entry->cpus, sum.resources + entry->rs_resources,
                                    sum.ports + entry->rs_ports};
            }
            most = (struct need){MAX(most.cpus, sum.cpus), MAX(most.resources, sum.resources),
                                 MAX(most.ports, sum.ports)};
        }
    return most;
}

/* The configurations of one cell follow each other, so of each cell only the most demanding counts. */
static void add_up_rows(const struct nr_view *view, unsigned *needed, unsigned *demand)
{
    NR_EACH (nr_fact_carrier, carrier, &view->sections[NR_SECTION_CARRIERS]) {
        unsigned most = 0, sum = 0, periodic = 0, config = NR_FACTS_NONE;
        NR_EACH (nr_fact_report, row, &view->sections[NR_SECTION_ROWS]) {
            if (nr_config_of(view, row)->cell != carrier->cell)
                continue;
            if (row->config != config)
                config = row->config, sum = periodic = 0;
            unsigned own = row_demand(view, row);
            sum += own;
            periodic += row->type == NR_REPORTING_PERIODIC ? row->cpus : 0;
            most = MAX(most, sum);
            *needed = MAX(*needed, MAX(own, periodic));
        }
        *demand += most;
    }
}

static uint16_t given_or(uint16_t given, unsigned fallback)
{
    return given ? given : (uint16_t)MIN(fallback, UINT16_MAX);
}

/* Whether only stated figures can ever make the UE short of CPUs. */
static bool are_cpus_stated(const struct nr_view *view, const struct track_caps *caps, unsigned per_carrier)
{
    if (!caps->cpus_per_carrier)
        return caps->cpus == per_carrier;
    return caps->cpus || per_carrier * nr_records(view, NR_SECTION_CARRIERS) <= view->header->cpus;
}

/* `state_cpus` is the most CPUs that one trigger state takes. */
static void set_cpus(struct nr_facts *facts, const struct nr_view *view, const struct track_caps *caps,
                     unsigned state_cpus)
{
    unsigned needed = MAX(state_cpus, FEWEST_CPUS), demand = 0;
    add_up_rows(view, &needed, &demand);
    struct nr_cpu_load peak = {0};
    if (demand > needed && !(caps->cpus_per_carrier && caps->cpus))
        peak = nr_periodic_cpu_peak(view);
    uint8_t cpus = (uint8_t)given_or(caps->cpus_per_carrier, MIN(MAX(needed, peak.carrier), MOST_CPUS));
    unsigned in_all = MIN(MAX(peak.all, FEWEST_CPUS_IN_ALL), NR_FACTS_MAX_CPUS);
    facts->cpus = (uint8_t)given_or(caps->cpus, MAX(cpus, in_all));
    cpus = MIN(cpus, facts->cpus);
    facts->flags |= demand <= cpus ? NR_FACTS_ROOMY : 0;
    facts->flags |= are_cpus_stated(view, caps, cpus) ? 0 : NR_FACTS_GUESSED_CPUS;
    NR_EACH (nr_fact_carrier, carrier, &view->sections[NR_SECTION_CARRIERS])
        ((struct nr_fact_carrier *)nr_writable(facts, carrier))->cpus = cpus;
}

void track_set_limits(struct nr_facts *facts, const struct nr_view *view, const struct track_caps *caps)
{
    struct need need = largest_state(view);
    set_cpus(facts, view, caps, need.cpus);
    NR_EACH (nr_fact_load, load, &view->sections[NR_SECTION_LOADS]) {
        need.resources += load->resources;
        need.ports += load->ports;
    }
    facts->max_resources = given_or(caps->resources, MAX(need.resources, caps->resources_per_carrier));
    facts->max_ports = given_or(caps->ports, MAX(need.ports, caps->ports_per_carrier));
    NR_EACH (nr_fact_offers, offers, &view->sections[NR_SECTION_OFFERS]) {
        struct nr_fact_offers *edited = nr_writable(facts, offers);
        edited->max_resources = given_or(caps->resources_per_carrier, need.resources);
        edited->max_ports = given_or(caps->ports_per_carrier, need.ports);
    }
}

static void guess_costs(const struct nr_meas_shared *shared, const struct track_caps *caps,
                        struct track_caps *guesses)
{
    for (unsigned i = 0; i < shared->report_count; i++)
        nr_cost_guess(shared->reports[i]->measurement, shared->mu, &caps->cost, &guesses->cost);
}

struct track_caps track_guesses(const struct track_ue *ue)
{
    const struct nr_view *view = track_view(ue);
    struct track_caps caps = track_setup_of(ue).caps, guesses = {0};
    bool aggregates = nr_records(view, NR_SECTION_CARRIERS) > 1;
    if (!caps.cpus_per_carrier)
        guesses.cpus_per_carrier =
            ((const struct nr_fact_carrier *)nr_record(view, NR_SECTION_CARRIERS, 0))->cpus;
    if (!caps.cpus && aggregates)
        guesses.cpus = view->header->cpus;
    /* Only triggers are checked against the limits on active resources and ports. */
    NR_EACH (nr_fact_offers, offers, &view->sections[NR_SECTION_OFFERS]) {
        guesses.resources_per_carrier = caps.resources_per_carrier ? 0 : offers->max_resources;
        guesses.ports_per_carrier = caps.ports_per_carrier ? 0 : offers->max_ports;
        guesses.resources = caps.resources || !aggregates ? 0 : view->header->max_resources;
        guesses.ports = caps.ports || !aggregates ? 0 : view->header->max_ports;
    }
    for (unsigned i = 0; i < ue->version_count; i++)
        if (ue->versions[i].meas)
            guess_costs(ue->versions[i].meas->shared, &caps, &guesses);
    return guesses;
}

void track_warn_of_cpus(const struct track_ue *ue, const struct warnings *warnings)
{
    const struct nr_view *view = track_view(ue);
    if (!warnings || (view->header->flags & NR_FACTS_GUESSED_CPUS))
        return;
    for (unsigned i = 0; i < nr_records(view, NR_SECTION_ROWS); i++) {
        const struct nr_fact_report *row = nr_record(view, NR_SECTION_ROWS, i);
        unsigned cell = nr_config_of(view, row)->cell;
        int pending = track_newest(view, cell, true);
        struct nr_cpu_losses losses = nr_cpu_pattern_losses(nr_record(view, NR_SECTION_CPU_PATTERNS, i));
        if (losses.refused == 0 || (row->flags & NR_FACT_UNSENT) ||
            row->config != (pending >= 0 ? pending : track_newest(view, cell, false)))
            continue;
        struct error text;
        if (losses.refused == losses.occasions)
            error_set(&text, "every occasion finds");
        else
            error_set(&text, "%u of every %u occasions find", losses.refused, losses.occasions);
        warning(
            warnings,
            "report %u of serving cell %u: %s too few free CPUs, as the UE has %u for each carrier and %u in "
            "all. The UE need not update the report then, so it is set aside (TS 38.214 §5.2.1.6)",
            row->id, cell, text.text, nr_carrier(view, row->measured_cell)->cpus, view->header->cpus);
    }
}
