/* Which aperiodic reports may be requested, and what a request would bring. */
#include "client/api/local/payload.h"
#include "client/convert/dci.h"
#include "nr/rs/aperiodic_rs.h"
#include "timing/reports/triggered_rs.h"

enum {
    MAX_SIGNALS = 512,
    MAX_GRANTS = 256,
    MAX_SEARCHED_SLOTS = 640,
};

_Static_assert((int)CSID_QCL_NONE == NR_QCL_NONE && (int)CSID_MAX_ROWS == NR_MAX_TDRA_ROWS,
               "csid.h and the timing code number these alike");

const char *csid_ruling_text(enum csid_ruling ruling)
{
    return nr_ruling_text((enum nr_ruling)ruling);
}

struct question {
    struct client_ue_copy copy;
    int64_t slot;
    unsigned cell; /* the ServCellIndex of the cell that the DCI schedules */
    bool changing; /* a change of the UE is not acknowledged yet, so no trigger is safe */
};

static int open_question(struct csid *csid, uint64_t ue, struct csid_time time, const struct csid_dci *dci,
                         struct question *question)
{
    struct client_cell_slot at;
    int result = client_check_dci(dci, &csid->error);
    if (result == CSID_OK)
        result = client_resolve(&csid->cells, time, &at);
    if (result == CSID_OK)
        result = client_read_ue(csid, ue, &question->copy);
    if (result != CSID_OK)
        return result;
    result = client_scheduled_cell(csid, &question->copy, at.cell, dci);
    if (result < 0)
        return result;
    const struct journal_ue *dirty = question->copy.dirty;
    question->slot = at.slot;
    question->cell = (unsigned)result;
    question->changing = dirty && dirty->pending_changes;
    return journal_check_not_lost(dirty, &csid->error);
}

int csid_offers(struct csid *csid, uint64_t ue, struct csid_time time, const struct csid_dci *dci,
                const struct csid_offer **offers)
{
    struct csid_dci shape =
        dci ? (struct csid_dci){.format = dci->format, .has_cell = dci->has_cell, .cell = dci->cell}
            : (struct csid_dci){0};
    struct question question;
    *offers = csid->local.offers;
    int result = open_question(csid, ue, time, &shape, &question);
    if (result != CSID_OK || question.changing)
        return result;
    struct nr_offer found[NR_MAX_CODEPOINTS];
    unsigned count = nr_offers(&question.copy.reader, question.cell, question.slot,
                               (enum nr_dci_format)shape.format, found);
    for (unsigned i = 0; i < count; i++) {
        struct csid_offer *offer = &csid->local.offers[i];
        *offer = (struct csid_offer){.reports = found[i].reports,
                                     .part1_bits = found[i].part1_bits,
                                     .part2_max_bits = found[i].part2_max_bits,
                                     .codepoint = found[i].codepoint,
                                     .state = found[i].state,
                                     .k2_count = found[i].k2_count};
        memcpy(offer->k2, found[i].k2, found[i].k2_count);
    }
    return (int)count;
}

static void add_signals(struct csid *csid, const struct client_ue_copy *copy,
                        const struct nr_log_record *record, struct csid_trigger *trigger)
{
    struct nr_transmission found[MAX_SIGNALS];
    unsigned count = nr_trigger_transmissions(&copy->reader, record, found, MAX_SIGNALS);
    struct csid_triggered_signal *signals;
    trigger->signal_count = ALLOC(&csid->local.trigger, signals, count);
    trigger->signals = signals;
    for (size_t i = 0; i < trigger->signal_count; i++)
        signals[i] =
            (struct csid_triggered_signal){.time = client_time_on(csid, copy, found[i].cell, found[i].slot),
                                           .qcl = (enum csid_qcl)found[i].qcl,
                                           .symbols = found[i].symbols,
                                           .im = found[i].im,
                                           .id = found[i].id,
                                           .tci = found[i].qcl == NR_QCL_CONFIGURED ? found[i].tci : 0};
}

int csid_check_trigger(struct csid *csid, uint64_t ue, struct csid_time time, const struct csid_dci *dci,
                       struct csid_trigger *trigger)
{
    struct question question;
    *trigger = (struct csid_trigger){.ruling = CSID_RULING_BAD_VALUE};
    if (dci->sp_csi)
        return FAIL(&csid->error, INVALID,
                    "a DCI with SP-CSI-RNTI is no trigger: csid_build_activation() makes those");
    int result = open_question(csid, ue, time, dci, &question);
    if (result != CSID_OK)
        return result;
    const struct client_ue_copy *copy = &question.copy;
    struct nr_dci asked = client_nr_dci(dci);
    struct nr_trigger found;
    enum nr_ruling ruling = nr_trigger_check(&copy->reader, question.cell, question.slot, &asked, &found);
    trigger->ruling = (enum csid_ruling)ruling;
    if (!nr_ruling_stands(ruling))
        return nr_dci_fault(&asked) ? FAIL(&csid->error, INVALID, "%s", nr_dci_fault(&asked)) : CSID_OK;
    trigger->flags = found.flags | (question.changing ? nr_flag_bit(NR_RULING_PENDING) : 0);
    trigger->ruling = (enum csid_ruling)nr_first_flag(trigger->flags);
    trigger->state = found.record.id;
    trigger->k2 = found.k2;
    trigger->pusch = client_time_on(csid, copy, question.cell, found.record.slot);
    trigger->payload.part1_bits = found.part1_bits;
    trigger->payload.part2_max_bits = found.part2_max_bits;
    struct client_channel pusch = {client_serving_cell(csid, copy, question.cell), false, found.reports,
                                   found.report_count};
    client_describe_payload(&csid->shm, wire_arena_reset(&csid->local.trigger), copy, pusch,
                            &trigger->payload);
    for (unsigned i = 0; i < trigger->payload.report_count; i++)
        ((struct csid_due_report *)trigger->payload.reports)[i].updated = found.updated >> i & 1;
    add_signals(csid, copy, &found.record, trigger);
    return CSID_OK;
}

int csid_safe_grants(struct csid *csid, const struct csid_search *search, struct csid_grant *grants,
                     size_t capacity, enum csid_ruling *why)
{
    if (search->slots > MAX_SEARCHED_SLOTS || search->k2_count > CSID_MAX_ROWS || search->dci.pusch_count > 1)
        return FAIL(&csid->error, INVALID,
                    "the search has %u slots, %u values of K2 and %u PUSCHs: the most are %d, %d and 1",
                    search->slots, search->k2_count, search->dci.pusch_count, MAX_SEARCHED_SLOTS,
                    CSID_MAX_ROWS);
    struct question question;
    int result = open_question(csid, search->ue, search->time, &search->dci, &question);
    if (result != CSID_OK)
        return result;
    struct nr_search asked = {.dci = client_nr_dci(&search->dci),
                              .first_slot = question.slot,
                              .slots = MAX(search->slots, 1),
                              .k2_count = search->k2_count};
    memcpy(asked.k2, search->k2, sizeof asked.k2);
    struct nr_safe_grant found[MAX_GRANTS];
    enum nr_ruling ruling = NR_RULING_PENDING;
    const struct client_ue_copy *copy = &question.copy;
    unsigned count = question.changing
                         ? 0
                         : nr_safe_grants(&copy->reader, question.cell, &asked, found,
                                          (unsigned)MIN(capacity, MAX_GRANTS), why ? &ruling : NULL);
    unsigned pdcch = nr_carrier(&copy->reader, question.cell)->pdcch_cell;
    for (unsigned i = 0; i < count; i++)
        grants[i] =
            (struct csid_grant){.dci = client_time_on(csid, copy, pdcch, found[i].dci_slot),
                                .pusch = client_time_on(csid, copy, question.cell, found[i].pusch_slot),
                                .k2 = found[i].k2,
                                .row = found[i].row};
    if (why)
        *why = (enum csid_ruling)ruling;
    return (int)count;
}
