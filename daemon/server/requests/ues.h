/* Serves the requests that add, change, remove, move and show UEs. */
#ifndef SERVER_REQUESTS_UES_H
#define SERVER_REQUESTS_UES_H

#include "server/call/call.h"

/* Each of these three answers with a UeState, which has the UE's snapshot. */
void serve_change_ue(struct call *call, const Csid__V1__UeChange *request, enum core_change_mode mode);
void serve_import_ue(struct call *call, const Csid__V1__ImportUe *request);
void serve_export_ue(struct call *call, const Csid__V1__UeRequest *request);

void serve_remove_ue(struct call *call, const Csid__V1__UeRequest *request);
void serve_list_ues(struct call *call, const Csid__V1__ListUes *request);
void serve_get_ue(struct call *call, const Csid__V1__UeRequest *request);

#endif
