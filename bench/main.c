#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/macros.h"
#include "bench.h"
#include "search.h"
#include "traffic.h"

static const struct {
    const char *name;
    void (*run)(void);
} measurements[] = {
    {"traffic", measure_traffic},
    {"search", measure_search},
    {"decode-4", measure_decode_4},
    {"decode-8", measure_decode_8},
    {"type1-precoder", measure_type1_precoder},
    {"type2-precoders", measure_type2_precoders},
    {"report", measure_report},
    {"harq", measure_harq},
    {"scale", measure_scale},
    {"latency", measure_latency},
    {"slot", measure_slot},
    {"memory", measure_memory},
    {"allocations", measure_allocations},
    {"throughput", measure_throughput},
    {"pacing", measure_pacing},
    {"restart", measure_restart},
};

static char **arguments_after_name;

const char *argument(unsigned index)
{
    char **at = arguments_after_name;
    for (; *at && index > 0; index--)
        at++;
    return *at;
}

void give_up(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(1);
}

void figure(const char *name, double value)
{
    printf("%s %.9g\n", name, value);
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double percentile(double *samples, size_t count, double share)
{
    qsort(samples, count, sizeof *samples, ascending);
    return samples[(size_t)(share * (double)(count - 1))];
}

int main(int argc, char **argv)
{
    for (size_t i = 0; i < COUNT_OF(measurements) && argc >= 2; i++) {
        if (strcmp(argv[1], measurements[i].name) == 0) {
            arguments_after_name = argv + 2;
            measurements[i].run();
            return 0;
        }
    }
    fputs("This is run by './run bench', with one of:", stderr);
    for (size_t i = 0; i < COUNT_OF(measurements); i++)
        fprintf(stderr, " %s", measurements[i].name);
    fputc('\n', stderr);
    return 2;
}
