#include "client/api/exchange.h"

#include <sys/epoll.h>
#include <sys/timerfd.h>

#include "client/convert/common.h"
#include "client/journal/answers.h"
#include "wire/read.h"

/* The timer is set for one expiry at a time. That also clears it, so a tick costs one system call. */
static void set_timer(struct client_poll *poll, uint64_t at_ms)
{
    poll->timer_ms = at_ms;
    struct timespec at = {(time_t)(at_ms / 1000), (long)(at_ms % 1000) * 1000000};
    timerfd_settime(poll->timer, TFD_TIMER_ABSTIME, &(struct itimerspec){.it_value = at}, NULL);
}

void client_update_epoll(struct csid *csid)
{
    struct client_connection *connection = &csid->connection;
    if (connection->epoll < 0)
        return;
    bool up = restore_status(&csid->restore) == CSID_UP;
    uint64_t now_ms = client_clock_ms();
    uint64_t next_ms = now_ms + (up ? MAX(csid->restore.silence_ms / 2, 1) : CLIENT_TICK_MS);
    if (now_ms >= csid->poll.timer_ms || (!up && csid->poll.timer_ms > next_ms))
        set_timer(&csid->poll, next_ms);
    bool has_output = wire_sealed(&connection->out) > 0;
    if (connection->socket >= 0 && connection->polls_output != has_output) {
        connection->polls_output = has_output;
        epoll_ctl(connection->epoll, EPOLL_CTL_MOD, connection->socket,
                  &(struct epoll_event){.events = EPOLLIN | (has_output ? EPOLLOUT : 0)});
    }
}

void client_send_frames(struct csid *csid)
{
    if (!client_send(&csid->connection))
        restore_disconnect(&csid->restore);
    client_update_epoll(csid);
}

void client_flush(struct csid *csid)
{
    csid->poll.drained = false;
    journal_retire_past(&csid->journal);
    restore_continue(&csid->restore);
    wire_queue_seal(&csid->connection.out);
    client_send_frames(csid);
}

static void keep_control_reply(struct client_control *control, uint64_t id, struct wire_span reply)
{
    if (!control->awaits_reply || id != client_request_id(CLIENT_CONTROL, control->number))
        return; /* its caller gave up */
    control->awaits_reply = false;
    size_t size = wire_left(reply);
    void *copy = wire_alloc(wire_arena_reset(&control->arena), size);
    control->reply = (struct csid_bytes){memcpy(copy, reply.at, size), size};
}

static bool unreadable(struct csid *csid)
{
    return client_set_broken(&csid->connection, "it sent a frame that cannot be read");
}

static bool handle_reply(struct csid *csid, struct wire_span octets)
{
    uint64_t id = 0;
    wire_find_uint(octets, FIELD_NUMBER(Reply, id), &id);
    if (client_requester_of(id) == CLIENT_CONTROL) {
        keep_control_reply(&csid->control, id, octets);
        return true;
    }
    const Csid__V1__Reply *reply = UNPACK(&csid->scratch, reply, octets, NULL);
    if (!reply)
        return unreadable(csid);
    if (client_requester_of(id) == CLIENT_JOURNAL)
        journal_on_reply(&csid->journal, reply);
    else
        restore_on_reply(&csid->restore, reply);
    return true;
}

/* False, with the cause, if the connection must end. */
static bool handle_field(struct csid *csid, uint64_t number, struct wire_span octets)
{
    if (number == FIELD_NUMBER(DaemonFrame, reply))
        return handle_reply(csid, octets);
    if (number == FIELD_NUMBER(DaemonFrame, committed)) {
        const Csid__V1__Committed *committed = UNPACK(&csid->scratch, committed, octets, NULL);
        if (!committed)
            return unreadable(csid);
        journal_on_committed(&csid->journal, committed);
    } else if (number == FIELD_NUMBER(DaemonFrame, notices) && csid->restore.phase == RESTORE_HELLO) {
        /* csid says why it hangs up. That becomes the cause, since csid_open() cannot deliver a notice. */
        const Csid__V1__Notice *notice = UNPACK(&csid->scratch, notice, octets, NULL);
        return client_set_broken(&csid->connection,
                                 notice ? client_text(notice->text) : "it refused the connection");
    } else if (number < FIELD_NUMBER(DaemonFrame, reply)) { /* the higher numbers are of later releases */
        client_queue_push(&csid->events, (uint32_t)number, octets);
    }
    return true;
}

static bool handle_frame(struct csid *csid, struct wire_span frame)
{
    size_t in_use = csid->scratch.used; /* by the request of a CONTROL call that waits */
    bool good = true;
    while (good && wire_left(frame) > 0 && csid->connection.socket >= 0) {
        struct wire_field field;
        if (!wire_get_field(&frame, &field))
            return unreadable(csid);
        good = (field.tag & 7) != WIRE_SIZED || handle_field(csid, field.tag >> 3, field.octets);
        csid->scratch.used = in_use;
    }
    return good;
}

bool client_receive_frames(struct csid *csid)
{
    bool more;
    bool good = client_receive(&csid->connection, csid->restore.phase == RESTORE_HELLO, &more);
    while (good) {
        struct wire_span frame;
        enum client_frame_status status = client_next_frame(&csid->connection, &frame);
        if (status == CLIENT_FRAME_NONE)
            return more;
        good = status == CLIENT_FRAME_READ && handle_frame(csid, frame);
    }
    restore_disconnect(&csid->restore);
    return more;
}
