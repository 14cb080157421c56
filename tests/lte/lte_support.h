/* LTE UEs for tests. A refusal fails the test with its cause. */
#ifndef TESTS_LTE_SUPPORT_H
#define TESTS_LTE_SUPPORT_H

#include "lte/config.h"
#include "lte/report.h"

struct lte_csi_state test_lte_state(struct lte_config config, struct lte_context context);

/* config/ue/lte-8-port.json in TM9 on 100 PRBs: CQI in subframes 5n+2, H = 5, H' = 2, RI in 50n+1. */
struct lte_csi_state test_lte_8_ports(void);

/* `bits` is 0 and 1, with any spaces. */
struct lte_report test_lte_receive(struct lte_csi_state *csi_state, int64_t subframe, const char *bits);

/* The cause of a refusal, which must have changed nothing. */
struct error test_lte_refusal(struct lte_csi_state *csi_state, int64_t subframe, const char *bits);

#endif
