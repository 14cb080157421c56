/* The list of UEs, one row for each serving cell, as `csictl ues` and `csictl top` show it. */
#ifndef CTL_LIVE_ROSTER_H
#define CTL_LIVE_ROSTER_H

#include "ctl/live/lookup.h"
#include "ctl/live/words.h"

struct ctl_row {
    uint64_t ue, age_slots;
    uint32_t rnti, cell, rank, reported_rank, effective_cqi;
    uint32_t cqi[2], mcs[2], cqi_count, mcs_count;
    float efficiency, bler;
    Csid__V1__DecisionState state;
    Csid__V1__McsTable mcs_table;
};

/* X(NAME, name for --sort, title, least width on the screen, whether the highest come first) */
#define CTL_COLUMNS(X)                                                                                       \
    X(UE, "ue", "UE", 6, false)                                                                              \
    X(RNTI, "rnti", "RNTI", 6, false)                                                                        \
    X(CELL, "cell", "Cell", 4, false)                                                                        \
    X(STATE, "state", "CSI", 8, true)                                                                        \
    X(AGE, "age", "Age", 4, true)                                                                            \
    X(CQI, "cqi", "CQI", 5, true)                                                                            \
    X(RANK, "rank", "Rank", 4, true)                                                                         \
    X(MCS, "mcs", "MCS", 5, true)                                                                            \
    X(EFFICIENCY, "efficiency", "Bits/RE", 7, true)                                                          \
    X(BLER, "bler", "BLER", 6, true)

enum ctl_column {
#define X(NAME, name, title, width, falling) CTL_COLUMN_##NAME,
    CTL_COLUMNS(X)
#undef X
    CTL_COLUMN_COUNT
};

extern const char *const ctl_column_names[]; /* ends with NULL */

/* Start as `{0}`, and free `rows`. */
struct ctl_roster {
    struct ctl_row *rows;
    size_t count, capacity;
};

struct ctl_order {
    enum ctl_column column;
    bool reversed;
};

/* --sort and --reverse, for TEXT_GROUP. */
extern const struct text_field ctl_order_fields[];

/* Replaces the rows. */
bool ctl_roster_fetch(struct ctl_daemon *daemon, struct ctl_optional cell, struct ctl_roster *roster);

/* Equal rows go by UE and cell, so that they do not swap places between refreshes. */
void ctl_roster_sort(struct ctl_roster *roster, struct ctl_order order);

struct ctl_word ctl_row_word(const struct ctl_row *row, enum ctl_column column);
cJSON *ctl_roster_json(const struct ctl_roster *roster, size_t most);

#endif
