/* A DU for libcsid's tests: a real csid, a handle on it, and cell 1, FDD at 30 kHz with 273 PRBs. */
#ifndef TESTS_CLIENT_DU_H
#define TESTS_CLIENT_DU_H

#include "client/csid.h"
#include "csid/v1/csid.pb-c.h"
#include "support/daemon.h"
#include "support/test.h"

enum {
    DU_CELL = 1
};

struct du {
    struct test_daemon daemon;
    struct csid *csid;
    int slot; /* the latest, counted from SFN 0 */
};

#define assert_result(handle, call, expected)                                                                \
    do {                                                                                                     \
        int result_ = (call);                                                                                \
        if (result_ != (expected))                                                                           \
            ck_abort_msg("%s gave %d, not %d: %s", #call, result_, expected, csid_error(handle));            \
    } while (0)
#define assert_ok(handle, call) assert_result(handle, call, CSID_OK)

/* The cell is at slot 0. `options` needs no path. */
void du_start(struct du *du, struct csid_options options);
void du_stop(struct du *du);

/* Another handle on its daemon. */
struct csid *du_connect(const struct du *du, struct csid_options options);

struct csid_time du_time(int slot);

/* Moves to a slot, and waits until csid has all that was queued. */
void du_go(struct du *du, int slot);

/* The text of config/ue/NAME.json, which lives until the program ends. */
const char *du_config(const char *name);

/* A UE with RNTI 100 + id on the cell. The change is good until the next call. */
struct csid_ue_change *du_ue(uint64_t id, const char *config);
void du_add(struct du *du, uint64_t id, const char *config);

/* A new configuration for a UE. The change is good until the next call. */
struct csid_ue_change *du_replace(uint64_t id, const char *config, bool pending);

/* Rank 4, i11 5, i2 1 and CQI 12 under 4-port.json. */
struct csid_uci du_report(uint64_t id, int slot);

/* A request with data on a PUSCH `k2` slots later. */
struct csid_commit du_trigger(uint64_t id, int slot, uint8_t codepoint, uint8_t k2);

/* Waits for the next event of a kind, and skips others. */
struct csid_event du_event(struct csid *csid, enum csid_event_kind kind);

/* Asks csid itself. The reply is good until the next call. */
const Csid__V1__Reply *du_ask(struct csid *csid, const Csid__V1__Request *request);

void du_assert_same_payload(const struct csid_payload *a, const struct csid_payload *b);
void du_assert_same_occasions(const struct csid_occasion *a, const struct csid_occasion *b, int count);

#endif
