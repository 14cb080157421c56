#include "sim/ue/uci.h"

#include <limits.h>
#include <stdlib.h>

#include "nr/report/bits/read_part1.h"
#include "nr/report/bits/read_part2.h"
#include "nr/report/bits/write.h"
#include "nr/report/size.h"
#include "nr/uci/omission.h"
#include "sim/radio/measure.h"

struct sim_uci *sim_uci_new(int64_t slot, unsigned reports, uint32_t part1_bits, uint32_t part2_bits,
                            struct error *error)
{
    size_t head = sizeof(struct sim_uci) + reports * sizeof(struct sim_sent_report);
    uint32_t octets1 = part1_bits / 8 + 1;
    uint32_t octets2 = part2_bits / 8 + 1;
    struct sim_uci *uci = calloc(1, head + octets1 + octets2);
    if (!uci) {
        error_set(error, "out of memory");
        return NULL;
    }
    uci->slot = slot;
    uci->count = reports;
    uci->part1 = (struct bit_writer){(uint8_t *)uci + head, 8 * octets1, 0};
    uci->part2 = (struct bit_writer){uci->part1.data + octets1, 8 * octets2, 0};
    return uci;
}

/* Too large for a stack. */
struct scratch {
    struct nr_csi csi[NR_REPORT_IDS];
    struct nr_decoded decoded[NR_REPORT_IDS];
    struct nr_part2_size sizes[NR_REPORT_IDS];
};

static bool measure(struct sim_ue *ue, const struct sim_occasion *occasion, struct scratch *scratch,
                    struct error *error)
{
    for (unsigned i = 0; i < occasion->count; i++) {
        const struct sim_occasion_report *report = &occasion->reports[i];
        if (!sim_measure(&ue->terminal, report->measured_slot, report->layout, report->sub_mask,
                         (enum nr_cqi_table)(report->config->cqi_table - 1), &scratch->csi[i]))
            return refuse(error, "report %u: its restrictions leave the UE nothing to report",
                          report->config->id);
    }
    return true;
}

static bool pack(const struct nr_payload *payload, struct scratch *scratch, struct sim_uci *uci,
                 struct error *error)
{
    if (!nr_payload_write(payload, scratch->csi, UINT32_MAX, &uci->part1, &uci->part2, scratch->sizes, error))
        return false;
    uci->cut = nr_part2_cut(scratch->sizes, payload->count, UINT32_MAX);
    if (!uci->on_pusch)
        return true;
    struct nr_part2_capacity capacity = nr_pusch_part2_capacity(&uci->grant, uci->part1.at);
    uci->cut = nr_omit(scratch->sizes, payload->count, &capacity);
    uci->part1.at = uci->part2.at = 0;
    return nr_payload_write(payload, scratch->csi, uci->cut.bits, &uci->part1, &uci->part2, scratch->sizes,
                            error);
}

static bool remember(const struct nr_payload *payload, const struct sim_occasion *occasion,
                     struct scratch *scratch, struct sim_uci *uci, struct error *error)
{
    nr_payload_read_part1(payload, (struct bits){uci->part1.data, uci->part1.at}, scratch->sizes,
                          scratch->decoded);
    nr_payload_read_part2(payload, (struct bits){uci->part2.data, uci->part2.at}, scratch->sizes,
                          scratch->decoded, NULL);
    for (unsigned i = 0; i < occasion->count; i++) {
        if (scratch->decoded[i].verdict == NR_REFUSED)
            return refuse(error, "report %u: the UE cannot read what it packed: %s",
                          occasion->reports[i].config->id, scratch->decoded[i].error.text);
        uci->reports[i] =
            (struct sim_sent_report){occasion->reports[i], scratch->csi[i], scratch->decoded[i].csi};
    }
    return true;
}

struct sim_uci *sim_ue_send(struct sim_ue *ue, const struct sim_occasion *occasion, struct error *error)
{
    static _Thread_local struct scratch scratch;
    struct nr_payload_report reports[NR_REPORT_IDS];
    for (unsigned i = 0; i < occasion->count; i++)
        reports[i] = (struct nr_payload_report){occasion->reports[i].layout, occasion->reports[i].sub_mask};
    struct nr_payload payload = {reports, occasion->count, .on_pucch = !occasion->grant};
    struct sim_uci *uci = sim_uci_new(occasion->slot, occasion->count, nr_payload_part1_bits(&payload),
                                      nr_payload_part2_worst(&payload, NULL, UINT_MAX), error);
    if (!uci)
        return NULL;
    if (occasion->grant) {
        uci->on_pusch = true;
        uci->grant = *occasion->grant;
    }
    if (measure(ue, occasion, &scratch, error) && pack(&payload, &scratch, uci, error) &&
        remember(&payload, occasion, &scratch, uci, error))
        return uci;
    free(uci);
    return NULL;
}
