#include "shm/maps.h"

#include "timing/due/due.h"

static const struct nr_fapi_binding *binding_at(const struct shm_maps *maps, size_t size, unsigned index)
{
    if (!maps || size < sizeof *maps || maps->stride < sizeof(struct nr_fapi_binding) || index == NR_NO_MAP)
        return NULL;
    uint64_t start = maps->header_size + (uint64_t)index * maps->stride;
    if (start + sizeof(struct nr_fapi_binding) > size)
        return NULL;
    const struct nr_fapi_binding *binding = (const struct nr_fapi_binding *)((const uint8_t *)maps + start);
    return binding->count > 0 && binding->count <= NR_FAPI_MAX_PIECES ? binding : NULL;
}

bool shm_size_parts(const struct shm_maps *maps, size_t size, const struct nr_due_report *due, unsigned count,
                    bool on_pucch, struct nr_fapi_parts *parts, struct error *error)
{
    struct nr_fapi_report reports[NR_DUE_MAX_REPORTS];
    struct nr_fapi_binding plain[NR_DUE_MAX_REPORTS];
    bool any = false;
    parts->count = 0;
    for (unsigned i = 0; i < count && i < NR_DUE_MAX_REPORTS; i++) {
        if (due[i].part2_max_bits == 0) {
            /* It needs no map, but moves those behind it. */
            plain[i].count = 1;
            plain[i].pieces[0] = (struct nr_fapi_piece){.part1_bits = due[i].part1_bits};
            reports[i] = (struct nr_fapi_report){&plain[i], 0};
            continue;
        }
        reports[i] = (struct nr_fapi_report){binding_at(maps, size, due[i].setting->map), due[i].sub_mask};
        if (!reports[i].binding)
            return refuse(error, "the cell's PHY has loaded no Part 2 map for report %u", due[i].setting->id);
        any = true;
    }
    return !any || nr_fapi_parts_of(reports, count, on_pucch, &maps->limits, parts, error);
}
