/* How many bits of CSI Part 2 a PUSCH or PUCCH can carry. Every rule of omission compares Part 2 and its CRC
 * with a bound that does not depend on Part 2, so one small struct serves for all channels. */
#ifndef NR_UCI_CAPACITY_H
#define NR_UCI_CAPACITY_H

#include <stdbool.h>
#include <stdint.h>

/* A payload up to this size has no CRC, and a beta offset of its own. */
enum {
    NR_UCI_SMALL_BITS = 11
};

/* Bounds on the bits of Part 2, with its CRC. */
struct nr_part2_capacity {
    uint32_t small;    /* for a payload of up to NR_UCI_SMALL_BITS */
    uint32_t large;    /* for a payload of more than NR_UCI_SMALL_BITS */
    uint32_t whole;    /* a Part 2 within this bound is sent whole, even if it exceeds the others */
    bool pucch;        /* what is sent is padded to three bits */
    bool csi1_starved; /* on PUSCH: Part 1 got less than its beta offset asks for */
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
