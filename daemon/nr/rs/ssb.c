#include "nr/rs/ssb.h"

#include "nr/rs/mapping.h"

enum {
    BLOCK_SYMBOLS = 4,
    HALF_FRAME_MS = 5,
    MAX_PERIOD_MS = 160,
    MAX_CRBS = NR_MAX_BWP_START + NR_MAX_BWP_PRBS,
};

/* TS 38.213 §4.1: blocks start at `firsts` + `stride` * n. */
static const struct pattern {
    uint8_t mu;
    uint8_t blocks; /* the most, with shared spectrum included */
    uint8_t stride;
    uint8_t skip_after; /* one n is left out after each so many; 0 if none is */
    uint8_t count;
    uint8_t firsts[8];
} patterns[NR_SSB_CASES] = {
    {0, 10, 14, 0, 2, {2, 8}},
    {1, 8, 28, 0, 4, {4, 8, 16, 20}},
    {1, 20, 14, 0, 2, {2, 8}},
    {3, 64, 28, 4, 4, {4, 8, 16, 20}},
    {4, 64, 56, 4, 8, {8, 12, 16, 20, 32, 36, 40, 44}},
    {5, 64, 14, 0, 2, {2, 9}},
    {6, 64, 14, 0, 2, {2, 9}},
};

bool nr_ssb_check(const struct nr_ssb *ssb, struct error *error)
{
    if (!ssb->positions)
        return !(ssb->period_ms || ssb->prbs) ||
               refuse(error, "the SSB's positions in the burst name no block");
    if (ssb->pattern >= NR_SSB_CASES)
        return refuse(error, "the SSB's pattern is case A to G, not number %u", ssb->pattern);
    unsigned blocks = patterns[ssb->pattern].blocks;
    if (ssb->positions >> (blocks - 1) > 1)
        return refuse(error, "SSB case %c has blocks 0 to %u, not %d (TS 38.213 §4.1)",
                      'A' + (int)ssb->pattern, blocks - 1, 63 - __builtin_clzll(ssb->positions));
    if (!ssb->period_ms || ssb->period_ms % HALF_FRAME_MS || MAX_PERIOD_MS % ssb->period_ms)
        return refuse(error, "the SSB's period is 5, 10, 20, 40, 80 or 160 ms, not %u", ssb->period_ms);
    if (ssb->half_frame > 1)
        return refuse(error, "the SSB's half frame is 0 or 1, not %u", ssb->half_frame);
    if (ssb->frame_offset > (ssb->period_ms - 1) / 10)
        return refuse(error, "the SSB's frame offset %u lies beyond its period of %u ms", ssb->frame_offset,
                      ssb->period_ms);
    if (!ssb->prbs || (uint64_t)ssb->first_prb + ssb->prbs > MAX_CRBS)
        return refuse(error, "the SSB's band %u:%u must hold a PRB and end by common resource block %d",
                      ssb->first_prb, ssb->prbs, MAX_CRBS - 1);
    return true;
}

/* Symbols of the cell's numerology, counted from SFN 0. */
struct span {
    unsigned first, end;
};

static struct span span_of(const struct nr_ssb *ssb, unsigned mu, unsigned block)
{
    const struct pattern *pattern = &patterns[ssb->pattern];
    unsigned n = block / pattern->count;
    if (pattern->skip_after)
        n += n / pattern->skip_after;
    unsigned first = pattern->firsts[block % pattern->count] + pattern->stride * n;
    unsigned burst = (2 * ssb->frame_offset + ssb->half_frame) * HALF_FRAME_MS * NR_RS_SYMBOLS << mu;
    unsigned round_up = (1U << pattern->mu) - 1;
    return (struct span){burst + (first << mu >> pattern->mu),
                         burst + ((((first + BLOCK_SYMBOLS) << mu) + round_up) >> pattern->mu)};
}

int nr_ssb_first_hit(const struct nr_ssb *ssb, unsigned mu, struct nr_period period, uint16_t symbols)
{
    for (uint64_t rest = ssb->positions; rest; rest &= rest - 1) {
        int block = __builtin_ctzll(rest);
        struct span span = span_of(ssb, mu, (unsigned)block);
        for (unsigned symbol = span.first; symbol < span.end; symbol++) {
            struct nr_period slots = {(uint16_t)(ssb->period_ms << mu), (uint16_t)(symbol / NR_RS_SYMBOLS)};
            if (symbols >> symbol % NR_RS_SYMBOLS & 1 && nr_rs_common_slot(slots, period) >= 0)
                return block;
        }
    }
    return -1;
}

uint16_t nr_ssb_symbols(const struct nr_ssb *ssb, unsigned mu, int64_t slot)
{
    unsigned mask = 0;
    for (uint64_t rest = ssb->positions; rest; rest &= rest - 1) {
        struct span span = span_of(ssb, mu, (unsigned)__builtin_ctzll(rest));
        for (unsigned symbol = span.first; symbol < span.end; symbol++)
            if ((slot - symbol / NR_RS_SYMBOLS) % (ssb->period_ms << mu) == 0)
                mask |= 1U << symbol % NR_RS_SYMBOLS;
    }
    return (uint16_t)mask;
}
