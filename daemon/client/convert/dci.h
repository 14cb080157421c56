/* Checks a struct csid_dci, and converts it for the timing code and for the protocol. */
#ifndef CLIENT_CONVERT_DCI_H
#define CLIENT_CONVERT_DCI_H

#include "client/convert/common.h"
#include "client/failure.h"
#include "timing/commits/grant_search.h"

/* CSID_ERR_INVALID for values that no DCI can hold; otherwise CSID_OK. */
int client_check_dci(const struct csid_dci *dci, struct error *error);

/* For these two, the DCI has passed client_check_dci(). */
struct nr_dci client_nr_dci(const struct csid_dci *dci);
Csid__V1__Dci *client_write_dci(struct wire_arena *arena, const struct csid_dci *dci);

struct csid_dci client_read_dci(const Csid__V1__Dci *message);

#endif
