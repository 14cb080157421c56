/* A real csid for one test, in a temporary folder. It dies with the process that started it. */
#ifndef TESTS_SUPPORT_DAEMON_H
#define TESTS_SUPPORT_DAEMON_H

#include "base/runtime.h"

#include <sys/types.h>

struct test_daemon {
    pid_t pid; /* 0 while it is down */
    char folder[32];
    char config[48];
    char log[48];
    struct runtime_path scheduler, phy;
};

/* Returns once both sockets take connections. `config` is the text of its settings file, or NULL. */
void test_daemon_start(struct test_daemon *daemon, const char *config);

/* SIGKILL, which leaves its sockets behind; and a new daemon in the same folder. */
void test_daemon_kill(struct test_daemon *daemon);
void test_daemon_restart(struct test_daemon *daemon);

/* Fails the test unless SIGTERM ends it cleanly, if it is up. Removes the folder with all in it. */
void test_daemon_stop(struct test_daemon *daemon);

#endif
