/* The measurements behind `./run bench`. Each is one run of this program, checks its own results, and prints
 * its figures as "name value" lines; report.py holds the targets.
 *
 * Under callgrind only functions marked COUNTED are counted, with all that they call. */
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H

#include <time.h>

#include "base/error.h"
#include "base/random.h"
#include "rrc/compile/config.h"

/* Their names start with `counted_`. */
#if defined(__clang__)
#define COUNTED __attribute__((noinline))
#else
#define COUNTED __attribute__((noipa))
#endif

enum {
    PERIOD = 20, /* of the 4-port example's report */
    MOST_UPER = 256,
    FIRST_RNTI = 100,
};

__attribute__((noreturn, format(printf, 1, 2))) void give_up(const char *format, ...);

#define require(condition) ((condition) ? (void)0 : give_up("%s:%d: %s", __FILE__, __LINE__, #condition))

/* The program's arguments after the name of the measurement, from 0; NULL past the last. */
const char *argument(unsigned index);

void figure(const char *name, double value);

static inline uint64_t clock_ns(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

/* Sorts the samples. */
double percentile(double *samples, size_t count, double share);

/* The text of config/ue/NAME.json, which lives until the next call. */
const char *example_text(const char *name);

/* config/ue/NAME.json, compiled for 273 PRBs at 30 kHz. */
const struct rrc_config *load_example(const char *name);

/* The 4-port example, which is loaded once. */
const struct rrc_config *example(void);

/* The example with its own report offset and PUCCH resource; returns its size. */
size_t example_variant(unsigned offset, unsigned pucch, uint8_t uper[MOST_UPER]);

/* A random report of the example, with a CQI from 1 to 15, and what it must decode to. */
struct sample {
    uint8_t octets[2];
    uint8_t rank, i11, cqi;
};
enum {
    SAMPLE_BITS = 11
};
struct sample draw_sample(struct random *random);

/* codec.c */
void measure_decode_4(void);
void measure_decode_8(void);
void measure_type1_precoder(void);
void measure_type2_precoders(void);

/* core.c */
void measure_report(void);
void measure_harq(void);
void measure_scale(void);

/* latency.c */
void measure_latency(void);

/* scheduler.c */
void measure_slot(void);
void measure_memory(void);
void measure_allocations(void);
void measure_throughput(void);
void measure_pacing(void);
void measure_restart(void);

#endif
