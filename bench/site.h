/* A real csid with default settings, its cells and UEs, and a scheduler's handle. */
#ifndef BENCH_SITE_H
#define BENCH_SITE_H

#include <sys/types.h>

#include "bench.h"
#include "client/csid.h"

/* UE n is on cell n % cells and is the (n / cells)-th there: its place. It reports in the slots that equal
 * its place modulo `offsets`, in each period. */
struct site {
    pid_t pid;
    char folder[32];
    char scheduler[64], phy[64];
    struct csid *csid;
    unsigned cells, offsets, ues;
    int64_t now;
    struct random random;
};

/* Keeps this process on the first (0) or the last (1) processor that the benchmark may use. */
void pin(int side);

/* The daemon runs on side 1, and the caller on side 0. */
void site_open(struct site *site, unsigned cells, unsigned offsets, unsigned ues);
void site_close(struct site *site);

/* The TDD pattern of site_open_tdd is DDDSU. */
enum {
    TDD_SLOTS = 5,
    TRIGGER_PHASE = 2, /* the slot of the pattern from which the K2 of site_trigger reaches an uplink slot */
};

/* Opens a site with one TDD cell, 0, and no UEs. */
void site_open_tdd(struct site *site);

/* Adds a UE to cell 0 that states enough CSI processing units and ports for every example. */
void site_add_capable_ue(struct site *site, uint64_t ue, struct csid_rrc rrc);

/* An uplink grant with data, for UE 0. A `csi_request` of 0 asks for no CSI. */
static inline struct csid_commit site_trigger(struct csid_time time, unsigned csi_request)
{
    return (struct csid_commit){
        .time = time,
        .kind = CSID_COMMIT_DCI,
        .dci = {
            .last_symbol = 1, .csi_request = (uint8_t)csi_request, .ul_sch = true, .puschs = {{.k2 = 7}}}};
}

/* Starts the daemon alone, as again after it was killed. If $CSID_BENCH_PROFILE names a file, the daemon runs
 * under callgrind, which writes its counts there. */
void site_spawn(struct site *site);

struct csid *site_connect(const struct site *site);
void site_configure(const struct site *site, struct csid *csid, unsigned ue, unsigned pucch, bool add);

static inline struct csid_time site_time(unsigned cell, int64_t slot)
{
    return (struct csid_time){cell, (uint16_t)(slot / 20 % 1024), (uint16_t)(slot % 20)};
}

static inline struct csid_uci site_uci(struct csid_time time, uint16_t rnti, const struct sample *sample)
{
    return (struct csid_uci){.time = time,
                             .rnti = rnti,
                             .part1_detection = CSID_UNCHECKED,
                             .part1 = {sample->octets, SAMPLE_BITS}};
}

/* Queues the next slot of every cell, with all its reports and feedback for at most `harqs` of their UEs.
 * Returns the count of reports. */
unsigned site_queue_slot(struct site *site, unsigned harqs);

/* Waits for the daemon, and fails on any refusal. */
void site_sync(struct site *site);

/* The sum of a counter over the cells, once all that is queued has been applied. */
uint64_t site_count(struct site *site, const char *name);

#endif
