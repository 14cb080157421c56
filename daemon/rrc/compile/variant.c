#include "rrc/compile/variant.h"

#include "rrc/syntax/uper_encode.h"

#include <string.h>

static bool set_number(struct rrc_value value, const char *name, int number, struct error *error)
{
    if (number < value.type->min || number > value.type->max)
        return refuse(error, "%s %d is not within %d to %d", name, number, value.type->min, value.type->max);
    ((struct rrc_node *)value.node)->number = number;
    return true;
}

/* Every alternative of reportSlotConfig is an INTEGER, so the one chosen can be exchanged in place. */
static bool set_period(struct rrc_value choice, const struct nr_report_slots *slots, struct error *error)
{
    for (uint32_t i = 0; choice.node && i < choice.type->count; i++) {
        if (choice.type->members[i].type->max + 1 == slots->period_slots) {
            ((struct rrc_node *)choice.node)->number = (int32_t)i;
            return set_number(rrc_chosen(choice), "offset", slots->offset_slots, error);
        }
    }
    return refuse(error, "reportSlotConfig has no period of %u slots", slots->period_slots);
}

static bool edit_report(struct rrc_value report, const struct nr_report_slots *slots, struct error *error)
{
    struct rrc_value type = rrc_get(report, "reportConfigType");
    if (!rrc_is(type, "periodic") && !rrc_is(type, "semiPersistentOnPUCCH"))
        return true;
    rrc_each (resource, rrc_get(rrc_chosen(type), "pucch-CSI-ResourceList")) {
        int pucch = slots->pucch[rrc_int(rrc_get(resource, "uplinkBandwidthPartId"))];
        if (!set_number(rrc_get(resource, "pucch-Resource"), "pucch-Resource", pucch, error))
            return false;
    }
    return set_period(rrc_get(rrc_chosen(type), "reportSlotConfig"), slots, error);
}

static bool encode_variant(const struct rrc_config *config, const struct nr_report_slots *slots,
                           struct rrc_arena *arena, struct rrc_octets *octets, struct error *error)
{
    struct rrc_value tree;
    if (!rrc_config_tree(config, arena, &tree, error))
        return false;
    rrc_each (report, rrc_get(tree, "csi-ReportConfigToAddModList")) {
        unsigned id = (unsigned)rrc_int(rrc_get(report, "reportConfigId"));
        int index = nr_meas_report_index(rrc_config_meas(config), id);
        if (index >= 0 && !edit_report(report, &slots[index], error))
            return refuse_in(error, "report %u", id);
    }
    return rrc_uper_encode(arena, tree, octets, error);
}

/* Edits a private copy of the tree, and encodes it again. */
size_t rrc_config_variant(const struct rrc_config *config, const struct nr_report_slots *slots, uint8_t *uper,
                          size_t capacity, struct error *error)
{
    struct rrc_arena arena = {0};
    struct rrc_octets octets;
    bool done = encode_variant(config, slots, &arena, &octets, error) &&
                (octets.size <= capacity ||
                 refuse(error, "the configuration takes %zu octets, and there is room for %zu", octets.size,
                        capacity));
    if (done)
        memcpy(uper, octets.data, octets.size);
    rrc_arena_free(&arena);
    return done ? octets.size : 0;
}
