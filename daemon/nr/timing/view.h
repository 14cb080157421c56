/* Reading a UE's facts. No function over a view reads outside the blob, whatever it holds. */
#ifndef NR_TIMING_VIEW_H
#define NR_TIMING_VIEW_H

#include "nr/timing/facts.h"

#include <stddef.h>

struct nr_table {
    const uint8_t *first; /* never NULL */
    uint32_t count;
    uint32_t stride;
};

/* Groups of the kinds of change, which are looked for together. */
enum nr_log_topic {
    NR_LOG_CARRIERS, /* BWP switches and cell activations */
    NR_LOG_REPORTS,
    NR_LOG_SETS, /* with their TCI states */
    NR_LOG_SUBSELECTIONS,
    NR_LOG_SILENCES, /* patterns and single runs */
    NR_LOG_PUSCHS,   /* ignorable requests too */
    NR_LOG_RESTATEMENTS,
    NR_LOG_TOPICS, /* also stands for a kind of a later release */
};

static inline enum nr_log_topic nr_log_topic_of(unsigned kind)
{
    static const uint8_t topics[] = {
        [NR_CHANGE_BWP] = NR_LOG_CARRIERS,
        [NR_CHANGE_CELL] = NR_LOG_CARRIERS,
        [NR_CHANGE_REPORT] = NR_LOG_REPORTS,
        [NR_CHANGE_NZP_SET] = NR_LOG_SETS,
        [NR_CHANGE_IM_SET] = NR_LOG_SETS,
        [NR_CHANGE_TCI] = NR_LOG_SETS,
        [NR_CHANGE_SUBSELECTION] = NR_LOG_SUBSELECTIONS,
        [NR_CHANGE_PATTERN] = NR_LOG_SILENCES,
        [NR_CHANGE_SILENCE] = NR_LOG_SILENCES,
        [NR_CHANGE_PUSCH] = NR_LOG_PUSCHS,
        [NR_CHANGE_RESTATED] = NR_LOG_RESTATEMENTS,
        [NR_CHANGE_IGNORABLE_REQUEST] = NR_LOG_PUSCHS,
    };
    return kind < sizeof topics ? topics[kind] : NR_LOG_TOPICS;
}

/* Good for as long as the blob and the cells stay unchanged. */
struct nr_view {
    const struct nr_facts *header;
    struct nr_table sections[NR_SECTIONS];
    struct nr_table changes;
    /* The stretch of the log from the first change of a topic to its last. Others may lie between them. */
    struct nr_table log_of[NR_LOG_TOPICS];
    struct nr_cells cells;
};

/* `facts` is aligned to 8, and `available` octets of it can be read. False if it is of another version, or
 * does not add up. A cell that `cells` lacks is taken to be FDD. */
bool nr_view_open(struct nr_view *view, const void *facts, size_t available, const struct nr_cells *cells);

/* Brings a view up to date after the log of its facts has grown or been pruned. */
void nr_view_reopen_log(struct nr_view *view);

/* Makes a view answer as if nothing had been committed. */
void nr_view_hide_log(struct nr_view *view);

static inline size_t nr_facts_align(size_t octets)
{
    return (octets + 7) & ~(size_t)7;
}

/* Of this release's records. */
unsigned nr_record_size(enum nr_section section);

/* What stands in for a record that does not exist. */
extern const int64_t nr_no_record[16];

static inline const void *nr_table_at(const struct nr_table *table, unsigned index)
{
    return index < table->count ? table->first + (size_t)index * table->stride : (const void *)nr_no_record;
}

/* Runs the statement that follows with `name` on each `struct type` of a table. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declared */
#define NR_EACH(type, name, table)                                                                           \
    for (uint32_t name##_left = (table)->count; name##_left > 0; name##_left = 0)                            \
        for (const struct type *name = (const void *)(table)->first; name##_left > 0;                        \
             name##_left--, name = (const void *)((const uint8_t *)name + (table)->stride))
/* NOLINTEND(bugprone-macro-parentheses) */

static inline const void *nr_record(const struct nr_view *view, enum nr_section section, unsigned index)
{
    return nr_table_at(&view->sections[section], index);
}

static inline unsigned nr_records(const struct nr_view *view, enum nr_section section)
{
    return view->sections[section].count;
}

/* A record of a view, for a caller who may write to its facts. */
static inline void *nr_writable(void *facts, const void *record)
{
    return (uint8_t *)facts + ((const uint8_t *)record - (const uint8_t *)facts);
}

static inline const struct nr_change *nr_change_at(const struct nr_view *view, unsigned index)
{
    return nr_table_at(&view->changes, index);
}

/* By ServCellIndex; NULL if the UE has no such cell. */
static inline const struct nr_fact_carrier *nr_find_carrier(const struct nr_view *view, unsigned cell)
{
    NR_EACH (nr_fact_carrier, carrier, &view->sections[NR_SECTION_CARRIERS])
        if (carrier->cell == cell)
            return carrier;
    return NULL;
}

/* The same for a cell that the facts themselves name. */
static inline const struct nr_fact_carrier *nr_carrier(const struct nr_view *view, unsigned cell)
{
    const struct nr_fact_carrier *carrier = nr_find_carrier(view, cell);
    return carrier ? carrier : (const void *)nr_no_record;
}

/* The ServCellIndex under which the UE knows a cell of struct nr_cells, or -1. */
int nr_serving_cell(const struct nr_view *view, unsigned timing);

static inline const struct nr_cell_timing *nr_timing(const struct nr_view *view,
                                                     const struct nr_fact_carrier *carrier)
{
    struct nr_table cells = {(const uint8_t *)view->cells.first, view->cells.count, view->cells.stride};
    return nr_table_at(&cells, carrier->timing);
}

/* Whether any cell has a configuration that is not yet confirmed. */
bool nr_is_pending(const struct nr_view *view);

enum {
    NR_ONE_SHOT_PERIOD = 320
};

/* The slots n of a cell with n mod period = offset. */
struct nr_key {
    uint16_t timing; /* the cell's place in struct nr_cells */
    uint16_t period_slots;
    uint16_t offset_slots;
};

/* Lists keys outside which nothing is ever due, each once. They cover reports on PUCCH that are inactive or
 * pending too; a single slot is given with NR_ONE_SHOT_PERIOD. There are at most as many as rows and changes
 * together. Returns how many were written. */
unsigned nr_keys(const struct nr_view *view, struct nr_key *keys, unsigned capacity);

#endif
