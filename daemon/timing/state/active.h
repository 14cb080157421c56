/* The state that a UE is in at one slot, read from its facts. */
#ifndef TIMING_STATE_ACTIVE_H
#define TIMING_STATE_ACTIVE_H

#include "nr/config/meas.h"
#include "timing/state/silence.h"

struct nr_carrier_state {
    int64_t since;       /* its last activation or BWP switch */
    int64_t deactivated; /* the last slot in which it was switched off; NR_SLOT_MIN - 1 if none is known */
    uint8_t dl_bwp;
    uint8_t ul_bwp;
    bool active;
};

/* Applies to `state` the BWP switches and activations that the log holds for a carrier up to a slot. */
void nr_apply_carrier_records(const struct csi_state_reader *reader, const struct csi_state_carrier *carrier,
                              int64_t slot, struct nr_carrier_state *state);

static inline struct nr_carrier_state nr_carrier_state(const struct csi_state_reader *reader,
                                                       const struct csi_state_carrier *carrier, int64_t slot)
{
    struct nr_carrier_state state = {carrier->since, NR_SLOT_MIN - 1, carrier->dl_bwp, carrier->ul_bwp,
                                     carrier->flags & NR_CARRIER_ACTIVE};
    if (reader->log_of[NR_TOPIC_CARRIERS].count > 0)
        nr_apply_carrier_records(reader, carrier, slot, &state);
    return state;
}

/* The slot of `to` in which a slot of `from` starts. */
static inline int64_t nr_same_time(const struct csi_state_carrier *from, int64_t slot,
                                   const struct csi_state_carrier *to)
{
    return from == to ? slot : nr_slot_at(to->clock, nr_tick(from->clock, slot, 0));
}

/* The slot of `to` in which a slot of `from` ends. */
static inline int64_t nr_last_slot_during(const struct csi_state_carrier *from, int64_t slot,
                                          const struct csi_state_carrier *to)
{
    return from == to ? slot : nr_slot_at(to->clock, nr_tick(from->clock, slot + 1, 0) - 1);
}

static inline const struct csi_state_config *nr_config_of(const struct csi_state_reader *reader,
                                                          const struct csi_state_report *report)
{
    return nr_record(reader, CSI_SECTION_CONFIGS, report->config);
}

/* `slot` is one of the configuration's cell. See nr_due() for `pending`. */
bool nr_config_holds(const struct csi_state_reader *reader, const struct csi_state_config *config,
                     int64_t slot, bool pending);

/* The position of the confirmed configuration of a slot, or else of a pending one; or -1. */
int nr_config_at(const struct csi_state_reader *reader, unsigned cell, int64_t slot);

/* The position of a configuration that is not gone, or -1. */
int nr_config_by_serial(const struct csi_state_reader *reader, unsigned cell, unsigned serial);

/* Each of these may return NULL. */
const struct csi_state_trigger_list *nr_trigger_list_of(const struct csi_state_reader *reader, int config);
const struct csi_state_set *nr_find_set(const struct csi_state_reader *reader, int config, bool im,
                                        unsigned id);

static inline bool nr_same_subject(const struct nr_log_record *a, const struct nr_log_record *b)
{
    return a->kind == b->kind && a->cell == b->cell && a->id == b->id && a->revision == b->revision;
}

/* The last change up to `like.slot` that has the same subject as `like`, or NULL. */
const struct nr_log_record *nr_latest(const struct csi_state_reader *reader,
                                      const struct nr_log_record *like);

/* The activation by which a semi-persistent set is active in a slot, its BWP aside; or NULL. */
const struct nr_log_record *nr_set_activation(const struct csi_state_reader *reader, unsigned cell, bool im,
                                              unsigned id, int64_t slot);

/* The latest valid downlink slot that is not after `slot` (TS 38.214 §5.2.2.5); NR_SLOT_MIN if there is none.
 */
int64_t nr_valid_downlink(const struct csi_state_reader *reader, const struct csi_state_carrier *carrier,
                          int64_t slot);

static inline const struct csi_state_signal *nr_signal(const struct csi_state_reader *reader,
                                                       const struct csi_state_report *report, unsigned index)
{
    return nr_record(reader, CSI_SECTION_SIGNALS, report->first_signal + index);
}

/* Whether a signal is periodic or semi-persistent, and measured for these sub-configurations. */
static inline bool nr_signal_recurs(const struct csi_state_signal *signal, unsigned sub_mask)
{
    return signal->period_slots && (!signal->sub_mask || (signal->sub_mask & sub_mask));
}

static inline unsigned nr_first_symbol(unsigned symbols)
{
    return (unsigned)__builtin_ctz(symbols | 1U << NR_SLOT_SYMBOLS);
}

static inline unsigned nr_symbols_end(unsigned symbols)
{
    return 32 - (unsigned)__builtin_clz(symbols | 1);
}

/* The first of the occasions, up to `slot`, of a recurring signal that one report is made from. */
int64_t nr_first_used_occasion(const struct csi_state_report *report, const struct csi_state_signal *signal,
                               int64_t slot);

/* Whether a recurring signal was received between two slots of the measured cell, both included. Occasions of
 * a semi-persistent one count only while its set is active. */
bool nr_was_measured(const struct csi_state_reader *reader, const struct csi_state_report *report,
                     const struct csi_state_signal *signal, int64_t since, int64_t reference);

/* The slot, of the measured cell, in which a report was last configured; NR_SLOT_MIN if that was long ago. */
int64_t nr_configured_in(const struct csi_state_reader *reader, const struct csi_state_report *report);

/* Whether each recurring resource of a report has been received between `since` and the reference slot,
 * both of the measured cell, and since the report was last configured (TS 38.214 §5.2.2.5). */
bool nr_is_measured(const struct csi_state_reader *reader, const struct csi_state_report *report,
                    unsigned sub_mask, int64_t since, int64_t reference);

/* Whether its semi-persistent sets are all still active in the reference slot. */
bool nr_sets_are_active(const struct csi_state_reader *reader, const struct csi_state_report *report,
                        int64_t reference);

#endif
