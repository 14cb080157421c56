/* Brings the static cells and UEs of a settings file into a service. `warnings` may be NULL throughout. */
#ifndef SERVER_SETTINGS_APPLY_H
#define SERVER_SETTINGS_APPLY_H

#include "server/settings/settings.h"

/* Adds the static cells and UEs to a service that has none. */
bool settings_apply_statics(const struct settings *settings, struct service *service,
                            const struct warnings *warnings, struct error *error);

/* Checks the static cells and UEs, by adding them to a temporary service. */
bool settings_try(const struct settings *settings, const struct warnings *warnings, struct error *error);

/* Changes the static cells and UEs of a service from those of `old` to those of `wanted`. What is equal in
 * both is left alone. */
bool settings_change_statics(const struct settings *old, const struct settings *wanted,
                             struct service *service, const struct warnings *warnings, struct error *error);

/* Checks that settings_change_statics() would succeed, on a copy of the service: clients may have UEs in the
 * way. */
bool settings_try_change(const struct settings *old, const struct settings *wanted, struct service *service,
                         struct error *error);

#endif
