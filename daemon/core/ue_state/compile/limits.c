#include "core/ue_state/compile/limits.h"

#include "base/macros.h"
#include "nr/config/cost.h"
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

/* The CPUs of as many occasions of a periodic report as can be computed at once. */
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
