#include "nr/config/resource.h"

#include "base/macros.h"
#include "nr/tdd/tdd.h"

/* TS 38.211 Table 7.4.1.5.3-1, from row 1. */
static const struct nr_rs_row rows[] = {
    {1, 1, NR_ALLOCATION_ROW1, 1, 1, 0, false},   {1, 1, NR_ALLOCATION_ROW2, 1, 1, 0, true},
    {2, 2, NR_ALLOCATION_OTHER, 1, 1, 0, true},   {4, 2, NR_ALLOCATION_ROW4, 1, 1, 0, false},
    {4, 2, NR_ALLOCATION_OTHER, 1, 2, 0, false},  {8, 2, NR_ALLOCATION_OTHER, 4, 1, 0, false},
    {8, 2, NR_ALLOCATION_OTHER, 2, 2, 0, false},  {8, 4, NR_ALLOCATION_OTHER, 2, 2, 0, false},
    {12, 2, NR_ALLOCATION_OTHER, 6, 1, 0, false}, {12, 4, NR_ALLOCATION_OTHER, 3, 2, 0, false},
    {16, 2, NR_ALLOCATION_OTHER, 4, 2, 0, true},  {16, 4, NR_ALLOCATION_OTHER, 4, 2, 0, true},
    {24, 2, NR_ALLOCATION_OTHER, 3, 2, 2, true},  {24, 4, NR_ALLOCATION_OTHER, 3, 2, 2, true},
    {24, 8, NR_ALLOCATION_OTHER, 3, 4, 0, true},  {32, 2, NR_ALLOCATION_OTHER, 4, 2, 2, true},
    {32, 4, NR_ALLOCATION_OTHER, 4, 2, 2, true},  {32, 8, NR_ALLOCATION_OTHER, 4, 4, 0, true},
};

struct nr_band nr_band_overlap(struct nr_band a, struct nr_band b)
{
    int start = MAX(a.start, b.start);
    int end = MIN(a.start + a.size, b.start + b.size);
    return (struct nr_band){(uint16_t)start, (uint16_t)MAX(end - start, 0)};
}

struct nr_band nr_band_in_bwp(struct nr_band band, struct nr_band bwp)
{
    band.start = MAX(band.start, bwp.start);
    return nr_band_overlap(band, bwp);
}

const struct nr_rs_row *nr_rs_row(unsigned row)
{
    return &rows[row - 1];
}

static unsigned symbol_run(unsigned first, unsigned count)
{
    return ((1U << count) - 1) << first;
}

static bool check_density(const struct nr_rs_mapping *mapping, struct error *error)
{
    static const char *const names[] = {"dot5", "dot5", "one", "three"};
    bool allowed = mapping->row == 1
                       ? mapping->density == NR_DENSITY_THREE
                       : mapping->density == NR_DENSITY_ONE ||
                             (nr_density_is_half(mapping->density) && nr_rs_row(mapping->row)->half_density);
    return allowed || refuse(error, "row %u of TS 38.211 Table 7.4.1.5.3-1 does not have density %s",
                             mapping->row, names[mapping->density]);
}

static bool check_symbols(const struct nr_rs_mapping *mapping, struct error *error)
{
    const struct nr_rs_row *row = nr_rs_row(mapping->row);
    if (mapping->l0 + row->l0_symbols > NR_SLOT_SYMBOLS)
        return refuse(error,
                      "row %u takes %u symbols from firstOFDMSymbolInTimeDomain %u, past the end of the slot",
                      mapping->row, row->l0_symbols, mapping->l0);
    if (row->l1_symbols && !mapping->l1)
        return refuse(error, "row %u of TS 38.211 Table 7.4.1.5.3-1 needs firstOFDMSymbolInTimeDomain2",
                      mapping->row);
    if (symbol_run(mapping->l0, row->l0_symbols) & symbol_run(mapping->l1, row->l1_symbols))
        return refuse(error, "row %u takes two symbols from each of symbols %u and %u, and they overlap",
                      mapping->row, mapping->l0, mapping->l1);
    return true;
}

bool nr_rs_find_row(struct nr_rs_mapping *mapping, struct error *error)
{
    static const char *const allocations[] = {"row1", "row2", "row4", "other"};
    static const char *const cdm_types[] = {
        [1] = "noCDM", [2] = "fd-CDM2", [4] = "cdm4-FD2-TD2", [8] = "cdm8-FD2-TD4"};
    int k_count = __builtin_popcount(mapping->bitmap);
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        if (rows[i].ports == mapping->ports && rows[i].cdm_size == mapping->cdm_size &&
            rows[i].allocation == mapping->allocation && rows[i].k_count == k_count) {
            mapping->row = (uint8_t)(i + 1);
            return check_density(mapping, error) && check_symbols(mapping, error);
        }
    }
    return refuse(error,
                  "no row of TS 38.211 Table 7.4.1.5.3-1 has nrofPorts %u, cdm-Type %s and "
                  "frequencyDomainAllocation %s with %d of its bits set",
                  mapping->ports, cdm_types[mapping->cdm_size], allocations[mapping->allocation], k_count);
}

uint16_t nr_rs_symbols(const struct nr_rs_mapping *mapping)
{
    const struct nr_rs_row *row = nr_rs_row(mapping->row);
    return (uint16_t)(symbol_run(mapping->l0, row->l0_symbols) | symbol_run(mapping->l1, row->l1_symbols));
}
