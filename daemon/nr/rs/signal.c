#include "nr/rs/signal.h"

#include "base/macros.h"

#include <string.h>

/* TS 38.214 §5.2.2.4 */
static struct nr_rs_signal im_signal(const struct nr_resource *resource)
{
    return (struct nr_rs_signal){
        .freq_domain = (uint16_t)(1U << resource->im_subcarrier / (resource->im_pattern ? 4 : 2)),
        .row = resource->im_pattern ? 4 : 5,
        .l0 = (uint8_t)__builtin_ctz(resource->symbols),
        .cdm_type = 1,
        .density = NR_DENSITY_ONE,
        .zero_power = true,
    };
}

static struct nr_rs_signal nzp_signal(const struct nr_resource *resource)
{
    const struct nr_rs_mapping *mapping = &resource->mapping;
    return (struct nr_rs_signal){
        .freq_domain = mapping->bitmap,
        .scrambling_id = resource->scrambling_id,
        .row = mapping->row,
        .l0 = mapping->l0,
        .l1 = nr_rs_row(mapping->row)->l1_symbols ? mapping->l1 : 0,
        .cdm_type = (uint8_t)__builtin_ctz(mapping->cdm_size),
        .density = mapping->density,
        .power_offset_ss_db = resource->power_offset_ss_db,
    };
}

struct nr_rs_signal nr_rs_signal_of(const struct nr_resource *resource, struct nr_band bwp)
{
    struct nr_rs_signal signal = resource->kind == NR_RS_IM ? im_signal(resource) : nzp_signal(resource);
    struct nr_band band = nr_band_in_bwp(resource->band, bwp);
    if (band.size)
        signal.band = band;
    return signal;
}

struct nr_rs_pdu nr_rs_pdu_of(const struct nr_resource *resource, struct nr_band bwp, unsigned mu, bool trs)
{
    struct nr_rs_pdu pdu = {
        .signal = nr_rs_signal_of(resource, bwp), .bwp = bwp, .mu = (uint8_t)mu, .type = NR_RS_TYPE_ZP};
    if (resource->kind == NR_RS_NZP) {
        pdu.type = trs ? NR_RS_TYPE_TRS : NR_RS_TYPE_NZP;
        pdu.power_offset_db = resource->power_offset_db;
    }
    return pdu;
}

bool nr_rs_alike(const struct nr_rs_signal *a, const struct nr_rs_signal *b)
{
    struct nr_rs_signal moved = *a;
    moved.band = b->band;
    return memcmp(&moved, b, sizeof moved) == 0;
}

struct nr_band nr_band_hull(struct nr_band a, struct nr_band b)
{
    if (!a.size || !b.size)
        return a.size ? a : b;
    int start = MIN(a.start, b.start);
    return (struct nr_band){(uint16_t)start, (uint16_t)(MAX(a.start + a.size, b.start + b.size) - start)};
}

bool nr_rs_merge(struct nr_rs_pdu *into, const struct nr_rs_pdu *other)
{
    struct nr_band hull = nr_band_hull(into->signal.band, other->signal.band);
    if (!nr_rs_alike(&into->signal, &other->signal) ||
        hull.size > into->signal.band.size + other->signal.band.size)
        return false;
    into->signal.band = hull;
    into->bwp = nr_band_hull(into->bwp, other->bwp);
    return true;
}

bool nr_rs_occurs(struct nr_period period, int64_t slot)
{
    return period.period_slots && (slot - period.offset_slots) % period.period_slots == 0;
}

int64_t nr_rs_common_slot(struct nr_period a, struct nr_period b)
{
    if (!a.period_slots || !b.period_slots)
        return -1;
    /* After the first turn that returns to its starting phase, the phases repeat. */
    int64_t slot = a.offset_slots;
    do {
        if (nr_rs_occurs(b, slot))
            return slot;
        slot += a.period_slots;
    } while ((slot - a.offset_slots) % b.period_slots != 0);
    return -1;
}

const char *nr_rs_kind_name(enum nr_rs_kind kind)
{
    return kind == NR_RS_IM ? "CSI-IM" : "NZP CSI-RS";
}
