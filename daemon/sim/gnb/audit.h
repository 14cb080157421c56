/* Checks what csid pushes against what the UEs sent, and counts the result in each UE's tally. */
#ifndef SIM_GNB_AUDIT_H
#define SIM_GNB_AUDIT_H

#include "sim/gnb/cell.h"

/* Adds one to `*count`, and keeps the message if this is the first failure of the run. */
__attribute__((format(printf, 5, 6))) void sim_fail(struct sim_gnb *gnb, const struct sim_member *member,
                                                    uint64_t *count, int64_t slot, const char *format, ...);

void sim_audit_received(struct sim_gnb *gnb, const struct csid_received *received);
void sim_audit_precoder(struct sim_gnb *gnb, const struct csid_precoder *precoder);

/* Ends a step: counts as missing what csid has not pushed, and frees the payloads. */
void sim_audit_close(struct sim_gnb *gnb);

#endif
