/* Without a fuzzer: every seed must get behind its parser, and every input that once failed must pass. */
#include "fuzz/fuzz.h"
#include "support/test.h"

#include <glob.h>

static const struct fuzz_target *target;
static unsigned seeds;

static void run_seed(fuzz_octets input)
{
    ck_assert_msg(fuzz_run(target, input.data, input.len), "seed %u of %s is refused", seeds, target->name);
    seeds++;
}

START_TEST(seeds_get_behind_the_parser_and_no_octets_do_not)
{
    target = fuzz_targets[_i];
    seeds = 0;
    target->seed(run_seed);
    ck_assert_uint_gt(seeds, 1);
    ck_assert(!fuzz_run(target, NULL, 0));
}

/* Each is findings/TARGET/NAME. A target aborts on a fault. */
START_TEST(findings_stay_mended)
{
    char pattern[4096];
    snprintf(pattern, sizeof pattern, SOURCE_DIR "/tests/fuzz/findings/%s/*", fuzz_targets[_i]->name);
    glob_t found = {0};
    int status = glob(pattern, 0, NULL, &found);
    ck_assert(status == 0 || status == GLOB_NOMATCH);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        fuzz_octets input = fuzz_load(found.gl_pathv[i]);
        puts(found.gl_pathv[i]);
        fflush(stdout);
        fuzz_run(fuzz_targets[_i], input.data, input.len);
    }
    globfree(&found);
}

void add_tests(TCase *tests)
{
    int count = 0;
    while (fuzz_targets[count])
        count++;
    tcase_add_loop_test(tests, seeds_get_behind_the_parser_and_no_octets_do_not, 0, count);
    tcase_add_loop_test(tests, findings_stay_mended, 0, count);
}
