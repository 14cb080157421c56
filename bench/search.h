/* How long a search for safe grants keeps the daemon from all else. */
#ifndef BENCH_SEARCH_H
#define BENCH_SEARCH_H

/* Prints `longest_ms`: the daemon's processor time for the dearest `offers` or `plan` request that it tries.
 */
void measure_search(void);

#endif
