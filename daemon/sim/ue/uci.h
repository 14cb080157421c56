/* What a simulated NR UE puts in its reports, and the record of a payload that any simulated UE has sent. */
#ifndef SIM_UE_UCI_H
#define SIM_UE_UCI_H

#include "sim/ue/timing.h"

/* What a UE has sent. One block of memory, which the caller frees. */
struct sim_uci {
    int64_t slot;
    bool on_pusch;
    struct nr_pusch grant;
    struct bit_writer part1, part2;
    struct nr_part2_cut cut;
    struct lte_report lte; /* if `count` is 0 */
    unsigned count;
    struct sim_sent_report {
        struct sim_occasion_report source;
        struct nr_csi meant; /* as measured, before it became bits */
        struct nr_csi kept;  /* says which of those values omission has left */
    } reports[];
};

/* Measures, omits what does not fit the grant (TS 38.214 §5.2.3), and packs. NULL with the cause. */
struct sim_uci *sim_ue_send(struct sim_ue *ue, const struct sim_occasion *occasion, struct error *error);

/* Allocates the result of sim_ue_send() or sim_ue_send_lte(). NULL when out of memory. */
struct sim_uci *sim_uci_new(int64_t slot, unsigned reports, uint32_t part1_bits, uint32_t part2_bits,
                            struct error *error);

#endif
