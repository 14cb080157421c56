#include "rrc/lte/periodic.h"

#include "rrc/syntax/read.h"
#include "rrc/syntax/uper_decode.h"
#include "rrc/syntax/uper_encode.h"

#include <string.h>

static struct lte_config config_of(struct rrc_value setup)
{
    struct rrc_value format = rrc_get(setup, "cqi-FormatIndicatorPeriodic-r10");
    struct rrc_value subband = rrc_get(format, "subbandCQI-r10");
    struct rrc_value p1 = rrc_get(setup, "cqi-PUCCH-ResourceIndexP1-r10");
    struct rrc_value ri = rrc_get(setup, "ri-ConfigIndex");
    return (struct lte_config){
        .setup = rrc_has(setup),
        .pucch_resource = (uint16_t)rrc_int(rrc_get(setup, "cqi-PUCCH-ResourceIndex-r10")),
        .has_p1 = rrc_has(p1),
        .pucch_resource_p1 = (uint16_t)rrc_int(p1),
        .cqi_pmi_index = (uint16_t)rrc_int(rrc_get(setup, "cqi-pmi-ConfigIndex")),
        .has_ri = rrc_has(ri),
        .ri_index = (uint16_t)rrc_int(ri),
        .subband = rrc_has(subband),
        .submode =
            (uint8_t)rrc_name_number(rrc_get(rrc_get(format, "widebandCQI-r10"), "csi-ReportMode-r10")),
        .cycles = (uint8_t)rrc_int(rrc_get(subband, "k")),
        .first_pmi_factor = (uint8_t)rrc_name_number(rrc_get(subband, "periodicityFactor-r10")),
        .with_harq_ack = rrc_int(rrc_get(setup, "simultaneousAckNackAndCQI")),
        .masked = rrc_has(rrc_get(setup, "cqi-Mask-r9")),
    };
}

static bool take(struct rrc_arena *arena, struct rrc_value value, struct rrc_lte *lte, struct error *error)
{
    struct rrc_value setup = rrc_get(value, "setup");
    /* Its reports would displace those of the first set, which would then be misread. */
    if (rrc_is(rrc_get(setup, "csi-ConfigIndex-r10"), "setup"))
        return refuse(error, "csi-ConfigIndex-r10 sets up a second subframe set, and only one is supported");
    struct rrc_octets uper;
    if (!rrc_uper_encode(arena, value, &uper, error))
        return false;
    assert(uper.size <= sizeof lte->uper);
    *lte = (struct rrc_lte){.config = config_of(setup), .uper_size = (uint8_t)uper.size};
    memcpy(lte->uper, uper.data, uper.size);
    return true;
}

static bool finish(bool read, struct rrc_arena *arena, const struct rrc_value *value, struct rrc_lte *lte,
                   struct error *error)
{
    bool taken = read && take(arena, *value, lte, error);
    rrc_arena_free(arena);
    return taken;
}

bool rrc_lte_read(struct rrc_octets content, struct rrc_lte *lte, const struct warnings *warnings,
                  struct error *error)
{
    struct rrc_arena arena = {0};
    struct rrc_value value;
    bool read = rrc_read(&arena, &rrc_lte_cqi_report_periodic, content, &value, warnings, error);
    return finish(read, &arena, &value, lte, error);
}

bool rrc_lte_read_file(const char *path, struct rrc_lte *lte, const struct warnings *warnings,
                       struct error *error)
{
    struct rrc_arena arena = {0};
    struct rrc_value value;
    bool read = rrc_read_file(&arena, &rrc_lte_cqi_report_periodic, path, &value, warnings, error);
    return finish(read, &arena, &value, lte, error);
}

bool rrc_lte_read_uper(struct rrc_octets uper, struct rrc_lte *lte, const struct warnings *warnings,
                       struct error *error)
{
    struct rrc_arena arena = {0};
    struct rrc_value value;
    bool read = rrc_uper_decode(&arena, &rrc_lte_cqi_report_periodic, uper, &value, warnings, error);
    return finish(read, &arena, &value, lte, error);
}
