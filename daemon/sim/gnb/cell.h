/* What the parts of a simulated gNB share. Not for other folders. */
#ifndef SIM_GNB_CELL_H
#define SIM_GNB_CELL_H

#include "client/csid.h"
#include "sim/gnb/population.h"

enum {
    SIM_STEP_SLOTS = 5,     /* between two meetings with the daemon; on an LTE cell, 1 */
    SIM_FEEDBACK_SLOTS = 4, /* the least from a PDSCH to its HARQ-ACK */
};

/* The scheduler's notes on one UE. */
struct sim_context {
    struct csid_mac_ce mac_ce; /* on its way, if it has a size */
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

/* A payload between the UE and csid's answer. */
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

/* gnb.c */
struct csid_time sim_time(const struct sim_gnb *gnb, int64_t slot);
struct sim_member *sim_member_of(const struct sim_gnb *gnb, uint64_t id); /* NULL for someone else's UE */

/* True for a result of libcsid that is no error. */
bool sim_called(struct csid *csid, int result, const char *what, struct error *error);

static inline struct sim_context *sim_context_of(const struct sim_gnb *gnb, const struct sim_member *member)
{
    return &gnb->contexts[member - gnb->population.members];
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

/* attach.c: gives csid the cell and its UEs. */
bool sim_attach(struct sim_gnb *gnb, struct error *error);

/* signalling.c: what the scheduler tells both a UE and csid. A MAC CE counts once it is acknowledged. */
void sim_send_mac_ce(struct sim_gnb *gnb, struct sim_member *member, const struct csid_mac_ce *mac_ce);
bool sim_acknowledge_mac_ces(struct sim_gnb *gnb, struct error *error);
bool sim_send_dci(struct sim_gnb *gnb, struct sim_member *member, const struct csid_dci *dci,
                  const struct sim_dci *heard, struct error *error);

/* The cell's one kind of PUSCH, for the UE and for libcsid. */
struct nr_pusch sim_pusch(unsigned prbs, bool ul_sch);
struct csid_pusch sim_pusch_for_csid(const struct nr_pusch *grant);

/* The scheduler's work in a downlink slot. */
bool sim_switch_semi_persistent(struct sim_gnb *gnb, struct error *error); /* semi_persistent.c */
bool sim_request_reports(struct sim_gnb *gnb, struct error *error);        /* requests.c */
bool sim_send_blocks(struct sim_gnb *gnb, struct error *error);            /* downlink.c */

/* downlink.c */
bool sim_feed_back(struct sim_gnb *gnb, int64_t until_slot, struct error *error);
void sim_keep_precoder(struct sim_gnb *gnb, struct sim_member *member, const struct csid_precoder *precoder);

/* phy.c: the UEs send what they have in this slot; and csid gets the slots from `first` with their UCI. */
bool sim_listen(struct sim_gnb *gnb, struct error *error);
bool sim_deliver(struct sim_gnb *gnb, int64_t first, struct error *error);

/* audit.c */
__attribute__((format(printf, 5, 6))) void sim_fail(struct sim_gnb *gnb, const struct sim_member *member,
                                                    uint64_t *count, int64_t slot, const char *format, ...);
void sim_audit_received(struct sim_gnb *gnb, const struct csid_received *received);
void sim_audit_precoder(struct sim_gnb *gnb, const struct csid_precoder *precoder);

/* Counts what has not come back as missing, and forgets all flights. */
void sim_audit_close(struct sim_gnb *gnb);

#endif
