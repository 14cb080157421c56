/* Writes a Notice: what went wrong with an event, a report or a connection. */
#ifndef SERVER_MESSAGES_NOTICE_H
#define SERVER_MESSAGES_NOTICE_H

#include "csid/v1/csid.pb-c.h"
#include "server/messages/common.h"

#define NOTICE_KIND(name) CSID__V1__NOTICE__KIND__KIND_##name

/* What a Notice, and its line in the log, is about. */
struct subject {
    const struct core_time *time; /* may be NULL */
    const uint64_t *ue;           /* may be NULL */
    uint32_t rnti;                /* 0 if unknown */
};

struct notice {
    Csid__V1__Notice__Kind kind;
    Csid__V1__Error__Code code; /* only for KIND_REFUSED */
    const char *text;
    struct subject subject;
};

/* Writes it as a field of a DaemonFrame. */
void put_notice(struct wire_out *out, const struct notice *notice);

#endif
