#include "nr/rs/aperiodic_rs.h"

/* By the numerology of the PDCCH, in its symbols. Of the two values of d at 480 kHz, the longer. */
static const uint8_t beam_delay[8] = {8, 8, 14, 28, 0, 112};      /* TS 38.214 Table 5.2.1.5.1a-1 */
static const uint8_t minimum_gap[8] = {4, 5, 10, 14, 0, 56, 112}; /* TS 38.214 Table 5.2.1.5.1a */

enum nr_qcl nr_qcl_default(const struct nr_qcl_setup *setup, bool same_numerology)
{
    if (same_numerology) {
        if (setup->default_per_pool)
            return NR_QCL_DEFAULT_POOL;
        if (setup->two_default_tci)
            return NR_QCL_DEFAULT_TWO_TCI;
        if (setup->unified_tci && !setup->other_pci)
            return NR_QCL_DEFAULT_UNIFIED;
    }
    if (!setup->no_coreset)
        return NR_QCL_DEFAULT_CORESET;
    return setup->default_for_ccs ? NR_QCL_DEFAULT_PDSCH : NR_QCL_UNDEFINED;
}

unsigned nr_qcl_threshold(const struct nr_beam_switch *timing, unsigned pdcch_mu, unsigned rs_mu)
{
    unsigned longest = 48U << (rs_mu > 3 ? rs_mu - 3 : 0);
    unsigned threshold = timing->symbols < longest ? timing->symbols : longest;
    if (timing->enabled_r16 && timing->r16_symbols && !timing->trs)
        threshold = timing->repetition_on ? timing->r16_symbols : longest;
    if (threshold && pdcch_mu < rs_mu)
        threshold += (unsigned)beam_delay[pdcch_mu & 7] << (rs_mu - pdcch_mu);
    return threshold;
}

int64_t nr_aperiodic_rs_earliest(struct nr_clock pdcch, int64_t pdcch_end, struct nr_clock rs)
{
    if (pdcch.mu == rs.mu)
        return pdcch_end - nr_symbol_ticks(pdcch.mu);
    int64_t after_gap = pdcch_end + minimum_gap[pdcch.mu & 7] * nr_symbol_ticks(pdcch.mu);
    return pdcch.mu < rs.mu ? nr_tick(rs, nr_slot_from(rs, after_gap), 0) : after_gap;
}
