#include "support/test.h"

#include "rrc/syntax/value.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker chooses these names */
extern struct rrc_site __start_rrc_sites[] __attribute__((weak)), __stop_rrc_sites[] __attribute__((weak));
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

/* For test_syntax_names.py. Each test runs in a process of its own, and appends its list as it exits. */
__attribute__((destructor)) static void log_rrc_sites(void)
{
    const char *path = getenv("RRC_SITES_LOG");
    FILE *log = path ? fopen(path, "ae") : NULL;
    if (!log)
        return;
    for (struct rrc_site *site = __start_rrc_sites; site < __stop_rrc_sites; site++)
        fprintf(log, "%s %s\n", site->memo ? "ran" : "idle", site->place);
    fclose(log);
}

int main(void)
{
    Suite *suite = suite_create(program_invocation_short_name);
    TCase *tests = tcase_create("all");
    tcase_set_timeout(tests, 240); /* catches a hang; no test measures time */
    add_tests(tests);
    suite_add_tcase(suite, tests);

    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    int run = srunner_ntests_run(runner);
    srunner_free(runner);
    return failed > 0 || run == 0;
}
