/* A service and its peers, spoken to in JSON. To spare the backslashes, ' stands for " in it. */
#ifndef TESTS_SERVER_SERVICE_FIXTURE_H
#define TESTS_SERVER_SERVICE_FIXTURE_H

#include "server/service/service.h"
#include "support/test.h"
#include "wire/json.h"
#include "wire/read.h"

#define FIXTURE_PRINTF(at) __attribute__((format(printf, at, (at) + 1)))

/* The report of TS 38.212 Table 6.3.1.1.2-7 for 4 ports, 11 0101 1 1100: rank 4, i11 5, i2 1, CQI 12. */
#define FIXTURE_RANK_4 "'part1_detection': 'unchecked', 'part1': {'data': 'd780', 'count': 11}"

/* Opening gives them a Hello each, and cell 1: FDD, 30 kHz, 273 PRBs. All that the calls below return
 * lasts until fixture_close(). */
extern struct service_fixture {
    struct service *service;
    struct service_peer *scheduler, *phy;
    struct wire_arena arena;
    uint64_t now_ms;
} service_fixture;

void fixture_open(void);
void fixture_open_with(const struct service_limits *limits, const struct service_settings *settings,
                       struct recorder *recorder);
void fixture_close(void);

FIXTURE_PRINTF(2) void *fixture_message(const ProtobufCMessageDescriptor *type, const char *format, ...);
const char *fixture_hex(ProtobufCBinaryData octets);

/* Sends a frame with these events, which commas part. */
FIXTURE_PRINTF(2) void fixture_send_events(struct service_peer *peer, const char *format, ...);

/* Slot `number` of cell 1 from the PHY, and the same as a Time in JSON. */
void fixture_slot(int number);
const char *fixture_time_json(int number);

/* All that waits for a peer, as one frame. It must be encoded as protobuf-c would. */
const Csid__V1__DaemonFrame *fixture_read(struct service_peer *peer);

/* Sends a Request with these members, and drops all but the reply. The second insists that it succeeds. */
FIXTURE_PRINTF(2) const Csid__V1__Reply *fixture_ask(struct service_peer *peer, const char *format, ...);
FIXTURE_PRINTF(1) const Csid__V1__Reply *fixture_call(const char *format, ...);

/* On cell 1, with an RNTI of 100 + `id`, and a file of config/ue. */
const Csid__V1__Reply *fixture_add_ue(unsigned id, const char *file);

/* The message has all that `expected` has, and lacks what is null there. Lists must be of equal length. A
 * string that starts with ~ need only be contained. */
#define assert_like(message, expected) fixture_assert_like(message, expected, __FILE__, __LINE__)
void fixture_assert_like(const void *message, const char *expected, const char *file, int line);

#endif
