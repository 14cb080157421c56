/* What to send: signals, triggers, activations, and to which UEs at once. */
#include "client/api/control/call.h"
#include "client/convert/dci.h"
#include "client/convert/encode.h"
#include "client/convert/schedule.h"

int csid_schedule(struct csid *csid, struct csid_time time, const uint64_t *ue,
                  struct csid_schedule *schedule)
{
    struct wire_arena *arena = wire_arena_reset(&csid->scratch);
    Csid__V1__ScheduleRequest *message = MAKE(arena, schedule_request);
    message->time = client_write_time(arena, time);
    SET_IF(ue != NULL, message, ue, ue ? *ue : 0);
    const Csid__V1__Reply *reply;
    int result = client_call(csid, REQUEST(SCHEDULE), message, REPLY(SCHEDULE), &reply);
    if (result < 0)
        return result;
    client_read_schedule(&csid->control.arena, reply->schedule, schedule);
    return client_end_call(csid, CSID_OK);
}

int csid_avoid(struct csid *csid, uint64_t ue, struct csid_time time, bool standing,
               const struct csid_signal **signals)
{
    struct wire_arena *arena = wire_arena_reset(&csid->scratch);
    Csid__V1__AvoidRequest *message = MAKE(arena, avoid_request);
    SET(message, ue, ue);
    SET(message, standing, standing);
    message->time = client_write_time(arena, time);
    const Csid__V1__Reply *reply;
    int result = client_call(csid, REQUEST(AVOID), message, REPLY(SCHEDULE), &reply);
    if (result < 0)
        return result;
    struct csid_schedule schedule;
    client_read_schedule(&csid->control.arena, reply->schedule, &schedule);
    *signals = schedule.signals;
    return client_end_call(csid, schedule.signal_count);
}

int csid_plan(struct csid *csid, const struct csid_search *search, uint64_t reports, struct csid_plan *plan)
{
    if (search->k2_count > CSID_MAX_ROWS)
        return FAIL(&csid->error, INVALID, "the search has %u values of K2: the most is %d", search->k2_count,
                    CSID_MAX_ROWS);
    int result = client_check_dci(&search->dci, &csid->error);
    if (result < 0)
        return result;
    uint32_t ids[64];
    struct wire_arena *arena = wire_arena_reset(&csid->scratch);
    Csid__V1__PlanRequest *message = MAKE(arena, plan_request);
    SET(message, ue, search->ue);
    message->time = client_write_time(arena, search->time);
    message->dci = client_write_dci(arena, &search->dci);
    message->reports = ids;
    for (uint32_t id = 0; id < COUNT_OF(ids); id++)
        if (reports >> id & 1)
            ids[message->n_reports++] = id;
    WRITE_NUMBERS(arena, message, k2, search->k2, search->k2_count);
    const Csid__V1__Reply *reply;
    result = client_call(csid, REQUEST(PLAN), message, REPLY(PLAN), &reply);
    if (result < 0)
        return result;
    client_read_plan(&csid->control.arena, reply->plan, plan);
    return client_end_call(csid, CSID_OK);
}

static void write_activation(struct wire_arena *arena, const struct csid_activation_request *request,
                             Csid__V1__ActivationRequest *message)
{
    if (request->kind == CSID_ACTIVATE_REPORTS) {
        Csid__V1__ActivationRequest__Reports *reports = message->reports =
            MAKE(arena, activation_request__reports);
        message->kind_case = CSID__V1__ACTIVATION_REQUEST__KIND_REPORTS;
        SET(reports, ul_bwp, request->bwp);
        WRITE_NUMBERS(arena, reports, ids, request->reports, request->report_count);
        if (memcmp(request->sub_configs, (uint8_t[sizeof request->sub_configs]){0}, request->report_count) !=
            0)
            WRITE_NUMBERS(arena, reports, sub_configs, request->sub_configs, request->report_count);
    } else if (request->kind == CSID_ACTIVATE_SETS) {
        Csid__V1__ActivationRequest__Sets *sets = message->sets = MAKE(arena, activation_request__sets);
        message->kind_case = CSID__V1__ACTIVATION_REQUEST__KIND_SETS;
        SET(sets, dl_bwp, request->bwp);
        SET(sets, nzp_set, request->nzp_set);
        SET_IF(request->has_im_set, sets, im_set, request->im_set);
        WRITE_NUMBERS(arena, sets, tci, request->tci, request->tci_count);
    } else {
        Csid__V1__ActivationRequest__OnPusch *pusch = message->on_pusch =
            MAKE(arena, activation_request__on_pusch);
        message->kind_case = CSID__V1__ACTIVATION_REQUEST__KIND_ON_PUSCH;
        SET(pusch, report, request->reports[0]);
        SET_IF(request->sub_configs[0] != 0, pusch, sub_configs, request->sub_configs[0]);
        COPY(pusch, request, release);
        struct csid_dci dci = request->dci;
        dci.sp_csi = true;
        pusch->dci = client_write_dci(arena, &dci);
    }
}

int csid_build_activation(struct csid *csid, const struct csid_activation_request *request,
                          struct csid_activation *activation)
{
    if (request->kind < CSID_ACTIVATE_REPORTS || request->kind > CSID_ACTIVATE_ON_PUSCH ||
        request->report_count > COUNT_OF(request->reports))
        return FAIL(&csid->error, INVALID,
                    "the activation has the kind %u and %u reports: they must be 1 to %d, and at most %zu",
                    request->kind, request->report_count, CSID_ACTIVATE_ON_PUSCH, COUNT_OF(request->reports));
    int result = client_check_dci(&request->dci, &csid->error);
    if (result < 0)
        return result;
    struct wire_arena *arena = wire_arena_reset(&csid->scratch);
    Csid__V1__ActivationRequest *message = MAKE(arena, activation_request);
    SET(message, ue, request->ue);
    SET(message, cell, request->cell);
    write_activation(arena, request, message);
    const Csid__V1__Reply *reply;
    result = client_call(csid, REQUEST(ACTIVATION), message, REPLY(ACTIVATION), &reply);
    if (result < 0)
        return result;
    const Csid__V1__Activation *answer = reply->activation;
    *activation = (struct csid_activation){.ruling = (enum csid_ruling)answer->ruling,
                                           .text = client_text(answer->text),
                                           .commit = {.ue = request->ue, .time.cell = request->cell}};
    if (answer->dci) {
        activation->commit.kind = CSID_COMMIT_DCI;
        activation->commit.dci = client_read_dci(answer->dci);
    } else if (answer->mac_ce) {
        activation->commit.kind = CSID_COMMIT_MAC_CE;
        activation->commit.mac_ce = client_read_mac_ce(answer->mac_ce);
    }
    return CSID_OK;
}

static Csid__V1__PairRequest__Partner *write_partner(struct wire_arena *arena,
                                                     const struct csid_partner *partner)
{
    Csid__V1__PairRequest__Partner *message = MAKE(arena, pair_request__partner);
    SET(message, ue, partner->ue);
    COPY(message, partner, rank);
    return message;
}

int csid_pair(struct csid *csid, struct csid_time time, const struct csid_prbs *prbs,
              struct csid_partner *partners, size_t count)
{
    struct wire_arena *arena = wire_arena_reset(&csid->scratch);
    Csid__V1__PairRequest *message = MAKE(arena, pair_request);
    message->time = client_write_time(arena, time);
    WRITE_LIST(arena, message, partners, partners, count, write_partner);
    uint8_t octets[sizeof *prbs];
    if (prbs)
        SET(message, prbs, client_write_bytes(octets, client_prb_octets(prbs, octets)));
    const Csid__V1__Reply *reply;
    int result = client_call(csid, REQUEST(PAIR), message, REPLY(PAIRING), &reply);
    for (size_t i = 0; result == CSID_OK && i < MIN(count, reply->pairing->n_partners); i++) {
        const Csid__V1__Pairing__Paired *paired = reply->pairing->partners[i];
        partners[i] = (struct csid_partner){.ue = partners[i].ue,
                                            .rank = partners[i].rank,
                                            .choice = client_read_choice(paired->choice),
                                            .loss_db = paired->loss_db};
        READ_NUMBERS(partners[i].overlap, paired, overlap);
    }
    return result;
}
