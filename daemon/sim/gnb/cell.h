/* The state of a simulated gNB. Private to this folder. */
#ifndef SIM_GNB_CELL_H
#define SIM_GNB_CELL_H

#include "client/csid.h"
#include "sim/gnb/population.h"

enum {
    SIM_STEP_SLOTS = 5,     /* run between two waits for the daemon; on an LTE cell, 1 */
    SIM_FEEDBACK_SLOTS = 4, /* the least from a PDSCH to its HARQ-ACK */
};

/* The scheduler's notes on one UE. */
struct sim_context {
    struct csid_mac_ce mac_ce; /* sent and not yet acknowledged; of size 0 if there is none */
    int64_t ack_slot;

    int64_t switch_slot; /* from which the next semi-persistent command is due */
    unsigned sets_done;
    unsigned turn; /* even: the next report is to be switched on; odd: off again */

    int64_t ask_slot;
    unsigned state;            /* the trigger state whose reports it wants next */
    unsigned misses;           /* slots in which it found no grant for them */
    enum csid_ruling obstacle; /* the gravest reason among them */
    bool overloads;            /* no trigger state fits its CPUs */
    float small_grants;

    struct sim_precoder precoder; /* the last from csid; without weights before the first */
    float _Complex weights[NR_MAX_PRECODER_WEIGHTS];
};

/* A payload that a UE has sent, kept until csid's decoding of it has been compared. */
struct sim_flight {
    struct sim_member *member;
    struct sim_uci *uci;
    bool received;
    uint64_t open_precoders; /* bit i: that of report i of the payload has yet to come */
};

struct sim_feedback {
    int64_t slot;
    struct csid_harq harq;
    struct csid_prbs prbs;
};

struct sim_gnb {
    struct sim_setup setup;
    struct sim_population population;
    struct csid *scheduler, *phy;
    struct random random;
    int64_t slot; /* from 0: the one being run, or between steps the next */

    /* By UE. */
    struct sim_context *contexts;
    struct csid_candidate *candidates;
    const struct csid_occasion **due;

    unsigned next_served;
    struct sim_feedback *feedback;
    size_t feedback_count;
    struct sim_flight *flights;
    size_t flight_count;
    uint64_t payloads;
    struct error first_failure;
};

/* The SFN and slot of a slot of the run. */
struct csid_time sim_time(const struct sim_gnb *gnb, int64_t slot);
struct sim_member *sim_member_of(const struct sim_gnb *gnb, uint64_t id); /* NULL for someone else's UE */

/* True if `result`, from a call of libcsid, is no error. Otherwise refuses with `what` and libcsid's text. */
bool sim_called(struct csid *csid, int result, const char *what, struct error *error);

static inline struct sim_context *sim_context_of(const struct sim_gnb *gnb, const struct sim_member *member)
{
    return &gnb->contexts[member - gnb->population.members];
}

/* The radio time so far. */
static inline double sim_seconds(const struct sim_gnb *gnb)
{
    return (double)gnb->slot / (1000 << gnb->population.timing.mu);
}

/* How many symbols of a slot are for the downlink, and whether all are for the uplink. */
static inline unsigned sim_downlink_symbols(const struct sim_gnb *gnb, int64_t slot)
{
    const struct nr_cell_timing *timing = &gnb->population.timing;
    return nr_tdd_period(timing) ? (unsigned)__builtin_popcount(nr_tdd_downlink(timing, slot))
                                 : NR_SLOT_SYMBOLS;
}

static inline bool sim_is_uplink(const struct sim_gnb *gnb, int64_t slot)
{
    const struct nr_cell_timing *timing = &gnb->population.timing;
    return !nr_tdd_period(timing) || nr_tdd_uplink(timing, slot) == NR_WHOLE_SLOT;
}

#endif
