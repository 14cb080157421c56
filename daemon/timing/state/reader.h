/* Reads a UE's CSI state (shm/layout/csi_state.h): its sections of records, and its log of commits.
 *
 * The state may come from shared memory that another release wrote. So records are stepped by their stride,
 * and no function reads outside the state, whatever it holds. */
#ifndef TIMING_STATE_READER_H
#define TIMING_STATE_READER_H

#include "nr/tdd/tdd.h"
#include "shm/layout/csi_state.h"

#include <assert.h>
#include <stddef.h>

/* Records of one kind, `stride` octets apart. */
struct record_array {
    const uint8_t *first; /* never NULL */
    uint32_t count;
    uint32_t stride;
};

/* The kinds of log record, in the groups in which they are searched for. */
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

/* It stays valid for as long as the CSI state and the cells' timings do not change. */
struct csi_state_reader {
    const struct csi_state *header;
    struct record_array sections[CSI_SECTIONS];
    struct record_array log;
    /* For each topic, the part of the log from its first record to its last. Records of other topics may lie
     * between those, so a search must still check the kind. */
    struct record_array log_of[NR_TOPICS];
    struct nr_cells cells;
    /* The owner of a CSI state sets this after opening it. A record that is named but missing is then our own
     * bug. */
    bool is_own;
};

/* Opens a reader on `csi_state`, which is aligned to 8 and has `available` readable octets. False if the
 * state is of another version, or its sizes do not add up. A cell that `cells` lacks is taken to be FDD. */
bool csi_state_open(struct csi_state_reader *reader, const void *csi_state, size_t available,
                    const struct nr_cells *cells);

/* Brings a reader up to date after the log has grown or been pruned. */
void csi_state_reopen_log(struct csi_state_reader *reader);

/* Makes a reader answer as if nothing had been committed. */
void csi_state_hide_log(struct csi_state_reader *reader);

static inline size_t csi_state_align(size_t octets)
{
    return (octets + 7) & ~(size_t)7;
}

/* The size, in octets, that this release gives the records of a section. */
unsigned nr_record_size(enum csi_section section);

/* Zeros that stand in for a record which a damaged CSI state names but does not have. */
extern const int64_t nr_no_record[16];

static inline const void *record_array_at(const struct record_array *array, unsigned index)
{
    return index < array->count ? array->first + (size_t)index * array->stride : (const void *)nr_no_record;
}

/* Runs the statement that follows with `name` pointing at each `struct type` of a record array. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declared */
#define NR_EACH(type, name, array)                                                                           \
    for (uint32_t name##_left = (array)->count; name##_left > 0; name##_left = 0)                            \
        for (const struct type *name = (const void *)(array)->first; name##_left > 0;                        \
             name##_left--, name = (const void *)((const uint8_t *)name + (array)->stride))
/* NOLINTEND(bugprone-macro-parentheses) */

static inline const void *nr_record(const struct csi_state_reader *reader, enum csi_section section,
                                    unsigned index)
{
    assert(index < reader->sections[section].count || !reader->is_own);
    return record_array_at(&reader->sections[section], index);
}

static inline unsigned nr_record_count(const struct csi_state_reader *reader, enum csi_section section)
{
    return reader->sections[section].count;
}

/* The writable address of a record, for the caller who owns the CSI state that it lies in. */
static inline void *nr_writable(void *csi_state, const void *record)
{
    return (uint8_t *)csi_state + ((const uint8_t *)record - (const uint8_t *)csi_state);
}

static inline const struct nr_log_record *nr_log_record_at(const struct csi_state_reader *reader,
                                                           unsigned index)
{
    return record_array_at(&reader->log, index);
}

/* The serving cell with a ServCellIndex; NULL if the UE has no such cell. */
static inline const struct csi_state_carrier *nr_find_carrier(const struct csi_state_reader *reader,
                                                              unsigned cell)
{
    NR_EACH (csi_state_carrier, carrier, &reader->sections[CSI_SECTION_CARRIERS])
        if (carrier->cell == cell)
            return carrier;
    return NULL;
}

/* The serving cell with a ServCellIndex that the CSI state itself names. It is never NULL. */
static inline const struct csi_state_carrier *nr_carrier(const struct csi_state_reader *reader, unsigned cell)
{
    const struct csi_state_carrier *carrier = nr_find_carrier(reader, cell);
    return carrier ? carrier : (const void *)nr_no_record;
}

/* The ServCellIndex under which the UE knows a cell of struct nr_cells, or -1. */
int nr_serving_cell(const struct csi_state_reader *reader, unsigned timing);

/* The numerology and TDD pattern of a serving cell. */
static inline const struct nr_cell_timing *nr_timing(const struct csi_state_reader *reader,
                                                     const struct csi_state_carrier *carrier)
{
    struct record_array cells = {(const uint8_t *)reader->cells.first, reader->cells.count,
                                 reader->cells.stride};
    return record_array_at(&cells, carrier->timing);
}

/* Whether any cell has a configuration that is not yet confirmed. */
bool nr_is_pending(const struct csi_state_reader *reader);

#endif
