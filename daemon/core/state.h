/* What the core holds, and what its files call of each other. Private to core/. */
#ifndef CORE_STATE_H
#define CORE_STATE_H

#include <inttypes.h>

#include "base/macros.h"
#include "core/cell.h"
#include "core/query.h"
#include "core/ue.h"
#include "rrc/lte/periodic.h"
#include "table/lte.h"
#include "table/time.h"
#include "table/writer.h"

enum {
    CORE_MAX_CELLS = 1024,
    CORE_SLOT_RING = CORE_MAX_WINDOW_SLOTS + 1,
    CORE_FREED_RNTIS = 256,
    CORE_MAX_KEYS = NR_FACTS_MAX_ROWS + NR_FACTS_MAX_CHANGES,
    CORE_MAX_MAPPED_LAYOUTS = 1024,
    CORE_MAX_SIGNALS = 32768,
    CORE_CACHE_LINE = 64,
};

/* Sets the error, and is the status: `return core_refuse(CORE_INVALID, error, ...)`. */
#define core_refuse(status, ...) (error_set(__VA_ARGS__), (enum core_status)(status))

/* One PUCCH or PUSCH whose slot has come and whose bits have not. It lies in the core's heap. */
struct core_expectation {
    struct core_expectation *next; /* of its link, by ascending slot */
    struct core_expectation *slot_next, **slot_at;
    struct core_link *link;
    int64_t slot;
    uint32_t position; /* in the heap */
    uint32_t sfn, slot_in_frame;
    uint16_t part1_bits;
    bool usual; /* see slot/usual.c */
    uint8_t channel, pucch_resource, variant;
    uint8_t count;
    struct core_report reports[];
};

/* Where the last PMI of one rank came from. A wideband Type I PMI itself is in the decision. */
struct core_kept {
    const struct nr_layout *layout; /* NULL if there is none */
    uint32_t measured_slot;         /* its low bits */
    uint16_t report_delay;          /* slots from there to the report */
    uint8_t report_id;
    uint8_t entry;
};

/* The last PMI of each rank, sized by the UE's configurations. */
struct core_pmis {
    struct core_kept *kept; /* by rank - 1; in the core's heap */
    struct nr_csi *reports; /* beside `kept`; NULL if the decision holds all of every PMI */
    uint32_t position;      /* of `kept` */
    uint8_t ranks;
};

/* One UE on one serving cell. It has the position of its link in the table. What few links need lies
 * elsewhere, since there can be tens of thousands. */
struct core_link {
    struct adapt_link adapt;
    struct core_ue *ue; /* NULL if unused */
    struct core_cell *cell;
    struct core_link *next;
    struct core_expectation *expected;
    struct table_link *entry;
    uint32_t position;
    uint32_t rnti_key, rnti_next; /* its cell's position and its RNTI; and the next link of that chain */
    uint32_t signals; /* a position in the heap: its entries in the cell's registry, as uint16_t */
    struct core_pmis pmis;
    struct rrc_config *pmi_owner; /* keeps the layouts of `pmis` alive */
    int64_t since;                /* CSI measured before this slot is of another BWP or activation */
    int64_t rnti_from;            /* before this slot, its RNTI may still have stood for its last owner */
    int64_t last_met[2];          /* by enum nr_channel */
    uint32_t watch;               /* a position in the core's watches, or 0 */
    uint8_t signal_count;
    bool standing; /* the registry holds all its periodic and semi-persistent signals */
    bool own_bwps; /* the core holds them, by its position */
    uint8_t index; /* ServCellIndex */
};

/* A link that has something ahead of it. */
struct core_watch {
    struct core_link *link;
    struct core_watch *next, **at; /* of its cell; `next` also among the free */
    int64_t switch_from;           /* the first BWP switch or (de)activation that lies ahead, or NR_FOREVER */
    int64_t settles;               /* the last slot in which something committed takes effect */
    int64_t until;
};

struct core_lte {
    struct table_lte facts;
    struct lte_context context;
    struct rrc_lte current, next; /* `uper_size` is 0 for none */
};

/* It has the position of its UE in the table. */
struct core_ue {
    uint64_t id;
    struct track_ue *track; /* one of these two */
    struct core_lte *lte;
    struct core_link *links; /* the primary cell first; NULL if unused */
    void *origin;
    uint32_t origin_size;
    uint32_t position;
    uint32_t generation;
    uint16_t rnti;
    bool pending;
    bool cjt_trp_selection;
};

/* A signal that some UEs of a cell expect until further notice. */
struct core_standing {
    struct core_signal signal;
    uint32_t users;
    uint16_t next; /* in its bucket, or among the free */
};

struct core_held;
struct core_phy;

struct core_cell {
    uint32_t id;
    unsigned mu;
    int64_t now;
    bool anchored; /* it has been told a time, so `now` means something */
    bool started;  /* it has had a slot */
    struct table_cell *entry;
    struct core_cell *hash_next;
    uint32_t position;
    uint32_t ue_count;
    struct core_watch *watched;
    struct core_held *held;
    struct core_phy *phy; /* NULL without tables */
    struct core_counters counters;
    struct core_cell_setup setup; /* with its own copy of `origin`, and without `phy.intended` */
    struct core_expectation *expected[CORE_SLOT_RING];
    struct core_freed_rnti {
        int64_t until;
        uint32_t rnti; /* 0 for all of its remainder */
    } freed[CORE_FREED_RNTIS];
    struct core_standing *standing; /* from position 1 */
    uint16_t standing_used, standing_free;
    uint16_t standing_buckets[TABLE_CALENDAR_BUCKETS];
};

/* Room that calls work in, so that none needs the allocator or a large stack. */
struct core_scratch {
    struct track_occasion occasions[2];
    struct core_report reports[NR_DUE_MAX_REPORTS];
    struct nr_part2_size sizes[NR_DUE_MAX_REPORTS];
    struct nr_decoded decoded[NR_DUE_MAX_REPORTS];
    struct nr_key keys[2][CORE_MAX_KEYS];
    float _Complex weights[ADAPT_MAX_PAIRED][NR_MAX_PRECODER_WEIGHTS];
};

struct core {
    struct table table;
    struct core_sink sink;
    bool wide; /* AVX2 and BMI2 may be used */
    struct core_settings settings;
    struct core_limits limits;
    struct adapt_params params;
    struct track_env env;
    struct rrc_pool *pool;
    struct heap heap; /* for what the slot path takes and gives back */

    struct core_ue *ues;                    /* by position */
    struct core_link *links;                /* likewise */
    struct nr_band (*own_bwps)[NR_BWP_IDS]; /* beside `links` */
    struct core_watch *watches, *free_watch;
    uint32_t watches_used;
    uint32_t *by_rnti; /* chains of links */
    uint32_t rnti_chains;
    uint32_t ue_count, link_count, held_count;
    uint32_t generation;
    uint64_t changes; /* counts calls that may have made or freed a layout */

    struct core_cell *cells[CORE_MAX_CELLS]; /* by position */
    struct core_cell *by_id[CORE_MAX_CELLS];
    struct core_counters other;

    struct nr_layout *mapped[CORE_MAX_MAPPED_LAYOUTS]; /* the `map` of a report's facts is a position here */
    unsigned mapped_count;

    struct core_scratch *scratch;
    uint32_t *candidates;
    struct core_signal *signals;
    void *link_memory;
};

/* Finding things. Each gives NULL if there is none; those with an `error` then say so. */

static inline struct core_cell *core_find_cell(const struct core *core, uint32_t cell_id, struct error *error)
{
    struct core_cell *cell = core->by_id[cell_id % CORE_MAX_CELLS];
    while (cell && cell->id != cell_id)
        cell = cell->hash_next;
    if (!cell)
        error_set(error, "cell %u: there is no such cell", cell_id);
    return cell;
}

static inline struct core_ue *core_find_ue(const struct core *core, uint64_t ue_id, struct error *error)
{
    uint32_t position = table_find_ue(&core->table.view, ue_id);
    if (!position)
        error_set(error, "UE %" PRIu64 ": there is no such UE", ue_id);
    return position ? &core->ues[position] : NULL;
}

static inline struct core_link *core_link_on(const struct core_ue *ue, uint32_t cell_id, struct error *error)
{
    struct core_link *link = ue->links;
    while (link && link->cell->id != cell_id)
        link = link->next;
    if (!link)
        error_set(error, "UE %" PRIu64 ": cell %u does not serve it", ue->id, cell_id);
    return link;
}

static inline struct core_link *core_find_link(const struct core *core, uint64_t ue_id, uint32_t cell_id,
                                               struct error *error)
{
    const struct core_ue *ue = core_find_ue(core, ue_id, error);
    return ue ? core_link_on(ue, cell_id, error) : NULL;
}

static inline struct core_link *core_link_at(const struct core_ue *ue, unsigned index)
{
    struct core_link *link = ue->links;
    while (link && link->index != index)
        link = link->next;
    return link;
}

static inline uint32_t core_rnti_key(const struct core_cell *cell, uint16_t rnti)
{
    return cell->position << 16 | rnti;
}

static inline uint32_t *core_rnti_chain(const struct core *core, uint32_t key)
{
    return &core->by_rnti[table_chain_of(key, core->rnti_chains)];
}

static inline struct core_link *core_find_rnti(const struct core *core, const struct core_cell *cell,
                                               uint32_t rnti)
{
    uint32_t key = core_rnti_key(cell, (uint16_t)rnti);
    for (uint32_t at = rnti <= UINT16_MAX ? *core_rnti_chain(core, key) : 0; at;
         at = core->links[at].rnti_next)
        if (core->links[at].rnti_key == key)
            return &core->links[at];
    return NULL;
}

static inline struct core_link *core_find_source(const struct core *core, const struct core_cell *cell,
                                                 int64_t slot, const struct core_source *source,
                                                 struct error *error)
{
    if (source->by_id)
        return core_find_link(core, source->ue, cell->id, error);
    struct core_link *link = core_find_rnti(core, cell, source->rnti);
    if (link && slot >= link->rnti_from)
        return link;
    error_set(error, link ? "RNTI 0x%04x has just changed its owner" : "no UE has RNTI 0x%04x", source->rnti);
    return NULL;
}

/* Whether an occasion agrees with all that the source says of it. */
static inline bool core_source_fits(const struct core_source *source, unsigned channel,
                                    unsigned pucch_resource, unsigned variant)
{
    return (!source->has_channel || source->channel == channel) &&
           (!source->has_pucch_resource || pucch_resource == NR_FACTS_NONE ||
            source->pucch_resource == pucch_resource) &&
           (source->variant == CORE_CERTAIN || variant == CORE_CERTAIN || source->variant == variant);
}

/* Whether an NR serving cell has a configuration that is not yet confirmed. */
static inline bool core_is_pending(const struct core_link *link)
{
    struct track_status status;
    return link->ue->pending && track_status(link->ue->track, link->index, link->cell->now, &status) &&
           status.pending;
}

static inline const struct nr_band *core_link_bwps(const struct core *core, const struct core_link *link)
{
    return link->own_bwps ? core->own_bwps[link->position] : link->cell->setup.bwps;
}

static inline bool core_has_bwps(const struct nr_band bwps[NR_BWP_IDS])
{
    for (unsigned id = 0; id < NR_BWP_IDS; id++)
        if (bwps[id].size > 0)
            return true;
    return false;
}

/* Whether `now` has every BWP of `before`, unchanged. */
static inline bool core_keeps_bwps(const struct nr_band before[NR_BWP_IDS],
                                   const struct nr_band now[NR_BWP_IDS])
{
    for (unsigned id = 0; id < NR_BWP_IDS; id++)
        if (before[id].size > 0 && (before[id].start != now[id].start || before[id].size != now[id].size))
            return false;
    return true;
}

/* cell.c */
bool core_check_bwps(const struct nr_band bwps[NR_BWP_IDS], struct error *error);

/* Time: clock.c */

/* The first slot of `to` that does not start before a slot of `from`. */
static inline int64_t core_slot_on(const struct core_cell *from, int64_t slot, const struct core_cell *to)
{
    if (to->mu >= from->mu)
        return slot * (INT64_C(1) << (to->mu - from->mu));
    return ((slot - 1) >> (from->mu - to->mu)) + 1;
}

/* The oldest slot whose UCI may still come. */
static inline int64_t core_oldest_slot(const struct core *core, const struct core_cell *cell)
{
    return cell->now - core->settings.window_slots;
}

static inline bool core_unwrap_on(const struct core_cell *cell, struct core_time time, int64_t *slot,
                                  struct error *error)
{
    if (!table_time_exists(cell->mu, time.sfn, time.slot))
        return refuse(error, "cell %u: there is no slot %u.%u, as an SFN is below %d and a slot below %u",
                      cell->id, time.sfn, time.slot, TABLE_SFNS, table_frame_slots(cell->mu));
    *slot = table_unwrap(cell->mu, cell->now, time.sfn, time.slot);
    return true;
}

static inline struct core_time core_wrap_on(const struct core_cell *cell, int64_t slot)
{
    return (struct core_time){cell->id, table_sfn(cell->mu, slot), table_slot_in_frame(cell->mu, slot)};
}

/* Unwraps the time of something that will be remembered: the first such fixes the cell's count. */
bool core_anchor(struct core *core, struct core_cell *cell, struct core_time time, int64_t *slot,
                 struct error *error);

/* core.c */
bool core_copy_bytes(struct core_bytes bytes, void **copy, struct error *error);
__attribute__((cold, format(printf, 6, 7))) void core_notify(struct core *core, enum core_notice_kind kind,
                                                             struct core_time time, const struct core_ue *ue,
                                                             uint32_t rnti, const char *format, ...);

/* link.c: a UE's and its links' places in the core and the table. The limits have been checked. */
struct core_ue *core_make_ue(struct core *core, uint64_t ue_id, uint16_t rnti);
struct core_link *core_make_link(struct core *core, struct core_ue *ue, struct core_cell *cell,
                                 const struct adapt_settings *settings);
void core_drop_link(struct core *core, struct core_link *link);
void core_drop_ue(struct core *core, struct core_ue *ue);
/* These give back memory, and leave the table alone. The last accepts NULL. */
void core_free_link_memory(struct core *core, struct core_link *link);
void core_free_ue_memory(struct core_ue *ue);
void core_free_cell(struct core_cell *cell);
void core_set_rnti(struct core *core, struct core_ue *ue, uint16_t rnti);

/* facts.c */

/* Whether the table is sure to take any one change of a UE. */
bool core_check_room(const struct core *core, struct error *error);
/* Publishes the UE's facts and files it in the calendars. With a `commit`, they name it as their last. */
void core_publish_facts(struct core *core, struct core_ue *ue, const struct core_commit *commit);
void core_withdraw_facts(struct core *core, struct core_ue *ue);
/* Lets the tracker drop what lies before the link's oldest slot. */
void core_forget(struct core *core, struct core_link *link);

/* occasion.c */
void core_visit_link(struct core *core, const struct core_link *link, int64_t slot,
                     core_occasion_visitor *visit, void *context);
/* The UEs that may report in a slot, by position, in `core->candidates`. */
size_t core_candidates(struct core *core, const struct core_cell *cell, int64_t slot);

/* expect.c */
void core_expect_slot(struct core *core, struct core_cell *cell, int64_t slot);
/* After a change that reaches back to `slot` of `cell`: what the UE has not yet sent is expected anew. */
void core_expect_again(struct core *core, struct core_ue *ue, const struct core_cell *cell, int64_t slot);
void core_expire_slot(struct core *core, struct core_cell *cell, int64_t slot);
void core_drop_expectation(struct core *core, struct core_expectation *expectation);
/* After a change to `since` or `rnti_from`, which an expectation that is usual takes for granted. */
void core_expect_unusual(struct core_link *link);
/* Counts it as missed, and drops it. */
void core_miss(struct core *core, struct core_expectation *expectation);

/* uci.c: false if the bits have to wait, unless this is their `last_chance`. */
bool core_place_uci(struct core *core, struct core_cell *cell, int64_t slot, const struct core_uci *uci,
                    bool last_chance);
/* decode.c: the bits have met their expectation. */
void core_decode(struct core *core, const struct core_expectation *expectation, const struct core_uci *uci);

/* hold.c */
bool core_hold(struct core *core, struct core_cell *cell, int64_t slot, const struct core_uci *uci);
void core_retry_held(struct core *core, struct core_cell *cell, bool last_chance);

/* decision.c */

/* Lets the link's decision be changed. core_publish_decision must follow, before any other is drafted. */
static inline struct table_decision *core_draft_decision(struct core *core, const struct core_link *link)
{
    return table_begin(&core->table, link->entry);
}

static inline void core_publish_decision(struct core *core, const struct core_link *link)
{
    struct table_link *entry = link->entry;
    struct table_decision *draft = &entry->decision;
    table_copy(&draft->estimate, &link->adapt.estimate, sizeof draft->estimate);
    adapt_decide(&core->params.curves, &link->adapt.estimate, link->cell->now + core->settings.lead_slots,
                 &draft->ready);
    table_end(entry);
    if (core->sink.decision)
        core->sink.decision(core->sink.context, link->position);
}

static inline const struct table_details *core_details(const struct core *core, const struct core_link *link)
{
    size_t size;
    return table_peek(&core->table, &link->entry->details, &size);
}

static inline uint32_t core_fresh_slots(const struct core *core, const struct core_cell *cell,
                                        uint32_t period_slots)
{
    return MAX(core->settings.fresh_ms << cell->mu, 3 * period_slots);
}

void core_draft_details(const struct core *core, const struct core_link *link, struct table_details *details);
/* While a decision is drafted. */
void core_publish_details(struct core *core, const struct core_link *link,
                          const struct table_details *details);
/* The channel is no longer the one that was measured before `slot`. */
void core_invalidate(struct core *core, struct core_link *link, int64_t slot);

/* measure.c: takes a decoded report, sent in `slot` of the measured cell, as evidence. False if set aside. */
bool core_measure(struct core *core, const struct core_report *report, const struct nr_csi *csi, int64_t slot,
                  bool has_crc);

/* pmi.c */
/* Grows the room for what `config` reports about serving cell `index`. False if memory is short. */
bool core_reserve_pmis(struct core *core, struct core_pmis *room, unsigned index,
                       const struct rrc_config *config);
void core_free_pmis(struct core *core, struct core_pmis *room);
/* Keeps the PMI of an entry in the drafted decision. */
void core_keep_pmi(struct core *core, struct core_link *link, const struct core_report *report,
                   const struct nr_csi *csi, unsigned entry, int64_t slot);
/* Drops the PMIs of a configuration that the UE no longer has. */
void core_review_pmis(struct core *core, struct core_link *link);

/* phy.c */
enum core_status core_make_phy(struct core *core, const struct core_cell_setup *setup, struct core_phy **phy,
                               const struct warnings *warnings, struct error *error);
bool core_same_phy(const struct core_phy *a, const struct core_phy *b);
void core_free_phy(struct core_phy *phy);
void core_publish_maps(struct core *core, struct core_cell *cell);
void core_describe_phy(const struct core_cell *cell, struct core_cell_status *status);
/* Numbers the two-part layouts of a configuration for `core_map_of`, and warns of what the tables lack. */
void core_bind_phy(struct core *core, struct core_cell *cell, const struct nr_meas *meas,
                   const struct warnings *warnings);
uint16_t core_map_of(void *core, const struct nr_layout *layout, unsigned sub_mask);
uint16_t core_matrix_of(const struct core *core, struct core_cell *cell, const struct nr_layout *layout,
                        const struct nr_csi_entry *entry, unsigned subband);

/* signals.c */
void core_register_signals(struct core *core, struct core_link *link);
void core_unregister_signals(struct core *core, struct core_link *link);
/* Of resources that spoil those of the cell's other UEs. `link` is that of `meas`, or NULL if it is new. */
void core_warn_of_signals(const struct core *core, const struct core_cell *cell, const struct core_link *link,
                          const struct nr_meas *meas, const struct warnings *warnings);

/* watch.c: links with something ahead of them are looked at in every slot, until it has passed. */
enum core_upset {
    CORE_TRIGGERED, /* it has aperiodic signals until then */
    CORE_ADDED,     /* its standing signals begin then */
    CORE_CHANGED,   /* they change then, and an old configuration may end */
    CORE_SWITCHED,  /* and its CSI may turn stale */
};
void core_watch_link(struct core *core, struct core_link *link, int64_t slot, enum core_upset upset);
void core_unwatch(struct core *core, struct core_link *link);
void core_step_watched(struct core *core, struct core_cell *cell);

/* lte.c */
void core_lte_visit(const struct core_link *link, int64_t slot, core_occasion_visitor *visit, void *context);
unsigned core_lte_bits(const struct core_expectation *expectation);
void core_lte_lose(struct core *core, const struct core_expectation *expectation);
void core_lte_decode(struct core *core, const struct core_expectation *expectation,
                     const struct core_uci *uci);
struct nr_effect core_lte_commit(struct core_lte *lte, const struct nr_commit *commit, struct error *error);
/* Makes a confirmed configuration the current one, if it holds in `slot`. */
bool core_lte_promote(struct core_lte *lte, int64_t slot);
/* The newest that is not pending. */
const struct rrc_lte *core_lte_confirmed(const struct core_lte *lte);
void core_lte_jump(struct core_lte *lte);

/* Visits each choice of resources that a report of `meas` can have, for as long as `visit` gives true. */
typedef bool core_measurement_visitor(void *context, const struct nr_report_config *report,
                                      const struct nr_layout *layout);
static inline bool core_each_layout(const struct nr_meas *meas, core_measurement_visitor *visit,
                                    void *context)
{
    const struct nr_meas_shared *shared = meas->shared;
    for (unsigned i = 0; i < shared->report_count; i++) {
        const struct nr_report_config *report = shared->reports[i];
        if (report->measurement->layout && !visit(context, report, report->measurement->layout))
            return false;
    }
    for (unsigned state = 0; state < shared->trigger_count; state++) {
        for (unsigned i = 0; i < shared->triggers[state].count; i++) {
            const struct nr_trigger_entry *entry = &shared->triggers[state].entries[i];
            const struct nr_layout *layout = entry->measurement->layout;
            if (layout && layout != entry->report->measurement->layout &&
                !visit(context, entry->report, layout))
                return false;
        }
    }
    return true;
}

#endif
