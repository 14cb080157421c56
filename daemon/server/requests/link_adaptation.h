/* Serves the questions to link adaptation. None changes anything. */
#ifndef SERVER_REQUESTS_LINK_ADAPTATION_H
#define SERVER_REQUESTS_LINK_ADAPTATION_H

#include "server/call/call.h"

void serve_decision(struct call *call, const Csid__V1__DecisionRequest *request);
void serve_precoder(struct call *call, const Csid__V1__PrecoderRequest *request);

/* The rank and MCS for one transmission, on given PRBs and in a given slot. */
void serve_mcs(struct call *call, const Csid__V1__McsRequest *request);

/* Which UEs would gain most from a new report. */
void serve_ask(struct call *call, const Csid__V1__AskRequest *request);

/* The MCS of each UE if they share PRBs in MU-MIMO. */
void serve_pair(struct call *call, const Csid__V1__PairRequest *request);

#endif
