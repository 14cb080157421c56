#include "nr/uci/pusch.h"

#include "base/bits.h"
#include "base/macros.h"

/* A field of n bits, with its CRC, asks for ceil(n * beta_x1000 * numerator / denominator) symbols. */
struct budget {
    uint64_t numerator, denominator;
    uint32_t ack_cap; /* for HARQ-ACK and CG-UCI */
    uint32_t cap;     /* for all UCI together */
};

/* TS 38.212 §6.2.2 */
static unsigned base_graph(const struct nr_pusch *grant)
{
    if (grant->base_graph)
        return grant->base_graph;
    unsigned rate = grant->code_rate_x2048;
    return grant->tbs <= 292 || (grant->tbs <= 3824 && 100 * rate <= 67 * 2048) || 4 * rate <= 2048 ? 2 : 1;
}

/* TS 38.212 Table 5.3.2-1 lists every number up to 16, and from there eight to each octave. */
static uint32_t lifting_size(uint32_t least)
{
    uint32_t step = least <= 16 ? 1 : 1U << (ceil_log2(least) - 4);
    return MAX(ceil_div(least, step) * step, 2);
}

struct nr_code_blocks nr_pusch_code_blocks(const struct nr_pusch *grant)
{
    bool first_graph = base_graph(grant) == 1;
    uint32_t b = grant->tbs + (grant->tbs > 3824 ? 24 : 16);
    uint32_t k_cb = first_graph ? 8448 : 3840;
    uint32_t count = b <= k_cb ? 1 : ceil_div(b, k_cb - 24);
    uint32_t k_prime = ceil_div(b + (count > 1 ? 24 * count : 0), count);
    uint32_t k_b = first_graph ? 22 : b > 640 ? 10 : b > 560 ? 9 : b > 192 ? 8 : 6;
    return (struct nr_code_blocks){count, lifting_size(ceil_div(k_prime, k_b)) * (first_graph ? 22 : 10)};
}

/* The sum of M_sc^UCI(l) from symbol `from` on. */
static uint32_t elements(const struct nr_pusch *grant, const struct nr_pusch_symbols *symbols, unsigned from)
{
    uint32_t data = (((1U << symbols->count) - 1) << symbols->start & ~symbols->dmrs) >> from << from;
    uint32_t ptrs = data & symbols->ptrs;
    return (uint32_t)__builtin_popcount(data) * 12 * grant->prbs -
           (ptrs ? (uint32_t)__builtin_popcount(ptrs) * grant->ptrs_subcarriers : 0);
}

static uint32_t scaled(const struct nr_pusch *grant, uint32_t count)
{
    return ceil_div(count * grant->alpha_x1000, 1000);
}

/* TS 38.212 §6.3.2.4.1.1 to §6.3.2.4.1.5 differ only in these four numbers. */
static struct budget budget_of(const struct nr_pusch *grant)
{
    uint32_t all = elements(grant, &grant->symbols, 0);
    uint32_t after_dmrs = elements(grant, &grant->symbols, (unsigned)__builtin_ctz(grant->symbols.dmrs));
    if (grant->tbs == 0)
        return (struct budget){2048, UINT64_C(1000) * grant->code_rate_x2048 * grant->qm,
                               scaled(grant, after_dmrs), all};

    struct nr_code_blocks blocks = nr_pusch_code_blocks(grant);
    struct budget budget = {
        .numerator = (uint64_t)all * MAX(grant->tboms_slots, 1U),
        .denominator = UINT64_C(1000) * (blocks.count - grant->skipped_code_blocks) * blocks.bits,
        .ack_cap = scaled(grant, after_dmrs),
        .cap = scaled(grant, all),
    };
    if (grant->actual.count > 0) {
        uint32_t actual = elements(grant, &grant->actual, 0);
        budget.ack_cap = budget.cap = MIN(budget.cap, actual);
    }
    return budget;
}

static uint64_t wanted(const struct budget *budget, uint32_t bits, uint32_t beta_x1000)
{
    uint64_t weight = (uint64_t)(bits + nr_uci_crc_bits(bits)) * beta_x1000 * budget->numerator;
    return (weight + budget->denominator - 1) / budget->denominator;
}

static uint32_t at_most(uint64_t value, uint32_t cap)
{
    return value < cap ? (uint32_t)value : cap;
}

static uint32_t less(uint32_t value, uint32_t taken)
{
    return value > taken ? value - taken : 0;
}

/* Up to two HARQ-ACK bits puncture elements reserved for two: Part 1 avoids those, Part 2 does not. */
static bool ack_punctures(const struct nr_pusch *grant)
{
    return grant->cg_uci_bits == 0 && grant->harq_ack_bits <= 2;
}

/* TS 38.213 §9.3: bits that are coded together with CG-UCI never take the first HARQ-ACK offset. */
static uint32_t ack_symbols(const struct nr_pusch *grant, const struct budget *budget, uint32_t harq_ack_bits)
{
    uint32_t bits = harq_ack_bits + grant->cg_uci_bits;
    uint32_t beta = harq_ack_bits == 0     ? grant->betas.cg_uci
                    : ack_punctures(grant) ? grant->betas.ack[0]
                                           : grant->betas.ack[1 + (bits > NR_UCI_SMALL_BITS)];
    return at_most(wanted(budget, bits, beta), budget->ack_cap);
}

/* `csi2` is all that is left for Part 2, and `csi1_cap` the most that Part 1 could take. */
static struct nr_uci_symbols divide(const struct nr_pusch *grant, const struct budget *budget,
                                    uint32_t part1_bits, uint32_t *csi1_cap)
{
    uint32_t ack = ack_symbols(grant, budget, grant->harq_ack_bits);
    *csi1_cap = less(budget->cap, ack_punctures(grant) ? ack_symbols(grant, budget, 2) : ack);
    uint64_t asked = wanted(budget, part1_bits, grant->betas.csi1[part1_bits > NR_UCI_SMALL_BITS]);
    uint32_t csi1 = at_most(asked, *csi1_cap);
    return (struct nr_uci_symbols){
        .ack = ack,
        .csi1 = csi1,
        .csi2 = less(budget->cap, csi1 + (ack_punctures(grant) ? 0 : ack)),
        .csi1_starved = asked > csi1,
    };
}

struct nr_uci_symbols nr_pusch_uci_symbols(const struct nr_pusch *grant, uint32_t part1_bits,
                                           uint32_t part2_bits)
{
    struct budget budget = budget_of(grant);
    uint32_t csi1_cap;
    struct nr_uci_symbols symbols = divide(grant, &budget, part1_bits, &csi1_cap);
    if (grant->tbs > 0) {
        uint32_t beta = grant->betas.csi2[part2_bits > NR_UCI_SMALL_BITS];
        symbols.csi2 = at_most(wanted(&budget, part2_bits, beta), symbols.csi2);
    } else if (part2_bits == 0) {
        symbols.csi2 = 0;
        if (part1_bits > 0) {
            symbols.csi1 = csi1_cap;
            /* TS 38.212 §6.3.2.1.1: HARQ-ACK is filled up to two bits, so that no element stays empty. */
            if (ack_punctures(grant))
                symbols.ack = ack_symbols(grant, &budget, 2);
        }
    }
    return symbols;
}

/* The most bits, with their CRC, that `symbols` can take at this beta offset. */
static uint32_t bits_within(const struct nr_pusch *grant, const struct budget *budget, uint32_t symbols,
                            uint32_t beta_x1000)
{
    if (symbols == 0)
        return 0;
    uint64_t supply = symbols * budget->denominator;
    /* Without UL-SCH the test is a code rate over all layers, strictly below R / beta. */
    if (grant->tbs == 0)
        supply = supply * grant->layers - 1;
    return at_most(supply / (beta_x1000 * budget->numerator), UINT32_MAX);
}

struct nr_part2_capacity nr_pusch_part2_capacity(const struct nr_pusch *grant, uint32_t part1_bits)
{
    struct budget budget = budget_of(grant);
    uint32_t csi1_cap;
    struct nr_uci_symbols symbols = divide(grant, &budget, part1_bits, &csi1_cap);
    return (struct nr_part2_capacity){
        .small = bits_within(grant, &budget, symbols.csi2, grant->betas.csi2[0]),
        .large = bits_within(grant, &budget, symbols.csi2, grant->betas.csi2[1]),
        .csi1_starved = symbols.csi1_starved,
    };
}
