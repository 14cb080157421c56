/* A service with small limits, and a gNB that follows a list of steps.
 *
 * A step is a Record (csid/v1/stored.proto) after its length. `frame` is fed as it is, and `open_phy` and
 * `close` act as in a recording. STEP_RUN stands for what mutation alone would never get right: the cells'
 * slots up to `time_ms`, counted at 30 kHz, with a valid report and HARQ feedback at each occasion. */
#ifndef TESTS_FUZZ_SESSION_H
#define TESTS_FUZZ_SESSION_H

#include "csid/v1/stored.pb-c.h"
#include "fuzz/fuzz.h"
#include "server/service/service.h"

#define STEP_RUN CSID__V1__RECORD__KIND_LATE

enum {
    SESSION_SCHEDULER = 1, /* both are open and greeted from the start */
    SESSION_PHY = 2,
    SESSION_CLIENTS = 4,             /* that steps can name */
    SESSION_RADIO = SESSION_CLIENTS, /* the session's own connection */
    SESSION_FIRST_SLOT = 100,
    SESSION_CYCLE_SLOTS = 20480,
};

struct session {
    struct service *service;
    uint64_t now_ms;
    unsigned slot, slots_run;
    size_t memory_at_start;
    FILE *log; /* if not NULL, gets a step for each frame that is fed */
};

void session_defaults(struct service_limits *limits, struct service_settings *settings);
void session_open(struct session *session, FILE *log);
void session_close(struct session *session);

/* Requires of all output that it parses and keeps to the limits. Returns the peer's reply, if there is one.
 */
const Csid__V1__Reply *session_feed(struct session *session, uint32_t client, fuzz_octets frame);
const Csid__V1__Reply *session_ask(struct session *session, uint32_t client, Csid__V1__Request request);

/* `session_ask(session, client, REQUEST(SYNC, sync, &empty))` */
#define REQUEST(KIND, member, message)                                                                       \
    ((Csid__V1__Request){PROTOBUF_C_MESSAGE_INIT(&csid__v1__request__descriptor),                            \
                         .kind_case = CSID__V1__REQUEST__KIND_##KIND, .member = (message)})

void session_play(struct session *session, struct wire_span steps);
void session_run(struct session *session, unsigned last_slot, uint64_t seed);

/* Requires that each UE could come back after a restart: its snapshot imports, and gives itself again. Then
 * removes everything, which must give all memory back. */
void session_audit(struct session *session);

const Csid__V1__Record *step_unpack(struct wire_span step);
fuzz_octets step_frame(uint32_t client, fuzz_octets frame);
fuzz_octets step_run(unsigned last_slot, uint32_t seed);

/* From a Snapshot message to a snapshot with its head and CRC, and back. */
fuzz_octets snapshot_seal(fuzz_octets body);
struct wire_span snapshot_body(fuzz_octets snapshot);

/* Sessions as a gNB would hold them, each from setting its cells on. */
void session_seed_each(void (*add)(fuzz_octets steps));

/* One more, in which a UE with this example's configuration is asked for its reports. */
fuzz_octets session_seed_reporting(size_t example);

/* The steps that set the cells of all seeds. */
fuzz_octets session_seed_cells(void);

#endif
