#include "rrc/compile/triggers.h"

#include "base/macros.h"
#include "rrc/compile/faults.h"
#include "rrc/compile/measurement.h"
#include "rrc/compile/references.h"
#include "rrc/compile/sets.h"

#include <string.h>

enum {
    MAX_SP_TRIGGER_STATES = 64,
};

static const char aperiodic_state[] = "aperiodic trigger state";

static struct rrc_value aperiodic_states(struct rrc_value config)
{
    return rrc_get(rrc_get(config, "aperiodicTriggerStateList"), "setup");
}

/* A state that asks for an LTM report asks for nothing else (TS 38.331). */
static struct rrc_value entries_of(struct rrc_value state)
{
    struct rrc_value entries = rrc_get(state, "associatedReportConfigInfoList");
    if (rrc_has(rrc_get(state, "ltm-AssociatedReportConfigInfo-r18")))
        entries.node = NULL;
    return entries;
}

struct rrc_value rrc_first_entry(struct rrc_value config, unsigned report_id, struct rrc_object *state)
{
    unsigned number = 0;
    rrc_each (value, aperiodic_states(config)) {
        number++;
        rrc_each (entry, entries_of(value)) {
            if (rrc_octet(rrc_get(entry, "reportConfigId")) == report_id) {
                *state = (struct rrc_object){aperiodic_state, number};
                return entry;
            }
        }
    }
    return (struct rrc_value){0};
}

/* Sound or disabled; NULL if it is not configured. */
static struct rrc_report *report_by_id(const struct rrc_build *build, unsigned id)
{
    for (unsigned i = 0; i < build->report_count; i++)
        if (build->reports[i].draft.id == id)
            return &build->reports[i];
    return NULL;
}

/* The report that a state names, which is disabled if it has not the state's `type`. NULL if the
 * configuration is refused, as it always is for a report that does not exist: there is then none to disable.
 */
static struct rrc_report *find_report(struct rrc_build *build, const char *member, struct rrc_value id,
                                      enum nr_reporting type)
{
    build->object.kind = NULL;
    struct rrc_report *report = report_by_id(build, rrc_octet(id));
    if (!report) {
        error_set(build->error, "%s names report %d, which is not configured", member, rrc_int(id));
        return NULL;
    }
    if (report->draft.type != type) {
        error_set(build->error, "%s names report %d, whose reportConfigType is %s, not %s", member,
                  rrc_int(id), nr_reporting_name(report->draft.type), nr_reporting_name(type));
        if (!rrc_disable_report(build, report))
            return NULL;
    }
    build->object = (struct rrc_object){"report", report->draft.id};
    return report;
}

static bool read_sub_mask(const struct rrc_build *build, const struct nr_report_config *report,
                          struct rrc_value list, uint8_t *mask)
{
    if (!rrc_has(list))
        return !report->sub_mask ||
               refuse(build->error,
                      "the report has sub-configurations, and no csi-ReportSubConfigTriggerList-r18 says "
                      "which to send (TS 38.214 §5.2.1)");
    rrc_each (id, list) {
        if (!(report->sub_mask >> rrc_int(id) & 1))
            return refuse(
                build->error,
                "csi-ReportSubConfigTriggerList-r18 names sub-configuration %d, which is not configured",
                rrc_int(id));
        *mask |= (uint8_t)(1 << rrc_int(id));
    }
    return true;
}

static bool read_indicated(const struct rrc_build *build, const struct nr_set *set, struct rrc_value choice,
                           struct nr_trigger_qcl *qcl)
{
    struct rrc_value each = rrc_get(choice, "perResource-r18");
    if (rrc_has(each) && rrc_count(each) != set->count)
        return refuse(build->error,
                      "applyIndicatedTCI-State has %u entries, but NZP CSI-RS set %u has %u resources",
                      rrc_count(each), set->id, set->count);
    qcl->indicated = rrc_has(choice);
    for (unsigned i = 0; qcl->indicated && i < set->count && i < RRC_MAX_APERIODIC_RESOURCES; i++)
        if (rrc_is(rrc_has(each) ? rrc_item(each, i) : rrc_chosen(choice), "second"))
            qcl->second |= (uint16_t)(1 << i);
    return true;
}

static bool read_qcl(struct rrc_build *build, const struct nr_set *set, struct rrc_value list,
                     struct rrc_value indicated, struct nr_trigger_qcl *qcl)
{
    if (!set || set->time != NR_RS_APERIODIC) {
        if (set && rrc_has(list))
            rrc_warn(build, "qcl-info has no effect: %s %u is not aperiodic", rrc_set_name(set->kind),
                     set->id);
        return true;
    }
    if (!read_indicated(build, set, indicated, qcl))
        return false;
    if (!rrc_has(list))
        return true;
    if (rrc_count(list) < set->count)
        return refuse(build->error, "qcl-info has %u TCI states, but NZP CSI-RS set %u has %u resources",
                      rrc_count(list), set->id, set->count);
    if (rrc_count(list) > set->count)
        rrc_warn(build, "qcl-info has %u TCI states for the %u resources of NZP CSI-RS set %u",
                 rrc_count(list), set->count, set->id);
    uint8_t tci[RRC_MAX_APERIODIC_RESOURCES];
    for (unsigned i = 0; i < set->count; i++)
        tci[i] = rrc_octet(rrc_item(list, i));
    qcl->tci = rrc_keep(build, tci, set->count);
    return qcl->tci;
}

static bool compile_entry(struct rrc_build *build, struct rrc_report *report, struct rrc_value value,
                          struct nr_associated_report *entry)
{
    struct rrc_sets sets;
    if (!rrc_triggered_sets(build, report, value, &sets))
        return false;
    entry->report = report->config;
    entry->measurement = rrc_measure(build, report, &sets);
    struct rrc_value first = rrc_get(rrc_get(value, "resourcesForChannel"), "nzp-CSI-RS");
    struct rrc_value second = rrc_get(rrc_get(value, "resourcesForChannel2-r17"), "nzp-CSI-RS2-r17");
    return entry->measurement &&
           read_sub_mask(build, report->config, rrc_get(value, "csi-ReportSubConfigTriggerList-r18"),
                         &entry->sub_mask) &&
           read_qcl(build, sets.channel[0], rrc_get(first, "qcl-info"),
                    rrc_get(value, "applyIndicatedTCI-State-r18"), &entry->qcl[0]) &&
           read_qcl(build, sets.channel[1], rrc_get(second, "qcl-info2-r17"),
                    rrc_get(value, "applyIndicatedTCI-State2-r18"), &entry->qcl[1]);
}

/* TS 38.214 §5.2.1.5.1: one transmission cannot have two beams. */
static bool check_same_beams(const struct rrc_build *build, const struct nr_associated_report *a,
                             const struct nr_associated_report *b)
{
    const struct nr_set *ours = a->measurement->channel[0];
    const struct nr_set *theirs = b->measurement->channel[0];
    if (!a->qcl[0].tci || !b->qcl[0].tci || a->report->carrier != b->report->carrier ||
        ours->trigger_offset_slots != theirs->trigger_offset_slots)
        return true;
    for (unsigned i = 0; i < ours->count; i++)
        for (unsigned k = 0; k < theirs->count; k++)
            if (ours->resources[i] == theirs->resources[k] && a->qcl[0].tci[i] != b->qcl[0].tci[k])
                return refuse(
                    build->error,
                    "qcl-info gives NZP CSI-RS resource %u TCI state %u, and %u for report %u in the same "
                    "slot (TS 38.214 §5.2.1.5.1)",
                    ours->resources[i]->id, a->qcl[0].tci[i], b->qcl[0].tci[k], b->report->id);
    return true;
}

/* An aperiodic trigger state as first read: a later state may yet disable some of its reports. */
struct state_draft {
    struct nr_associated_report *entries; /* in priority order */
    unsigned count;
    uint64_t reports; /* bit i: it names the report of id i */
};

static bool insert_entry(struct rrc_build *build, struct state_draft *draft,
                         const struct nr_associated_report *entry)
{
    struct nr_associated_report *entries = draft->entries;
    unsigned at = 0;
    for (unsigned i = 0; i < draft->count; i++) {
        /* Nothing is sent for `none`, so naming it once for each of several sets leaves no doubt. */
        if (entries[i].report == entry->report && entry->report->content != NR_CONTENT_NONE)
            return refuse(build->error, "the state names this reportConfigId twice (TS 38.214 §5.2.1.4)");
        /* Either beam may be the wrong one, so both reports are disabled, each with the other in its cause.
         */
        if (!check_same_beams(build, &entries[i], entry))
            rrc_disable_report(build, report_by_id(build, entries[i].report->id));
        if (!check_same_beams(build, entry, &entries[i]))
            return false;
        at += entries[i].report->priority <= entry->report->priority;
    }
    memmove(&entries[at + 1], &entries[at], (draft->count++ - at) * sizeof *entries);
    memcpy(&entries[at], entry, sizeof *entry);
    return true;
}

static bool read_state(struct rrc_build *build, struct rrc_value value, struct state_draft *draft)
{
    build->object.kind = NULL;
    if (!rrc_has(entries_of(value)))
        rrc_warn(build, "it asks for an LTM report, which is not tracked");
    draft->entries = rrc_scratch(build, rrc_count(entries_of(value)) * sizeof *draft->entries);
    if (!draft->entries)
        return false;
    rrc_each (info, entries_of(value)) {
        struct rrc_report *report =
            find_report(build, "reportConfigId", rrc_get(info, "reportConfigId"), NR_REPORTING_APERIODIC);
        if (!report)
            return false;
        draft->reports |= UINT64_C(1) << report->draft.id;
        if (report->fault)
            continue;
        struct nr_associated_report entry;
        memset(&entry, 0, sizeof entry);
        bool fits = compile_entry(build, report, info, &entry) && insert_entry(build, draft, &entry);
        if (!fits && !rrc_disable_report(build, report))
            return false;
    }
    return true;
}

static bool read_sp_state(struct rrc_build *build, struct rrc_value value, struct nr_sp_trigger_state *state)
{
    build->object.kind = NULL;
    if (rrc_has(rrc_get(value, "ltm-AssociatedReportConfigInfo-r18"))) {
        rrc_warn(build, "it asks for an LTM report, which is not tracked");
        return true;
    }
    struct rrc_report *report =
        find_report(build, "associatedReportConfigInfo", rrc_get(value, "associatedReportConfigInfo"),
                    NR_REPORTING_SP_PUSCH);
    if (!report)
        return false;
    state->report = report->config;
    state->disabled_reports = UINT64_C(1) << report->draft.id; /* until keep_sp_states() finds it sound */
    state->multiplexing_mode = rrc_has(rrc_get(value, "sp-CSI-MultiplexingMode-r17"));
    return report->fault ||
           read_sub_mask(build, report->config, rrc_get(value, "csi-ReportSubConfigTriggerList-r18"),
                         &state->sub_mask) ||
           rrc_disable_report(build, report);
}

static uint64_t disabled_reports(const struct rrc_build *build)
{
    uint64_t ids = 0;
    for (unsigned i = 0; i < build->report_count; i++)
        if (build->reports[i].fault)
            ids |= UINT64_C(1) << build->reports[i].draft.id;
    return ids;
}

static bool keep_states(struct rrc_build *build, struct rrc_value list, const struct state_draft *drafts)
{
    struct nr_trigger_state states[NR_MAX_TRIGGER_STATES];
    unsigned count = rrc_count(list);
    uint64_t disabled = disabled_reports(build);
    memset(states, 0, count * sizeof *states);
    for (unsigned i = 0; i < count; i++) {
        struct nr_trigger_state *state = &states[i];
        struct nr_associated_report *entries = drafts[i].entries;
        for (unsigned k = 0; k < drafts[i].count; k++)
            if (!(disabled >> entries[k].report->id & 1))
                memmove(&entries[state->count++], &entries[k], sizeof *entries);
        state->disabled_reports = drafts[i].reports & disabled;
        state->multiplexing_mode = rrc_has(rrc_get(rrc_item(list, i), "ap-CSI-MultiplexingMode-r17"));
        state->associated = rrc_keep(build, entries, state->count * sizeof *entries);
        if (!state->associated)
            return false;
    }
    build->shared.trigger_count = (uint8_t)count;
    build->shared.triggers = rrc_keep(build, states, count * sizeof *states);
    return build->shared.triggers;
}

static bool keep_sp_states(struct rrc_build *build, struct nr_sp_trigger_state *states, unsigned count)
{
    uint64_t disabled = disabled_reports(build);
    for (unsigned i = 0; i < count; i++) {
        states[i].disabled_reports &= disabled;
        if (states[i].disabled_reports) {
            states[i].report = NULL;
            states[i].sub_mask = 0;
        }
    }
    build->shared.sp_trigger_count = (uint8_t)count;
    build->shared.sp_triggers = rrc_keep(build, states, count * sizeof *states);
    return build->shared.sp_triggers;
}

void rrc_warn_of_unreachable(struct rrc_build *build)
{
    const struct nr_meas_shared *shared = &build->shared;
    unsigned bits = MAX(shared->trigger_size[0], shared->trigger_size[1]);
    if (shared->trigger_count && !bits)
        rrc_warn(build, "reportTriggerSize leaves a DCI no bits to name an aperiodic trigger state");
    if (shared->sp_trigger_count > 1U << bits)
        rrc_warn(build, "reportTriggerSize %u reaches only %u of the %u semi-persistent trigger states", bits,
                 1U << bits, shared->sp_trigger_count);

    uint64_t named = 0;
    for (unsigned i = 0; i < shared->trigger_count; i++)
        for (unsigned k = 0; k < shared->triggers[i].count; k++)
            named |= UINT64_C(1) << shared->triggers[i].associated[k].report->id;
    for (unsigned i = 0; i < shared->sp_trigger_count; i++)
        if (shared->sp_triggers[i].report)
            named |= UINT64_C(1) << shared->sp_triggers[i].report->id;
    for (unsigned i = 0; i < shared->report_count; i++)
        if (!nr_reporting_is_on_pucch(shared->reports[i]->type) && !(named >> shared->reports[i]->id & 1))
            rrc_warn(build, "report %u: no trigger state names it, so it is never sent",
                     shared->reports[i]->id);
}

bool rrc_compile_triggers(struct rrc_build *build, struct rrc_value config)
{
    build->shared.trigger_size[NR_OFFSETS_DCI_0_1] = rrc_octet(rrc_get(config, "reportTriggerSize"));
    build->shared.trigger_size[NR_OFFSETS_DCI_0_2] =
        rrc_octet(rrc_get(config, "reportTriggerSizeDCI-0-2-r16"));

    struct rrc_value list = aperiodic_states(config);
    struct state_draft *drafts = rrc_scratch(build, rrc_count(list) * sizeof *drafts);
    if (!drafts)
        return false;
    for (unsigned i = 0; i < rrc_count(list); i++) {
        build->trigger = (struct rrc_object){aperiodic_state, i + 1};
        if (!read_state(build, rrc_item(list, i), &drafts[i]))
            return false;
    }

    struct rrc_value sp_list = rrc_get(rrc_get(config, "semiPersistentOnPUSCH-TriggerStateList"), "setup");
    struct nr_sp_trigger_state sp_states[MAX_SP_TRIGGER_STATES];
    unsigned sp_count = rrc_count(sp_list);
    memset(sp_states, 0, sp_count * sizeof *sp_states);
    for (unsigned i = 0; i < sp_count; i++) {
        build->trigger = (struct rrc_object){"semi-persistent trigger state", i};
        if (!read_sp_state(build, rrc_item(sp_list, i), &sp_states[i]))
            return false;
    }

    /* Any state may disable a report that an earlier one names, so none is kept before all are read. */
    build->trigger.kind = build->object.kind = NULL;
    return keep_states(build, list, drafts) && keep_sp_states(build, sp_states, sp_count);
}
