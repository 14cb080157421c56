#include "core/ue_state/compile/reports.h"

#include <string.h>

#include "base/macros.h"
#include "core/ue_state/compile/compare.h"
#include "nr/config/cost.h"
#include "nr/report/layout.h"
#include "nr/report/size.h"
#include "nr/rs/aperiodic_rs.h"

/* One use of a report. */
struct use {
    const struct nr_report_config *report;
    const struct nr_measurement *measurement;
    const struct nr_associated_report *associated; /* NULL unless aperiodic */
    unsigned sub_mask;
    unsigned delay_mu;
};

static unsigned pdcch_mu(const struct ue_state_builder *builder)
{
    const struct ue_state_job *job = builder->job;
    return mu_of(job, ue_state_find_cell(job->setup, source_of(builder)->record.cell)->pdcch_cell);
}

/* A UE that has not said how fast it switches beams is taken to be the slowest from 120 kHz up. Below 60 kHz
 * TS 38.306 has no such time. `qcl` is that of the channel set, which interference resources follow. */
static void set_qcl(const struct ue_state_builder *builder, const struct use *use, const struct nr_set *set,
                    const struct nr_trigger_qcl *qcl, unsigned index, struct csi_state_signal *signal)
{
    const struct ue_state_job *job = builder->job;
    const struct ue_state_cell *cell = ue_state_find_cell(job->setup, use->report->carrier);
    const struct ue_state_caps *caps = &job->setup->caps;
    struct nr_qcl_setup setup = cell ? cell->qcl : (struct nr_qcl_setup){0};
    unsigned mu = mu_of(job, use->report->carrier);
    uint16_t slowest = (uint16_t)(mu >= 3 ? 336U << (mu - 3) : 0);
    struct nr_beam_switch timing = {caps->cost.beam_switch_symbols ? caps->cost.beam_switch_symbols : slowest,
                                    caps->beam_switch_r16_symbols ? caps->beam_switch_r16_symbols : slowest,
                                    setup.beam_switch_r16, set->trs, set->repetition == NR_REPETITION_ON};
    signal->threshold = mu >= 2 ? (uint16_t)nr_qcl_threshold(&timing, pdcch_mu(builder), mu) : 0;
    /* TS 38.214 §5.1.6.1.1: a UE does not expect a TRS below the threshold. */
    signal->default_qcl =
        (uint8_t)(set->trs ? NR_QCL_UNDEFINED : nr_qcl_default(&setup, pdcch_mu(builder) == mu));
    if (qcl->indicated) {
        signal->qcl = index < 16 && (qcl->second >> index & 1) ? NR_QCL_UNIFIED_SECOND : NR_QCL_UNIFIED;
    } else if (qcl->tci) {
        signal->qcl = NR_QCL_CONFIGURED;
        signal->tci = qcl->tci[index];
    } else if (setup.unified_tci) {
        signal->qcl = NR_QCL_UNIFIED;
    }
}

static bool merge_signal(struct ue_state_builder *builder, const struct csi_state_report *report,
                         const struct csi_state_signal *signal)
{
    struct csi_state_signal *signals = (void *)builder->sections[CSI_SECTION_SIGNALS].records;
    bool role_matters = signal->sp_set != NR_NO_ID || report->occasions > 1;
    for (unsigned i = 0; signal->period_slots && !builder->failed && i < report->signal_count; i++) {
        struct csi_state_signal *other = &signals[report->first_signal + i];
        if (other->period_slots == signal->period_slots && other->offset_slots == signal->offset_slots &&
            other->sp_set == signal->sp_set && other->sub_mask == signal->sub_mask &&
            (!role_matters || other->role == signal->role)) {
            other->symbols |= signal->symbols;
            return true;
        }
    }
    return false;
}

static uint8_t measuring_subs(const struct use *use, unsigned index)
{
    unsigned mask = 0;
    for (unsigned i = 0; i < use->measurement->sub_count; i++)
        mask |= (unsigned)(use->measurement->subs[i].resources >> index & 1) << use->measurement->subs[i].id;
    return (uint8_t)(mask & use->sub_mask);
}

static void add_signals(struct ue_state_builder *builder, const struct use *use, const struct nr_set *set,
                        enum nr_signal_role role, unsigned set_index, struct csi_state_report *report)
{
    static const struct nr_trigger_qcl no_qcl;
    if (!set || set->kind == NR_RS_SSB)
        return;
    bool aperiodic = set->time == NR_RS_APERIODIC, by_sub = use->sub_mask && role != NR_SIGNAL_INTERFERENCE;
    for (unsigned i = 0; i < set->count; i++) {
        const struct nr_resource *resource = set->resources[i];
        struct csi_state_signal signal = {
            .period_slots = aperiodic ? 0 : resource->period.period_slots,
            .offset_slots = aperiodic ? (uint16_t)nr_aperiodic_offset(use->measurement, set, i)
                                      : resource->period.offset_slots,
            .symbols = resource->symbols,
            .role = (uint8_t)role,
            .id = resource->id,
            .sp_set = set->time == NR_RS_SEMI_PERSISTENT ? set->id : NR_NO_ID,
            .sub_mask = by_sub ? measuring_subs(use, i) : 0,
            .tci = NR_NO_ID,
            .qcl = NR_QCL_NONE,
        };
        if (aperiodic && role != NR_SIGNAL_IM)
            set_qcl(builder, use, set,
                    use->associated && set_index < 2 ? &use->associated->qcl[set_index] : &no_qcl,
                    role == NR_SIGNAL_CHANNEL ? i : 0, &signal);
        if ((by_sub && !signal.sub_mask) || merge_signal(builder, report, &signal))
            continue;
        ue_state_add(builder, CSI_SECTION_SIGNALS, &signal);
        report->signal_count++;
    }
    if (aperiodic) {
        struct nr_load load =
            nr_cost_load(use->measurement, set, use->sub_mask, &builder->job->setup->caps.cost);
        report->rs_resources += load.resources;
        report->rs_ports += load.ports;
    }
}

static void add_report_size(struct ue_state_builder *builder, const struct use *use, unsigned sub_mask,
                            struct csi_state_report *report)
{
    const struct nr_layout *layout = use->measurement->layout;
    struct csi_state_report_size size = {
        .part1_bits = (uint16_t)nr_layout_part1_bits(layout, sub_mask),
        .sub_mask = (uint8_t)sub_mask,
        .cpus = (uint8_t)nr_cost_cpus(use->measurement, sub_mask, &builder->job->setup->caps.cost),
    };
    for (unsigned rank = 0; layout->two_part && rank <= CSI_STATE_RANKS; rank++)
        for (unsigned group = 0; group < CSI_STATE_GROUPS; group++)
            size.part2_bits[rank][group] = (uint16_t)nr_layout_part2_worst(layout, sub_mask, rank, group + 1);
    ue_state_add(builder, CSI_SECTION_REPORT_SIZES, &size);
    report->size_count++;
}

static void add_sizes(struct ue_state_builder *builder, const struct use *use,
                      struct csi_state_report *report)
{
    const struct ue_state_env *env = builder->job->env;
    const struct nr_layout *layout = use->measurement->layout;
    report->part1_bits = (uint16_t)nr_layout_part1_bits(layout, use->sub_mask);
    report->first_size = (uint16_t)builder->sections[CSI_SECTION_REPORT_SIZES].count;
    for (unsigned rest = use->sub_mask; rest; rest &= rest - 1)
        add_report_size(builder, use, rest & -rest, report);
    if (!layout->two_part)
        return;
    report->flags |= NR_REPORT_TWO_PART;
    report->map = env->map_of ? env->map_of(env->context, layout) : NR_NO_MAP;
    if (!use->sub_mask)
        add_report_size(builder, use, 0, report);
}

static uint8_t report_revision(const struct ue_state_builder *builder, unsigned id)
{
    const struct ue_state_source *source = source_of(builder);
    const struct csi_state_reader *old = builder->job->old;
    if (source->before >= 0 && ue_state_same_report(source->meas_before, source->version.meas, id))
        for (unsigned kind = 0; kind < 2; kind++) {
            const struct record_array *reports =
                &old->sections[kind ? CSI_SECTION_APERIODIC_REPORTS : CSI_SECTION_PERIODIC_REPORTS];
            NR_EACH (csi_state_report, report, reports)
                if (report->config == source->before && report->id == id)
                    return report->revision;
        }
    return source->record.serial;
}

static uint8_t flags_of(const struct nr_measurement *measurement)
{
    const struct nr_set *channel = measurement->channel[0];
    return (uint8_t)((measurement->layout ? 0 : NR_REPORT_QUANTITY_NONE) |
                     (channel->kind == NR_RS_SSB ? NR_REPORT_SSB : 0) |
                     (channel->count > 1 || measurement->channel_count > 1 ? NR_REPORT_MULTIPLE_CMR : 0) |
                     (measurement->cost.class == NR_COST_SIMPLE ? NR_REPORT_LOW_LATENCY : 0));
}

static void add_slot_offsets(struct ue_state_builder *builder, const struct nr_slot_offsets offsets[2],
                             struct csi_state_report *report)
{
    report->first_k2 = (uint16_t)builder->sections[CSI_SECTION_NUMBERS].count;
    for (unsigned list = 0; list < 2; list++) {
        report->k2_count[list] = offsets[list].count;
        for (unsigned i = 0; i < offsets[list].count; i++)
            ue_state_add(builder, CSI_SECTION_NUMBERS, &(uint16_t){offsets[list].slots[i]});
    }
}

/* A disabled report keeps its place among the others, since MAC CEs count it and its slot offsets bear on K2.
 */
static struct csi_state_report describe_disabled(struct ue_state_builder *builder,
                                                 const struct nr_disabled_report *report)
{
    struct csi_state_report setting = {.map = NR_NO_MAP,
                                       .config = (uint8_t)builder->config,
                                       .id = report->id,
                                       .type = report->type,
                                       .revision = report_revision(builder, report->id),
                                       .measured_cell = source_of(builder)->record.cell,
                                       .flags = NR_REPORT_QUANTITY_NONE | NR_REPORT_DISABLED};
    add_slot_offsets(builder, report->offsets, &setting);
    return setting;
}

static struct csi_state_report describe(struct ue_state_builder *builder, const struct use *use)
{
    const struct nr_report_config *report = use->report;
    const struct nr_measurement *measurement = use->measurement;
    const struct nr_cost_caps *caps = &builder->job->setup->caps.cost;
    struct nr_delay delay = nr_cost_delay(measurement, use->delay_mu, caps);
    struct csi_state_report setting = {
        .priority = report->priority,
        .map = NR_NO_MAP,
        .z = delay.z,
        .z_prime = delay.z_prime,
        .first_signal = (uint16_t)builder->sections[CSI_SECTION_SIGNALS].count,
        .config = (uint8_t)builder->config,
        .position = (uint8_t)nr_meas_report_index(source_of(builder)->version.meas, report->id),
        .id = report->id,
        .type = report->type,
        .revision = report_revision(builder, report->id),
        .measured_cell = report->carrier,
        .dl_bwp = report->dl_bwp,
        .sub_mask = (uint8_t)use->sub_mask,
        .cpus = (uint8_t)MIN(nr_cost_cpus(measurement, use->sub_mask, caps), UINT8_MAX),
        .occasions = measurement->cost.class != NR_COST_DOPPLER ? 1
                     : caps->doppler_kp                         ? caps->doppler_kp
                                                                : 4,
        .flags = flags_of(measurement),
    };
    if (!builder->job->setup->caps.is_slowest) {
        struct nr_cost_guess guess =
            nr_cost_guess(measurement, use->delay_mu, caps, &(struct nr_cost_caps){0});
        setting.flags |= guess.delay ? NR_REPORT_GUESSED_DELAY : 0;
        builder->guessed_cpus |= guess.cpus;
    }
    add_slot_offsets(builder, report->offsets, &setting);
    for (unsigned i = 0; i < measurement->channel_count; i++)
        add_signals(builder, use, measurement->channel[i], NR_SIGNAL_CHANNEL, i, &setting);
    add_signals(builder, use, measurement->nzp_interference, NR_SIGNAL_INTERFERENCE, 0, &setting);
    add_signals(builder, use, measurement->im, NR_SIGNAL_IM, 0, &setting);
    if (measurement->layout)
        add_sizes(builder, use, &setting);
    return setting;
}

/* A periodic report of quantity `none` neither sends anything nor takes a CPU. */
static bool has_periodic_record(const struct nr_report_config *report)
{
    return report->type != NR_REPORTING_APERIODIC &&
           (report->type != NR_REPORTING_PERIODIC || report->measurement->layout);
}

/* A semi-persistent report of quantity `none` takes its CPU at each occasion of its resources, which ends
 * with the last of them. */
static struct nr_period sweep_period(const struct nr_set *set)
{
    struct nr_period last = {0};
    for (unsigned i = 0; set->resources && i < set->count; i++)
        if (set->resources[i]->period.offset_slots >= last.offset_slots)
            last = set->resources[i]->period;
    return last;
}

static void add_periodic_record(struct ue_state_builder *builder, struct csi_state_report *report,
                                struct nr_period period, const struct nr_report_slots *slots)
{
    report->period_slots = period.period_slots;
    report->offset_slots = period.offset_slots;
    memcpy(report->pucch, slots->pucch, sizeof report->pucch);
    ue_state_add(builder, CSI_SECTION_PERIODIC_REPORTS, report);
    ue_state_add(builder, CSI_SECTION_CPU_PATTERNS, &(struct nr_cpu_pattern){0});
}

static void add_enabled_periodic(struct ue_state_builder *builder, const struct nr_report_config *report,
                                 const struct nr_report_slots *slots)
{
    if (!has_periodic_record(report))
        return;
    struct use use = {report, report->measurement, NULL, report->sub_mask,
                      mu_of(builder->job, report->carrier)};
    struct csi_state_report periodic_report = describe(builder, &use);
    struct nr_period period = {slots->period_slots, slots->offset_slots};
    add_periodic_record(builder, &periodic_report,
                        periodic_report.flags & NR_REPORT_QUANTITY_NONE
                            ? sweep_period(report->measurement->channel[0])
                            : period,
                        slots);
}

static void add_disabled_periodic(struct ue_state_builder *builder, const struct nr_disabled_report *report,
                                  const struct nr_report_slots *slots)
{
    if (report->type == NR_REPORTING_APERIODIC)
        return;
    struct csi_state_report periodic_report = describe_disabled(builder, report);
    add_periodic_record(builder, &periodic_report,
                        (struct nr_period){report->sends ? slots->period_slots : 0, slots->offset_slots},
                        slots);
}

void ue_state_add_periodic_reports(struct ue_state_builder *builder)
{
    const struct nr_meas *meas = source_of(builder)->version.meas;
    const struct nr_meas_shared *shared = meas->shared;
    unsigned enabled = 0, disabled = 0;
    while (enabled < shared->report_count || disabled < shared->disabled_count) {
        if (disabled == shared->disabled_count ||
            (enabled < shared->report_count &&
             shared->reports[enabled]->id < shared->disabled[disabled].id)) {
            add_enabled_periodic(builder, shared->reports[enabled], &meas->slots[enabled]);
            enabled++;
        } else {
            add_disabled_periodic(builder, &shared->disabled[disabled], &meas->disabled_slots[disabled]);
            disabled++;
        }
    }
}

/* The index of the record of a report of this configuration, or -1. `flags` must all be set in it. */
static int find_record(const struct ue_state_builder *builder, enum csi_section section, unsigned id,
                       unsigned flags)
{
    const struct csi_state_report *records = (const void *)builder->sections[section].records;
    for (unsigned i = 0; i < builder->sections[section].count; i++)
        if (records[i].config == builder->config && records[i].id == id &&
            (records[i].flags & flags) == flags)
            return (int)i;
    return -1;
}

/* TS 38.214 §5.4: Z counts in the lowest numerology of PDCCH, PUSCH and aperiodic CSI-RS. */
static struct csi_state_trigger_state time_state(const struct ue_state_builder *builder,
                                                 const struct nr_trigger_state *state)
{
    unsigned uplink = mu_of(builder->job, source_of(builder)->record.cell);
    unsigned lowest = MIN(pdcch_mu(builder), uplink), highest = MAX(pdcch_mu(builder), uplink);
    for (unsigned i = 0; i < state->count; i++) {
        unsigned mu = mu_of(builder->job, state->associated[i].report->carrier);
        highest = MAX(highest, mu);
        if (state->associated[i].measurement->channel[0]->time == NR_RS_APERIODIC)
            lowest = MIN(lowest, mu);
    }
    return (struct csi_state_trigger_state){
        .count = state->count, .delay_mu = (uint8_t)lowest, .fast = highest <= 3};
}

static bool same_qcl(const struct nr_trigger_qcl *a, const struct nr_trigger_qcl *b, const struct nr_set *set)
{
    return a->indicated == b->indicated && a->second == b->second &&
           (a->tci == b->tci || (set && a->tci && b->tci && memcmp(a->tci, b->tci, set->count) == 0));
}

static bool same_associated_report(const struct nr_associated_report *a, const struct nr_associated_report *b)
{
    return a->report == b->report && a->measurement == b->measurement && a->sub_mask == b->sub_mask &&
           same_qcl(&a->qcl[0], &b->qcl[0], a->measurement->channel[0]) &&
           same_qcl(&a->qcl[1], &b->qcl[1], a->measurement->channel[1]);
}

/* Many states name the same report on the same resources, and then share its record. */
static uint16_t aperiodic_record(struct ue_state_builder *builder, const struct csi_state_trigger_list *list,
                                 unsigned state, const struct nr_associated_report *associated,
                                 unsigned delay_mu)
{
    const struct nr_trigger_state *triggers = source_of(builder)->version.meas->shared->triggers;
    const struct csi_state_trigger_state *states =
        (const void *)builder->sections[CSI_SECTION_TRIGGER_STATES].records;
    const uint16_t *numbers = (const void *)builder->sections[CSI_SECTION_NUMBERS].records;
    for (unsigned i = 0; i < state && !builder->failed; i++) {
        const struct csi_state_trigger_state *earlier = &states[list->first_state + i];
        for (unsigned k = 0; earlier->delay_mu == delay_mu && k < triggers[i].count; k++)
            if (same_associated_report(&triggers[i].associated[k], associated))
                return numbers[earlier->first + k];
    }
    struct csi_state_report report =
        describe(builder, &(struct use){associated->report, associated->measurement, associated,
                                        associated->sub_mask, delay_mu});
    return ue_state_add(builder, CSI_SECTION_APERIODIC_REPORTS, &report);
}

static uint16_t disabled_aperiodic_record(struct ue_state_builder *builder, unsigned id)
{
    int found = find_record(builder, CSI_SECTION_APERIODIC_REPORTS, id, NR_REPORT_DISABLED);
    if (found >= 0)
        return (uint16_t)found;
    struct csi_state_report report =
        describe_disabled(builder, nr_meas_disabled(source_of(builder)->version.meas, id));
    report.type = NR_REPORTING_APERIODIC;
    return ue_state_add(builder, CSI_SECTION_APERIODIC_REPORTS, &report);
}

typedef bool same_state(const struct nr_meas *now, const struct nr_meas *next, unsigned index);

static bool same_aperiodic(const struct nr_meas *now, const struct nr_meas *next, unsigned index)
{
    if (!ue_state_same_triggers(now, next))
        return false;
    for (unsigned i = 0; i < now->shared->triggers[index].count; i++)
        if (!same_associated_report(&now->shared->triggers[index].associated[i],
                                    &next->shared->triggers[index].associated[i]))
            return false;
    return true;
}

static bool same_semi_persistent(const struct nr_meas *now, const struct nr_meas *next, unsigned index)
{
    if (index >= next->shared->sp_trigger_count)
        return false;
    const struct nr_sp_trigger_state *a = &now->shared->sp_triggers[index],
                                     *b = &next->shared->sp_triggers[index];
    return a->report == b->report && a->sub_mask == b->sub_mask &&
           a->disabled_reports == b->disabled_reports &&
           (!a->report || ue_state_same_report(now, next, a->report->id));
}

/* Whether the UE could read a request for a state in two ways, or not at all, while it is being configured.
 */
static bool is_changing(const struct ue_state_builder *builder, unsigned index, same_state *same)
{
    const struct ue_state_source *own = source_of(builder), *pending = NULL;
    for (unsigned i = 0; i < builder->job->source_count; i++) {
        const struct ue_state_source *other = &builder->job->sources[i];
        if (other->record.cell == own->record.cell && other->record.stage == NR_CONFIG_PENDING)
            pending = other;
    }
    if (!pending || pending == own)
        return pending;
    const struct nr_meas *now = own->version.meas, *next = pending->version.meas;
    return !next || memcmp(now->shared->trigger_size, next->shared->trigger_size, 2) != 0 ||
           !same(now, next, index);
}

static uint8_t list_revision(const struct ue_state_builder *builder)
{
    const struct ue_state_source *source = source_of(builder);
    const struct csi_state_trigger_list *before =
        source->before >= 0 ? nr_trigger_list_of(builder->job->old, source->before) : NULL;
    return before && ue_state_same_triggers(source->meas_before, source->version.meas)
               ? before->revision
               : source->record.serial;
}

/* The index of the report that a semi-persistent trigger state activates, or -1 if it has none. */
static int sp_state_report(const struct ue_state_builder *builder, const struct nr_sp_trigger_state *trigger)
{
    if (trigger->report)
        return find_record(builder, CSI_SECTION_PERIODIC_REPORTS, trigger->report->id, 0);
    if (!trigger->disabled_reports)
        return -1;
    unsigned id = (unsigned)__builtin_ctzll(trigger->disabled_reports);
    return nr_meas_disabled(source_of(builder)->version.meas, id)->type == NR_REPORTING_SP_PUSCH
               ? find_record(builder, CSI_SECTION_PERIODIC_REPORTS, id, 0)
               : -1;
}

void ue_state_add_trigger_list(struct ue_state_builder *builder)
{
    const struct nr_meas_shared *shared = source_of(builder)->version.meas->shared;
    if (!shared->trigger_count && !shared->sp_trigger_count)
        return;
    struct csi_state_trigger_list list = {.first_state =
                                              (uint16_t)builder->sections[CSI_SECTION_TRIGGER_STATES].count,
                                          .config = (uint8_t)builder->config,
                                          .revision = list_revision(builder),
                                          .request_bits = {shared->trigger_size[0], shared->trigger_size[1]},
                                          .state_count = shared->trigger_count,
                                          .sp_state_count = shared->sp_trigger_count};
    for (unsigned i = 0; i < shared->trigger_count; i++) {
        struct csi_state_trigger_state state = time_state(builder, &shared->triggers[i]);
        uint16_t records[NR_MAX_ASSOCIATED_REPORTS];
        for (unsigned k = 0; k < state.count; k++)
            records[k] =
                aperiodic_record(builder, &list, i, &shared->triggers[i].associated[k], state.delay_mu);
        for (uint64_t ids = shared->triggers[i].disabled_reports; ids && state.count < COUNT_OF(records);
             ids &= ids - 1)
            records[state.count++] = disabled_aperiodic_record(builder, (unsigned)__builtin_ctzll(ids));
        state.first = (uint16_t)builder->sections[CSI_SECTION_NUMBERS].count;
        state.changing = is_changing(builder, i, same_aperiodic);
        for (unsigned k = 0; k < state.count; k++)
            ue_state_add(builder, CSI_SECTION_NUMBERS, &records[k]);
        ue_state_add(builder, CSI_SECTION_TRIGGER_STATES, &state);
    }
    for (unsigned i = 0; i < shared->sp_trigger_count; i++) {
        const struct nr_sp_trigger_state *trigger = &shared->sp_triggers[i];
        int report = sp_state_report(builder, trigger);
        struct csi_state_trigger_state state = {.first = (uint16_t)MAX(report, 0),
                                                .count = report >= 0,
                                                .sub_mask = trigger->sub_mask,
                                                .changing = is_changing(builder, i, same_semi_persistent)};
        ue_state_add(builder, CSI_SECTION_TRIGGER_STATES, &state);
    }
    ue_state_add(builder, CSI_SECTION_TRIGGER_LISTS, &list);
}
