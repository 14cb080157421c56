/* A decoded report for people. It is printed from its JSON, so that the two cannot differ. */
#ifndef CTL_REPORT_MEMBERS_H
#define CTL_REPORT_MEMBERS_H

#include <cjson/cJSON.h>

/* Prints the members of `object`, one a line. */
void ctl_print_members(const cJSON *object);

#endif
