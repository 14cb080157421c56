#include "server/model/counters.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#define X(NAME, family, outcome, help) {family, outcome, help, family "_" outcome},
const struct service_counter_name service_core_counter_names[CORE_COUNTER_COUNT] = {CORE_COUNTERS(X)};
const struct service_counter_name service_counter_names[SERVICE_COUNTER_COUNT] = {SERVICE_COUNTERS(X)};
#undef X

uint64_t service_resident_bytes(void)
{
    char text[96] = "";
    int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return 0;
    ssize_t size = read(file, text, sizeof text - 1);
    close(file);
    char *resident;
    if (size <= 0 || strtoull(text, &resident, 10) == 0)
        return 0;
    return strtoull(resident, NULL, 10) * (uint64_t)sysconf(_SC_PAGESIZE);
}
