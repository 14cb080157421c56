/* Searches for the grants with which a CSI request is safe: those that nr_trigger_check() rules OK. */
#ifndef TIMING_COMMITS_GRANT_SEARCH_H
#define TIMING_COMMITS_GRANT_SEARCH_H

#include "timing/commits/trigger.h"
#include "timing/cpu/cpu_occupancy.h"

/* The grants that a scheduler could give. */
struct nr_search {
    struct nr_dci dci; /* with one PUSCH; `k2` and `row` are what is searched for */
    int64_t first_slot;
    uint16_t slots;
    uint8_t k2_count;
    uint8_t k2[NR_MAX_TDRA_ROWS]; /* with UL-SCH: the values to try; with none given, 0 to 32 */
};

struct nr_safe_grant {
    int64_t dci_slot;
    int64_t pusch_slot;
    uint8_t k2;
    uint8_t row; /* without UL-SCH */
};

/* How many values of K2, or TDRA rows, a search tries in each slot. */
unsigned nr_search_choices(const struct nr_search *search);

/* What the steps of one search share. It stays valid for as long as the reader does. */
struct nr_searcher {
    const struct csi_state_reader *reader;
    /* Grows with each grant that is tried, by a rough measure of its cost. A caller who must not be held up
     * for long pauses when this has grown by NR_SEARCH_SLICE_WORK. */
    uint64_t work;
    struct nr_cpu_forecast forecast;
};

enum {
    NR_SEARCH_SLICE_WORK = 10000 /* some hundreds of microseconds */
};

/* `slots` is how many DCI slots in a row the search will try. */
void nr_searcher_init(struct nr_searcher *searcher, const struct csi_state_reader *reader, unsigned cell,
                      unsigned slots);

/* Where the safe grants of one DCI slot go. */
struct nr_found_grants {
    struct nr_safe_grant *grants;
    unsigned capacity;
    struct nr_trigger *first; /* may be NULL: gets what the first grant brings, if there is one */
    enum nr_ruling *why;      /* may be NULL: gets NR_RULING_OK, or the ruling on the nearest miss */
};

/* Finds the safe grants for a DCI in one slot, and returns how many. The slots of `search` are not read. */
unsigned nr_safe_grants_in_slot(struct nr_searcher *searcher, unsigned cell, const struct nr_search *search,
                                int64_t dci_slot, struct nr_found_grants found);

/* Lists the safe grants, by DCI slot, until `capacity` is reached; returns how many. `why`, if not NULL, gets
 * NR_RULING_OK if the first slot has one, and otherwise the ruling on the nearest miss in it. */
unsigned nr_safe_grants(const struct csi_state_reader *reader, unsigned cell, const struct nr_search *search,
                        struct nr_safe_grant *grants, unsigned capacity, enum nr_ruling *why);

#endif
