#include "nr/signalling/sp_dci.h"

enum {
    MCS_ALL_ONES = 31
};

static uint32_t all_ones(const struct nr_sp_fields *fields)
{
    return fields->fdra_bits >= 32 ? UINT32_MAX : (UINT32_C(1) << fields->fdra_bits) - 1;
}

/* With dynamic switching the first bit picks the type, so either run of equal bits releases. */
static uint32_t release_fdra(const struct nr_sp_fields *fields, unsigned mu)
{
    bool ones = fields->allocation == NR_RA_TYPE1 || (fields->allocation == NR_RA_TYPE2 && mu == 0) ||
                (fields->allocation == NR_RA_DYNAMIC && fields->fdra > all_ones(fields) / 2);
    return ones ? all_ones(fields) : 0;
}

enum nr_sp_meaning nr_sp_validate(const struct nr_sp_fields *fields, unsigned mu)
{
    if (fields->harq_process != 0 || fields->rv != 0)
        return NR_SP_INVALID;
    bool release = fields->mcs == MCS_ALL_ONES && fields->fdra == release_fdra(fields, mu);
    return release ? NR_SP_RELEASE : NR_SP_ACTIVATION;
}

void nr_sp_set_fields(struct nr_sp_fields *fields, bool activate, unsigned mu)
{
    fields->harq_process = 0;
    fields->rv = 0;
    if (activate)
        return;
    fields->mcs = MCS_ALL_ONES;
    fields->fdra = release_fdra(fields, mu);
}
