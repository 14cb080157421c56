/* A decision, and the reasons for it, for people. */
#ifndef CTL_LIVE_DECISION_H
#define CTL_LIVE_DECISION_H

#include "csid/v1/csid.pb-c.h"

#include <stdbool.h>

/* Prints a decision with its ranks and details. This and ctl_print_explanation() print nothing for NULL. */
void ctl_print_decision(const Csid__V1__Decision *decision);
void ctl_print_explanation(const Csid__V1__Explanation *why, const Csid__V1__Decision *decision);

/* One line of a stream, under the line that ctl_decision_head holds. */
void ctl_print_decision_line(const Csid__V1__Decision *decision, bool with_details);
extern const char ctl_decision_head[];

/* `{"<kind>": message}` on one line, not flushed. */
void ctl_print_push(const char *kind, const void *message);

#endif
