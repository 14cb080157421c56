/* Brings the static cells and UEs of a settings file into a service. `warnings` may be NULL throughout. */
#ifndef SERVER_SETTINGS_APPLY_H
#define SERVER_SETTINGS_APPLY_H

#include "server/settings/settings.h"

/* Changes the service's static cells and UEs from those of `old` to those of `wanted`. What is equal in both
 * is left alone. `old` is NULL at the start. */
bool settings_apply_statics(const struct settings *old, const struct settings *wanted,
                            struct service *service, const struct warnings *warnings, struct error *error);

/* Checks that settings_apply_statics() would succeed, and changes nothing. It works on a copy of `service`,
 * where clients may have UEs in the way; or on an empty service, if `old` and `service` are NULL. */
bool settings_try_statics(const struct settings *old, const struct settings *wanted, struct service *service,
                          const struct warnings *warnings, struct error *error);

#endif
