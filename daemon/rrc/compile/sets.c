#include "rrc/compile/sets.h"

#include "base/macros.h"
#include "rrc/compile/faults.h"
#include "rrc/compile/resources.h"

#include <string.h>

enum {
    KINDS = 3,
    MAX_GROUPED_RESOURCES = 8,
    MIN_RS_PRBS = 24,
};

static const char *const resource_members[] = {"nzp-CSI-RS-Resources", "csi-IM-Resources"};

/* What the settings say of a set, or through it of a resource. */
struct use {
    uint8_t bwps; /* 0 if no setting lists it */
    uint8_t time;
    uint8_t setting; /* the first that does */
};

struct uses {
    struct use sets[KINDS][RRC_SET_IDS];
    struct use resources[2][RRC_NZP_RESOURCE_IDS];
    const char *set_faults[KINDS][RRC_SET_IDS]; /* why a set is left out, or NULL */
};

struct set_ids {
    uint8_t count;
    uint8_t ids[RRC_SETS_PER_SETTING];
};

const char *rrc_set_name(enum nr_rs_kind kind)
{
    static const char *const names[] = {"NZP CSI-RS set", "CSI-IM set", "SSB set"};
    return names[kind];
}

const char *rrc_set_list_name(enum nr_rs_kind kind)
{
    static const char *const names[] = {"nzp-CSI-RS-ResourceSetList", "csi-IM-ResourceSetList",
                                        "csi-SSB-ResourceSetList"};
    return names[kind];
}

static struct set_ids listed_sets(struct rrc_value setting, enum nr_rs_kind kind)
{
    struct rrc_value choice = rrc_get(setting, "csi-RS-ResourceSetList");
    struct rrc_value signals = rrc_get(choice, "nzp-CSI-RS-SSB");
    struct rrc_value list = kind == NR_RS_IM    ? rrc_get(choice, "csi-IM-ResourceSetList")
                            : kind == NR_RS_NZP ? rrc_get(signals, "nzp-CSI-RS-ResourceSetList")
                                                : rrc_get(signals, "csi-SSB-ResourceSetList");
    struct set_ids sets = {0};
    rrc_each (id, list)
        sets.ids[sets.count++] = rrc_octet(id);
    struct rrc_value second = rrc_get(setting, "csi-SSB-ResourceSetListExt-r17");
    if (kind == NR_RS_SSB && sets.count && rrc_has(second))
        sets.ids[sets.count++] = rrc_octet(second);
    return sets;
}

static bool add_use(const struct rrc_build *build, struct use *use, struct use more)
{
    if (!use->bwps)
        *use = more;
    use->bwps |= more.bwps;
    return use->time == more.time ||
           refuse(
               build->error,
               "its resourceType is %s in resource setting %u and %s in resource setting %u, but it can have "
               "only one time behaviour (TS 38.214 §5.2.1.2)",
               nr_rs_time_name(use->time), use->setting, nr_rs_time_name(more.time), more.setting);
}

static struct use use_of(struct rrc_value setting)
{
    return (struct use){(uint8_t)(1 << rrc_int(rrc_get(setting, "bwp-Id"))),
                        (uint8_t)rrc_index(rrc_get(setting, "resourceType")),
                        rrc_octet(rrc_get(setting, "csi-ResourceConfigId"))};
}

/* After a fault of the set in hand. False if that refuses the configuration. */
static bool leave_out_set(struct rrc_build *build, enum nr_rs_kind kind, struct uses *uses)
{
    const char **fault = &uses->set_faults[kind][build->object.id];
    if (!*fault)
        *fault = rrc_leave_out(build);
    return *fault;
}

static bool gather_uses(struct rrc_build *build, struct rrc_value setting, struct uses *uses)
{
    for (enum nr_rs_kind kind = NR_RS_NZP; kind <= NR_RS_SSB; kind++) {
        struct use use = use_of(setting);
        if (kind == NR_RS_SSB) /* resourceType does not apply to them (TS 38.331) */
            use.time = NR_RS_PERIODIC;
        struct set_ids sets = listed_sets(setting, kind);
        for (unsigned i = 0; i < sets.count; i++) {
            build->object = (struct rrc_object){rrc_set_name(kind), sets.ids[i]};
            if (!add_use(build, &uses->sets[kind][sets.ids[i]], use) && !leave_out_set(build, kind, uses))
                return false;
        }
    }
    return true;
}

static bool use_resource(struct rrc_build *build, const struct nr_resource *resource, struct use use,
                         struct uses *uses)
{
    const char *name = rrc_resource_name(resource->kind);
    if (!add_use(build, &uses->resources[resource->kind][resource->id], use)) {
        error_prefix(build->error, "%s %u", name, resource->id);
        build->resource_faults[resource->kind][resource->id] = rrc_keep_cause(build, (struct rrc_object){0});
        return false;
    }
    if (use.time != NR_RS_APERIODIC && !resource->period.period_slots)
        return refuse(build->error, "%s %u has no periodicityAndOffset, but resource setting %u is %s", name,
                      resource->id, use.setting, nr_rs_time_name(use.time));
    if (use.time == NR_RS_APERIODIC && resource->period.period_slots)
        rrc_warn(build, "the periodicityAndOffset of %s %u has no effect: resource setting %u is aperiodic",
                 name, resource->id, use.setting);
    return true;
}

static bool check_resource_is_sound(const struct rrc_build *build, enum nr_rs_kind kind, unsigned id)
{
    const char *fault = build->resource_faults[kind][id];
    return !fault || refuse(build->error, "%s", fault);
}

static bool read_members(struct rrc_build *build, struct rrc_value list, struct uses *uses,
                         struct nr_set *set)
{
    const struct nr_meas meas = {.shared = &build->shared};
    const struct nr_resource *resources[NR_MAX_SET_RESOURCES];
    struct use use = uses->sets[set->kind][set->id];
    rrc_each (id, list) {
        if (!check_resource_is_sound(build, set->kind, rrc_octet(id)))
            return false;
        const struct nr_resource *resource = nr_meas_resource(&meas, set->kind, rrc_octet(id));
        if (!resource)
            return refuse(build->error, "%s names %s %d, which is not configured",
                          resource_members[set->kind], rrc_resource_name(set->kind), rrc_int(id));
        if (use.bwps && !use_resource(build, resource, use, uses))
            return false;
        for (unsigned i = 0; i < set->count; i++)
            if (resources[i] == resource)
                rrc_warn(build, "%s lists %u again", resource_members[set->kind], resource->id);
        resources[set->count++] = resource;
        set->symbols |= resource->symbols;
    }
    set->resources = rrc_keep(build, resources, set->count * sizeof(void *));
    return set->resources;
}

static bool read_ssbs(struct rrc_build *build, struct rrc_value value, struct nr_set *set)
{
    uint8_t indices[NR_MAX_SET_RESOURCES];
    rrc_each (index, rrc_get(value, "csi-SSB-ResourceList"))
        indices[set->count++] = rrc_octet(index);
    unsigned pcis = rrc_count(rrc_get(value, "servingAdditionalPCIList-r17"));
    if (pcis && pcis != set->count)
        return refuse(build->error,
                      "servingAdditionalPCIList-r17 has %u entries, but csi-SSB-ResourceList has %u", pcis,
                      set->count);
    set->ssb_indices = rrc_keep(build, indices, set->count);
    return set->ssb_indices;
}

static bool read_trigger_offset(const struct rrc_build *build, struct rrc_value value, struct nr_set *set)
{
    static const uint8_t slots[] = {0, 1, 2, 3, 4, 16, 24};
    struct rrc_value r15 = rrc_get(value, "aperiodicTriggeringOffset");
    struct rrc_value r16 = rrc_get(value, "aperiodicTriggeringOffset-r16");
    struct rrc_value r17 = rrc_get(value, "aperiodicTriggeringOffset-r17");
    if (rrc_has(r15) + rrc_has(r16) + rrc_has(r17) > 1)
        return refuse(build->error,
                      "only one of aperiodicTriggeringOffset, -r16 and -r17 may be given (TS 38.331)");
    if (rrc_has(r17) && (build->context->mu < 5 || rrc_int(r17) % 4))
        rrc_warn(build,
                 "aperiodicTriggeringOffset-r17 is %d, but is meant for multiples of 4 at 480 and 960 kHz",
                 rrc_int(r17));
    set->trigger_offset_slots = (uint8_t)(slots[rrc_int(r15)] + rrc_int(r16) + rrc_int(r17));
    return true;
}

static bool read_pair(const struct rrc_build *build, struct rrc_value pair, struct nr_set *set)
{
    if (!rrc_has(pair))
        return true;
    int first = rrc_int(rrc_get(pair, "nzp-CSI-RS-ResourceId1-r17"));
    int second = rrc_int(rrc_get(pair, "nzp-CSI-RS-ResourceId2-r17"));
    if (first > set->group1_count || second > set->count - set->group1_count)
        return refuse(build->error,
                      "nzp-CSI-RS-ResourceId1-r17 and Id2 name places %d and %d, but the groups have %u and "
                      "%d resources",
                      first, second, set->group1_count, set->count - set->group1_count);
    set->pairs[set->pair_count][0] = (uint8_t)(first - 1);
    set->pairs[set->pair_count++][1] = (uint8_t)(set->group1_count + second - 1);
    return true;
}

/* TS 38.214 §5.2.1.4.1 */
static bool read_groups(const struct rrc_build *build, struct rrc_value value, struct nr_set *set)
{
    if (!rrc_has(value))
        return true;
    set->group1_count = rrc_octet(rrc_get(value, "nrofResourcesGroup1-r17"));
    if (set->count > MAX_GROUPED_RESOURCES)
        return refuse(build->error, "nzp-CSI-RS-Resources has %u resources, and two groups hold at most 8",
                      set->count);
    if (set->group1_count >= set->count)
        return refuse(build->error, "nrofResourcesGroup1-r17 is %u, which leaves none of the %u for Group 2",
                      set->group1_count, set->count);
    return read_pair(build, rrc_get(value, "pair1OfNZP-CSI-RS-r17"), set) &&
           read_pair(build, rrc_get(value, "pair2OfNZP-CSI-RS-r17"), set);
}

static const char *difference(const struct nr_resource *a, const struct nr_resource *b)
{
    if (a->period.period_slots != b->period.period_slots)
        return "periodicity";
    if (a->band.start != b->band.start || a->band.size != b->band.size)
        return "freqBand";
    /* A set for interference may mix ports, and with them densities and CDM types. */
    if (a->mapping.ports != b->mapping.ports)
        return NULL;
    return a->mapping.cdm_size != b->mapping.cdm_size ? "cdm-Type"
           : a->mapping.density != b->mapping.density ? "density"
                                                      : NULL;
}

static void warn_of_mixture(const struct rrc_build *build, const struct nr_set *set)
{
    for (unsigned i = 1; i < set->count; i++) {
        const char *member = difference(set->resources[0], set->resources[i]);
        if (member) {
            rrc_warn(build, "resources %u and %u should have the same %s (TS 38.214 §5.2.2.3.1)",
                     set->resources[0]->id, set->resources[i]->id, member);
            return;
        }
    }
}

/* TS 38.214 §5.1.6.1.1. No report's bits depend on the shape of a tracking set. */
static void warn_of_tracking(const struct rrc_build *build, const struct nr_set *set)
{
    unsigned first = (unsigned)__builtin_ctz(set->symbols);
    bool shaped = (set->count == 2 || set->count == 4) && set->symbols == 0x11U << first;
    for (unsigned i = 0; i < set->count; i++)
        shaped = shaped && set->resources[i]->mapping.row == 1;
    if (!shaped)
        rrc_warn(build, "trs-Info asks for two or four resources of row 1, on two symbols four apart "
                        "(TS 38.214 §5.1.6.1.1)");
    if (set->repetition != NR_REPETITION_ABSENT)
        rrc_warn(build, "trs-Info and repetition should not both be given (TS 38.214 §5.1.6.1.1)");
}

static bool read_nzp_set(const struct rrc_build *build, struct rrc_value value, struct nr_set *set)
{
    set->repetition = (uint8_t)(rrc_index(rrc_get(value, "repetition")) + 1);
    set->trs = rrc_has(rrc_get(value, "trs-Info"));
    warn_of_mixture(build, set);
    if (set->trs)
        warn_of_tracking(build, set);
    else if (rrc_has(rrc_get(value, "pdc-Info-r17")))
        rrc_warn(build, "pdc-Info-r17 has no effect without trs-Info");
    return read_trigger_offset(build, value, set) &&
           (read_groups(build, rrc_get(value, "cmrGroupingAndPairing-r17"), set) ||
            refuse_in(build->error, "cmrGroupingAndPairing-r17"));
}

/* That a resource has two time behaviours shows at the second set that holds it, but spoils the first too. */
static bool drop_spoilt_sets(struct rrc_build *build, const struct nr_set **sets, uint8_t *count,
                             struct uses *uses)
{
    uint8_t kept = 0;
    for (unsigned i = 0; i < *count; i++) {
        const struct nr_set *set = sets[i];
        bool sound = true;
        for (unsigned k = 0; sound && k < set->count; k++)
            sound = check_resource_is_sound(build, set->kind, set->resources[k]->id);
        build->object = (struct rrc_object){rrc_set_name(set->kind), set->id};
        if (sound)
            sets[kept++] = set;
        else if (!leave_out_set(build, set->kind, uses))
            return false;
    }
    *count = kept;
    return true;
}

static bool compile_sets(struct rrc_build *build, enum nr_rs_kind kind, struct rrc_value list,
                         struct uses *uses)
{
    const struct nr_set *sets[RRC_SET_IDS];
    uint8_t count = 0;
    rrc_each (value, list) {
        struct nr_set set;
        memset(&set, 0, sizeof set);
        set.kind = (uint8_t)kind;
        set.id = rrc_octet(rrc_get_at(value, 0));
        if (uses->set_faults[kind][set.id])
            continue;
        set.bwps = uses->sets[kind][set.id].bwps;
        set.time = set.bwps ? uses->sets[kind][set.id].time : NR_RS_UNUSED;
        build->object = (struct rrc_object){rrc_set_name(kind), set.id};
        bool read = kind == NR_RS_SSB ? read_ssbs(build, value, &set)
                                      : read_members(build, rrc_get_at(value, 1), uses, &set);
        if (!read || (kind == NR_RS_NZP && !read_nzp_set(build, value, &set))) {
            if (!leave_out_set(build, kind, uses))
                return false;
            continue;
        }
        sets[count] = rrc_keep(build, &set, sizeof set);
        if (!sets[count++])
            return false;
    }
    if (kind != NR_RS_SSB && !drop_spoilt_sets(build, sets, &count, uses))
        return false;
    build->shared.set_count[kind] = count;
    build->shared.sets[kind] = rrc_keep(build, sets, count * sizeof(void *));
    return build->shared.sets[kind];
}

/* TS 38.214 §5.2.2.3.1 */
static void warn_of_bands(const struct rrc_build *build, const struct nr_set *set, struct nr_band bwp)
{
    for (unsigned i = 0; set->kind != NR_RS_SSB && i < set->count; i++) {
        struct nr_band band = set->resources[i]->band;
        unsigned prbs = nr_band_in_bwp(band, bwp).size;
        if (band.start + band.size <= bwp.start) {
            rrc_warn(build,
                     "the freqBand of %s %u, %u:%u, lies below the BWP, and moves up to block %u (TS 38.214 "
                     "§5.2.2.3.1)",
                     rrc_resource_name(set->kind), set->resources[i]->id, band.start, band.size, bwp.start);
            return;
        }
        if (prbs < MIN(MIN_RS_PRBS, bwp.size)) {
            rrc_warn(build, "only %u blocks of %s %u lie in the BWP, and %d should (TS 38.214 §5.2.2.3.1)",
                     prbs, rrc_resource_name(set->kind), set->resources[i]->id, MIN(MIN_RS_PRBS, bwp.size));
            return;
        }
    }
}

/* Trigger states pick a setting's sets by their places. So an empty set keeps the place of one that is faulty
 * or not configured, and only the reports that pick it are disabled. NULL if the configuration is refused. */
static const struct nr_set *keep_place(struct rrc_build *build, const struct nr_setting *setting,
                                       enum nr_rs_kind kind, uint8_t id, const struct uses *uses)
{
    struct nr_set set;
    memset(&set, 0, sizeof set);
    set.kind = (uint8_t)kind;
    set.id = id;
    set.time = kind == NR_RS_SSB ? NR_RS_PERIODIC : setting->time;
    set.fault = uses->set_faults[kind][id];
    if (!set.fault) {
        error_set(build->error, "%s names %s %u, which is not configured", rrc_set_list_name(kind),
                  rrc_set_name(kind), id);
        set.fault = rrc_keep_cause(build, build->object);
        if (!set.fault)
            return NULL;
        warning(build->warnings, "%s", set.fault);
    }
    return rrc_keep(build, &set, sizeof set);
}

static bool resolve_sets(struct rrc_build *build, struct rrc_value value, enum nr_rs_kind kind,
                         const struct uses *uses, struct nr_setting *setting)
{
    const struct nr_meas meas = {.shared = &build->shared};
    const struct nr_set *sets[RRC_SETS_PER_SETTING];
    struct set_ids listed = listed_sets(value, kind);
    if (!listed.count)
        return true;
    for (unsigned i = 0; i < listed.count; i++) {
        sets[i] = nr_meas_set(&meas, kind, listed.ids[i]);
        if (!sets[i])
            sets[i] = keep_place(build, setting, kind, listed.ids[i], uses);
        if (!sets[i])
            return false;
        warn_of_bands(build, sets[i], build->shared.bwps[setting->bwp]);
    }
    setting->count[kind] = listed.count;
    setting->sets[kind] = rrc_keep(build, sets, listed.count * sizeof(void *));
    return setting->sets[kind];
}

static const struct nr_setting *compile_setting(struct rrc_build *build, struct rrc_value value,
                                                const struct uses *uses)
{
    struct nr_setting setting;
    memset(&setting, 0, sizeof setting);
    setting.id = use_of(value).setting;
    setting.time = use_of(value).time;
    setting.bwp = rrc_octet(rrc_get(value, "bwp-Id"));
    build->object = (struct rrc_object){"resource setting", setting.id};
    for (enum nr_rs_kind kind = NR_RS_NZP; kind <= NR_RS_SSB; kind++)
        if (!resolve_sets(build, value, kind, uses, &setting))
            return NULL;
    if (!build->shared.bwps[setting.bwp].size)
        rrc_warn(build, "bwp-Id %u is not a DL BWP of this cell", setting.bwp);
    if (!setting.count[NR_RS_SSB] && rrc_has(rrc_get(value, "csi-SSB-ResourceSetListExt-r17")))
        rrc_warn(build, "csi-SSB-ResourceSetListExt-r17 has no effect without csi-SSB-ResourceSetList");
    return rrc_keep(build, &setting, sizeof setting);
}

bool rrc_compile_sets(struct rrc_build *build, struct rrc_value config)
{
    struct rrc_value list = rrc_get(config, "csi-ResourceConfigToAddModList");
    struct uses uses = {0};
    rrc_each (value, list)
        if (!gather_uses(build, value, &uses))
            return false;
    if (!compile_sets(build, NR_RS_NZP, rrc_get(config, "nzp-CSI-RS-ResourceSetToAddModList"), &uses) ||
        !compile_sets(build, NR_RS_IM, rrc_get(config, "csi-IM-ResourceSetToAddModList"), &uses) ||
        !compile_sets(build, NR_RS_SSB, rrc_get(config, "csi-SSB-ResourceSetToAddModList"), &uses))
        return false;

    const struct nr_setting *settings[RRC_SETTING_IDS];
    uint8_t count = 0;
    rrc_each (value, list) {
        settings[count] = compile_setting(build, value, &uses);
        if (!settings[count++])
            return false;
    }
    build->shared.setting_count = count;
    build->shared.settings = rrc_keep(build, settings, count * sizeof(void *));
    return build->shared.settings;
}

/* Interning a piece that is already in the pool finds that very piece. */
bool rrc_keep_foreign_set(struct rrc_build *build, const struct nr_set *set)
{
    if (set->kind == NR_RS_SSB)
        return rrc_keep(build, set, sizeof *set) && rrc_keep(build, set->ssb_indices, set->count);
    for (unsigned i = 0; i < set->count; i++)
        if (!rrc_keep(build, set->resources[i], sizeof(struct nr_resource)))
            return false;
    return rrc_keep(build, set, sizeof *set) && rrc_keep(build, set->resources, set->count * sizeof(void *));
}
