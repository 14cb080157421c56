#include "base/runtime.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char system_folder[] = "/run/csid";

const char *runtime_socket_name(enum runtime_socket socket)
{
    return socket == RUNTIME_PHY ? "phy" : "scheduler";
}

static bool fits(int length, const struct runtime_path *path, struct error *error)
{
    if (length < 0 || (size_t)length >= sizeof path->text)
        return refuse(error, "the socket path %.40s... has %d octets: the most is %zu", path->text, length,
                      sizeof path->text - 1);
    return true;
}

bool runtime_path_in(const char *folder, enum runtime_socket socket, struct runtime_path *path,
                     struct error *error)
{
    int length = snprintf(path->text, sizeof path->text, "%s/%s.sock", folder, runtime_socket_name(socket));
    return fits(length, path, error);
}

static const char *variable(const char *name)
{
    const char *value = secure_getenv(name);
    return value && *value ? value : NULL;
}

static const char *named_path(enum runtime_socket socket)
{
    const char *phy = socket == RUNTIME_PHY ? variable("CSID_PHY_SOCKET") : NULL;
    return phy ? phy : variable("CSID_SOCKET");
}

static bool from_environment(enum runtime_socket socket, struct runtime_path *path, struct error *error)
{
    const char *named = named_path(socket);
    if (socket == RUNTIME_SCHEDULER || variable("CSID_PHY_SOCKET"))
        return fits(snprintf(path->text, sizeof path->text, "%s", named), path, error);
    const char *slash = strrchr(named, '/');
    int folder = slash ? (int)(slash + 1 - named) : 0;
    return fits(snprintf(path->text, sizeof path->text, "%.*sphy.sock", folder, named), path, error);
}

static bool in_own_folder(enum runtime_socket socket, struct runtime_path *path, struct error *error)
{
    char folder[2 * sizeof path->text];
    const char *home = variable("XDG_RUNTIME_DIR");
    if (home)
        snprintf(folder, sizeof folder, "%s/csid", home);
    else
        snprintf(folder, sizeof folder, "/tmp/csid-%u", geteuid());
    struct stat found;
    if (lstat(folder, &found) == 0 && (!S_ISDIR(found.st_mode) || found.st_uid != geteuid()))
        return refuse(error, "%s is not a folder of this user's own", folder);
    return runtime_path_in(folder, socket, path, error);
}

bool runtime_find(enum runtime_socket socket, struct runtime_path *path, struct error *error)
{
    if (named_path(socket))
        return from_environment(socket, path, error);
    struct runtime_path own;
    if (!runtime_path_in(system_folder, socket, path, error))
        return false;
    if (access(path->text, W_OK) != 0 && in_own_folder(socket, &own, NULL) && access(own.text, F_OK) == 0)
        *path = own;
    return true;
}

bool runtime_choose(enum runtime_socket socket, struct runtime_path *path, struct error *error)
{
    if (named_path(socket))
        return from_environment(socket, path, error);
    if (access(system_folder, W_OK) == 0 || access("/run", W_OK) == 0)
        return runtime_path_in(system_folder, socket, path, error);
    return in_own_folder(socket, path, error);
}
