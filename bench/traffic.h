/* A cell in service, for any NR configuration of config/ue: a scheduler on libcsid drives a real daemon with
 * slots, reports, triggers and HARQ feedback. */
#ifndef BENCH_TRAFFIC_H
#define BENCH_TRAFFIC_H

/* Takes the arguments EXAMPLE UES SLOTS and, to subscribe to decoded reports and precoders, a fourth.
 * Prints `calls` (the slots), `reports`, and `bytes_per_ue` (what the UEs added to the daemon's resident
 * memory). The scheduler's calls to libcsid are COUNTED. */
void measure_traffic(void);

#endif
