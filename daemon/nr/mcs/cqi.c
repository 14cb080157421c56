#include "nr/mcs/cqi.h"

#include <stdlib.h>

#include "base/bits.h"

#define REFERENCE_SYMBOLS 12

const char *const nr_cqi_table_names[NR_CQI_TABLES + 1] = {"table1", "table2", "table3", "table4-r17", NULL};

/* TS 38.214 Tables 5.2.2.1-2 to 5.2.2.1-5 */
/* clang-format off */
static const struct {
    uint8_t qm;
    uint16_t rate_x1024;
} tables[NR_CQI_TABLES][NR_CQI_INDICES] = {
    {{0, 0},   {2, 78},  {2, 120}, {2, 193}, {2, 308}, {2, 449}, {2, 602}, {4, 378},
     {4, 490}, {4, 616}, {6, 466}, {6, 567}, {6, 666}, {6, 772}, {6, 873}, {6, 948}},
    {{0, 0},   {2, 78},  {2, 193}, {2, 449}, {4, 378}, {4, 490}, {4, 616}, {6, 466},
     {6, 567}, {6, 666}, {6, 772}, {6, 873}, {8, 711}, {8, 797}, {8, 885}, {8, 948}},
    {{0, 0},   {2, 30},  {2, 50},  {2, 78},  {2, 120}, {2, 193}, {2, 308}, {2, 449},
     {2, 602}, {4, 378}, {4, 490}, {4, 616}, {6, 466}, {6, 567}, {6, 666}, {6, 772}},
    {{0, 0},   {2, 78},  {2, 193}, {2, 449}, {4, 378}, {4, 616}, {6, 567}, {6, 666},
     {6, 772}, {6, 873}, {8, 711}, {8, 797}, {8, 885}, {8, 948}, {10, 853}, {10, 948}},
};
/* clang-format on */

struct nr_modcod nr_cqi(enum nr_cqi_table table, unsigned index)
{
    return (struct nr_modcod){tables[table][index].qm, (uint16_t)(2 * tables[table][index].rate_x1024)};
}

double nr_cqi_bler_target(enum nr_cqi_table table)
{
    return table == NR_CQI_TABLE3 ? 1e-5 : 0.1;
}

enum nr_mcs_table nr_cqi_mcs_table(enum nr_cqi_table table)
{
    static const enum nr_mcs_table partners[] = {NR_MCS_QAM64, NR_MCS_QAM256, NR_MCS_QAM64_LOW_SE,
                                                 NR_MCS_QAM1024};
    return partners[table];
}

/* A block with its own CRC and those of its code blocks: TS 38.212 §7.2.1, §7.2.2 and §5.2.2. */
static uint32_t bits_with_crcs(uint32_t tbs, unsigned rate_x2048)
{
    uint32_t bits = tbs + (tbs > 3824 ? 24 : 16);
    bool base_graph_2 =
        tbs <= 292 || (tbs <= 3824 && 100 * rate_x2048 <= 67 * 2048) || rate_x2048 <= 2048 / 4;
    uint32_t largest = base_graph_2 ? 3840 : 8448;
    return bits <= largest ? bits : bits + 24 * ceil_div(bits, largest - 24);
}

static bool check_resource(const struct nr_reference_resource *resource, struct error *error)
{
    if (resource->prbs < 1 || resource->prbs > 275)
        return refuse(error, "reference resource: %u PRBs, must be 1 to 275", resource->prbs);
    if (resource->dmrs_symbols < 1 || resource->dmrs_symbols > 4)
        return refuse(error, "reference resource: %u DM-RS symbols, must be 1 to 4", resource->dmrs_symbols);
    if (resource->layers < 1 || resource->layers > 4)
        return refuse(error, "reference resource: %u layers, a codeword has 1 to 4", resource->layers);
    return true;
}

bool nr_cqi_meaning(enum nr_cqi_table table, unsigned index, enum nr_mcs_table mcs_table,
                    const struct nr_reference_resource *resource, struct nr_cqi_meaning *meaning,
                    struct error *error)
{
    if (index < 1 || index >= NR_CQI_INDICES)
        return refuse(error, "CQI %u: only 1 to 15 stand for a transport block", index);
    if (!check_resource(resource, error))
        return false;
    struct nr_modcod cqi = nr_cqi(table, index);
    struct nr_allocation allocation = {resource->prbs, REFERENCE_SYMBOLS,
                                       (uint8_t)(12 * resource->dmrs_symbols), 0};
    int64_t channel_bits =
        (int64_t)(12 * REFERENCE_SYMBOLS - allocation.dmrs_res) * resource->prbs * cqi.qm * resource->layers;

    /* Sizes rise with the index within a modulation, so the first of equals is the smallest. */
    int64_t closest = INT64_MAX;
    for (unsigned mcs = 0; mcs < nr_mcs_count(mcs_table); mcs++) {
        struct nr_modcod modcod = nr_mcs(mcs_table, mcs);
        if (modcod.qm != cqi.qm)
            continue;
        uint32_t tbs = nr_tbs(modcod, &allocation, resource->layers);
        int64_t bits = bits_with_crcs(tbs, modcod.rate_x2048);
        int64_t distance = llabs(2048 * bits - cqi.rate_x2048 * channel_bits);
        if (distance < closest) {
            closest = distance;
            *meaning =
                (struct nr_cqi_meaning){(uint8_t)mcs, cqi.qm, tbs, (double)bits / (double)channel_bits};
        }
    }
    if (closest == INT64_MAX)
        return refuse(error, "CQI %u of %s: MCS table %s has no modulation of order %u", index,
                      nr_cqi_table_names[table], nr_mcs_table_names[mcs_table], cqi.qm);
    return true;
}
