#include "support/daemon.h"

#include "support/test.h"

#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

static bool listens(const struct runtime_path *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    memcpy(address.sun_path, path->text, sizeof address.sun_path);
    int probe = socket(AF_UNIX, SOCK_STREAM, 0);
    ck_assert_int_ge(probe, 0);
    bool connected = connect(probe, (struct sockaddr *)&address, sizeof address) == 0;
    close(probe);
    return connected;
}

static void fail_with_log(const struct test_daemon *daemon, const char *what)
{
    char text[1500] = "";
    FILE *log = fopen(daemon->log, "r");
    if (log) {
        fseek(log, 1 - (long)sizeof text, SEEK_END);
        text[fread(text, 1, sizeof text - 1, log)] = '\0';
        fclose(log);
    }
    ck_abort_msg("csid %s:\n%s", what, text);
}

void test_daemon_restart(struct test_daemon *daemon)
{
    daemon->pid = fork();
    ck_assert_int_ge(daemon->pid, 0);
    if (daemon->pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        dup2(open(daemon->log, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600), STDERR_FILENO);
        execl(BUILD_DIR "/csid", "csid", "--runtime-dir", daemon->folder, "--config", daemon->config, NULL);
        perror(BUILD_DIR "/csid");
        _exit(127);
    }
    for (int waited_ms = 0; !listens(&daemon->phy); waited_ms++) {
        if (waited_ms > 30000 || waitpid(daemon->pid, NULL, WNOHANG) != 0)
            fail_with_log(daemon, "did not start");
        usleep(1000);
    }
}

void test_daemon_start(struct test_daemon *daemon, const char *config)
{
    *daemon = (struct test_daemon){.folder = "/tmp/csid-test-XXXXXX"};
    ck_assert_ptr_nonnull(mkdtemp(daemon->folder));
    snprintf(daemon->config, sizeof daemon->config, "%s/csid.json", daemon->folder);
    snprintf(daemon->log, sizeof daemon->log, "%s/log", daemon->folder);
    ck_assert(runtime_path_in(daemon->folder, RUNTIME_SCHEDULER, &daemon->scheduler, NULL));
    ck_assert(runtime_path_in(daemon->folder, RUNTIME_PHY, &daemon->phy, NULL));
    FILE *file = fopen(daemon->config, "w");
    ck_assert_ptr_nonnull(file);
    fputs(config ? config : "{}", file);
    fclose(file);
    test_daemon_restart(daemon);
}

static int end_with(struct test_daemon *daemon, int signal)
{
    int status = 0;
    ck_assert_int_gt(daemon->pid, 0);
    kill(daemon->pid, signal);
    waitpid(daemon->pid, &status, 0);
    daemon->pid = 0;
    return status;
}

void test_daemon_kill(struct test_daemon *daemon)
{
    end_with(daemon, SIGKILL);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

void test_daemon_stop(struct test_daemon *daemon)
{
    if (daemon->pid && end_with(daemon, SIGTERM) != 0)
        fail_with_log(daemon, "did not end cleanly");
    nftw(daemon->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}
