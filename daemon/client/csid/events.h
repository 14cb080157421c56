/* Events: what csid_poll() brings, and how to subscribe to more. */
#ifndef CSID_EVENTS_H
#define CSID_EVENTS_H

#ifndef CSID_H
#error "include <csid.h>, not its parts"
#endif

struct csid_subscription {
    const uint32_t *cells; /* by default all; at most 1024 */
    size_t cell_count;
    bool decisions;
    bool received;
    bool precoders, fixed_point;
    bool notices;            /* of every kind; refusals always come */
    bool rulings;            /* of every commit; those that are not CSID_RULING_OK always come */
    bool occasions, signals; /* a schedule with each slot, and again if a commit changes it */
    uint16_t lead_slots;     /* how far ahead that is; by default 8 */
    uint64_t reserved[4];
};

/* CONTROL: blocks. Replaces the handle's subscription, which outlasts restarts of csid. Returns CSID_QUEUED
 * while csid is down. */
int csid_subscribe(struct csid *csid, const struct csid_subscription *subscription);

/* What csid made of one csid_uci. */
struct csid_received {
    uint64_t ue;
    struct csid_time time;
    const struct csid_report *reports; /* in priority order */
    size_t report_count;
    uint32_t omitted_levels; /* of TS 38.214 Table 5.2.3-1, that held bits and lost some */
    uint32_t whole_levels;   /* the levels below this one lost nothing */
    uint64_t reserved[3];
};

enum csid_notice_kind {
    CSID_NOTICE_REFUSED = 1,       /* a slot, UCI or HARQ feedback of this handle: see `result` */
    CSID_NOTICE_UNEXPECTED,        /* bits that nothing expected */
    CSID_NOTICE_WRONG_LENGTH,      /* bits of another length than expected */
    CSID_NOTICE_AMBIGUOUS,         /* bits that fit both the old and the pending configuration */
    CSID_NOTICE_BAD_REPORT,        /* a field with an impossible value */
    CSID_NOTICE_MISSED,            /* an occasion for which no UCI came */
    CSID_NOTICE_EPOCH,             /* the cell's time jumped: all its CSI is stale */
    CSID_NOTICE_DROPPED,           /* this handle read too slowly, and lost pushes */
    CSID_NOTICE_SET_ASIDE,         /* a report that came but is not used, and why */
    CSID_NOTICE_NOT_RESTORED = 64, /* a restarted csid refused this UE or cell: see `result` */
};

struct csid_notice {
    enum csid_notice_kind kind;
    int result;
    const char *text;
    struct csid_time time;
    bool has_ue;
    uint16_t rnti;
    uint64_t ue;
    uint64_t reserved[3];
};

/* The result of a change that was queued. */
struct csid_changed {
    uint64_t ticket;
    uint64_t ue; /* 0 for a change of a cell */
    uint32_t cell;
    int result;
    const char *text; /* the cause of a refusal; otherwise the warnings, one on each line */
    uint64_t reserved[4];
};

/* Each names its member of the union. Skip kinds that you do not know. */
enum csid_event_kind {
    CSID_EVENT_CONNECTION = 1,
    CSID_EVENT_CHANGED,
    CSID_EVENT_COMMITTED,
    CSID_EVENT_NOTICE,
    CSID_EVENT_DECISION, /* the UE's newest, when the event is polled */
    CSID_EVENT_RECEIVED,
    CSID_EVENT_PRECODER,
    CSID_EVENT_SCHEDULE,
};

struct csid_event {
    enum csid_event_kind kind;
    union {
        uint64_t room[31]; /* for later kinds */
        enum csid_connection connection;
        struct csid_changed changed;
        struct csid_committed committed;
        struct csid_notice notice;
        struct csid_decision decision;
        struct csid_received received;
        struct csid_precoder precoder;
        struct csid_schedule schedule;
    };
};

/* Never blocks. A descriptor that becomes readable when csid_poll() has work again, after that has returned
 * 0. It stays the same across restarts; do not read or close it. The first call creates it, so make that
 * outside the slot. */
int csid_fd(struct csid *csid);

/* CONTROL: blocks. Flushes, and waits for an event. Returns 1 with it, or 0 after `timeout_ms`. */
int csid_wait(struct csid *csid, struct csid_event *event, unsigned timeout_ms);

#endif
