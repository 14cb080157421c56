#include "rrc/compile/resources.h"

#include "rrc/compile/faults.h"

#include <string.h>

const char *rrc_resource_name(enum nr_rs_kind kind)
{
    return kind == NR_RS_NZP ? "NZP CSI-RS resource" : "CSI-IM resource";
}

static struct nr_band read_band(const struct rrc_build *build, struct rrc_value value)
{
    struct nr_band band = {(uint16_t)rrc_int(rrc_get(value, "startingRB")),
                           (uint16_t)rrc_int(rrc_get(value, "nrofRBs"))};
    if (band.start % 4 || band.size % 4)
        rrc_warn(build, "startingRB %u and nrofRBs %u should be multiples of 4 (TS 38.214 §5.2.2.3.1)",
                 band.start, band.size);
    return band;
}

static struct nr_period read_period(struct rrc_value value)
{
    return (struct nr_period){(uint16_t)rrc_name_number(value), (uint16_t)rrc_int(rrc_chosen(value))};
}

static bool read_mapping(const struct rrc_build *build, struct rrc_value value, struct nr_rs_mapping *mapping)
{
    struct rrc_value allocation = rrc_get(value, "frequencyDomainAllocation");
    struct rrc_value density = rrc_get(value, "density");

    mapping->allocation = (uint8_t)rrc_index(allocation);
    mapping->bitmap = (uint16_t)rrc_mask(rrc_chosen(allocation));
    mapping->ports = rrc_name_octet(rrc_get(value, "nrofPorts"));
    uint8_t cdm_size = rrc_name_octet(rrc_get(value, "cdm-Type"));
    mapping->cdm_size = cdm_size ? cdm_size : 1;
    mapping->density = rrc_is(density, "three")                      ? NR_DENSITY_THREE
                       : rrc_is(density, "one")                      ? NR_DENSITY_ONE
                       : rrc_is(rrc_get(density, "dot5"), "oddPRBs") ? NR_DENSITY_HALF_ODD
                                                                     : NR_DENSITY_HALF_EVEN;
    mapping->l0 = rrc_octet(rrc_get(value, "firstOFDMSymbolInTimeDomain"));
    mapping->l1 = rrc_octet(rrc_get(value, "firstOFDMSymbolInTimeDomain2"));
    if (rrc_is(density, "spare"))
        return refuse(build->error, "density is spare, which has no meaning");
    if (!nr_rs_find_row(mapping, build->error))
        return false;
    if (mapping->l1 && !nr_rs_row(mapping->row)->l1_symbols)
        rrc_warn(build, "firstOFDMSymbolInTimeDomain2 has no effect in row %u", mapping->row);
    return true;
}

static bool read_nzp(struct rrc_build *build, struct rrc_value value, struct nr_resource *resource)
{
    struct rrc_value mapping = rrc_get(value, "resourceMapping");
    if (read_mapping(build, mapping, &resource->mapping)) {
        resource->symbols = nr_rs_symbols(&resource->mapping);
    } else {
        error_prefix(build->error, "resourceMapping");
        if (build->context->disable_faulty_reports)
            return false;
        /* A wrong nrofPorts fits neither a row nor the codebook, and the two together show what to mend. */
        rrc_refuse_later(build);
        resource->symbols = (uint16_t)(1 << resource->mapping.l0);
    }
    resource->band = read_band(build, rrc_get(mapping, "freqBand"));
    resource->period = read_period(rrc_get(value, "periodicityAndOffset"));
    resource->scrambling_id = (uint16_t)rrc_int(rrc_get(value, "scramblingID"));
    resource->power_offset_db = (int8_t)rrc_int(rrc_get(value, "powerControlOffset"));
    struct rrc_value ss = rrc_get(value, "powerControlOffsetSS");
    resource->power_offset_ss_db = (int8_t)(rrc_has(ss) ? 3 * (rrc_index(ss) - 1) : 0);
    resource->tci = (uint8_t)rrc_int_or(rrc_get(value, "qcl-InfoPeriodicCSI-RS"), NR_NO_TCI);
    if (rrc_has(rrc_get(value, "subcarrierSpacing-r18")) ||
        rrc_has(rrc_get(value, "absoluteFrequencyPointA-r18")) || rrc_has(rrc_get(value, "cyclicPrefix-r18")))
        rrc_warn(build,
                 "subcarrierSpacing-r18, absoluteFrequencyPointA-r18 and cyclicPrefix-r18 have no effect "
                 "outside an LTM candidate");
    return true;
}

static bool read_im(struct rrc_build *build, struct rrc_value value, struct nr_resource *resource)
{
    struct rrc_value pattern = rrc_get(value, "csi-IM-ResourceElementPattern");
    struct rrc_value band = rrc_get(value, "freqBand");
    if (!rrc_has(pattern) || !rrc_has(band))
        return refuse(build->error, "%s was never given, so its place is unknown (TS 38.214 §5.2.2.4)",
                      rrc_has(band) ? "csi-IM-ResourceElementPattern" : "freqBand");
    struct rrc_value place = rrc_chosen(pattern);
    if (rrc_is(pattern, "pattern0")) {
        resource->im_subcarrier = rrc_name_octet(rrc_get(place, "subcarrierLocation-p0"));
        resource->symbols = (uint16_t)(3 << rrc_int(rrc_get(place, "symbolLocation-p0")));
    } else {
        resource->im_pattern = 1;
        resource->im_subcarrier = rrc_name_octet(rrc_get(place, "subcarrierLocation-p1"));
        resource->symbols = (uint16_t)(1 << rrc_int(rrc_get(place, "symbolLocation-p1")));
    }
    resource->band = read_band(build, band);
    resource->period = read_period(rrc_get(value, "periodicityAndOffset"));
    resource->tci = NR_NO_TCI;
    return true;
}

static bool compile_list(struct rrc_build *build, enum nr_rs_kind kind, struct rrc_value list)
{
    const struct nr_resource *resources[RRC_NZP_RESOURCE_IDS];
    uint8_t count = 0;
    rrc_each (value, list) {
        struct nr_resource resource;
        memset(&resource, 0, sizeof resource);
        resource.kind = (uint8_t)kind;
        resource.id = rrc_octet(rrc_get_at(value, 0));
        build->object = (struct rrc_object){rrc_resource_name(kind), resource.id};
        if (!(kind == NR_RS_NZP ? read_nzp : read_im)(build, value, &resource)) {
            build->resource_faults[kind][resource.id] = rrc_leave_out(build);
            if (!build->resource_faults[kind][resource.id])
                return false;
            continue;
        }
        resources[count] = rrc_keep(build, &resource, sizeof resource);
        if (!resources[count++])
            return false;
    }
    build->shared.resource_count[kind] = count;
    build->shared.resources[kind] = rrc_keep(build, resources, count * sizeof(void *));
    return build->shared.resources[kind];
}

bool rrc_compile_resources(struct rrc_build *build, struct rrc_value config)
{
    return compile_list(build, NR_RS_NZP, rrc_get(config, "nzp-CSI-RS-ResourceToAddModList")) &&
           compile_list(build, NR_RS_IM, rrc_get(config, "csi-IM-ResourceToAddModList"));
}
