/* A core in simulated time, with one FDD cell of 30 kHz and 273 PRBs. A refusal fails the test, except in the
 * functions that return a status. Slots count from SFN 0, and may run past its wrap. */
#ifndef TESTS_CORE_RIG_H
#define TESTS_CORE_RIG_H

#include "core/cell.h"
#include "core/query.h"
#include "core/ue.h"
#include "support/test.h"

enum {
    CELL = 7
};

/* 4 ports, ranks 1 to 4, no CRI: RI | padding | i11 | i13 | i2 | CQI. */
#define RANK1_CQI9                                                                                           \
    "00"                                                                                                     \
    "011"                                                                                                    \
    "10"                                                                                                     \
    "1001"
#define RANK4_CQI12                                                                                          \
    "11"                                                                                                     \
    "0"                                                                                                      \
    "101"                                                                                                    \
    "1"                                                                                                      \
    "1100"

struct rig {
    struct core *core;
    struct core_limits limits;
    struct core_settings settings;
    int64_t now;
    struct error error;
    char warnings[4096];
    unsigned notices[CORE_NOTICE_SET_ASIDE + 1];
    char notice[512]; /* the last */
    unsigned received;
    struct nr_decoded decoded; /* the first report of the last payload */
    struct nr_part2_cut cut;
    struct lte_report lte;
};
extern struct rig rig;
extern const struct warnings rig_warnings;

/* Starts with the outer loop, whose MCS is easy to work out, and in slot `first`. */
void rig_start(int64_t first);
void rig_stop(void);

struct core_cell_setup rig_cell(uint32_t id);
void rig_set_cell(const struct core_cell_setup *setup);

/* Of a cell of 30 kHz. */
struct core_time rig_time(uint32_t cell, int64_t slot);
/* Indicates each slot up to this one, on every NR cell. */
void rig_run_to(int64_t slot);

/* JER in which a single quote stands for a double one, or "@name" for a file under config/ue/. */
struct rrc_input rig_rrc(const char *jer);

enum core_status rig_try_add(uint64_t ue, uint32_t rnti, const char *jer);
void rig_add(uint64_t ue, uint32_t rnti, const char *jer);
enum core_status rig_try_change(uint64_t ue, struct core_configuration configuration);
void rig_change(uint64_t ue, const char *jer, bool pending);

/* From a string of 0 and 1; good until the next call but one. */
struct bits rig_bits(const char *digits);
struct core_uci rig_uci(uint32_t rnti, int64_t slot, const char *part1);
void rig_send(struct core_uci uci);

struct core_effect rig_commit(uint64_t ue, int64_t slot, struct nr_commit commit);

/* As a reader of the table finds it. */
struct table_decision rig_decision(uint64_t ue, uint32_t cell);
uint64_t rig_count(enum core_counter counter);

struct rig_due {
    unsigned count;
    struct {
        uint64_t ue;
        unsigned bits, variant;
    } occasions[128];
};
struct rig_due rig_due(int64_t slot);

#define assert_ok(call) ck_assert_msg((call) == CORE_OK, "%s", rig.error.text)

#endif
