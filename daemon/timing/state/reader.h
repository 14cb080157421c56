/* Reading a UE's facts. No function over a view reads outside the blob, whatever it holds. */
#ifndef TIMING_STATE_READER_H
#define TIMING_STATE_READER_H

#include "shm/layout/csi_state.h"

#include <stddef.h>

struct record_array {
    const uint8_t *first; /* never NULL */
    uint32_t count;
    uint32_t stride;
};

/* Groups of the kinds of change, which are looked for together. */
enum nr_log_topic {
    NR_TOPIC_CARRIERS, /* BWP switches and cell activations */
    NR_TOPIC_REPORTS,
    NR_TOPIC_SETS, /* with their TCI states */
    NR_TOPIC_SUBSELECTIONS,
    NR_TOPIC_SILENCES, /* patterns and single runs */
    NR_TOPIC_PUSCHS,   /* ignorable requests too */
    NR_TOPIC_RESTATEMENTS,
    NR_TOPICS, /* also stands for a kind of a later release */
};

static inline enum nr_log_topic nr_log_topic_of(unsigned kind)
{
    static const uint8_t topics[] = {
        [NR_LOG_BWP] = NR_TOPIC_CARRIERS,
        [NR_LOG_CELL] = NR_TOPIC_CARRIERS,
        [NR_LOG_REPORT] = NR_TOPIC_REPORTS,
        [NR_LOG_NZP_SET] = NR_TOPIC_SETS,
        [NR_LOG_IM_SET] = NR_TOPIC_SETS,
        [NR_LOG_TCI] = NR_TOPIC_SETS,
        [NR_LOG_SUBSELECTION] = NR_TOPIC_SUBSELECTIONS,
        [NR_LOG_PATTERN] = NR_TOPIC_SILENCES,
        [NR_LOG_SILENCE] = NR_TOPIC_SILENCES,
        [NR_LOG_PUSCH] = NR_TOPIC_PUSCHS,
        [NR_LOG_RESTATED] = NR_TOPIC_RESTATEMENTS,
        [NR_LOG_IGNORABLE_REQUEST] = NR_TOPIC_PUSCHS,
    };
    return kind < sizeof topics ? topics[kind] : NR_TOPICS;
}

/* Good for as long as the blob and the cells stay unchanged. */
struct csi_state_reader {
    const struct csi_state *header;
    struct record_array sections[CSI_SECTIONS];
    struct record_array log;
    /* The stretch of the log from the first change of a topic to its last. Others may lie between them. */
    struct record_array log_of[NR_TOPICS];
    struct nr_cells cells;
};

/* `facts` is aligned to 8, and `available` octets of it can be read. False if it is of another version, or
 * does not add up. A cell that `cells` lacks is taken to be FDD. */
bool csi_state_open(struct csi_state_reader *reader, const void *csi_state, size_t available,
                    const struct nr_cells *cells);

/* Brings a view up to date after the log of its facts has grown or been pruned. */
void csi_state_reopen_log(struct csi_state_reader *reader);

/* Makes a view answer as if nothing had been committed. */
void csi_state_hide_log(struct csi_state_reader *reader);

static inline size_t csi_state_align(size_t octets)
{
    return (octets + 7) & ~(size_t)7;
}

/* Of this release's records. */
unsigned nr_record_size(enum csi_section section);

/* What stands in for a record that does not exist. */
extern const int64_t nr_no_record[16];

static inline const void *record_array_at(const struct record_array *table, unsigned index)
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

static inline const void *nr_record(const struct csi_state_reader *reader, enum csi_section section,
                                    unsigned index)
{
    return record_array_at(&reader->sections[section], index);
}

static inline unsigned nr_record_count(const struct csi_state_reader *reader, enum csi_section section)
{
    return reader->sections[section].count;
}

/* A record of a view, for a caller who may write to its facts. */
static inline void *nr_writable(void *csi_state, const void *record)
{
    return (uint8_t *)csi_state + ((const uint8_t *)record - (const uint8_t *)csi_state);
}

static inline const struct nr_log_record *nr_log_record_at(const struct csi_state_reader *reader,
                                                           unsigned index)
{
    return record_array_at(&reader->log, index);
}

/* By ServCellIndex; NULL if the UE has no such cell. */
static inline const struct csi_state_carrier *nr_find_carrier(const struct csi_state_reader *reader,
                                                              unsigned cell)
{
    NR_EACH (csi_state_carrier, carrier, &reader->sections[CSI_SECTION_CARRIERS])
        if (carrier->cell == cell)
            return carrier;
    return NULL;
}

/* The same for a cell that the facts themselves name. */
static inline const struct csi_state_carrier *nr_carrier(const struct csi_state_reader *reader, unsigned cell)
{
    const struct csi_state_carrier *carrier = nr_find_carrier(reader, cell);
    return carrier ? carrier : (const void *)nr_no_record;
}

/* The ServCellIndex under which the UE knows a cell of struct nr_cells, or -1. */
int nr_serving_cell(const struct csi_state_reader *reader, unsigned timing);

static inline const struct nr_cell_timing *nr_timing(const struct csi_state_reader *reader,
                                                     const struct csi_state_carrier *carrier)
{
    struct record_array cells = {(const uint8_t *)reader->cells.first, reader->cells.count,
                                 reader->cells.stride};
    return record_array_at(&cells, carrier->timing);
}

/* Whether any cell has a configuration that is not yet confirmed. */
bool nr_is_pending(const struct csi_state_reader *reader);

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
unsigned nr_keys(const struct csi_state_reader *reader, struct nr_key *keys, unsigned capacity);

#endif
