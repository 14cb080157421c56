/* What every Check program shares. SOURCE_DIR and BUILD_DIR name the two trees. */
#ifndef TESTS_SUPPORT_TEST_H
#define TESTS_SUPPORT_TEST_H

#include <check.h>
#include <string.h>

/* Whether AddressSanitizer has replaced the allocator. */
#ifdef __has_feature
#define TEST_SANITIZED __has_feature(address_sanitizer)
#elif defined __SANITIZE_ADDRESS__
#define TEST_SANITIZED 1
#else
#define TEST_SANITIZED 0
#endif

/* Each test file defines this, and adds its tests to `tests`. */
void add_tests(TCase *tests);

#define assert_contains(text, part)                                                                          \
    ck_assert_msg(strstr((text), (part)) != NULL, "\"%s\" does not hold \"%s\"", (text), (part))

#endif
