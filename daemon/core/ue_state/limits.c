/* A UE's CPUs and active resources. Where the caller has not stated a capability, csid guesses the least
 * under which the periodic reports, each other report and each trigger state that RRC gave the UE can be
 * used. */
#include "core/ue_state/build.h"

#include "base/macros.h"
#include "timing/cpu/cpu_occupancy.h"
#include "timing/cpu/cpu_pattern.h"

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
static unsigned periodic_demand(const struct csi_state_reader *reader, const struct csi_state_report *report)
{
    int64_t period = nr_symbol_ticks(nr_periodic_carrier(reader, report)->clock.mu) * NR_SLOT_SYMBOLS *
                     report->period_slots;
    return period ? report->cpus * (unsigned)((nr_longest_cpu_interval(reader, report) + period - 1) / period)
                  : 0;
}

static struct need largest_state(const struct csi_state_reader *reader)
{
    struct need most = {0};
    NR_EACH (csi_state_trigger_list, list, &reader->sections[CSI_SECTION_TRIGGER_LISTS])
        for (unsigned i = 0; i < list->state_count; i++) {
            const struct csi_state_trigger_state *state =
                nr_record(reader, CSI_SECTION_TRIGGER_STATES, list->first_state + i);
            struct need sum = {0};
            for (unsigned k = 0; k < state->count; k++) {
                const struct csi_state_report *report = nr_trigger_state_report(reader, state, k);
                sum = (struct need){sum.cpus + report->cpus, sum.resources + report->rs_resources,
                                    sum.ports + report->rs_ports};
            }
            most = (struct need){MAX(most.cpus, sum.cpus), MAX(most.resources, sum.resources),
                                 MAX(most.ports, sum.ports)};
        }
    return most;
}

/* The configurations of one cell follow each other, so of each cell only the most demanding counts. */
static void add_up_periodic(const struct csi_state_reader *reader, unsigned *needed, unsigned *demand)
{
    NR_EACH (csi_state_carrier, carrier, &reader->sections[CSI_SECTION_CARRIERS]) {
        unsigned most = 0, sum = 0, periodic = 0, config = NR_NO_ID;
        NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS]) {
            if (nr_config_of(reader, report)->cell != carrier->cell)
                continue;
            if (report->config != config)
                config = report->config, sum = periodic = 0;
            unsigned own = periodic_demand(reader, report);
            sum += own;
            periodic += report->type == NR_REPORTING_PERIODIC ? report->cpus : 0;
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
static bool are_cpus_stated(const struct csi_state_reader *reader, const struct ue_state_caps *caps,
                            unsigned per_carrier)
{
    if (!caps->cpus_per_carrier)
        return caps->cpus == per_carrier;
    return caps->cpus || per_carrier * nr_record_count(reader, CSI_SECTION_CARRIERS) <= reader->header->cpus;
}

/* `state_cpus` is the most CPUs that one trigger state takes. */
static void set_cpus(struct csi_state *csi_state, const struct csi_state_reader *reader,
                     const struct ue_state_caps *caps, unsigned state_cpus)
{
    unsigned needed = MAX(state_cpus, FEWEST_CPUS), demand = 0;
    add_up_periodic(reader, &needed, &demand);
    struct nr_cpu_load peak = {0};
    if (demand > needed && !(caps->cpus_per_carrier && caps->cpus))
        peak = nr_periodic_cpu_peak(reader);
    uint8_t cpus = (uint8_t)given_or(caps->cpus_per_carrier, MIN(MAX(needed, peak.carrier), MOST_CPUS));
    unsigned in_all = MIN(MAX(peak.all, FEWEST_CPUS_IN_ALL), CSI_STATE_MAX_CPUS);
    csi_state->cpus = (uint8_t)given_or(caps->cpus, MAX(cpus, in_all));
    cpus = MIN(cpus, csi_state->cpus);
    csi_state->flags |= demand <= cpus ? CSI_STATE_CPUS_SUFFICIENT : 0;
    csi_state->flags |= are_cpus_stated(reader, caps, cpus) ? 0 : CSI_STATE_GUESSED_CPUS;
    NR_EACH (csi_state_carrier, carrier, &reader->sections[CSI_SECTION_CARRIERS])
        ((struct csi_state_carrier *)nr_writable(csi_state, carrier))->cpus = cpus;
}

void ue_state_set_limits(struct csi_state *csi_state, const struct csi_state_reader *reader,
                         const struct ue_state_caps *caps)
{
    struct need need = largest_state(reader);
    set_cpus(csi_state, reader, caps, need.cpus);
    NR_EACH (csi_state_load, load, &reader->sections[CSI_SECTION_LOADS]) {
        need.resources += load->resources;
        need.ports += load->ports;
    }
    csi_state->max_resources = given_or(caps->resources, MAX(need.resources, caps->resources_per_carrier));
    csi_state->max_ports = given_or(caps->ports, MAX(need.ports, caps->ports_per_carrier));
    NR_EACH (csi_state_trigger_list, list, &reader->sections[CSI_SECTION_TRIGGER_LISTS]) {
        struct csi_state_trigger_list *edited = nr_writable(csi_state, list);
        edited->max_resources = given_or(caps->resources_per_carrier, need.resources);
        edited->max_ports = given_or(caps->ports_per_carrier, need.ports);
    }
}

static void guess_costs(const struct nr_meas_shared *shared, const struct ue_state_caps *caps,
                        struct ue_state_caps *guesses)
{
    for (unsigned i = 0; i < shared->report_count; i++)
        nr_cost_guess(shared->reports[i]->measurement, shared->mu, &caps->cost, &guesses->cost);
}

struct ue_state_caps ue_state_guesses(const struct ue_state *ue)
{
    const struct csi_state_reader *reader = ue_state_reader(ue);
    struct ue_state_caps caps = ue_state_setup_of(ue).caps, guesses = {0};
    bool aggregates = nr_record_count(reader, CSI_SECTION_CARRIERS) > 1;
    if (!caps.cpus_per_carrier)
        guesses.cpus_per_carrier =
            ((const struct csi_state_carrier *)nr_record(reader, CSI_SECTION_CARRIERS, 0))->cpus;
    if (!caps.cpus && aggregates)
        guesses.cpus = reader->header->cpus;
    /* Only triggers are checked against the limits on active resources and ports. */
    NR_EACH (csi_state_trigger_list, list, &reader->sections[CSI_SECTION_TRIGGER_LISTS]) {
        guesses.resources_per_carrier = caps.resources_per_carrier ? 0 : list->max_resources;
        guesses.ports_per_carrier = caps.ports_per_carrier ? 0 : list->max_ports;
        guesses.resources = caps.resources || !aggregates ? 0 : reader->header->max_resources;
        guesses.ports = caps.ports || !aggregates ? 0 : reader->header->max_ports;
    }
    for (unsigned i = 0; i < ue->version_count; i++)
        if (ue->versions[i].meas)
            guess_costs(ue->versions[i].meas->shared, &caps, &guesses);
    return guesses;
}

void ue_state_warn_of_cpus(const struct ue_state *ue, const struct warnings *warnings)
{
    const struct csi_state_reader *reader = ue_state_reader(ue);
    if (!warnings || (reader->header->flags & CSI_STATE_GUESSED_CPUS))
        return;
    for (unsigned i = 0; i < nr_record_count(reader, CSI_SECTION_PERIODIC_REPORTS); i++) {
        const struct csi_state_report *report = nr_record(reader, CSI_SECTION_PERIODIC_REPORTS, i);
        unsigned cell = nr_config_of(reader, report)->cell;
        int pending = ue_state_newest(reader, cell, true);
        struct nr_cpu_losses losses = nr_cpu_pattern_losses(nr_record(reader, CSI_SECTION_CPU_PATTERNS, i));
        if (losses.refused == 0 || (report->flags & NR_REPORT_QUANTITY_NONE) ||
            report->config != (pending >= 0 ? pending : ue_state_newest(reader, cell, false)))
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
            report->id, cell, text.text, nr_carrier(reader, report->measured_cell)->cpus,
            reader->header->cpus);
    }
}
