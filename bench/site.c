#include "site.h"

#include <limits.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

void pin(int side)
{
    static cpu_set_t allowed;
    if (CPU_COUNT(&allowed) == 0)
        require(sched_getaffinity(0, sizeof allowed, &allowed) == 0);
    size_t cpu = side ? CPU_SETSIZE - 1 : 0;
    while (!CPU_ISSET(cpu, &allowed))
        cpu = side ? cpu - 1 : cpu + 1;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(cpu, &one);
    require(sched_setaffinity(0, sizeof one, &one) == 0);
}

struct csid *site_connect(const struct site *site)
{
    struct csid *csid;
    struct csid_options options = {
        .path = site->scheduler, .timeout_ms = 60000, .silence_ms = 60000, .max_ues = 1 << 17};
    for (int tries = 0; csid_open(&options, &csid) != CSID_OK; tries++) {
        if (tries == 6000)
            give_up("%s", csid_error(NULL));
        usleep(10000);
    }
    return csid;
}

void site_configure(const struct site *site, struct csid *csid, unsigned ue, unsigned pucch, bool add)
{
    unsigned place = ue / site->cells;
    uint8_t uper[MOST_UPER];
    struct csid_configuration configuration = {
        .rrc.uper = {uper, example_variant(place % site->offsets, pucch, uper)}};
    struct csid_serving_cell serving = {.cell = ue % site->cells, .mcs_table = CSID_MCS_QAM256};
    struct csid_ue setup = {.rnti = (uint16_t)(FIRST_RNTI + place), .cells = &serving, .cell_count = 1};
    struct csid_ue_change change = {
        .id = ue, .ue = add ? &setup : NULL, .configurations = &configuration, .configuration_count = 1};
    if ((add ? csid_add_ue : csid_change_ue)(csid, &change, NULL) != CSID_OK)
        give_up("%s", csid_error(csid));
}

void site_spawn(struct site *site)
{
    pin(1);
    site->pid = fork();
    require(site->pid >= 0);
    if (site->pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        const char *profile = getenv("CSID_BENCH_PROFILE");
        char output[PATH_MAX + 32];
        snprintf(output, sizeof output, "--callgrind-out-file=%s", profile ? profile : "");
        char csid[] = BUILD_DIR "/csid", settings[] = SOURCE_DIR "/bench/csid.json";
        if (profile)
            execlp("valgrind", "valgrind", "-q", "--tool=callgrind", output, csid, "--runtime-dir",
                   site->folder, "--config", settings, (char *)NULL);
        else
            execl(csid, "csid", "--runtime-dir", site->folder, "--config", settings, (char *)NULL);
        _exit(127);
    }
    pin(0);
}

void site_open(struct site *site, unsigned cells, unsigned offsets, unsigned ues)
{
    *site = (struct site){
        .folder = "/tmp/csid-bench-XXXXXX", .cells = cells, .offsets = offsets, .ues = ues, .now = -1};
    require(cells > 0 && offsets > 0 && mkdtemp(site->folder));
    snprintf(site->scheduler, sizeof site->scheduler, "%s/scheduler.sock", site->folder);
    snprintf(site->phy, sizeof site->phy, "%s/phy.sock", site->folder);
    site_spawn(site);
    site->csid = site_connect(site);
    for (unsigned cell = 0; cell < cells; cell++)
        require(csid_set_cell(site->csid, &(struct csid_cell){.id = cell}, NULL) == CSID_OK);
    for (unsigned ue = 0; ue < ues; ue++)
        site_configure(site, site->csid, ue, ue / cells / offsets % 128, true);
}

void site_open_tdd(struct site *site)
{
    site_open(site, 1, 1, 0);
    struct csid_cell cell = {
        .tdd.patterns = {
            {.period_slots = TDD_SLOTS, .dl_slots = 3, .dl_symbols = 10, .ul_slots = 1, .ul_symbols = 2}}};
    require(csid_set_cell(site->csid, &cell, NULL) == CSID_OK);
    require(csid_slot(site->csid, site_time(0, ++site->now), false) == CSID_OK);
    site_sync(site);
}

void site_add_capable_ue(struct site *site, uint64_t ue, struct csid_rrc rrc)
{
    struct csid_configuration configuration = {.rrc = rrc};
    struct csid_serving_cell serving = {.mcs_table = CSID_MCS_QAM256};
    struct csid_ue setup = {.rnti = (uint16_t)(FIRST_RNTI + ue),
                            .cells = &serving,
                            .cell_count = 1,
                            .capabilities = {.cpus_per_carrier = 4,
                                             .cpus = 8,
                                             .resources_per_carrier = 16,
                                             .ports_per_carrier = 128,
                                             .resources = 16,
                                             .ports = 128}};
    struct csid_ue_change change = {
        .id = ue, .ue = &setup, .configurations = &configuration, .configuration_count = 1};
    if (csid_add_ue(site->csid, &change, NULL) != CSID_OK)
        give_up("%s", csid_error(site->csid));
    site->ues++;
}

void site_close(struct site *site)
{
    csid_close(site->csid);
    int status;
    require(kill(site->pid, SIGTERM) == 0 && waitpid(site->pid, &status, 0) == site->pid && status == 0);
    rmdir(site->folder);
}

unsigned site_queue_slot(struct site *site, unsigned harqs)
{
    unsigned reports = 0, phase = (unsigned)(++site->now % PERIOD);
    for (unsigned cell = 0; cell < site->cells; cell++) {
        struct csid_time time = site_time(cell, site->now);
        require(csid_slot(site->csid, time, false) == CSID_OK);
        for (unsigned place = phase; phase < site->offsets && place * site->cells + cell < site->ues;
             place += site->offsets) {
            struct sample sample = draw_sample(&site->random);
            struct csid_harq harq = {.ue = place * site->cells + cell,
                                     .time = time,
                                     .mcs = sample.cqi,
                                     .rank = sample.rank,
                                     .outcome = sample.i11 ? CSID_HARQ_ACK : CSID_HARQ_NACK};
            struct csid_uci uci = site_uci(time, (uint16_t)(FIRST_RNTI + place), &sample);
            require(reports++ >= harqs || csid_harq(site->csid, &harq) == CSID_OK);
            require(csid_uci(site->csid, &uci) == CSID_OK);
        }
    }
    return reports;
}

void site_sync(struct site *site)
{
    require(csid_sync(site->csid) == CSID_OK);
    for (struct csid_event event; csid_poll(site->csid, &event) > 0;)
        if (event.kind == CSID_EVENT_NOTICE)
            give_up("%s", event.notice.text);
}

uint64_t site_count(struct site *site, const char *name)
{
    site_sync(site);
    struct csid_status status;
    require(csid_status(site->csid, &status) == CSID_OK);
    uint64_t sum = 0;
    for (size_t cell = 0; cell < status.cell_count; cell++)
        for (size_t i = 0; i < status.cells[cell].counter_count; i++)
            if (strcmp(status.cells[cell].counters[i].name, name) == 0)
                sum += status.cells[cell].counters[i].value;
    return sum;
}
