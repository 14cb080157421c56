/* The member "format" of a settings file, or of a file of curves. */
#ifndef SERVER_SETTINGS_FORMAT_H
#define SERVER_SETTINGS_FORMAT_H

#include "text/json.h"

/* Refuses a format that is newer than this release. Call it first, or such a file would be refused for some
 * unknown member. */
bool settings_check_format(const struct text_json *json, struct error *error);

#endif
