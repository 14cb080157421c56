#include "nr/uci/pucch.h"

#include "base/bits.h"
#include "base/macros.h"

static bool check_resource(const struct nr_pucch_resource *resource, struct error *error)
{
    unsigned format = resource->format;
    if (format < 2 || format > 4)
        return refuse(error, "PUCCH format %u cannot carry CSI: only formats 2, 3 and 4 do", format);
    unsigned fewest = format == 2 ? 1 : 4;
    unsigned most = format == 2 ? 2 : 14;
    if (resource->symbols < fewest || resource->symbols > most)
        return refuse(error, "PUCCH format %u has %u symbols, must have %u to %u", format, resource->symbols,
                      fewest, most);
    /* Two interlaces span up to 22 PRBs; nrofPRBs stops at 16. */
    if (resource->prbs < 1 || resource->prbs > 22)
        return refuse(error, "PUCCH has %u PRBs, must have 1 to 22", resource->prbs);
    unsigned occ = resource->occ_length;
    if (occ != 2 && occ != 4 && (format == 4 || occ > 1))
        return refuse(error, "PUCCH format %u has occ-Length %u, must have 2 or 4", format, occ);
    if (format == 2 && resource->pi2_bpsk)
        return refuse(error, "PUCCH format 2 cannot use pi2BPSK");

    static const uint8_t rates[] = {8, 15, 25, 35, 45, 60, 80}; /* TS 38.213 Table 9.2.5.2-1 */
    for (size_t i = 0; i < COUNT_OF(rates); i++)
        if (resource->max_code_rate_percent == rates[i])
            return true;
    return refuse(error, "maxCodeRate is %u%%, must be 8, 15, 25, 35, 45, 60 or 80",
                  resource->max_code_rate_percent);
}

/* TS 38.211 Table 6.4.1.3.3.2-1 */
static unsigned dmrs_symbols(const struct nr_pucch_resource *resource)
{
    if (resource->symbols == 4)
        return resource->hopping ? 2 : 1;
    return resource->symbols >= 10 && resource->additional_dmrs ? 4 : 2;
}

/* TS 38.212 Table 6.3.1.4-1 */
bool nr_pucch_capacity(const struct nr_pucch_resource *resource, struct nr_pucch_capacity *capacity,
                       struct error *error)
{
    if (!check_resource(resource, error))
        return false;
    unsigned per_prb =
        resource->format == 2 ? 8U * resource->symbols : 12 * (resource->symbols - dmrs_symbols(resource));
    *capacity = (struct nr_pucch_capacity){
        .elements = (uint16_t)(per_prb * resource->prbs / MAX(resource->occ_length, 1U)),
        .qm = resource->pi2_bpsk ? 1 : 2,
        .max_code_rate_percent = resource->max_code_rate_percent,
        .one_part = resource->format == 2,
    };
    return true;
}

/* TS 38.213 §9.2.5.2 first asks whether everything fits together. Only if not does Part 1 take a whole number
 * of elements, as in TS 38.212 Table 6.3.1.4.1-1, and Part 2 what fits the rest at maxCodeRate. */
struct nr_part2_capacity nr_pucch_part2_capacity(const struct nr_pucch_capacity *capacity,
                                                 uint32_t first_bits)
{
    uint32_t per_element_x100 = (uint32_t)capacity->qm * capacity->max_code_rate_percent;
    uint32_t first = first_bits + nr_uci_crc_bits(first_bits);
    uint32_t total = nr_pucch_capacity_bits(capacity);
    if (capacity->one_part || first >= total)
        return (struct nr_part2_capacity){.pucch = true};

    uint32_t rest = (capacity->elements - ceil_div(100 * first, per_element_x100)) * per_element_x100 / 100;
    return (struct nr_part2_capacity){.small = rest, .large = rest, .whole = total - first, .pucch = true};
}

bool nr_pucch_check_part1(const struct nr_pucch_capacity *capacity, uint32_t first_bits, struct error *error)
{
    uint32_t first = first_bits + nr_uci_crc_bits(first_bits), total = nr_pucch_capacity_bits(capacity);
    return first <= total ||
           refuse(error,
                  "HARQ-ACK, SR, Part 1 and their CRC take %u bits, the PUCCH holds %u: the UE drops "
                  "whole reports (TS 38.213 §9.2.5.2)",
                  first, total);
}
