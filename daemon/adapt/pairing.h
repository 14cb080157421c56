/* MU-MIMO: how much UEs' precoders overlap, and what each can take when they share resources. Pure, like
 * choose.h. */
#ifndef ADAPT_PAIRING_H
#define ADAPT_PAIRING_H

#include "adapt/choose.h"

#define ADAPT_MAX_PAIRED 8

/* W[subband][port][layer], densely packed, at any scale. */
struct adapt_precoder {
    const float _Complex *weights;
    unsigned subbands; /* 1 if wideband; they are taken to divide the band evenly */
    unsigned ports;
    unsigned layers;
};

/*
 * From 0 for orthogonal precoders to 1 when the layers of one lie in the space of the other, averaged over
 * the band. Precoders of different port counts cannot be compared, and give 1.
 */
float adapt_overlap(const struct adapt_precoder *a, const struct adapt_precoder *b);

struct adapt_partner {
    const struct adapt_estimate *estimate;
    struct adapt_query query; /* its rank is ignored: the precoder's layers are sent */
    struct adapt_precoder precoder;
};

struct adapt_paired {
    struct adapt_choice choice;
    float loss_db; /* against having the resources alone: give it back in the HARQ feedback */
    float overlap[ADAPT_MAX_PAIRED]; /* with each partner; 1 with itself */
};

/* 1 to ADAPT_MAX_PAIRED UEs of 1 to ADAPT_MAX_RANK layers are served together, each with an equal share of
 * the power. */
void adapt_pair(const struct adapt_curves *curves, const struct adapt_partner *partners, unsigned count,
                struct adapt_paired *paired);

#endif
