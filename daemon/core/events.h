/* The slot path. Nothing here costs by the number of UEs but a jump in time, and nothing allocates: commits
 * beyond their UE's room go to a reserve, of 4 KB for each UE of the limit. */
#ifndef CORE_EVENTS_H
#define CORE_EVENTS_H

#include "core/core.h"
#include "lte/report.h"
#include "nr/report/payload.h"
#include "timing/commits/commit.h"
#include "timing/due/collisions.h"

/* The cell has reached a slot. One that comes twice is harmless, and one a little behind is refused. Any
 * other step back, or `restart`, begins a new epoch. */
enum core_status core_slot(struct core *core, struct core_time time, bool restart, struct error *error);

enum core_detection {
    CORE_ABSENT,
    CORE_CRC_PASSED,
    CORE_CRC_FAILED,
    CORE_DTX,
    CORE_UNCHECKED,
};

enum core_variant {
    CORE_CERTAIN, /* as a hint: not known */
    CORE_OLD,
    CORE_NEW,
};

/* A report that the PHY parsed itself, as nr_csi_check takes it. Its counts, `has_` members and `received`
 * masks say what the PHY gave, so that what is missing is refused, not read as zero. */
struct core_fields {
    uint32_t id;
    bool has_serving_cell;
    uint32_t serving_cell;
    struct nr_csi csi;
};

/* Names one PUCCH or PUSCH of a UE. */
struct core_source {
    struct core_time time;
    bool by_id; /* otherwise by RNTI */
    bool has_channel, has_pucch_resource;
    uint8_t channel; /* enum nr_channel */
    uint8_t variant; /* enum core_variant */
    uint32_t rnti;
    uint32_t pucch_resource;
    uint64_t ue;
};

struct core_uci {
    struct core_source source;
    enum core_detection part1_detection, part2_detection;
    struct bits part1, part2;
    const struct core_fields *fields; /* in place of the bits. These cannot wait for a commit */
    size_t field_count;
};

/* Refuses only what is malformed. Whatever else goes wrong with the bits comes as a notice, perhaps a few
 * slots later, since they may have overtaken their commit. */
enum core_status core_uci(struct core *core, const struct core_uci *uci, struct error *error);

/* A report of a decoded payload. */
struct core_report {
    const struct nr_layout *layout;
    int64_t reference_slot; /* of the measured cell */
    uint32_t cell_id;       /* that was measured */
    uint8_t id;
    uint8_t serving_cell; /* whose configuration holds it */
    uint8_t sub_mask;
    bool updated;
    uint8_t outdated; /* enum nr_outdated: why it is not */

    /* The rest is the core's own. */
    struct rrc_config *owner; /* keeps the layout alive */
    uint32_t ue_cell;         /* that was measured */
    uint32_t fresh_slots;     /* how long it stays fresh */
    uint8_t cqi_table;        /* enum nr_cqi_table */
};

struct core_received {
    uint64_t ue;
    struct core_time time;
    unsigned count; /* 0 for LTE */
    const struct core_report *reports;
    const struct nr_decoded *decoded; /* beside `reports` */
    struct nr_part2_cut cut;
    const struct lte_report *lte; /* NULL for NR */
};

struct core_harq {
    uint64_t ue;
    struct core_time time;
    bool has_mcs_table;             /* otherwise the UE's own */
    struct adapt_feedback feedback; /* the core sets `slot` and `subbands` */
};

enum core_status core_harq(struct core *core, const struct core_harq *harq, struct error *error);

enum {
    CORE_MAX_LEAD_SLOTS = 160
};

/* Slots ahead whose occasions or signals have changed, for a caller who has passed their schedules on. The
 * caller sets the first two members, and starts with a `cell_count` of 0. */
struct core_changed_slots {
    uint32_t lead_slots; /* how far beyond each cell's latest slot to look: at most CORE_MAX_LEAD_SLOTS */
    bool with_signals;   /* otherwise only occasions count */
    unsigned cell_count;
    struct core_changed_cell {
        uint32_t cell_id;
        uint64_t slots[CORE_MAX_LEAD_SLOTS / 64 + 1]; /* bit i: the i-th slot after the cell's latest */
    } cells[2 * NR_SERVING_CELLS];                    /* a UE's cells before and after a change */
};

/* Adds the slots in which a UE has an occasion or a signal. Call it before and after the UE is added, changed
 * or removed: it need not exist both times. */
void core_mark_ue_slots(struct core *core, uint64_t ue_id, struct core_changed_slots *changed);

struct core_commit {
    uint64_t ue;
    struct core_time time;
    bool has_target;
    struct core_time target; /* of a DCI, its `cell` is the one scheduled; of a restatement, where it goes */
    uint32_t client, sequence; /* published with the facts that it changes */
    struct nr_commit commit;   /* the core sets each `slot` and `cell` */
    /* May be NULL. If the commit changes the UE, this gets the slots that it alters. One that switches
     * resources on or off may add slots that stay as they were. */
    struct core_changed_slots *changed_slots;
};

struct core_effect {
    enum nr_ruling ruling;
    bool changed; /* the UE's facts did */
    bool durable; /* and so did its snapshot */
    uint32_t cell_id;
    int64_t slot; /* as in struct nr_effect, if the ruling stands */
};

/* With CORE_OK the commit was judged, and `error` has a text for any ruling but NR_RULING_OK. */
enum core_status core_commit(struct core *core, const struct core_commit *commit, struct core_effect *effect,
                             struct error *error);

#endif
