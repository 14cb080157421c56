/* The capacity of PUCCH formats 2, 3 and 4 (TS 38.213 §9.2.5.2), and its division between the two parts of
 * CSI on formats 3 and 4 (TS 38.212 §6.3.1.4). */
#ifndef NR_UCI_PUCCH_H
#define NR_UCI_PUCCH_H

#include "base/error.h"
#include "nr/uci/capacity.h"

/* A resource as RRC configures it. */
struct nr_pucch_resource {
    uint8_t format; /* 2, 3 or 4 */
    uint8_t prbs;
    uint8_t symbols;               /* nrofSymbols, with DM-RS */
    uint8_t occ_length;            /* 0 and 1 mean none */
    uint8_t max_code_rate_percent; /* maxCodeRate: 8, 15, 25, 35, 45, 60 or 80 */
    bool hopping;                  /* intraSlotFrequencyHopping */
    bool additional_dmrs;
    bool pi2_bpsk;
};

struct nr_pucch_capacity {
    uint16_t elements; /* modulation symbols that carry UCI, after spreading */
    uint8_t qm;
    uint8_t max_code_rate_percent;
    bool one_part; /* format 2, which never carries a Part 2 (TS 38.213 §9.2.5.2) */
};

bool nr_pucch_capacity(const struct nr_pucch_resource *resource, struct nr_pucch_capacity *capacity,
                       struct error *error);

/* The most bits, CRCs included, that stay within maxCodeRate. */
static inline uint32_t nr_pucch_capacity_bits(const struct nr_pucch_capacity *capacity)
{
    return (uint32_t)capacity->elements * capacity->qm * capacity->max_code_rate_percent / 100;
}

/* What the PUCCH leaves for Part 2. `first_bits` is all that is coded with Part 1: HARQ-ACK, SR and Part 1
 * itself, without the CRC. */
struct nr_part2_capacity nr_pucch_part2_capacity(const struct nr_pucch_capacity *capacity,
                                                 uint32_t first_bits);

/* Refuses `first_bits` that exceed the PUCCH by themselves, since the UE then drops whole reports. */
bool nr_pucch_check_part1(const struct nr_pucch_capacity *capacity, uint32_t first_bits, struct error *error);

#endif
