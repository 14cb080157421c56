/* A UE's CPUs and active resources. Where its capabilities are not given, it is credited with the least under
 * which each report and trigger state that RRC gave it can be used at all. */
#include "core/track/build.h"

#include "base/macros.h"
#include "nr/timing/commits/draft.h"
#include "nr/timing/occasions/cpu.h"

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
    return period ? row->cpus * (unsigned)((nr_row_longest_claim(view, row) + period - 1) / period) : 0;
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

void track_set_limits(struct nr_facts *facts, const struct nr_view *view, const struct track_caps *caps)
{
    struct need need = largest_state(view);
    unsigned demand = 0;
    add_up_rows(view, &need.cpus, &demand);
    NR_EACH (nr_fact_load, load, &view->sections[NR_SECTION_LOADS]) {
        need.resources += load->resources;
        need.ports += load->ports;
    }
    uint8_t cpus = (uint8_t)given_or(caps->cpus_per_carrier, MIN(MAX(need.cpus, FEWEST_CPUS), MOST_CPUS));
    facts->cpus = (uint8_t)given_or(caps->cpus, MAX(cpus, FEWEST_CPUS_IN_ALL));
    cpus = MIN(cpus, facts->cpus);
    facts->flags |= demand <= cpus ? NR_FACTS_ROOMY : 0;
    NR_EACH (nr_fact_carrier, carrier, &view->sections[NR_SECTION_CARRIERS])
        ((struct nr_fact_carrier *)nr_writable(facts, carrier))->cpus = cpus;

    facts->max_resources = given_or(caps->resources, MAX(need.resources, caps->resources_per_carrier));
    facts->max_ports = given_or(caps->ports, MAX(need.ports, caps->ports_per_carrier));
    NR_EACH (nr_fact_offers, offers, &view->sections[NR_SECTION_OFFERS]) {
        struct nr_fact_offers *edited = nr_writable(facts, offers);
        edited->max_resources = given_or(caps->resources_per_carrier, need.resources);
        edited->max_ports = given_or(caps->ports_per_carrier, need.ports);
    }
}
