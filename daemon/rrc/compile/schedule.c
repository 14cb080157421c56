#include "rrc/compile/schedule.h"

#include <string.h>

enum {
    MAX_SLOT_OFFSETS = 64,
    FIRST_MU_OF_R17_OFFSETS = 5,
};

static bool read_pucch(const struct rrc_build *build, struct rrc_value value, struct nr_report_slots *slots)
{
    struct rrc_value period = rrc_get(value, "reportSlotConfig");
    slots->period_slots = (uint16_t)rrc_name_number(period);
    slots->offset_slots = (uint16_t)rrc_int(rrc_chosen(period));
    bool sound = true; /* the list is read to its end, as a disabled report still has its PUCCH resources */
    rrc_each (entry, rrc_get(value, "pucch-CSI-ResourceList")) {
        int bwp = rrc_int(rrc_get(entry, "uplinkBandwidthPartId"));
        uint8_t resource = rrc_octet(rrc_get(entry, "pucch-Resource"));
        if (slots->pucch[bwp] == NR_NO_PUCCH)
            slots->pucch[bwp] = resource;
        else if (sound && slots->pucch[bwp] != resource)
            sound =
                refuse(build->error,
                       "pucch-CSI-ResourceList gives uplinkBandwidthPartId %d two PUCCH resources, %u and %u",
                       bwp, slots->pucch[bwp], resource);
    }
    return sound;
}

static bool keep_offsets(struct rrc_build *build, struct rrc_value list, struct nr_slot_offsets *offsets)
{
    uint8_t slots[MAX_SLOT_OFFSETS];
    rrc_each (offset, list)
        slots[offsets->count++] = rrc_octet(offset);
    offsets->slots = rrc_keep(build, slots, offsets->count);
    return offsets->slots;
}

static struct rrc_value either(struct rrc_value preferred, struct rrc_value otherwise)
{
    return rrc_has(preferred) ? preferred : otherwise;
}

/* A format's own list comes before the common one, and a Release 17 list replaces its older namesake. */
static bool read_offsets(struct rrc_build *build, struct rrc_value r15, struct rrc_value r16,
                         struct rrc_value r17, struct nr_report_config *report)
{
    if (rrc_has(r17) && build->context->mu < FIRST_MU_OF_R17_OFFSETS) {
        rrc_warn(build, "the reportSlotOffsetLists of Release 17 have no effect below 480 kHz (TS 38.331)");
        r17.node = NULL;
    }
    struct rrc_value common =
        either(rrc_get(r17, "reportSlotOffsetList-r17"), rrc_get(r15, "reportSlotOffsetList"));
    struct rrc_value dci_0_1 = either(rrc_get(r17, "reportSlotOffsetListDCI-0-1-r17"),
                                      rrc_get(r16, "reportSlotOffsetListDCI-0-1-r16"));
    struct rrc_value dci_0_2 = either(rrc_get(r17, "reportSlotOffsetListDCI-0-2-r17"),
                                      rrc_get(r16, "reportSlotOffsetListDCI-0-2-r16"));
    return keep_offsets(build, either(dci_0_1, common), &report->offsets[NR_OFFSETS_DCI_0_1]) &&
           keep_offsets(build, either(dci_0_2, common), &report->offsets[NR_OFFSETS_DCI_0_2]);
}

bool rrc_compile_schedule(struct rrc_build *build, struct rrc_report *report)
{
    struct nr_report_slots *slots = &report->slots;
    struct rrc_value type = rrc_get(report->value, "reportConfigType");
    struct rrc_value sp_r15 = rrc_get(report->value, "semiPersistentOnPUSCH-v1530");
    struct rrc_value sp_r16 = rrc_get(report->value, "semiPersistentOnPUSCH-v1610");
    struct rrc_value sp_r17 = rrc_get(report->value, "semiPersistentOnPUSCH-v1720");
    struct rrc_value aperiodic_r16 = rrc_get(report->value, "aperiodic-v1610");
    struct rrc_value aperiodic_r17 = rrc_get(report->value, "aperiodic-v1720");
    if (!rrc_is(type, "semiPersistentOnPUSCH") && (rrc_has(sp_r15) || rrc_has(sp_r16) || rrc_has(sp_r17)))
        rrc_warn(build, "the extensions of semiPersistentOnPUSCH have no effect on a %s report",
                 rrc_name(type));
    if (!rrc_is(type, "aperiodic") && (rrc_has(aperiodic_r16) || rrc_has(aperiodic_r17)))
        rrc_warn(build, "the extensions of aperiodic have no effect on a %s report", rrc_name(type));

    memset(slots->pucch, NR_NO_PUCCH, sizeof slots->pucch);
    if (rrc_is(type, "aperiodic")) {
        report->draft.type = NR_REPORTING_APERIODIC;
        return read_offsets(build, rrc_chosen(type), aperiodic_r16, aperiodic_r17, &report->draft);
    }
    if (rrc_is(type, "semiPersistentOnPUSCH")) {
        report->draft.type = NR_REPORTING_SP_PUSCH;
        slots->period_slots = (uint16_t)rrc_name_number(
            either(rrc_get(sp_r15, "reportSlotConfig-v1530"), rrc_get(rrc_chosen(type), "reportSlotConfig")));
        return read_offsets(build, rrc_chosen(type), sp_r16, sp_r17, &report->draft);
    }
    report->draft.type = rrc_is(type, "periodic") ? NR_REPORTING_PERIODIC : NR_REPORTING_SP_PUCCH;
    return read_pucch(build, rrc_chosen(type), slots);
}
