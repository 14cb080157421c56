#include "core/ue_state/offers.h"

#include "base/macros.h"

bool ue_state_offers_begin(struct ue_state_offers *offers, const struct csi_state_reader *reader,
                           unsigned cell, const struct nr_search *search, struct error *error)
{
    struct nr_offer mapped[NR_MAX_CODEPOINTS];
    unsigned count = nr_offers(reader, cell, search->first_slot, search->dci.format, mapped);
    unsigned candidates = search->slots * nr_search_choices(search);
    if (count * candidates > UE_STATE_OFFER_CANDIDATES)
        return refuse(error, "%u codepoints in %u slots with %u values of K2 are more than %d grants to try",
                      count, search->slots, nr_search_choices(search), UE_STATE_OFFER_CANDIDATES);
    nr_searcher_init(&offers->searcher, reader, cell, search->slots);
    offers->count = count;
    offers->search = *search;
    offers->cell = cell;
    offers->capacity = MIN(candidates, UE_STATE_OFFER_GRANTS);
    offers->next = 0;
    for (size_t i = 0; i < count; i++) {
        struct ue_state_offer *offer = &offers->offers[i];
        offer->offer = mapped[i];
        offer->grants = offers->grants + i * offers->capacity;
        offer->grant_count = 0;
        offer->complete = false;
    }
    return true;
}

static void search_slot(struct ue_state_offers *offers, struct ue_state_offer *offer, unsigned ahead)
{
    struct nr_trigger later, *trigger = offer->grant_count == 0 ? &offer->trigger : &later;
    offers->search.dci.csi_request = offer->offer.codepoint;
    unsigned count = nr_safe_grants_in_slot(
        &offers->searcher, offers->cell, &offers->search, offers->search.first_slot + ahead,
        (struct nr_found_grants){offer->grants + offer->grant_count, offers->capacity - offer->grant_count,
                                 trigger, ahead == 0 ? &offer->ruling : NULL});
    bool has_new_meaning = count > 0 && (trigger->record.id != offer->offer.state ||
                                         trigger->part1_bits != offer->trigger.part1_bits);
    offer->grant_count += has_new_meaning ? 0 : count;
    offer->complete = has_new_meaning || offer->grant_count == offers->capacity;
}

/* It goes slot by slot, so that all codepoints share the forecast of the CPUs. */
bool ue_state_offers_continue(struct ue_state_offers *offers)
{
    uint64_t pause_at = offers->searcher.work + NR_SEARCH_SLICE_WORK;
    unsigned end = offers->search.slots * offers->count;
    for (; offers->next < end && offers->searcher.work < pause_at; offers->next++) {
        struct ue_state_offer *offer = &offers->offers[offers->next % offers->count];
        if (!offer->complete)
            search_slot(offers, offer, offers->next / offers->count);
    }
    return offers->next == end;
}
