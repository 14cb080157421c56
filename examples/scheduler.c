/* A minimal scheduler on libcsid: one cell, one UE, and 100 ms of radio time. The PHY and the UE are
 * stand-ins.
 *
 *     cc scheduler.c $(pkg-config --cflags --libs csid) -o scheduler
 *     ./scheduler /usr/share/csid/config/ue/4-port.json
 *
 * It finds a running csid where that listens by default, or at $CSID_SOCKET. */
#include <csid.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    CELL = 1000, /* it is reset and removed, so choose one that nobody else uses */
    SCS_KHZ = 30,
    UE = 1001,
    SLOTS = 200,
};

static struct csid *csid;

static int check(int result)
{
    if (result < 0) {
        fprintf(stderr, "scheduler: %s\n", csid_error(csid));
        exit(EXIT_FAILURE);
    }
    return result;
}

/* A gNB would pass the UPER bytes that RRC sent the UE. */
static void add_ue(const char *path)
{
    static char jer[1 << 20];
    FILE *file = fopen(path, "r");
    if (!file || fread(jer, 1, sizeof jer - 1, file) == 0) {
        fprintf(stderr, "scheduler: cannot read %s\n", path);
        exit(EXIT_FAILURE);
    }
    fclose(file);
    struct csid_serving_cell cell = {.cell = CELL, .mcs_table = CSID_MCS_QAM256};
    struct csid_ue ue = {.rnti = 0x4601, .cells = &cell, .cell_count = 1};
    struct csid_configuration configuration = {.rrc.jer = jer};
    struct csid_ue_change change = {.id = UE,
                                    .ue = &ue,
                                    .configurations = &configuration,
                                    .configuration_count = 1,
                                    .disable_faulty_reports = true};
    check(csid_add_ue(csid, &change, NULL));
}

/* A gNB asks some slots ahead, tells its PHY the sizes, and passes on the bits that come back. Here every
 * report is the same, and means rank 4 and CQI 12 under the 4-port example. */
static void receive_csi(struct csid_time now)
{
    static const uint8_t bits[1024] = {0xd7, 0x80};
    const struct csid_occasion *due;
    int count = check(csid_due(csid, now, &due));
    for (int i = 0; i < count; i++) {
        bool has_crc = due[i].payload.part1_bits > 11;
        struct csid_uci uci = {.time = now,
                               .rnti = due[i].rnti,
                               .part1_detection = has_crc ? CSID_CRC_PASSED : CSID_UNCHECKED,
                               .part1 = {bits, due[i].payload.part1_bits}};
        csid_uci(csid, &uci); /* while csid is down this is dropped, and the scheduler goes on */
    }
}

/* Here the UE decodes all up to MCS 20. */
static void transmit(struct csid_time now)
{
    struct csid_decision decision;
    check(csid_decision(csid, UE, CELL, &decision));
    if (decision.state == CSID_NO_CSI)
        return;
    if (now.slot == 0)
        printf("SFN %u: CQI %u, rank %u, MCS %u\n", now.sfn, decision.cqi[0], decision.rank, decision.mcs[0]);
    struct csid_harq harq = {.ue = UE,
                             .time = now,
                             .outcome = decision.mcs[0] <= 20 ? CSID_HARQ_ACK : CSID_HARQ_NACK,
                             .mcs = decision.mcs[0],
                             .rank = decision.rank};
    csid_harq(csid, &harq);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "usage: scheduler CSI-MEASCONFIG.json\n");
        return EXIT_FAILURE;
    }
    check(csid_open(NULL, &csid));
    check(csid_set_cell(csid, &(struct csid_cell){.id = CELL, .scs_khz = SCS_KHZ}, NULL));
    check(csid_reset_cell(csid, CELL, NULL)); /* of whatever an earlier run has left */
    add_ue(argv[1]);

    struct csid_time now = {.cell = CELL};
    for (int slot = 0; slot < SLOTS; slot++, now = csid_time_add(now, SCS_KHZ, 1)) {
        check(csid_slot(csid, now, slot == 0));
        receive_csi(now);
        transmit(now);
        csid_flush(csid);
        for (struct csid_event event; csid_poll(csid, &event) > 0;)
            if (event.kind == CSID_EVENT_NOTICE)
                fprintf(stderr, "csid: %s\n", event.notice.text);
        check(csid_sync(csid)); /* stands in for the wait until the radio's next slot */
    }
    check(csid_remove_cell(csid, CELL, true, NULL));
    csid_close(csid);
    return EXIT_SUCCESS;
}
