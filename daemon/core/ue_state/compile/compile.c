#include "core/ue_state/compile/compile.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/bits.h"
#include "base/macros.h"
#include "core/ue_state/compile/compare.h"
#include "core/ue_state/compile/limits.h"
#include "core/ue_state/compile/reports.h"
#include "nr/config/cost.h"
#include "timing/cpu/cpu_occupancy.h"

/* How many records the log reserves for each thing that a UE has. */
enum {
    PLAIN_RECORDS = 1, /* the data PUSCH that meets its next report, or a restatement of that */
    REQUEST_RECORDS = 32,
    REPORT_RECORDS = 6, /* a report's activations, and the data PUSCHs that must then all be logged */
    SET_RECORDS = 5,
    LONGEST_REFERENCE_MS = 25, /* 5 ms, and the uplink slots of the longest TDD pattern */
};

/* What a cell was before, unless it is new or its slots now count differently. */
static const struct csi_state_carrier *old_carrier(const struct ue_state_job *job, unsigned cell)
{
    const struct csi_state_carrier *old = job->old ? nr_find_carrier(job->old, cell) : NULL;
    return old && ue_state_find_cell(job->setup, cell) && old->clock.mu == mu_of(job, cell) ? old : NULL;
}

static void add_carrier(struct ue_state_builder *builder, const struct ue_state_cell *cell)
{
    const struct csi_state_carrier *old = old_carrier(builder->job, cell->cell);
    bool active = old ? old->flags & NR_CARRIER_ACTIVE : !cell->deactivated;
    struct csi_state_carrier carrier = {
        .since = old ? old->since : NR_SLOT_MIN,
        .clock = {.shift = (int16_t)(cell->ca_slot_offset * nr_symbol_ticks(cell->ca_offset_mu)),
                  .mu = (uint8_t)mu_of(builder->job, cell->cell)},
        .timing = cell->timing,
        .cell = cell->cell,
        .pucch_cell = cell->pucch_cell,
        .pdcch_cell = cell->pdcch_cell,
        .dl_bwp = old ? old->dl_bwp : cell->dl_bwp,
        .ul_bwp = old ? old->ul_bwp : cell->ul_bwp,
        .flags = (uint8_t)((active ? NR_CARRIER_ACTIVE : 0) | (cell->four_bwps ? NR_CARRIER_FOUR_BWPS : 0)),
    };
    ue_state_add(builder, CSI_SECTION_CARRIERS, &carrier);
}

static void add_pucch(struct ue_state_builder *builder, const struct ue_state_pucch *given)
{
    struct nr_pucch_capacity capacity = {0};
    nr_pucch_capacity(&given->resource, &capacity, NULL); /* checked with the setup */
    struct csi_state_pucch pucch = {
        .capacity_bits = (uint16_t)nr_pucch_capacity_bits(&capacity),
        .cell = given->cell,
        .ul_bwp = given->ul_bwp,
        .id = given->id,
        .start_symbol = given->start_symbol,
        .symbols = given->resource.symbols,
        .flags = (uint8_t)((given->resource.format > 2 ? NR_PUCCH_LONG : 0) |
                           (given->multi_csi ? NR_PUCCH_MULTI_CSI : 0)),
    };
    ue_state_add(builder, CSI_SECTION_PUCCHS, &pucch);
}

static void add_sets(struct ue_state_builder *builder, enum nr_rs_kind kind)
{
    const struct ue_state_source *source = source_of(builder);
    const struct nr_meas_shared *shared = source->version.meas->shared;
    for (unsigned i = 0; i < shared->set_count[kind]; i++) {
        const struct nr_set *set = shared->sets[kind][i];
        if (set->time != NR_RS_SEMI_PERSISTENT)
            continue;
        struct csi_state_set record = {(uint8_t)builder->config, kind == NR_RS_IM, set->id,
                                       source->record.serial,    set->bwps,        set->count};
        const struct csi_state_set *old =
            source->meas_before ? nr_find_set(builder->job->old, source->before, record.im, set->id) : NULL;
        if (old && ue_state_same_set(nr_meas_set(source->meas_before, kind, set->id), set))
            record.revision = old->revision;
        ue_state_add(builder, CSI_SECTION_SETS, &record);
    }
}

static bool recurs(const struct nr_set *set)
{
    return set && set->kind == NR_RS_NZP &&
           (set->time == NR_RS_PERIODIC || set->time == NR_RS_SEMI_PERSISTENT);
}

static void add_load(struct ue_state_builder *builder, unsigned cell, unsigned bwp, const struct nr_set *set,
                     struct nr_load load)
{
    struct csi_state_load record = {
        load.resources, load.ports,   (uint8_t)builder->config,
        (uint8_t)cell,  (uint8_t)bwp, set->time == NR_RS_PERIODIC ? NR_NO_ID : set->id};
    ue_state_add(builder, CSI_SECTION_LOADS, &record);
}

/* TS 38.214 §5.2.1.6: a resource counts once for each report that refers to it, and once if none does. But
 * tracking resources that no report names do not count: the limits are those of
 * csi-RS-IM-ReceptionForFeedback, and tracking has its own in csi-RS-ForTracking (TS 38.306). */
static void add_loads(struct ue_state_builder *builder)
{
    const struct nr_meas_shared *shared = source_of(builder)->version.meas->shared;
    uint64_t referred = 0;
    for (unsigned i = 0; i < shared->report_count; i++) {
        const struct nr_report_config *report = shared->reports[i];
        const struct nr_measurement *measurement = report->measurement;
        for (unsigned k = 0; k <= measurement->channel_count; k++) {
            const struct nr_set *set =
                k < measurement->channel_count ? measurement->channel[k] : measurement->nzp_interference;
            if (!recurs(set))
                continue;
            referred |= (uint64_t)(report->carrier == shared->cell) << set->id;
            add_load(builder, report->carrier, report->dl_bwp, set,
                     nr_cost_load(measurement, set, 0, &builder->job->setup->caps.cost));
        }
    }
    for (unsigned i = 0; i < shared->set_count[NR_RS_NZP]; i++) {
        const struct nr_set *set = shared->sets[NR_RS_NZP][i];
        struct nr_load load = {set->count, 0};
        for (unsigned k = 0; k < set->count; k++)
            load.ports += set->resources[k]->mapping.ports;
        for (unsigned bwp = 0; recurs(set) && !set->trs && !(referred >> set->id & 1) && bwp < NR_BWP_IDS;
             bwp++)
            if (set->bwps >> bwp & 1)
                add_load(builder, shared->cell, bwp, set, load);
    }
}

static void add_sections(struct ue_state_builder *builder)
{
    const struct ue_state_job *job = builder->job;
    for (unsigned i = 0; i < job->setup->cell_count; i++)
        add_carrier(builder, &job->setup->cells[i]);
    for (unsigned i = 0; i < job->setup->pucch_count; i++)
        add_pucch(builder, &job->setup->pucchs[i]);
    for (builder->config = 0; builder->config < job->source_count; builder->config++) {
        ue_state_add(builder, CSI_SECTION_CONFIGS, &job->sources[builder->config].record);
        if (!job->sources[builder->config].version.meas)
            continue;
        ue_state_add_periodic_reports(builder);
        ue_state_add_trigger_list(builder);
        add_sets(builder, NR_RS_NZP);
        add_sets(builder, NR_RS_IM);
    }
    /* Only aperiodic resources are checked against the limits. */
    for (builder->config = 0;
         builder->sections[CSI_SECTION_APERIODIC_REPORTS].count && builder->config < job->source_count;
         builder->config++)
        if (job->sources[builder->config].version.meas)
            add_loads(builder);
}

static unsigned count_semi_persistent(const struct ue_state_builder *builder)
{
    const struct csi_state_report *reports =
        (const void *)builder->sections[CSI_SECTION_PERIODIC_REPORTS].records;
    unsigned count = 0;
    for (unsigned i = 0; i < builder->sections[CSI_SECTION_PERIODIC_REPORTS].count; i++)
        count += reports[i].type != NR_REPORTING_PERIODIC;
    return count;
}

/* The number of records that the log can take. Those that stay for good come on top of any that the caller
 * asks for. */
static unsigned log_capacity_of(const struct ue_state_builder *builder)
{
    const struct ue_state_setup *setup = builder->job->setup;
    const struct csi_state_set *sets = (const void *)builder->sections[CSI_SECTION_SETS].records;
    unsigned reports = count_semi_persistent(builder),
             trigger_lists = builder->sections[CSI_SECTION_TRIGGER_LISTS].count;
    unsigned ahead =
        (unsigned)(reports || trigger_lists ? REQUEST_RECORDS : PLAIN_RECORDS) * setup->cell_count;
    unsigned log_capacity = (setup->log_capacity ? setup->log_capacity : ahead) + reports * REPORT_RECORDS +
                            trigger_lists * NR_BWP_IDS;
    for (unsigned i = 0; i < builder->sections[CSI_SECTION_SETS].count; i++)
        log_capacity += SET_RECORDS + (sets[i].im ? 0 : 3 * ceil_div(sets[i].count, CSI_STATE_TCI_CHUNK));
    const struct csi_state_reader *old = builder->job->old;
    return MIN(MAX(log_capacity, old ? old->log.count : 0), CSI_STATE_MAX_LOG);
}

static struct csi_state header_of(const struct ue_state_builder *builder)
{
    const struct ue_state_setup *setup = builder->job->setup;
    struct csi_state header = {
        .version = CSI_STATE_VERSION,
        .log_stride = sizeof(struct nr_log_record),
        .flags = (uint8_t)((setup->caps.inactive_bwp_triggers ? CSI_STATE_INACTIVE_BWP : 0) |
                           (count_semi_persistent(builder) ? CSI_STATE_SEMI_PERSISTENT : 0) |
                           (builder->guessed_cpus ? CSI_STATE_GUESSED_CPUS : 0)),
        .advance_ticks =
            (uint16_t)ceil_div(setup->timing_advance_us * (uint32_t)(NR_SLOT_SYMBOLS << NR_MAX_MU), 1000),
    };
    for (unsigned kind = 0; kind < CSI_SECTIONS; kind++) {
        if (builder->sections[kind].count)
            header.section_count++;
        header.size +=
            (uint32_t)csi_state_align((size_t)builder->sections[kind].count * nr_record_size(kind));
    }
    header.size +=
        (uint32_t)csi_state_align(sizeof header + header.section_count * sizeof(struct csi_state_section));
    return header;
}

static struct csi_state *assemble(const struct ue_state_builder *builder, uint32_t *capacity)
{
    struct csi_state header = header_of(builder);
    *capacity = header.size + log_capacity_of(builder) * (uint32_t)sizeof(struct nr_log_record);
    struct csi_state *csi_state = calloc(1, *capacity);
    if (!csi_state)
        return NULL;
    *csi_state = header;
    struct csi_state_section *section = (struct csi_state_section *)(csi_state + 1);
    uint8_t *at =
        (uint8_t *)csi_state + csi_state_align(sizeof header + header.section_count * sizeof *section);
    for (unsigned kind = 0; kind < CSI_SECTIONS; kind++) {
        size_t count = builder->sections[kind].count, size = nr_record_size(kind);
        if (count == 0)
            continue;
        *section++ = (struct csi_state_section){(uint8_t)kind, (uint8_t)size, (uint16_t)count};
        memcpy(at, builder->sections[kind].records, count * size);
        at += csi_state_align(count * size);
    }
    for (unsigned i = 0; builder->job->old && i < builder->job->old->log.count; i++) {
        const struct nr_log_record *record = nr_log_record_at(builder->job->old, i);
        if (!old_carrier(builder->job, record->cell))
            continue;
        memcpy((uint8_t *)csi_state + csi_state->size, record, sizeof *record);
        csi_state->size += sizeof *record;
    }
    return csi_state;
}

/* csid does not read `warm_up_slots` itself, but other readers of the shared memory may. */
static uint16_t warm_up_slots(const struct csi_state_reader *reader, const struct csi_state_report *report)
{
    if (report->type != NR_REPORTING_PERIODIC || report->size_count || (report->flags & NR_REPORT_DISABLED) ||
        report->measured_cell != nr_config_of(reader, report)->cell)
        return 0;
    unsigned slots = 0;
    for (unsigned i = 0; i < report->signal_count; i++) {
        const struct csi_state_signal *signal = nr_signal(reader, report, i);
        if (signal->sp_set != NR_NO_ID)
            return 0;
        slots = MAX(slots, (unsigned)signal->period_slots * report->occasions);
    }
    return (uint16_t)(slots + ((unsigned)LONGEST_REFERENCE_MS
                               << nr_carrier(reader, report->measured_cell)->clock.mu));
}

/* The index that a report of this configuration had in the old CSI state, or -1. */
static int old_periodic_report(const struct csi_state_reader *old, const struct csi_state_config *config,
                               unsigned id)
{
    int index = nr_config_by_serial(old, config->cell, config->serial);
    for (unsigned i = 0; i < nr_record_count(old, CSI_SECTION_PERIODIC_REPORTS); i++) {
        const struct csi_state_report *report = nr_record(old, CSI_SECTION_PERIODIC_REPORTS, i);
        if (report->config == index && report->id == id)
            return (int)i;
    }
    return -1;
}

/* Who got CPUs before the change stays as it was. From the change on, it is worked out anew. */
static void make_cpu_patterns(const struct ue_state_job *job, struct csi_state *csi_state,
                              const struct csi_state_reader *reader)
{
    for (unsigned i = 0; job->old && i < nr_record_count(reader, CSI_SECTION_PERIODIC_REPORTS); i++) {
        const struct csi_state_report *report = nr_record(reader, CSI_SECTION_PERIODIC_REPORTS, i);
        int old = old_periodic_report(job->old, nr_config_of(reader, report), report->id);
        if (old >= 0)
            memcpy(nr_writable(csi_state, nr_record(reader, CSI_SECTION_CPU_PATTERNS, i)),
                   nr_record(job->old, CSI_SECTION_CPU_PATTERNS, (unsigned)old),
                   sizeof(struct nr_cpu_pattern));
    }
    if (job->slot == NR_SLOT_MIN)
        nr_cpu_patterns_update(csi_state, reader, INT64_MIN);
    else
        nr_demand_changed(csi_state, reader, nr_tick(nr_carrier(reader, job->cell)->clock, job->slot, 0));
}

struct csi_state *ue_state_compile(const struct ue_state_job *job, uint32_t *capacity, struct error *error)
{
    struct ue_state_builder builder = {.job = job};
    add_sections(&builder);
    unsigned reports = builder.sections[CSI_SECTION_PERIODIC_REPORTS].count;
    struct csi_state *csi_state =
        builder.failed || reports > CSI_STATE_MAX_PERIODIC ? NULL : assemble(&builder, capacity);
    for (unsigned kind = 0; kind < CSI_SECTIONS; kind++)
        free(builder.sections[kind].records);
    if (!csi_state) {
        if (reports > CSI_STATE_MAX_PERIODIC)
            error_set(error, "%u periodic and semi-persistent reports, old and new: a UE may have %d",
                      reports, CSI_STATE_MAX_PERIODIC);
        else
            error_set(error, "out of memory, or too many triggered resources, for the UE's schedule");
        return NULL;
    }
    struct csi_state_reader reader;
    bool opened = csi_state_open(&reader, csi_state, *capacity, &job->env->cells);
    assert(opened);
    ue_state_set_limits(csi_state, &reader, &job->setup->caps);
    NR_EACH (csi_state_report, report, &reader.sections[CSI_SECTION_PERIODIC_REPORTS])
        ((struct csi_state_report *)nr_writable(csi_state, report))->warm_up_slots =
            warm_up_slots(&reader, report);
    make_cpu_patterns(job, csi_state, &reader);
    return csi_state;
}
