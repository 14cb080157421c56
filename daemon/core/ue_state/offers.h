/* The search for a UE's offers: for each mapped codepoint, the grants with which it is safe. It can be long,
 * so it goes in steps. */
#ifndef CORE_UE_STATE_OFFERS_H
#define CORE_UE_STATE_OFFERS_H

#include "timing/commits/grant_search.h"

enum {
    UE_STATE_OFFER_GRANTS = 256, /* the most that one offer lists */
    UE_STATE_OFFER_CANDIDATES =
        1 << 13, /* the most codepoints times slots times values of K2 in one search */
};

struct ue_state_offer {
    struct nr_offer offer;
    enum nr_ruling ruling;     /* why the first slot has no grant, if it has none */
    struct nr_trigger trigger; /* what the first grant brings */
    struct nr_safe_grant *grants;
    unsigned grant_count;
    bool complete; /* it is full, or a subselection or a configuration has given its codepoint another meaning
                    */
};

/* It points into itself, so it must not be moved. */
struct ue_state_offers {
    unsigned count;
    struct ue_state_offer offers[NR_MAX_CODEPOINTS];

    /* The rest is the search's own. */
    struct nr_searcher searcher;
    struct nr_search search;
    unsigned cell;
    unsigned capacity; /* of each offer's grants */
    unsigned next;     /* slots done times `count`, plus the offers done in the slot after them */
    struct nr_safe_grant grants[UE_STATE_OFFER_CANDIDATES];
};

/* Lists the offers for DCIs that schedule `cell`, as yet without grants. The reader must stay as it is until
 * the search is done. False, with the cause, if there are too many grants to try. */
bool ue_state_offers_begin(struct ue_state_offers *offers, const struct csi_state_reader *reader,
                           unsigned cell, const struct nr_search *search, struct error *error);

/* Searches on for about NR_SEARCH_SLICE_WORK, and returns whether the search is done. */
bool ue_state_offers_continue(struct ue_state_offers *offers);

#endif
