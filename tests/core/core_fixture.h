/* A core in simulated time, with one FDD cell of 30 kHz and 273 PRBs. A refusal fails the test, except in the
 * functions that return a status. Slots count from SFN 0, and may run past its wrap. */
#ifndef TESTS_CORE_CORE_FIXTURE_H
#define TESTS_CORE_CORE_FIXTURE_H

#include "core/commit.h"
#include "core/config/cell.h"
#include "core/config/ue.h"
#include "core/core.h"
#include "core/harq.h"
#include "core/query/payload.h"
#include "core/query/precoder.h"
#include "core/query/signals.h"
#include "core/query/status.h"
#include "core/report/due.h"
#include "core/report/receive.h"
#include "core/slot.h"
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

struct core_fixture {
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
extern struct core_fixture core_fixture;
extern const struct warnings fixture_warnings;

/* Starts with the outer loop, whose MCS is easy to work out, and in slot `first`. */
void fixture_start(int64_t first);
void fixture_stop(void);

struct core_cell_setup fixture_cell(uint32_t id);
void fixture_set_cell(const struct core_cell_setup *setup);

/* Of a cell of 30 kHz. */
struct core_time fixture_time(uint32_t cell, int64_t slot);
/* Indicates each slot up to this one, on every NR cell. */
void fixture_run_to(int64_t slot);

/* JER in which a single quote stands for a double one, or "@name" for a file under config/ue/. */
struct rrc_input fixture_rrc(const char *jer);

enum core_status fixture_try_add(uint64_t ue, uint32_t rnti, const char *jer);
void fixture_add(uint64_t ue, uint32_t rnti, const char *jer);
enum core_status fixture_try_change(uint64_t ue, struct core_configuration configuration);
void fixture_change(uint64_t ue, const char *jer, bool pending);

/* From a string of 0 and 1; good until the next call but one. */
struct bits fixture_bits(const char *digits);
struct core_uci fixture_uci(uint32_t rnti, int64_t slot, const char *part1);
void fixture_send(struct core_uci uci);

struct core_effect fixture_commit(uint64_t ue, int64_t slot, struct nr_commit commit);

/* As a reader of the shared memory finds it. */
struct shm_decision fixture_decision(uint64_t ue, uint32_t cell);
uint64_t fixture_count(enum core_counter counter);

struct fixture_due {
    unsigned count;
    struct {
        uint64_t ue;
        unsigned bits, variant;
    } occasions[128];
};
struct fixture_due fixture_due(int64_t slot);

#define assert_ok(call) ck_assert_msg((call) == CORE_OK, "%s", core_fixture.error.text)

#endif
