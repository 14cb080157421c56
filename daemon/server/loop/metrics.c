#include "server/loop/metrics.h"

#include "server/loop/connection.h"
#include "server/record/recorder.h"
#include "text/escape.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    MCS_PER_BUCKET = 4
};

static void print_head(FILE *out, const char *name, const char *type, const char *help)
{
    fprintf(out, "# HELP %s %s.\n# TYPE %s %s\n", name, help, name, type);
}

static void print_single(FILE *out, const char *name, const char *type, const char *help, uint64_t value)
{
    print_head(out, name, type, help);
    fprintf(out, "%s %" PRIu64 "\n", name, value);
}

/* `cell` is NULL for a counter of the whole daemon. */
static void print_counter(FILE *out, const struct service_counter_name *name, const char *cell,
                          uint64_t value)
{
    fprintf(out, "csid_%s_total{%s%s%soutcome=\"%s\"} %" PRIu64 "\n", name->family, cell ? "cell=\"" : "",
            cell ? cell : "", cell ? "\"," : "", name->outcome, value);
}

static void print_family_head(FILE *out, const struct service_counter_name *name)
{
    char metric[64];
    snprintf(metric, sizeof metric, "csid_%s_total", name->family);
    if (*name->help)
        print_head(out, metric, "counter", name->help);
}

static void print_counters(FILE *out, const struct service *service)
{
    const struct core *core = service_core(service);
    for (unsigned i = 0; i < CORE_COUNTER_COUNT; i++) {
        const struct service_counter_name *name = &service_core_counter_names[i];
        struct core_cell_status cell;
        print_family_head(out, name);
        print_counter(out, name, "none", core_other_counters(core)->of[i]);
        for (uint32_t cursor = 0; core_next_cell(core, &cursor, &cell);) {
            char id[12];
            snprintf(id, sizeof id, "%u", cell.id);
            print_counter(out, name, id, cell.counters->of[i]);
        }
    }
    for (unsigned i = 0; i < SERVICE_COUNTER_COUNT; i++) {
        print_family_head(out, &service_counter_names[i]);
        print_counter(out, &service_counter_names[i], NULL, service_counters(service)[i]);
    }
}

void metrics_mark(const struct daemon *daemon, struct bler_marks *marks)
{
    struct core_cell_status cell;
    marks->count = 0;
    for (uint32_t cursor = 0; core_next_cell(service_core(daemon->service), &cursor, &cell);)
        marks->cells[marks->count++] =
            (struct bler_mark){cell.id, cell.counters->of[CORE_HARQ_ACK], cell.counters->of[CORE_HARQ_NACK]};
}

static void print_bler(FILE *out, const struct core_cell_status *cell, const struct bler_marks *marks)
{
    uint64_t acks = cell->counters->of[CORE_HARQ_ACK];
    uint64_t nacks = cell->counters->of[CORE_HARQ_NACK];
    for (const struct bler_mark *mark = marks->cells; mark < marks->cells + marks->count; mark++) {
        if (mark->cell_id == cell->id && mark->acks <= acks && mark->nacks <= nacks) {
            acks -= mark->acks;
            nacks -= mark->nacks;
        }
    }
    if (acks + nacks > 0)
        fprintf(out, "csid_bler_ratio{cell=\"%u\"} %g\n", cell->id, (double)nacks / (double)(acks + nacks));
}

static void print_mcs(FILE *out, const struct core_cell_status *cell)
{
    uint64_t count = 0, sum = 0;
    for (unsigned mcs = 0; mcs < NR_MCS_INDICES; mcs++) {
        count += cell->counters->mcs[mcs];
        sum += mcs * cell->counters->mcs[mcs];
        if (mcs % MCS_PER_BUCKET == 0)
            fprintf(out, "csid_mcs_bucket{cell=\"%u\",le=\"%u\"} %" PRIu64 "\n", cell->id, mcs, count);
    }
    fprintf(out, "csid_mcs_bucket{cell=\"%u\",le=\"+Inf\"} %" PRIu64 "\n", cell->id, count);
    fprintf(out, "csid_mcs_sum{cell=\"%u\"} %" PRIu64 "\n", cell->id, sum);
    fprintf(out, "csid_mcs_count{cell=\"%u\"} %" PRIu64 "\n", cell->id, count);
}

static void print_cells(FILE *out, struct service *service, const struct bler_marks *marks)
{
    const struct core *core = service_core(service);
    struct core_cell_status cell;
    print_head(out, "csid_cell_info", "gauge", "Always 1, with the cell's name and technology");
    for (uint32_t cursor = 0; core_next_cell(core, &cursor, &cell);) {
        fprintf(out, "csid_cell_info{cell=\"%u\",name=\"", cell.id);
        text_print_escaped(out, TEXT_FOR_LABEL, service_cell_name(service, &cell));
        fprintf(out, "\",technology=\"%s\"} 1\n", cell.technology == SHM_LTE ? "lte" : "nr");
    }
    print_head(out, "csid_cell_ues", "gauge", "UEs that the cell serves");
    for (uint32_t cursor = 0; core_next_cell(core, &cursor, &cell);)
        fprintf(out, "csid_cell_ues{cell=\"%u\"} %u\n", cell.id, cell.ues);
    print_head(out, "csid_cell_epochs_total", "counter", "Jumps in the cell's time");
    for (uint32_t cursor = 0; core_next_cell(core, &cursor, &cell);)
        fprintf(out, "csid_cell_epochs_total{cell=\"%u\"} %u\n", cell.id, cell.epoch);
    print_head(out, "csid_bler_ratio", "gauge", "NACKs among the first transmissions of the last 5 to 10 s");
    for (uint32_t cursor = 0; core_next_cell(core, &cursor, &cell);)
        print_bler(out, &cell, marks);
    print_head(out, "csid_mcs", "histogram", "The MCS index of first transmissions that were answered");
    for (uint32_t cursor = 0; core_next_cell(core, &cursor, &cell);)
        print_mcs(out, &cell);
}

static void print_frame_times(FILE *out, const struct listener *listener)
{
    const char *socket = runtime_socket_name(listener->socket);
    uint64_t count = 0;
    for (unsigned bucket = 0; bucket < TIME_BUCKETS; bucket++) {
        char bound[16] = "+Inf";
        if (bucket + 1 < TIME_BUCKETS)
            snprintf(bound, sizeof bound, "%g", 1e-6 * (1U << bucket));
        count += listener->frames_by_time[bucket];
        fprintf(out, "csid_frame_seconds_bucket{socket=\"%s\",le=\"%s\"} %" PRIu64 "\n", socket, bound,
                count);
    }
    fprintf(out, "csid_frame_seconds_sum{socket=\"%s\"} %.9f\n", socket, (double)listener->busy_ns * 1e-9);
    fprintf(out, "csid_frame_seconds_count{socket=\"%s\"} %" PRIu64 "\n", socket, count);
}

static void print_of_socket(FILE *out, const char *name, enum runtime_socket socket, const char *label,
                            uint64_t value)
{
    fprintf(out, "%s{socket=\"%s\"%s} %" PRIu64 "\n", name, runtime_socket_name(socket), label, value);
}

static void print_sockets(FILE *out, const struct listener *listeners)
{
    print_head(out, "csid_frame_seconds", "histogram", "The time taken to serve one frame");
    for (enum runtime_socket socket = 0; socket < RUNTIME_SOCKETS; socket++)
        print_frame_times(out, &listeners[socket]);
    print_head(out, "csid_clients", "gauge", "Connections that are open");
    for (enum runtime_socket socket = 0; socket < RUNTIME_SOCKETS; socket++)
        print_of_socket(out, "csid_clients", socket, "", listeners[socket].connection_count);
    print_head(out, "csid_connections_total", "counter", "Attempts to connect");
    for (enum runtime_socket socket = 0; socket < RUNTIME_SOCKETS; socket++) {
        print_of_socket(out, "csid_connections_total", socket, ",outcome=\"accepted\"",
                        listeners[socket].accepted);
        print_of_socket(out, "csid_connections_total", socket, ",outcome=\"refused\"",
                        listeners[socket].refused);
    }
    print_head(out, "csid_queue_bytes", "gauge", "What waits within csid, from and for all clients");
    for (enum runtime_socket socket = 0; socket < RUNTIME_SOCKETS; socket++) {
        struct queue_depths depths = connections_depths(&listeners[socket]);
        print_of_socket(out, "csid_queue_bytes", socket, ",queue=\"input\"", depths.input);
        print_of_socket(out, "csid_queue_bytes", socket, ",queue=\"output\"", depths.output);
    }
    print_head(out, "csid_longest_queue_bytes", "gauge", "The most output that waits for one client");
    for (enum runtime_socket socket = 0; socket < RUNTIME_SOCKETS; socket++)
        print_of_socket(out, "csid_longest_queue_bytes", socket, "",
                        connections_depths(&listeners[socket]).longest_output);
}

void metrics_print(FILE *out, const struct daemon *daemon, const struct bler_marks *marks)
{
    print_head(out, "csid_build_info", "gauge", "Always 1, with the release");
    fputs("csid_build_info{release=\"" CSID_VERSION "\"} 1\n", out);
    print_single(out, "csid_ues", "gauge", "UEs, over all cells",
                 core_ue_count(service_core(daemon->service)));
    print_counters(out, daemon->service);
    print_cells(out, daemon->service, marks);
    print_sockets(out, daemon->listeners);
    print_head(out, "csid_reloads_total", "counter", "Reloads of the settings");
    fprintf(out, "csid_reloads_total{outcome=\"applied\"} %" PRIu64 "\n", daemon->reloads[0]);
    fprintf(out, "csid_reloads_total{outcome=\"refused\"} %" PRIu64 "\n", daemon->reloads[1]);
    print_single(out, "csid_log_lines_dropped_total", "counter", "Lines that the log left out",
                 daemon->log.dropped);
    print_single(out, "csid_recording", "gauge", "1 while the input is being recorded",
                 recorder_is_running(daemon->recorder));
    print_single(out, "csid_recording_bytes", "gauge", "The size of the recording",
                 recorder_bytes(daemon->recorder));
    print_single(out, "process_resident_memory_bytes", "gauge", "Resident memory, shared memory included",
                 service_resident_bytes());
}
