#include "nr/uci/grant.h"

#include "base/macros.h"
#include "nr/tdd/tdd.h"

enum {
    MAX_BETA_X1000 = 126000,
    MAX_TBS = 1 << 22,
};

static bool look_up(const uint32_t *table, size_t count, const char *name, unsigned index, uint32_t *beta,
                    struct error *error)
{
    if (index >= count)
        return refuse(error, "beta offset index %u is reserved: TS 38.213 Table %s has 0 to %zu", index, name,
                      count - 1);
    *beta = table[index];
    return true;
}

bool nr_beta_ack(unsigned index, uint32_t *beta_x1000, struct error *error)
{
    static const uint32_t table[] = {1000,  2000,   2500,  3125,  4000,  5000,  6250,
                                     8000,  10000,  12625, 15875, 20000, 31000, 50000,
                                     80000, 126000, 600,   400,   200,   100,   50};
    return look_up(table, COUNT_OF(table), "9.3-1", index, beta_x1000, error);
}

bool nr_beta_csi(unsigned index, uint32_t *beta_x1000, struct error *error)
{
    static const uint32_t table[] = {1125, 1250, 1375, 1625, 1750, 2000,  2250,  2500,  2875, 3125,
                                     3500, 4000, 5000, 6250, 8000, 10000, 12625, 15875, 20000};
    return look_up(table, COUNT_OF(table), "9.3-2", index, beta_x1000, error);
}

static bool within(const char *name, uint32_t value, uint32_t least, uint32_t most, struct error *error)
{
    return (value >= least && value <= most) ||
           refuse(error, "%s is %u, must be %u to %u", name, value, least, most);
}

static bool check_betas(const char *name, const uint32_t *betas, size_t count, struct error *error)
{
    for (size_t i = 0; i < count; i++)
        if (betas[i] < 1 || betas[i] > MAX_BETA_X1000)
            return refuse(error, "%s is %g, must be 0.001 to 126", name, betas[i] / 1000.0);
    return true;
}

static bool check_symbols(const struct nr_pusch_symbols *symbols, unsigned end, struct error *error)
{
    if (!within("start_symbol", symbols->start, 0, NR_SLOT_SYMBOLS - 1, error) ||
        !within("symbols", symbols->count, 1, NR_SLOT_SYMBOLS, error))
        return false;
    unsigned last = symbols->start + symbols->count - 1U;
    if (last >= end)
        return refuse(error, "%u symbols from start_symbol %u run past the end of the slot", symbols->count,
                      symbols->start);
    if (symbols->dmrs == 0)
        return refuse(error, "dmrs_symbols is empty: a PUSCH has at least one DM-RS symbol");

    uint32_t outside = ~(((1U << symbols->count) - 1) << symbols->start);
    uint32_t misplaced = (symbols->dmrs | symbols->ptrs) & outside;
    if (misplaced)
        return refuse(error, "%s has symbol %d, outside the allocation of symbols %u to %u",
                      symbols->dmrs & misplaced & -misplaced ? "dmrs_symbols" : "ptrs_symbols",
                      __builtin_ctz(misplaced), symbols->start, last);
    return true;
}

static bool check_allocation(const struct nr_pusch *grant, struct error *error)
{
    bool type_b = grant->actual.count > 0;
    if (!within("prbs", grant->prbs, 1, NR_PUSCH_MAX_PRBS, error) ||
        !check_symbols(&grant->symbols, type_b ? 2 * NR_SLOT_SYMBOLS : NR_SLOT_SYMBOLS, error) ||
        !within("ptrs_subcarriers", grant->ptrs_subcarriers, 0, 12U * grant->prbs - 1, error))
        return false;
    if (type_b && !check_symbols(&grant->actual, NR_SLOT_SYMBOLS, error))
        return refuse_in(error, "actual repetition");
    if (grant->actual.count > grant->symbols.count)
        return refuse(error, "the actual repetition has %u symbols, more than the nominal one's %u",
                      grant->actual.count, grant->symbols.count);
    return true;
}

static bool check_transport(const struct nr_pusch *grant, struct error *error)
{
    if (grant->qm != 1 && (grant->qm < 2 || grant->qm > 8 || grant->qm % 2))
        return refuse(error, "qm is %u, must be 1, 2, 4, 6 or 8", grant->qm);
    if (grant->code_rate_x2048 < 1 || grant->code_rate_x2048 >= 2048)
        return refuse(error, "code_rate_x1024 is %g, must lie between 0 and 1024",
                      grant->code_rate_x2048 / 2.0);
    if (!within("layers", grant->layers, 1, 4, error) || !within("tbs", grant->tbs, 0, MAX_TBS, error) ||
        !within("base_graph", grant->base_graph, 0, 2, error))
        return false;
    if (grant->tboms_slots > 8 || (grant->tboms_slots & (grant->tboms_slots - 1)))
        return refuse(error, "tboms_slots is %u, must be 1, 2, 4 or 8", grant->tboms_slots);
    if (grant->tboms_slots > 1 && grant->actual.count > 0)
        return refuse(error, "tboms_slots is %u with repetition type B, which excludes it",
                      grant->tboms_slots);
    if (grant->tbs == 0 && (grant->tboms_slots > 1 || grant->cg_uci_bits > 0))
        return refuse(error, "%s needs UL-SCH, but there is no tbs",
                      grant->cg_uci_bits ? "CG-UCI or UTO-UCI" : "tboms_slots");
    unsigned blocks = grant->tbs ? nr_pusch_code_blocks(grant).count : 1;
    return within("skipped_code_blocks", grant->skipped_code_blocks, 0, blocks - 1, error);
}

bool nr_pusch_check(const struct nr_pusch *grant, struct error *error)
{
    const struct nr_betas *betas = &grant->betas;
    if (!check_allocation(grant, error) || !check_transport(grant, error))
        return false;
    if (grant->alpha_x1000 < 1 || grant->alpha_x1000 > 1000)
        return refuse(error, "alpha is %g, must be above 0 and at most 1", grant->alpha_x1000 / 1000.0);
    return check_betas("beta_ack", betas->ack, COUNT_OF(betas->ack), error) &&
           check_betas("beta_csi1", betas->csi1, COUNT_OF(betas->csi1), error) &&
           check_betas("beta_csi2", betas->csi2, COUNT_OF(betas->csi2), error) &&
           check_betas("beta_cg_uci", &betas->cg_uci, grant->cg_uci_bits && !grant->harq_ack_bits, error);
}
