/* The steps from an expectation to a decision that the usual report (usual.c) shares with all others. */
#ifndef CORE_SLOT_TAKE_H
#define CORE_SLOT_TAKE_H

#include "core/parts.h"

static inline size_t core_expectation_size(unsigned reports)
{
    return sizeof(struct core_expectation) + reports * sizeof(struct core_report);
}

/* Frees the one that `at` points to in its link's list, and that has so many reports. */
static inline void core_free_expectation(struct core *core, struct core_cell *cell,
                                         struct core_expectation **at, unsigned reports)
{
    struct core_expectation *expectation = *at;
    *at = expectation->next;
    cell->expecting--;
    *expectation->slot_at = expectation->slot_next;
    if (expectation->slot_next)
        expectation->slot_next->slot_at = expectation->slot_at;
    for (unsigned i = 0; i < reports; i++)
        rrc_config_unref(expectation->reports[i].owner);
    heap_give(&core->heap, expectation->position, core_expectation_size(reports));
}

static inline void core_fill_measurement(const struct core_report *report, const struct nr_csi_entry *entry,
                                         unsigned codewords, bool has_crc,
                                         struct adapt_measurement *measurement)
{
    measurement->slot = report->reference_slot;
    measurement->fresh_slots = report->fresh_slots;
    measurement->beam = entry->cri;
    measurement->cqi_table = report->cqi_table;
    measurement->rank = entry->rank;
    measurement->cqi[0] = entry->cqi[0].wideband;
    measurement->cqi[1] = codewords > 1 ? entry->cqi[1].wideband : 0;
    measurement->codewords = (uint8_t)codewords;
    measurement->has_crc = has_crc;
}

/* A PMI that is not `whole` is an i1 alone. */
static inline void core_write_type1_pmi(const struct core *core, const struct core_link *link,
                                        const struct nr_layout *layout, const struct nr_csi_entry *entry,
                                        bool whole, struct table_pmi *pmi)
{
    _Static_assert(sizeof(struct nr_type1_i1) == offsetof(struct table_pmi, i2),
                   "i1 is laid out alike in both");
    memcpy(pmi, &entry->resources[0].i1, sizeof entry->resources[0].i1);
    pmi->i2 = whole ? entry->resources[0].i2[0] : 0;
    pmi->flags =
        (uint8_t)(entry->cri << TABLE_PMI_CRI_SHIFT | TABLE_PMI_INDICES | (whole ? TABLE_PMI_PRECODER : 0));
    pmi->matrix = whole && link->cell->phy ? core_matrix_of(core, link->cell, layout, entry, 0) : 0;
}

static inline void core_note_pmi(struct core_link *link, const struct core_report *report, unsigned rank,
                                 unsigned entry, int64_t slot, struct table_decision *draft)
{
    draft->pmi_rank = (uint8_t)rank;
    struct core_kept *kept = &link->pmis.kept[rank - 1];
    kept->layout = report->layout;
    kept->measured_slot = (uint32_t)report->reference_slot;
    kept->report_delay = (uint16_t)(slot - report->reference_slot);
    kept->report_id = report->id;
    kept->entry = (uint8_t)entry;
}

/* usual.c */
bool core_is_usual(const struct core_link *link, int64_t slot, const struct core_occasion *occasion);

/* uci.c: core_uci for any payload. */
enum core_status core_any_uci(struct core *core, const struct core_uci *uci, struct error *error);

#endif
