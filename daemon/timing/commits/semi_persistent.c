#include "timing/commits/semi_persistent.h"

#include "base/macros.h"
#include "timing/commits/channel_flags.h"
#include "timing/reports/aperiodic.h"
#include "timing/reports/periodic.h"

#include <string.h>

/* The Aperiodic CSI Trigger State Subselection MAC CE: TS 38.321 §6.1.3.13. */
static enum nr_ruling subselect(struct nr_draft *draft, int config, unsigned bwp,
                                const struct nr_mac_ce_fields *fields)
{
    const struct csi_state_trigger_list *list = nr_trigger_list_of(draft->reader, config);
    if (!list)
        return NR_RULING_OK;
    struct nr_log_record *record = nr_draft_add(draft, NR_LOG_SUBSELECTION, bwp, list->revision);
    unsigned selected = 0;
    for (unsigned i = 0; i < MIN(list->state_count, NR_MAX_TRIGGER_STATES); i++) {
        uint8_t bit = fields->subselection.states[i / 8] & (uint8_t)(1U << i % 8);
        record->selected[i / 8] |= bit;
        selected += bit != 0;
    }
    unsigned bits = MAX(list->request_bits[0], list->request_bits[1]);
    return selected >> (bits & 7) ? NR_RULING_TOO_MANY_STATES : NR_RULING_OK;
}

unsigned nr_addressed_reports(const struct csi_state_reader *reader, int config, unsigned ul_bwp,
                              const struct csi_state_report *reports[NR_MAC_CE_REPORTS])
{
    unsigned count = 0;
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS])
        if (report->config == config && report->type == NR_REPORTING_SP_PUCCH && ul_bwp < CSI_STATE_BWPS &&
            report->pucch[ul_bwp] != NR_NO_ID && count < NR_MAC_CE_REPORTS)
            reports[count++] = report;
    return count;
}

/* N_i,x counts the sub-configurations by ascending id. */
static uint8_t sub_mask_from_places(unsigned configured, unsigned places)
{
    unsigned mask = 0;
    for (; configured; configured &= configured - 1, places >>= 1)
        mask |= places & 1 ? configured & -configured : 0;
    return (uint8_t)mask;
}

/* The MAC CE that activates and deactivates reports on PUCCH: TS 38.321 §6.1.3.16. Its L field is ignored, as
 * LTM reports are not tracked. A report that already is as asked is left alone, so it does not wait for a new
 * measurement. */
static enum nr_ruling switch_reports(struct nr_draft *draft, int config, unsigned bwp,
                                     const struct nr_mac_ce_fields *fields)
{
    const struct csi_state_report *reports[NR_MAC_CE_REPORTS];
    unsigned count = nr_addressed_reports(draft->reader, config, bwp, reports);
    for (unsigned i = 0; i < count; i++) {
        const struct csi_state_report *report = reports[i];
        bool active = fields->reports.active >> i & 1;
        if (active && report->sub_mask && fields->lcid != NR_LCID_SP_SUB_REPORTS)
            return nr_draft_bad_value(draft, "a report with sub-configurations is activated only by the "
                                             "enhanced MAC CE, of eLCID index 281");
        uint8_t sub_mask = sub_mask_from_places(report->sub_mask, fields->reports.sub_configs[i]);
        active = active && (sub_mask || !report->sub_mask);
        const struct nr_log_record *before =
            nr_sp_report_activation(draft->reader, report, draft->effect.slot);
        if (before ? active && before->report.sub_mask == sub_mask : !active)
            continue;
        struct nr_log_record *record = nr_draft_add(draft, NR_LOG_REPORT, report->id, report->revision);
        record->report.active = active;
        record->report.sub_mask = sub_mask;
    }
    return NR_RULING_OK;
}

bool nr_find_sets(const struct csi_state_reader *reader, int config, unsigned dl_bwp, unsigned nzp_id,
                  unsigned im_id, const struct csi_state_set **nzp, const struct csi_state_set **im)
{
    *nzp = nr_find_set(reader, config, false, nzp_id);
    *im = nr_find_set(reader, config, true, im_id);
    return dl_bwp < CSI_STATE_BWPS && *nzp && ((*nzp)->bwps >> dl_bwp & 1) &&
           (im_id == NR_NO_ID || (*im && ((*im)->bwps >> dl_bwp & 1)));
}

/* The MAC CE that activates and deactivates CSI-RS and CSI-IM resource sets: TS 38.321 §6.1.3.12. */
static enum nr_ruling switch_sets(struct nr_draft *draft, int config, unsigned bwp,
                                  const struct nr_mac_ce_fields *fields)
{
    const struct csi_state_set *nzp, *im;
    if (!nr_find_sets(draft->reader, config, bwp, fields->sets.nzp_set,
                      fields->sets.has_im ? fields->sets.im_set : NR_NO_ID, &nzp, &im))
        return NR_RULING_NOT_SEMI_PERSISTENT;
    if (fields->sets.activate && fields->sets.tci_count != nzp->count)
        return NR_RULING_WRONG_LENGTH;
    nr_draft_add(draft, NR_LOG_NZP_SET, nzp->id, nzp->revision)->active = fields->sets.activate;
    if (im)
        nr_draft_add(draft, NR_LOG_IM_SET, im->id, im->revision)->active = fields->sets.activate;
    for (unsigned first = 0; first < fields->sets.tci_count; first += CSI_STATE_TCI_CHUNK) {
        struct nr_log_record *record = nr_draft_add(draft, NR_LOG_TCI, nzp->id, nzp->revision);
        record->tci.first = (uint8_t)first;
        memcpy(record->tci.states, fields->sets.tci + first, CSI_STATE_TCI_CHUNK);
    }
    return NR_RULING_OK;
}

enum nr_ruling nr_judge_mac_ce(struct nr_draft *draft)
{
    const struct csi_state_reader *reader = draft->reader;
    struct nr_mac_ce_fields fields;
    enum nr_ruling ruling = nr_mac_ce_parse(&draft->commit->mac_ce, &fields);
    if (ruling != NR_RULING_OK)
        return ruling;
    const struct csi_state_carrier *target = nr_find_carrier(reader, fields.serving_cell);
    if (!target)
        return NR_RULING_UNKNOWN_CELL;
    struct nr_clock ack = draft->carrier->clock;
    draft->effect.cell = target->cell;
    draft->effect.slot =
        nr_slot_from(target->clock, nr_tick(ack, nr_mac_ce_effective_slot(draft->commit->slot, ack.mu), 0));
    int config = nr_config_at(reader, target->cell, draft->effect.slot);
    if (config < 0)
        return NR_RULING_NOT_CONFIGURED;
    if (fields.lcid == NR_LCID_SUBSELECTION)
        return subselect(draft, config, fields.bwp + nr_first_bwp(target), &fields);
    if (fields.lcid == NR_LCID_SP_SETS)
        return switch_sets(draft, config, fields.bwp + nr_first_bwp(target), &fields);
    return switch_reports(draft, config, fields.bwp + nr_first_bwp(nr_carrier(reader, target->pucch_cell)),
                          &fields);
}

/* The report's period runs from the first PUSCH that the activating DCI schedules: TS 38.214 §5.2.1.4. */
static enum nr_ruling activate_on_pusch(struct nr_draft *draft, const struct csi_state_report *report,
                                        unsigned sub_mask)
{
    const struct csi_state_reader *reader = draft->reader;
    struct nr_dci dci = draft->commit->dci;
    dci.ul_sch = false;
    if (nr_dci_fault(&dci))
        return nr_draft_bad_value(draft, nr_dci_fault(&dci));
    if (nr_sp_report_activation(reader, report, draft->effect.slot))
        return NR_RULING_ALREADY_ACTIVE;
    int k2 = nr_slot_offset(reader, report, dci.format, dci.row);
    if (k2 < 0)
        return NR_RULING_NO_SLOT_OFFSET;
    struct nr_grant grant = dci.pusch[0];
    grant.k2 = (uint8_t)k2;
    struct nr_log_record pusch = nr_pusch_record(reader, draft->carrier, draft->commit->slot, &dci, grant);
    struct nr_log_record *record = nr_draft_add(draft, NR_LOG_REPORT, report->id, report->revision);
    struct nr_clock clock = draft->carrier->clock;
    record->slot = MIN(record->slot, pusch.slot);
    record->report.active = true;
    record->report.sub_mask = (uint8_t)sub_mask;
    record->report.start_symbol = grant.start_symbol;
    record->report.symbols = grant.symbols;
    record->report.phase = (uint16_t)nr_phase(pusch.slot, MAX(report->period_slots, 1));
    record->report.first = (uint16_t)(pusch.slot - record->slot);
    record->report.pdcch_end =
        (int32_t)(nr_tick(clock, pusch.slot, 0) + pusch.pusch.pdcch_end - nr_tick(clock, record->slot, 0));
    draft->effect.slot = pusch.slot;
    draft->effect.flags |= nr_pusch_flags(reader, draft->carrier, &pusch);
    return nr_first_flag(draft->effect.flags);
}

enum nr_ruling nr_judge_sp_dci(struct nr_draft *draft)
{
    const struct csi_state_reader *reader = draft->reader;
    const struct csi_state_carrier *carrier = draft->carrier,
                                   *pdcch = nr_carrier(reader, carrier->pdcch_cell);
    const struct nr_dci *dci = &draft->commit->dci;
    if (dci->format > NR_DCI_0_2)
        return nr_draft_bad_value(draft, "only DCI 0_1 and 0_2 go with SP-CSI-RNTI");
    if (dci->last_symbol >= NR_SLOT_SYMBOLS)
        return nr_draft_bad_value(draft, nr_dci_fault(dci));
    if (dci->sp.allocation > NR_RA_TYPE2 || dci->sp.fdra_bits > 32)
        return nr_draft_bad_value(draft, "the FDRA field is of an unknown type, or has over 32 bits");
    int64_t slot = draft->effect.slot = nr_same_time(pdcch, draft->commit->slot, carrier);
    if (!nr_carrier_state(reader, carrier, slot).active)
        return NR_RULING_INACTIVE_CELL;
    enum nr_sp_meaning meaning = nr_sp_validate(&dci->sp, carrier->clock.mu);
    if (meaning == NR_SP_INVALID)
        return NR_RULING_NOT_VALIDATED;
    const struct csi_state_trigger_list *list =
        nr_trigger_list_of(reader, nr_config_at(reader, carrier->cell, slot));
    if (!list || dci->csi_request >= list->sp_state_count ||
        dci->csi_request >> (list->request_bits[dci->format] & 7))
        return NR_RULING_UNMAPPED;
    const struct csi_state_trigger_state *state =
        nr_record(reader, CSI_SECTION_TRIGGER_STATES,
                  (unsigned)list->first_state + list->state_count + dci->csi_request);
    if (state->count == 0)
        return NR_RULING_UNMAPPED;
    const struct csi_state_report *report = nr_record(reader, CSI_SECTION_PERIODIC_REPORTS, state->first);
    draft->effect.state = dci->csi_request;
    draft->effect.flags = nr_pdcch_flags(reader, pdcch, draft->commit->slot, dci->last_symbol);
    if (state->changing)
        draft->effect.flags |= nr_flag_bit(NR_RULING_PENDING);
    if (meaning == NR_SP_ACTIVATION && (report->flags & NR_REPORT_DISABLED))
        draft->effect.flags |= nr_flag_bit(NR_RULING_DISABLED);
    if (meaning == NR_SP_ACTIVATION)
        return activate_on_pusch(draft, report, state->sub_mask);
    draft->effect.slot = nr_slot_from(carrier->clock, nr_tick(pdcch->clock, draft->commit->slot + 1, 0));
    if (nr_sp_report_activation(reader, report, slot))
        nr_draft_add(draft, NR_LOG_REPORT, report->id, report->revision);
    return nr_first_flag(draft->effect.flags);
}
