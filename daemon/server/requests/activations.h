/* Serves the question of what to send to switch semi-persistent reports and resources on or off. */
#ifndef SERVER_REQUESTS_ACTIVATIONS_H
#define SERVER_REQUESTS_ACTIVATIONS_H

#include "server/call/call.h"

/* Answers with a MAC CE or a DCI. Nothing changes until that is committed. */
void serve_activation(struct call *call, const Csid__V1__ActivationRequest *request);

#endif
