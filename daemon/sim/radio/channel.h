/*
 * A simulated downlink channel to one UE: a few rays, each with its own direction, polarization, delay and
 * Doppler shift, seen through a linear MMSE receiver. It is seeded, and any slot may be asked for in any
 * order.
 */
#ifndef SIM_RADIO_CHANNEL_H
#define SIM_RADIO_CHANNEL_H

#include <stddef.h>

#include "adapt/choose.h"
#include "base/random.h"

enum {
    SIM_RAYS = 12,
    SIM_BINS = 16, /* the channel is flat within each sixteenth of the BWP */
    SIM_MAX_ANTENNAS = 8,
    SIM_MAX_PORTS = 128,
    SIM_MAX_LAYERS = 8, /* of all UEs that share a resource */
};

/* Groups (panels or TRPs) of n1 x n2 cross-polarized pairs, in the codebooks' port order. */
struct sim_array {
    uint8_t ports; /* in all */
    uint8_t n1, n2;
};

struct sim_channel_config {
    uint64_t seed;
    struct sim_array array; /* the cell's: see sim_array_of */
    unsigned antennas;      /* of the UE: 1 to SIM_MAX_ANTENNAS */
    unsigned prbs;          /* of the BWP */
    float slot_ms;
    float snr_db; /* the mean for one layer with ideal beamforming; a real layer has 3 to 5 dB less */
    float speed_kmh;
    float carrier_ghz;
    float delay_spread_ns;
    float angle_spread_deg;
    float shadowing_db; /* a standard deviation, over some tens of metres */

    /* What the UE gets wrong. */
    float cqi_bias_db;
    float cqi_noise_db;
    float rank_loss_db; /* lost with each doubling of the rank, and not admitted in its CQI */

    /* If set, the channel is flat and its SINR at rank 1 follows this, again and again. The caller keeps it.
     */
    const float *trace_db;
    size_t trace_count;
    float trace_step_ms;
};

/* A pedestrian with 4 antennas on 273 PRBs at 3.5 GHz. The seed also draws its SNR (14 to 30 dB) and CQI
 * bias. */
struct sim_channel_config sim_channel_typical(uint64_t seed, struct sim_array array);

typedef float sim_bins __attribute__((vector_size(SIM_BINS * sizeof(float)), aligned(4)));

struct sim_complex_bins {
    sim_bins re, im;
};

/* May be copied. Outside sim/radio, only `config` is read. */
struct sim_channel {
    struct sim_channel_config config;
    struct sim_ray {
        float power;
        float doppler_hz;
        float _Complex steps[2]; /* from one element to the next, in each dimension */
        float _Complex polarizations[2];
        struct sim_complex_bins arrivals[SIM_MAX_ANTENNAS];
    } rays[SIM_RAYS];
    float shadow_phases[2];

    /* Kept from the last call. */
    int64_t slot;
    float _Complex gains[SIM_RAYS];
    struct sim_array steered;
    float steering[SIM_MAX_PORTS][2][SIM_RAYS];
};

void sim_channel_init(struct sim_channel *channel, const struct sim_channel_config *config);

/* W[subband][port][layer], each matrix of total power 1. */
struct sim_precoder {
    const float _Complex *weights; /* NULL sends layer l on port l */
    unsigned subbands;             /* they divide the BWP evenly; 0 or 1 if wideband */
    unsigned layers;
    struct sim_array array; /* all zeros for the cell's */
};

/* What is sent on a resource. Beyond SIM_MAX_LAYERS in all, the others' layers are left out. */
struct sim_signal {
    struct sim_precoder own;
    const struct sim_precoder *others; /* of paired UEs; each UE has an equal share of the power */
    unsigned other_count;
    float loss_db;
};

/* 1 + SINR of each of the UE's own layers, in each bin. */
struct sim_reception {
    unsigned layers;
    sim_bins quality[SIM_MAX_LAYERS];
};

void sim_receive(struct sim_channel *channel, int64_t slot, const struct sim_signal *signal,
                 struct sim_reception *reception);

/* The share of an allocation that lies in each bin. */
struct sim_shares {
    float of[SIM_BINS];
};

/* `prbs` is NULL, or empty, for the whole BWP. */
struct sim_shares sim_shares_of(const struct sim_channel *channel, const struct adapt_prbs *prbs);

/* Bits per resource element of `count` layers from `first`, together. */
float sim_capacity(const struct sim_reception *reception, unsigned first, unsigned count,
                   const struct sim_shares *shares);

/* The SINR of a flat channel on which those layers would have the same capacity. */
float sim_effective_db(const struct sim_reception *reception, unsigned first, unsigned count,
                       const struct sim_shares *shares);

/* The channel's correlation with itself after a delay, from 0 to 1. */
float sim_correlation(const struct sim_channel *channel, float delay_ms);

/* A standard normal number. */
float sim_normal(struct random *random);

#endif
