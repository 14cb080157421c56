/* Questions to the core. None changes or allocates anything. Triggers and activations are planned on the UE's
 * tracker (core_ue_status, core/track/plan.h), and an MCS is chosen from its decision (adapt/choose.h). */
#ifndef CORE_QUERY_H
#define CORE_QUERY_H

#include "adapt/pairing.h"
#include "core/events.h"
#include "nr/report/precoder.h"
#include "nr/rs/signal.h"

/* One PUCCH or PUSCH with CSI. It lives only during the visit. */
struct core_occasion {
    uint64_t ue;
    uint32_t rnti;
    enum core_variant variant;
    bool optional; /* the standard lets the UE skip it: see nr_due_optional() */

    /* NR; `channel` is NULL for LTE. */
    const struct nr_due_channel *channel;
    const struct nr_due_report *due;   /* channel->count of them, in priority order */
    const struct core_report *reports; /* beside `due` */

    struct lte_occasion lte;
    uint32_t lte_pucch_resource;
};

typedef void core_occasion_visitor(void *context, const struct core_occasion *occasion);

/* Visits what is due in a slot, optional occasions too: of one UE, or of all if `ue_id` is NULL. The visitor
 * must not ask again. */
enum core_status core_occasions(struct core *core, struct core_time time, const uint64_t *ue_id,
                                core_occasion_visitor *visit, void *context, struct error *error);

/* The parts by which a cell's PHY sizes the Part 2 of these reports, or why its table cannot. */
bool core_size_parts(const struct core *core, uint32_t cell_id, const struct nr_due_report *due,
                     unsigned count, bool on_pucch, struct nr_fapi_parts *parts, struct error *error);

/* The reports of one occasion, past or future, as nr/report and nr/uci take them. */
struct core_payload {
    struct nr_payload payload; /* points into this struct */
    struct nr_payload_report reports[NR_DUE_MAX_REPORTS];
};

enum core_status core_payload(struct core *core, const struct core_source *source,
                              struct core_payload *payload, struct error *error);

struct core_signal {
    struct nr_rs_pdu pdu;
    struct nr_period period; /* all zeros if aperiodic */
    uint8_t time;            /* enum nr_rs_time */
    uint8_t tci;             /* NR_NO_TCI if none is named */
};

enum core_signal_scope {
    CORE_SIGNALS_OF_CELL,
    CORE_SIGNALS_OF_UE,
    CORE_SIGNALS_TO_AVOID, /* the UE's, less aperiodic NZP CSI-RS */
    CORE_SIGNALS_STANDING, /* the UE's periodic and active semi-persistent ones, in whichever slots they fall
                            */
};

/* The CSI-RS and CSI-IM of a slot, each once. `signals` is good until the next call. */
enum core_status core_signals(struct core *core, struct core_time time, enum core_signal_scope scope,
                              uint64_t ue_id, const struct core_signal **signals, size_t *count,
                              struct error *error);

/* Both are good until the core next changes. `details` gets NULL if the UE has none. */
enum core_status core_decision(const struct core *core, uint64_t ue_id, uint32_t cell_id,
                               const struct shm_decision **decision, const struct shm_details **details,
                               struct error *error);

struct core_precoder_request {
    uint64_t ue;
    uint32_t cell_id;
    uint32_t rank; /* 0 for that of the last PMI */
    bool has_slot, has_entry;
    int64_t slot; /* of the transmission */
    uint32_t entry, resource;
};

struct core_precoder {
    const struct nr_layout *layout; /* for nr_pmi_subbands */
    struct nr_precoder_shape shape; /* omitted subbands are filled */
    int64_t measured_slot;
    uint8_t report_id, interval, groups;
};

/* `weights` has room for NR_MAX_PRECODER_WEIGHTS. */
enum core_status core_precoder(const struct core *core, const struct core_precoder_request *request,
                               struct core_precoder *precoder, float _Complex *weights, struct error *error);

struct core_partner {
    uint64_t ue;
    uint32_t rank; /* 0 for that of its last PMI */
};

/* MU-MIMO for 1 to ADAPT_MAX_PAIRED UEs. `prbs` is NULL for the whole band. */
enum core_status core_pair(struct core *core, struct core_time time, const struct core_partner *partners,
                           size_t count, const struct adapt_prbs *prbs, struct adapt_paired *paired,
                           struct error *error);

#endif
