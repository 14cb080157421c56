#include "sim/gnb/daemon.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/gnb/prefix.h"

#define PATIENCE_MS 20000
#define EXEC_FAILED 127

static FILE *open_log(const struct sim_daemon *daemon, const char *mode)
{
    char path[sizeof daemon->folder + 16];
    snprintf(path, sizeof path, "%s/csid.log", daemon->folder);
    return fopen(path, mode);
}

static bool refuse_with_log(const struct sim_daemon *daemon, const char *what, struct error *error)
{
    char line[256] = "it logged nothing";
    FILE *log = open_log(daemon, "re");
    if (log) {
        while (fgets(line, sizeof line, log))
            line[strcspn(line, "\n")] = '\0';
        fclose(log);
    }
    return refuse(error, "csid %s: %s", what, line);
}

static void exec_beside_us(char *const *arguments)
{
    char path[PATH_MAX] = "";
    char *slash =
        readlink("/proc/self/exe", path, sizeof path - sizeof "csid") > 0 ? strrchr(path, '/') : NULL;
    if (slash) {
        memcpy(slash + 1, "csid", sizeof "csid");
        execv(path, arguments);
    }
}

static _Noreturn void become_daemon(struct sim_daemon *daemon, const char *program, int log)
{
    char *const arguments[] = {"csid", "--runtime-dir", daemon->folder, NULL};
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    dup2(log, STDOUT_FILENO);
    dup2(log, STDERR_FILENO);
    unsetenv("NOTIFY_SOCKET");
    if (program) {
        execv(program, arguments);
        dprintf(log, "%s: %s\n", program, strerror(errno));
    } else {
        exec_beside_us(arguments);
        execvp("csid", arguments);
        execv(SIM_BINDIR "/csid", arguments);
        execv(SIM_SBINDIR "/csid", arguments);
        dprintf(log, "it is neither beside this program, nor in PATH, " SIM_BINDIR " or " SIM_SBINDIR "\n");
    }
    _exit(EXEC_FAILED);
}

static bool listens(const struct runtime_path *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    memcpy(address.sun_path, path->text, sizeof address.sun_path);
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return false;
    bool connected = connect(probe, (struct sockaddr *)&address, sizeof address) == 0;
    close(probe);
    return connected;
}

static bool has_ended(struct sim_daemon *daemon, int *status)
{
    if (daemon->pid && waitpid(daemon->pid, status, WNOHANG) != 0)
        daemon->pid = 0;
    return daemon->pid == 0;
}

static bool launch(struct sim_daemon *daemon, const char *program, struct error *error)
{
    if (!runtime_path_in(daemon->folder, RUNTIME_SCHEDULER, &daemon->scheduler, error) ||
        !runtime_path_in(daemon->folder, RUNTIME_PHY, &daemon->phy, error))
        return false;
    FILE *log = open_log(daemon, "ae");
    if (!log)
        return refuse(error, "cannot write in %s: %s", daemon->folder, strerror(errno));
    pid_t pid = fork();
    if (pid == 0)
        become_daemon(daemon, program, fileno(log));
    int cause = errno;
    fclose(log);
    if (pid < 0)
        return refuse(error, "cannot start csid: %s", strerror(cause));
    daemon->pid = pid;
    for (int waited_ms = 0; !listens(&daemon->phy) || !listens(&daemon->scheduler); waited_ms++) {
        if (waited_ms > PATIENCE_MS || has_ended(daemon, NULL))
            return refuse_with_log(daemon, "did not start", error);
        usleep(1000);
    }
    return true;
}

/* A socket's path is short, so a long $TMPDIR is passed over. */
static bool make_folder(struct sim_daemon *daemon, struct error *error)
{
    const char *parent = getenv("TMPDIR");
    if (!parent || parent[0] != '/' || strlen(parent) + sizeof "/csid-sim-XXXXXX" > sizeof daemon->folder)
        parent = "/tmp";
    snprintf(daemon->folder, sizeof daemon->folder, "%s/csid-sim-XXXXXX", parent);
    if (mkdtemp(daemon->folder))
        return true;
    daemon->folder[0] = '\0';
    return refuse(error, "cannot make a folder in %s: %s", parent, strerror(errno));
}

bool sim_daemon_start(struct sim_daemon *daemon, const char *program, struct error *error)
{
    *daemon = (struct sim_daemon){0};
    if (make_folder(daemon, error) && launch(daemon, program, error))
        return true;
    sim_daemon_stop(daemon, NULL);
    return false;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static bool end(struct sim_daemon *daemon, struct error *error)
{
    int status = 0;
    kill(daemon->pid, SIGTERM);
    for (int waited_ms = 0; !has_ended(daemon, &status); waited_ms++) {
        if (waited_ms == PATIENCE_MS)
            kill(daemon->pid, SIGKILL);
        usleep(1000);
    }
    char what[64];
    if (WIFSIGNALED(status))
        snprintf(what, sizeof what, "died of signal %d", WTERMSIG(status));
    else
        snprintf(what, sizeof what, "ended with status %d", WEXITSTATUS(status));
    return status == 0 || refuse_with_log(daemon, what, error);
}

bool sim_daemon_stop(struct sim_daemon *daemon, struct error *error)
{
    bool clean = daemon->pid == 0 || end(daemon, error);
    if (daemon->folder[0])
        nftw(daemon->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    daemon->folder[0] = '\0';
    return clean;
}
