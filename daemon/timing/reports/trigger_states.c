#include "timing/reports/trigger_states.h"

#include "base/macros.h"
#include "timing/reports/report_size.h"

static unsigned number_at(const struct csi_state_reader *reader, unsigned index)
{
    return *(const uint16_t *)nr_record(reader, CSI_SECTION_NUMBERS, index);
}

const struct csi_state_report *nr_trigger_state_report(const struct csi_state_reader *reader,
                                                       const struct csi_state_trigger_state *state,
                                                       unsigned index)
{
    return nr_record(reader, CSI_SECTION_APERIODIC_REPORTS, number_at(reader, state->first + index));
}

unsigned nr_mapping(const struct csi_state_reader *reader, const struct csi_state_trigger_list *list,
                    int64_t slot, unsigned format, uint8_t states[NR_MAX_CODEPOINTS])
{
    unsigned codepoints = (1U << MIN(list->request_bits[format == NR_DCI_0_2], 6)) - 1;
    unsigned state_count = MIN(list->state_count, NR_MAX_TRIGGER_STATES), count = 0;
    const struct nr_log_record *subselection = NULL;
    if (state_count > codepoints) {
        const struct csi_state_config *config = nr_record(reader, CSI_SECTION_CONFIGS, list->config);
        uint8_t bwp = nr_carrier_state(reader, nr_carrier(reader, config->cell), slot).dl_bwp;
        subselection = nr_latest(
            reader,
            &(struct nr_log_record){slot, NR_LOG_SUBSELECTION, config->cell, bwp, list->revision, {{0}}});
        if (!subselection)
            return 0;
    }
    for (unsigned i = 0; i < state_count && count < codepoints; i++)
        if (!subselection || (subselection->selected[i / 8] >> i % 8 & 1))
            states[count++] = (uint8_t)i;
    return count;
}

int nr_slot_offset(const struct csi_state_reader *reader, const struct csi_state_report *report,
                   unsigned format, unsigned row)
{
    bool second = format == NR_DCI_0_2;
    if (row >= report->k2_count[second])
        return -1;
    return (uint8_t)number_at(reader, report->first_k2 + (second ? report->k2_count[0] : 0U) + row);
}

int nr_state_k2(const struct csi_state_reader *reader, const struct csi_state_trigger_state *state,
                unsigned format, unsigned row)
{
    int k2 = -1;
    for (unsigned i = 0; i < state->count; i++) {
        int offset = nr_slot_offset(reader, nr_trigger_state_report(reader, state, i), format, row);
        if (offset < 0)
            return -1;
        k2 = MAX(k2, offset);
    }
    return k2;
}

static void describe_offer(const struct csi_state_reader *reader, const struct csi_state_trigger_state *state,
                           unsigned format, struct nr_offer *offer)
{
    for (unsigned i = 0; i < state->count; i++) {
        const struct csi_state_report *aperiodic_report = nr_trigger_state_report(reader, state, i);
        struct nr_due_report report = nr_sized_report(reader, aperiodic_report, aperiodic_report->sub_mask);
        offer->reports |= UINT64_C(1) << aperiodic_report->id % 64;
        offer->part1_bits += report.part1_bits;
        offer->part2_max_bits += report.part2_max_bits;
    }
    for (int k2; offer->k2_count < NR_MAX_TDRA_ROWS &&
                 (k2 = nr_state_k2(reader, state, format, offer->k2_count)) >= 0;)
        offer->k2[offer->k2_count++] = (uint8_t)k2;
}

unsigned nr_offers(const struct csi_state_reader *reader, unsigned cell, int64_t dci_slot,
                   enum nr_dci_format format, struct nr_offer offers[NR_MAX_CODEPOINTS])
{
    const struct csi_state_carrier *carrier = nr_find_carrier(reader, cell);
    if (!carrier || !nr_slot_is_valid(dci_slot))
        return 0;
    int64_t slot = nr_same_time(nr_carrier(reader, carrier->pdcch_cell), dci_slot, carrier);
    const struct csi_state_trigger_list *list = nr_trigger_list_of(reader, nr_config_at(reader, cell, slot));
    uint8_t states[NR_MAX_CODEPOINTS];
    unsigned count = list ? nr_mapping(reader, list, slot, format, states) : 0;
    for (unsigned i = 0; i < count; i++) {
        offers[i] = (struct nr_offer){.codepoint = (uint8_t)(i + 1), .state = states[i]};
        describe_offer(reader,
                       nr_record(reader, CSI_SECTION_TRIGGER_STATES, (unsigned)list->first_state + states[i]),
                       format, &offers[i]);
    }
    return count;
}
