/* From a report on the PHY socket to its decision on the scheduler's, against a bare relay: a process that
 * waits in epoll, reads a frame from one Unix socket and writes it to another. The two take turns. */
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "csid/v1/csid.pb-c.h"
#include "site.h"

enum {
    BATCH = 64,
    SINGLE_SLOTS = 160,
    BATCH_SLOTS = 2000,
};

struct frame {
    uint8_t octets[1 << 14];
    size_t size, body; /* where that starts */
};

/* The PHY's end and the scheduler's. */
struct path {
    int in, out;
};

static void pack(const Csid__V1__ClientFrame *message, struct frame *frame)
{
    size_t size = csid__v1__client_frame__get_packed_size(message);
    require(size < sizeof frame->octets - 2);
    frame->body = size < 128 ? 1 : 2;
    frame->octets[0] = (uint8_t)(size < 128 ? size : size | 128);
    frame->octets[1] = (uint8_t)(size >> 7);
    frame->size = frame->body + csid__v1__client_frame__pack(message, frame->octets + frame->body);
}

static void receive(int socket, struct frame *frame)
{
    frame->size = 0;
    for (size_t whole = SIZE_MAX; frame->size < whole;) {
        ssize_t got = read(socket, frame->octets + frame->size, sizeof frame->octets - frame->size);
        require(got > 0);
        frame->size += (size_t)got;
        frame->body = frame->octets[0] & 128 ? 2 : 1;
        if (frame->size >= frame->body)
            whole = frame->body + (frame->octets[0] & 127U) +
                    (frame->body == 2 ? (size_t)frame->octets[1] << 7 : 0);
    }
}

static double time_trip(struct path path, const struct frame *sent, struct frame *answer)
{
    uint64_t start = clock_ns(CLOCK_MONOTONIC);
    require(write(path.in, sent->octets, sent->size) == (ssize_t)sent->size);
    receive(path.out, answer);
    return (double)(clock_ns(CLOCK_MONOTONIC) - start);
}

static void ask(int socket, Csid__V1__ClientFrame message, Csid__V1__Request request)
{
    static struct frame sent, answer;
    message.request = &request;
    pack(&message, &sent);
    time_trip((struct path){socket, socket}, &sent, &answer);
    Csid__V1__DaemonFrame *reply =
        csid__v1__daemon_frame__unpack(NULL, answer.size - answer.body, answer.octets + answer.body);
    require(reply && reply->reply && !reply->reply->error && reply->n_notices == 0);
    csid__v1__daemon_frame__free_unpacked(reply, NULL);
}

static int greet(const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    memcpy(address.sun_path, path, strlen(path));
    int descriptor = socket(AF_UNIX, SOCK_STREAM, 0);
    require(descriptor >= 0 && connect(descriptor, (struct sockaddr *)&address, sizeof address) == 0);
    Csid__V1__Hello hello = CSID__V1__HELLO__INIT;
    Csid__V1__Request request = CSID__V1__REQUEST__INIT;
    request.kind_case = CSID__V1__REQUEST__KIND_HELLO;
    request.hello = &hello;
    ask(descriptor, (Csid__V1__ClientFrame)CSID__V1__CLIENT_FRAME__INIT, request);
    return descriptor;
}

static struct path connect_daemon(const struct site *site)
{
    struct path path = {greet(site->phy), greet(site->scheduler)};
    Csid__V1__Subscribe subscribe = CSID__V1__SUBSCRIBE__INIT;
    subscribe.has_decisions = subscribe.decisions = true;
    Csid__V1__Request request = CSID__V1__REQUEST__INIT;
    request.kind_case = CSID__V1__REQUEST__KIND_SUBSCRIBE;
    request.subscribe = &subscribe;
    ask(path.out, (Csid__V1__ClientFrame)CSID__V1__CLIENT_FRAME__INIT, request);
    return path;
}

static struct path start_relay(void)
{
    int in[2], out[2];
    require(socketpair(AF_UNIX, SOCK_STREAM, 0, in) == 0 && socketpair(AF_UNIX, SOCK_STREAM, 0, out) == 0);
    pid_t pid = fork();
    require(pid >= 0);
    close(in[pid ? 1 : 0]);
    if (pid > 0)
        return (struct path){in[0], out[0]};
    pin(1);
    static uint8_t octets[1 << 16];
    struct epoll_event event = {.events = EPOLLIN};
    int waiter = epoll_create1(0);
    require(epoll_ctl(waiter, EPOLL_CTL_ADD, in[1], &event) == 0);
    for (ssize_t size;
         epoll_wait(waiter, &event, 1, -1) == 1 && (size = read(in[1], octets, sizeof octets)) > 0;)
        require(write(out[1], octets, (size_t)size) == size);
    _exit(0);
}

static Csid__V1__Time next_slot(struct site *site, int phy)
{
    struct csid_time now = site_time(0, ++site->now);
    Csid__V1__Time time = CSID__V1__TIME__INIT;
    time.has_sfn = time.has_slot = true;
    time.sfn = now.sfn;
    time.slot = now.slot;
    Csid__V1__Slot slot = CSID__V1__SLOT__INIT;
    slot.time = &time;
    Csid__V1__Event event = CSID__V1__EVENT__INIT;
    event.kind_case = CSID__V1__EVENT__KIND_SLOT;
    event.slot = &slot;
    Csid__V1__ClientFrame frame = CSID__V1__CLIENT_FRAME__INIT;
    frame.n_events = 1;
    frame.events = (Csid__V1__Event *[]){&event};
    Csid__V1__Empty empty = CSID__V1__EMPTY__INIT;
    Csid__V1__Request request = CSID__V1__REQUEST__INIT;
    request.kind_case = CSID__V1__REQUEST__KIND_SYNC;
    request.sync = &empty;
    ask(phy, frame, request);
    return time;
}

/* Of the UEs first, first + PERIOD and so on. */
static void pack_reports(Csid__V1__Time *time, unsigned first, struct sample *samples, unsigned count,
                         struct frame *frame)
{
    Csid__V1__Bits bits[BATCH];
    Csid__V1__Uci ucis[BATCH];
    Csid__V1__Event events[BATCH], *list[BATCH];
    for (unsigned i = 0; i < count; i++) {
        csid__v1__bits__init(&bits[i]);
        bits[i].has_data = bits[i].has_count = true;
        bits[i].data = (ProtobufCBinaryData){sizeof samples[i].octets, samples[i].octets};
        bits[i].count = SAMPLE_BITS;
        csid__v1__uci__init(&ucis[i]);
        ucis[i].time = time;
        ucis[i].has_rnti = ucis[i].has_part1_detection = true;
        ucis[i].rnti = FIRST_RNTI + first + i * PERIOD;
        ucis[i].part1_detection = CSID__V1__DETECTION__DETECTION_UNCHECKED;
        ucis[i].part1 = &bits[i];
        csid__v1__event__init(&events[i]);
        events[i].kind_case = CSID__V1__EVENT__KIND_UCI;
        events[i].uci = &ucis[i];
        list[i] = &events[i];
    }
    Csid__V1__ClientFrame message = CSID__V1__CLIENT_FRAME__INIT;
    message.n_events = count;
    message.events = list;
    pack(&message, frame);
}

static void check_decisions(const struct frame *answer, unsigned first, const struct sample *samples,
                            unsigned count)
{
    Csid__V1__DaemonFrame *frame =
        csid__v1__daemon_frame__unpack(NULL, answer->size - answer->body, answer->octets + answer->body);
    require(frame && frame->n_decisions == count);
    for (unsigned i = 0; i < count; i++) {
        const Csid__V1__Decision *decision = frame->decisions[i];
        require(decision->ue == first + i * PERIOD && decision->n_cqi == 1 &&
                decision->cqi[0] == samples[i].cqi && decision->reported_rank == samples[i].rank);
    }
    csid__v1__daemon_frame__free_unpacked(frame, NULL);
}

/* `ns[0]` gets the daemon's times, and `ns[1]` the relay's. Returns how many each got. */
static size_t time_frames(struct site *site, const struct path paths[2], unsigned reports, unsigned slots,
                          double *ns[2])
{
    static struct frame sent, answers[2];
    size_t count = 0;
    for (unsigned slot = 0; slot < slots; slot++) {
        Csid__V1__Time time = next_slot(site, paths[0].in);
        for (unsigned first = time.slot; first < site->ues; first += reports * PERIOD, count++) {
            struct sample samples[BATCH];
            for (unsigned i = 0; i < reports; i++)
                samples[i] = draw_sample(&site->random);
            pack_reports(&time, first, samples, reports, &sent);
            size_t leader = random_below(&site->random, 2);
            ns[leader][count] = time_trip(paths[leader], &sent, &answers[leader]);
            ns[!leader][count] = time_trip(paths[!leader], &sent, &answers[!leader]);
            check_decisions(&answers[0], first, samples, reports);
            require(answers[1].size == sent.size);
        }
    }
    return count;
}

static double time_reads(struct site *site)
{
    enum {
        ROUNDS = 501,
        READS = 1024
    };
    double ns[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        uint64_t ues[READS], sum = 0, wanted = 0;
        for (int i = 0; i < READS; i++)
            wanted += ues[i] = random_below(&site->random, site->ues);
        uint64_t start = clock_ns(CLOCK_MONOTONIC);
        for (int i = 0; i < READS; i++) {
            struct csid_decision decision;
            if (csid_decision(site->csid, ues[i], 0, &decision) == CSID_OK && decision.cqi[0] > 0)
                sum += decision.ue;
        }
        ns[round] = (double)(clock_ns(CLOCK_MONOTONIC) - start) / READS;
        require(sum == wanted);
    }
    return percentile(ns, ROUNDS, 0.5);
}

void measure_latency(void)
{
    static double daemon_ns[SINGLE_SLOTS * BATCH], relay_ns[SINGLE_SLOTS * BATCH];
    double *ns[2] = {daemon_ns, relay_ns};
    pin(0);
    struct path paths[2] = {[1] = start_relay()};
    struct site site;
    site_open(&site, 1, PERIOD, BATCH * PERIOD);
    paths[0] = connect_daemon(&site);
    time_frames(&site, paths, 1, PERIOD, ns);

    size_t count = time_frames(&site, paths, 1, SINGLE_SLOTS, ns);
    figure("one_ns", percentile(daemon_ns, count, 0.5));
    figure("one_p99_ns", percentile(daemon_ns, count, 0.99));
    figure("relay_ns", percentile(relay_ns, count, 0.5));
    figure("relay_p99_ns", percentile(relay_ns, count, 0.99));
    count = time_frames(&site, paths, BATCH, BATCH_SLOTS, ns);
    figure("batch_ns", percentile(daemon_ns, count, 0.5));
    figure("batch_relay_ns", percentile(relay_ns, count, 0.5));
    figure("read_ns", time_reads(&site));
    site_close(&site);
}
