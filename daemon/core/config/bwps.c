#include "core/config/bwps.h"

bool core_check_bwps(const struct nr_band bwps[NR_BWP_IDS], struct error *error)
{
    for (unsigned id = 0; id < NR_BWP_IDS; id++)
        if (bwps[id].size > NR_MAX_BWP_PRBS || bwps[id].start > NR_MAX_BWP_START)
            return refuse(error, "BWP %u is %u:%u, but has at most %d PRBs and starts at %d or below", id,
                          bwps[id].start, bwps[id].size, NR_MAX_BWP_PRBS, NR_MAX_BWP_START);
    return true;
}

bool core_has_bwps(const struct nr_band bwps[NR_BWP_IDS])
{
    for (unsigned id = 0; id < NR_BWP_IDS; id++)
        if (bwps[id].size > 0)
            return true;
    return false;
}

bool core_keeps_bwps(const struct nr_band before[NR_BWP_IDS], const struct nr_band now[NR_BWP_IDS])
{
    for (unsigned id = 0; id < NR_BWP_IDS; id++)
        if (before[id].size > 0 && (before[id].start != now[id].start || before[id].size != now[id].size))
            return false;
    return true;
}
