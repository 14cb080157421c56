/* A simulated UE's radio: its channel, the precoders that its reports name, and whether it decodes what it is
 * sent. */
#ifndef SIM_RADIO_TERMINAL_H
#define SIM_RADIO_TERMINAL_H

#include "nr/report/precoder.h"
#include "sim/radio/channel.h"

/* About 25 KB. May be copied. Outside sim/radio, only `channel` is used. */
struct sim_terminal {
    struct sim_channel channel;
    const struct adapt_curves *curves; /* its receiver's; the caller keeps them */
    struct random random;

    /* Each search starts from the last one's result. */
    struct sim_search {
        struct nr_type1_codebook codebook;
        uint8_t rank;
        uint8_t found; /* bit r - 1: pmis[r - 1] is set */
        struct nr_type1_pmi pmis[NR_MAX_RANK];
    } searches[NR_MAX_SUB_REPORTS];
    struct nr_layout drawn_layout;
    unsigned drawn_mask;
    struct nr_csi drawn;
};

void sim_terminal_init(struct sim_terminal *terminal, const struct sim_channel_config *config,
                       const struct adapt_curves *curves);

/* The antenna array that a Type I codebook assumes. */
struct sim_array sim_codebook_array(const struct nr_type1_codebook *codebook);

/* The antennas that a report's first entry is measured on; one port for beam and TDCP reports. */
struct sim_array sim_array_of(const struct nr_layout *layout);

/*
 * The precoder of one entry of a report, written to `weights`, which holds NR_MAX_PRECODER_WEIGHTS. An NCJT
 * pair becomes one matrix over both resources. Without a PMI it has the entry's rank and no weights.
 */
struct sim_precoder sim_precoder_of(const struct nr_layout *layout, const struct nr_csi *csi, unsigned entry,
                                    float _Complex *weights);

struct sim_transmission {
    int64_t slot;
    struct sim_signal signal;      /* its own layers are the rank */
    const struct adapt_prbs *prbs; /* NULL for the whole BWP */
    enum adapt_table table;
    uint8_t mcs[2]; /* below adapt_table_count */
};

/* Per codeword. */
struct sim_outcome {
    unsigned codewords;
    float sinr_db[2]; /* effective */
    float bler[2];
    bool ack[2];
    float goodput; /* bits per resource element that arrived, over all layers */
};

/* One first transmission. */
void sim_transmit(struct sim_terminal *terminal, const struct sim_transmission *transmission,
                  struct sim_outcome *outcome);

#endif
