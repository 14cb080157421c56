#include "base/runtime.h"

#include <errno.h>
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

struct folder {
    char text[2 * sizeof(struct runtime_path)];
};

static struct folder own_folder(void)
{
    struct folder folder;
    const char *home = variable("XDG_RUNTIME_DIR");
    if (home)
        snprintf(folder.text, sizeof folder.text, "%s/csid", home);
    else
        snprintf(folder.text, sizeof folder.text, "/tmp/csid-%u", geteuid());
    return folder;
}

/* Anybody may have made a folder of that name in /tmp. */
static bool is_private_or_absent(const char *folder, struct error *error)
{
    struct stat found;
    if (lstat(folder, &found) != 0)
        return true;
    if (!S_ISDIR(found.st_mode) || found.st_uid != geteuid())
        return refuse(error, "%s is not a folder of this user's own", folder);
    return !(found.st_mode & 077) || refuse(error, "%s has mode %04o: it must be private, with mode 0700",
                                            folder, found.st_mode & 07777);
}

static bool in_own_folder(enum runtime_socket socket, struct runtime_path *path, struct error *error)
{
    struct folder folder = own_folder();
    return is_private_or_absent(folder.text, error) && runtime_path_in(folder.text, socket, path, error);
}

bool runtime_make_folder(const char *folder, struct error *error)
{
    struct folder own = own_folder();
    bool is_own = strcmp(folder, own.text) == 0;
    if (mkdir(folder, is_own ? 0700 : 0755) != 0 && errno != EEXIST)
        return refuse(error, "cannot use the folder %s: %s", folder, strerror(errno));
    return !is_own || is_private_or_absent(folder, error);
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
