/* The default paths of the daemon's sockets. The daemon, libcsid and csictl all ask here.
 *
 * $CSID_SOCKET names the scheduler's socket, and then the PHY's is phy.sock beside it, unless
 * $CSID_PHY_SOCKET names that. Otherwise both lie in /run/csid or, for a user who has no access to that, in
 * $XDG_RUNTIME_DIR/csid (without one, /tmp/csid-UID). */
#ifndef BASE_RUNTIME_H
#define BASE_RUNTIME_H

#include "base/error.h"

enum runtime_socket {
    RUNTIME_SCHEDULER,
    RUNTIME_PHY,
    RUNTIME_SOCKETS,
};

/* Fits sockaddr_un. Each function refuses a path that does not. */
struct runtime_path {
    char text[108];
};

/* "scheduler" or "phy". */
const char *runtime_socket_name(enum runtime_socket socket);

/* The socket in a given folder. */
bool runtime_path_in(const char *folder, enum runtime_socket socket, struct runtime_path *path,
                     struct error *error);

/* Where a client should connect. The answer depends on which sockets exist, so ask before each attempt. */
bool runtime_find(enum runtime_socket socket, struct runtime_path *path, struct error *error);

/* Where a daemon should listen. The folder need not exist yet. */
bool runtime_choose(enum runtime_socket socket, struct runtime_path *path, struct error *error);

/* Makes a socket's folder if it is missing. /tmp/csid-UID is refused unless it is this user's own, and
 * private. */
bool runtime_make_folder(const char *folder, struct error *error);

#endif
