/* What is active for a UE in a given slot: its serving cells and BWPs, its configurations, and its
 * semi-persistent reports and resource sets (TS 38.214 §5.2.1.5.2). Each follows from the log of commits. */
#ifndef TIMING_STATE_ACTIVE_H
#define TIMING_STATE_ACTIVE_H

#include "nr/config/meas.h"
#include "timing/state/reader.h"

/* Whether a serving cell is active in some slot, and on which BWPs. */
struct nr_carrier_state {
    int64_t since;       /* the slot of its last activation or BWP switch */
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

/* Whether a configuration applies in a slot of its cell. With `pending`, the UE is taken to have applied the
 * configurations that are not yet confirmed. */
bool nr_config_holds(const struct csi_state_reader *reader, const struct csi_state_config *config,
                     int64_t slot, bool pending);

/* The index of the configuration that a cell has in a slot: the confirmed one, or else a pending one; or -1.
 */
int nr_config_at(const struct csi_state_reader *reader, unsigned cell, int64_t slot);

/* The index of the cell's configuration with this serial number; -1 if it has ended or was aborted. */
int nr_config_by_serial(const struct csi_state_reader *reader, unsigned cell, unsigned serial);

/* The trigger states of the configuration at an index; NULL if it has none. */
const struct csi_state_trigger_list *nr_trigger_list_of(const struct csi_state_reader *reader, int config);

/* A semi-persistent NZP CSI-RS set, or with `im` a CSI-IM set, of a configuration; NULL if it has no such
 * set. */
const struct csi_state_set *nr_find_set(const struct csi_state_reader *reader, int config, bool im,
                                        unsigned id);

/* Whether two log records are of one kind and about one thing, so that the later replaces the earlier. */
static inline bool nr_same_subject(const struct nr_log_record *a, const struct nr_log_record *b)
{
    return a->kind == b->kind && a->cell == b->cell && a->id == b->id && a->revision == b->revision;
}

/* The last log record, up to the slot of `like`, that has the same subject as `like`; or NULL. */
const struct nr_log_record *nr_latest(const struct csi_state_reader *reader,
                                      const struct nr_log_record *like);

/* A log record to compare with: it has the subject that all records about a semi-persistent set have. If the
 * set does not exist in that slot, no record has the subject. */
struct nr_log_record nr_set_subject(const struct csi_state_reader *reader, unsigned cell, bool im,
                                    unsigned id, int64_t slot);

/* The log record that keeps a semi-persistent set active in a slot, whether or not its BWP is active; or
 * NULL. */
const struct nr_log_record *nr_set_activation(const struct csi_state_reader *reader, unsigned cell, bool im,
                                              unsigned id, int64_t slot);

/* One of the CSI-RS or CSI-IM resources that a report measures. */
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

/* The first symbol of a mask of symbols; 14 if it is empty. */
static inline unsigned nr_first_symbol(unsigned symbols)
{
    return (unsigned)__builtin_ctz(symbols | 1U << NR_SLOT_SYMBOLS);
}

/* The symbol after the last of a mask of symbols. */
static inline unsigned nr_symbols_end(unsigned symbols)
{
    return 32 - (unsigned)__builtin_clz(symbols | 1);
}

/* Whether a log record activates this semi-persistent report. */
bool nr_activates(const struct csi_state_reader *reader, const struct nr_log_record *record,
                  const struct csi_state_report *report);

/* The log record that keeps a semi-persistent report active in a slot of its own cell; or NULL. A report
 * whose BWP is not active is suspended, but still has its activation. */
const struct nr_log_record *nr_sp_report_activation(const struct csi_state_reader *reader,
                                                    const struct csi_state_report *report, int64_t slot);

#endif
