/* The flags that the TDD pattern and the UE's silence raise against a DCI's channels: TS 38.213 §11.1. */
#ifndef TIMING_COMMITS_CHANNEL_FLAGS_H
#define TIMING_COMMITS_CHANNEL_FLAGS_H

#include "nr/signalling/ruling.h"
#include "timing/state/silence.h"

/* The flags that the TDD pattern and the UE's silence raise against a PDCCH, whose last symbol is valid. */
static inline uint32_t nr_pdcch_flags(const struct csi_state_reader *reader,
                                      const struct csi_state_carrier *pdcch, int64_t slot,
                                      unsigned last_symbol)
{
    bool on_uplink = nr_tdd_uplink(nr_timing(reader, pdcch), slot) >> last_symbol & 1;
    return (on_uplink ? nr_flag_bit(NR_RULING_PDCCH_ON_UPLINK) : 0) |
           (nr_silence(reader, pdcch, slot) ? nr_flag_bit(NR_RULING_SILENT) : 0);
}

/* The flags that the TDD pattern and a measurement gap raise against the PUSCH of a log record. */
static inline uint32_t nr_pusch_flags(const struct csi_state_reader *reader,
                                      const struct csi_state_carrier *carrier,
                                      const struct nr_log_record *record)
{
    bool on_downlink = nr_tdd_downlink(nr_timing(reader, carrier), record->slot) &
                       nr_symbol_mask(record->pusch.start_symbol, record->pusch.symbols);
    bool in_gap = nr_silence(reader, carrier, record->slot) & 1 << NR_SILENCE_GAP;
    return (on_downlink ? nr_flag_bit(NR_RULING_PUSCH_ON_DOWNLINK) : 0) |
           (in_gap ? nr_flag_bit(NR_RULING_SILENT) : 0);
}

#endif
