/* Converts cells and UEs, as their owner describes them. common.h has the rules of all conversions. */
#ifndef CLIENT_CONVERT_SETUP_H
#define CLIENT_CONVERT_SETUP_H

#include "client/convert/common.h"

/* For these two, the caller has checked that each count is within its array. */
Csid__V1__Cell *client_write_cell(struct wire_arena *arena, const struct csid_cell *cell);
Csid__V1__UeChange *client_write_change(struct wire_arena *arena, const struct csid_ue_change *change);

Csid__V1__PhyLimits *client_write_limits(struct wire_arena *arena, const struct csid_phy_limits *limits);
Csid__V1__PucchFormat *client_write_pucch(struct wire_arena *arena, const struct csid_pucch_format *shape);
struct csid_cell client_read_cell(struct wire_arena *arena, const Csid__V1__Cell *message);

#endif
