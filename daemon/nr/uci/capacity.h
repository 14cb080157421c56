/* The room that a PUSCH or PUCCH leaves for CSI Part 2. Every rule of omission compares the payload and its
 * CRC with a bound that does not depend on Part 2, so one small struct stands for all of them. */
#ifndef NR_UCI_CAPACITY_H
#define NR_UCI_CAPACITY_H

#include <stdbool.h>
#include <stdint.h>

/* A payload up to this size has no CRC, and a beta offset of its own. */
enum {
    NR_UCI_SMALL_BITS = 11
};

/* The bounds count the CRC too. */
struct nr_part2_capacity {
    uint32_t small; /* for a payload of up to NR_UCI_SMALL_BITS */
    uint32_t large; /* for a longer one */
    uint32_t whole; /* a Part 2 within this is sent whole, whatever the other two say */
    bool pucch;     /* what is sent is padded to three bits */
};

/* TS 38.212 §6.3.1.2. A segmented payload has two CRCs, but its resources are counted with one. */
static inline unsigned nr_uci_crc_bits(uint32_t bits)
{
    return bits <= NR_UCI_SMALL_BITS ? 0 : bits < 20 ? 6 : 11;
}

/* Whether the UE stops omitting once `bits` of a Part 2 of `whole_bits` are left. */
static inline bool nr_part2_fits(const struct nr_part2_capacity *capacity, uint32_t bits, uint32_t whole_bits)
{
    uint32_t coded = bits + nr_uci_crc_bits(bits);
    return coded <= (bits <= NR_UCI_SMALL_BITS ? capacity->small : capacity->large) ||
           (bits == whole_bits && coded <= capacity->whole);
}

#endif
