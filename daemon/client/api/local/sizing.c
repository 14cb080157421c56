/* How large a PUSCH must be for its CSI. */
#include "nr/uci/sizing.h"
#include "client/api/handle.h"
#include "client/convert/common.h"
#include "nr/uci/grant.h"

struct question {
    struct nr_pusch grant;
    struct nr_sizing sizing;
    struct nr_size_table reports[NR_DUE_MAX_REPORTS];
};

static bool read_betas(struct csid_betas given, struct nr_betas *betas, struct error *error)
{
    memcpy(betas->ack, given.ack, sizeof betas->ack);
    memcpy(betas->csi1, given.csi1, sizeof betas->csi1);
    memcpy(betas->csi2, given.csi2, sizeof betas->csi2);
    betas->cg_uci = given.cg_uci;
    bool good = !given.indices || nr_beta_ack(given.cg_uci, &betas->cg_uci, error);
    for (size_t i = 0; given.indices && i < COUNT_OF(given.ack); i++)
        good = good && nr_beta_ack(given.ack[i], &betas->ack[i], error);
    for (size_t i = 0; given.indices && i < COUNT_OF(given.csi1); i++)
        good = good && nr_beta_csi(given.csi1[i], &betas->csi1[i], error) &&
               nr_beta_csi(given.csi2[i], &betas->csi2[i], error);
    return good;
}

static struct nr_pusch_symbols symbols_of(struct csid_repetition given)
{
    return (struct nr_pusch_symbols){given.symbols.start, given.symbols.count, given.dmrs, given.ptrs};
}

static bool read_grant(const struct csid_pusch *pusch, struct nr_pusch *grant, struct error *error)
{
    *grant = (struct nr_pusch){
        .prbs = pusch->prbs,
        .symbols = symbols_of(pusch->nominal),
        .actual = symbols_of(pusch->actual),
        .ptrs_subcarriers = pusch->ptrs_subcarriers,
        .layers = MAX(pusch->layers, 1),
        .qm = pusch->qm,
        .code_rate_x2048 = pusch->code_rate_x2048,
        .tbs = pusch->tbs,
        .base_graph = pusch->base_graph,
        .skipped_code_blocks = pusch->skipped_code_blocks,
        .tboms_slots = pusch->tboms_slots,
        .alpha_x1000 = pusch->alpha_x1000 ? pusch->alpha_x1000 : 1000,
        .harq_ack_bits = pusch->harq_ack_bits,
        .cg_uci_bits = pusch->cg_uci_bits,
    };
    return read_betas(client_complete_betas(pusch->betas), &grant->betas, error) &&
           nr_pusch_check(grant, error);
}

static int read_reports(struct csid *csid, const struct csid_payload *payload, struct nr_size_table *tables)
{
    if (payload->report_count == 0 || payload->report_count > NR_DUE_MAX_REPORTS)
        return FAIL(&csid->error, INVALID, "the payload has %u reports: it must have 1 to %d",
                    payload->report_count, NR_DUE_MAX_REPORTS);
    for (unsigned i = 0; i < payload->report_count; i++) {
        const struct csid_due_report *report = &payload->reports[i];
        if (report->part2_max_bits && !report->part2_bits)
            return FAIL(&csid->error, INVALID,
                        "report %u has no sizes by rank: the payload must come from a LOCAL call",
                        report->id);
        tables[i] = (struct nr_size_table){.part1_bits = report->part1_bits, .exact = !report->part2_bits};
        if (report->part2_bits)
            memcpy(tables[i].part2_bits, report->part2_bits, sizeof tables[i].part2_bits);
    }
    return CSID_OK;
}

static int open_question(struct csid *csid, const struct csid_payload *payload,
                         const struct csid_pusch *pusch, struct csid_keep keep, struct question *question)
{
    if (keep.rank > CSID_MAX_RANK)
        return FAIL(&csid->error, INVALID, "the rank to keep is %u: the most is %d", keep.rank,
                    CSID_MAX_RANK);
    if (!read_grant(pusch, &question->grant, &csid->error))
        return CSID_ERR_INVALID;
    if (keep.last_rank) {
        struct csid_decision decision;
        int result = csid_decision(csid, keep.ue, keep.cell, &decision);
        if (result < 0)
            return result;
        keep.rank = decision.state == CSID_NO_CSI ? keep.rank : decision.reported_rank;
    }
    question->sizing = (struct nr_sizing){.rank = keep.rank,
                                          .level = keep.has_level ? keep.level : NR_ALL_LEVELS,
                                          .dmrs_res = pusch->dmrs_res,
                                          .overhead = pusch->overhead,
                                          .transform_precoding = pusch->transform_precoding};
    return read_reports(csid, payload, question->reports);
}

int csid_fewest_prbs(struct csid *csid, const struct csid_payload *payload, const struct csid_pusch *pusch,
                     const struct csid_keep *keep)
{
    struct question q;
    int result = open_question(csid, payload, pusch, keep ? *keep : (struct csid_keep){0}, &q);
    return result < 0 ? result
                      : (int)nr_pusch_fewest_prbs(&q.grant, q.reports, payload->report_count, &q.sizing);
}

int csid_pusch_keeps(struct csid *csid, const struct csid_payload *payload, const struct csid_pusch *pusch,
                     const struct csid_keep *keep)
{
    struct question q;
    int result = open_question(csid, payload, pusch, keep ? *keep : (struct csid_keep){0}, &q);
    return result < 0 ? result : nr_pusch_keeps(&q.grant, q.reports, payload->report_count, &q.sizing);
}
