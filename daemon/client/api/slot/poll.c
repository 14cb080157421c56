#include "client/api/slot/poll.h"

#include <errno.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "client/api/exchange.h"
#include "client/convert/reports.h"
#include "client/convert/schedule.h"
#include "wire/read.h"

/* It frees the result. */
static void read_result(struct csid *csid, struct client_result *result, struct csid_event *event)
{
    size_t size = strlen(result->text) + 1;
    const char *text = memcpy(wire_alloc(wire_arena_reset(&csid->poll.arena), size), result->text, size);
    event->kind = result->kind;
    if (result->kind == CSID_EVENT_CHANGED)
        event->changed = (struct csid_changed){.ticket = result->ticket,
                                               .ue = result->ue,
                                               .cell = result->time.cell,
                                               .result = result->result,
                                               .text = text};
    else if (result->kind == CSID_EVENT_COMMITTED)
        event->committed = (struct csid_committed){.ue = result->ue,
                                                   .ticket = result->ticket,
                                                   .result = result->result,
                                                   .ruling = result->ruling,
                                                   .effective = result->time,
                                                   .text = *text ? text : NULL};
    else
        event->notice = (struct csid_notice){.kind = CSID_NOTICE_NOT_RESTORED,
                                             .result = result->result,
                                             .text = text,
                                             .time = result->time,
                                             .has_ue = result->has_ue,
                                             .ue = result->ue};
    client_free_result(&csid->events, result);
}

/* Only the UE and the cell are read: the shared memory has the rest for a fraction of the cost. */
static bool read_decision(struct csid *csid, struct wire_span octets, struct csid_decision *decision)
{
    uint64_t ue = 0, cell = 0;
    wire_find_uint(octets, FIELD_NUMBER(Decision, ue), &ue);
    wire_find_uint(octets, FIELD_NUMBER(Decision, cell), &cell);
    return csid_decision(csid, ue, (uint32_t)cell, decision) == CSID_OK;
}

static void read_notice(const Csid__V1__Notice *message, struct csid_notice *notice)
{
    *notice = (struct csid_notice){.kind = (enum csid_notice_kind)message->kind,
                                   .result = -(int)message->code,
                                   .text = client_text(message->text),
                                   .time = client_read_time(message->time),
                                   .has_ue = message->has_ue,
                                   .ue = message->ue,
                                   .rnti = (uint16_t)message->rnti};
}

/* False for a push that makes no event. */
static bool read_push(struct csid *csid, uint32_t field, struct wire_span octets, struct csid_event *event)
{
    struct wire_arena *arena = wire_arena_reset(&csid->poll.arena);
    const void *message;
    switch (field) {
    case FIELD_NUMBER(DaemonFrame, decisions):
        event->kind = CSID_EVENT_DECISION;
        return read_decision(csid, octets, &event->decision);
    case FIELD_NUMBER(DaemonFrame, schedules):
        event->kind = CSID_EVENT_SCHEDULE;
        message = UNPACK(arena, schedule, octets, NULL);
        if (message)
            client_read_schedule(arena, message, &event->schedule);
        break;
    case FIELD_NUMBER(DaemonFrame, received):
        event->kind = CSID_EVENT_RECEIVED;
        message = UNPACK(arena, received, octets, NULL);
        if (message)
            client_read_received(arena, message, &event->received);
        break;
    case FIELD_NUMBER(DaemonFrame, precoders):
        event->kind = CSID_EVENT_PRECODER;
        message = UNPACK(arena, precoder, octets, NULL);
        if (message)
            client_read_precoder(arena, message, &event->precoder);
        break;
    case FIELD_NUMBER(DaemonFrame, notices):
        event->kind = CSID_EVENT_NOTICE;
        message = UNPACK(arena, notice, octets, NULL);
        if (message)
            read_notice(message, &event->notice);
        break;
    default:
        return false;
    }
    csid->health.dropped_events += !message || arena->full;
    return message && !arena->full;
}

bool client_next_event(struct csid *csid, struct csid_event *event)
{
    if (csid->poll.reported != restore_status(&csid->restore)) {
        event->kind = CSID_EVENT_CONNECTION;
        event->connection = csid->poll.reported = restore_status(&csid->restore);
        return true;
    }
    struct client_result *result = client_next_result(&csid->events);
    if (result) {
        read_result(csid, result, event);
        return true;
    }
    uint32_t field;
    struct wire_span octets;
    while (client_next_push(&csid->events, &field, &octets))
        if (read_push(csid, field, octets, event))
            return true;
    return false;
}

int csid_poll(struct csid *csid, struct csid_event *event)
{
    if (client_next_event(csid, event))
        return 1;
    if (csid->poll.drained) { /* this spares a second system call in the slot */
        csid->poll.drained = false;
        return 0;
    }
    bool more = client_receive_frames(csid);
    restore_check_daemon(&csid->restore);
    restore_continue(&csid->restore);
    client_send_frames(csid);
    bool found = client_next_event(csid, event);
    csid->poll.drained = found && !more;
    return found;
}

int csid_fd(struct csid *csid)
{
    struct client_connection *connection = &csid->connection;
    if (connection->epoll >= 0)
        return connection->epoll;
    struct epoll_event readable = {.events = EPOLLIN};
    int epoll = epoll_create1(EPOLL_CLOEXEC), timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
    if (epoll < 0 || timer < 0 || epoll_ctl(epoll, EPOLL_CTL_ADD, timer, &readable) != 0 ||
        (connection->socket >= 0 && epoll_ctl(epoll, EPOLL_CTL_ADD, connection->socket, &readable) != 0)) {
        int result = FAIL(&csid->error, SYSTEM, "cannot make a descriptor to wait on: %s", strerror(errno));
        if (epoll >= 0)
            close(epoll);
        if (timer >= 0)
            close(timer);
        return result;
    }
    connection->epoll = epoll;
    csid->poll.timer = timer;
    client_update_epoll(csid);
    return epoll;
}
