/* What every Check program shares. SOURCE_DIR and BUILD_DIR name the two trees. */
#ifndef TESTS_SUPPORT_TEST_H
#define TESTS_SUPPORT_TEST_H

#include <check.h>
#include <string.h>

/* Each test file defines this, and adds its tests to `tests`. */
void add_tests(TCase *tests);

#define assert_contains(text, part)                                                                          \
    ck_assert_msg(strstr((text), (part)) != NULL, "\"%s\" does not hold \"%s\"", (text), (part))

#endif
