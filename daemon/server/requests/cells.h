/* Serves the requests about cells. */
#ifndef SERVER_REQUESTS_CELLS_H
#define SERVER_REQUESTS_CELLS_H

#include "server/call/call.h"

/* Adds or changes a cell. One that is set as it already is stays untouched. */
void serve_set_cell(struct call *call, const Csid__V1__Cell *message);

/* Removes the cell's UEs. */
void serve_reset_cell(struct call *call, uint32_t cell_id);

void serve_remove_cell(struct call *call, const Csid__V1__RemoveCell *request);

/* Answers with the Part 2 size maps and the precoding matrices that the cell's PHY loads. */
void serve_phy_tables(struct call *call, const Csid__V1__PhyTablesRequest *request);

#endif
