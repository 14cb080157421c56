#include "base/macros.h"
#include "support/test.h"
#include "text/escape.h"
#include "text/nearest.h"

#define ESCAPED(target, text, size) text_escape(target, text, (char[size]){0}, size)

START_TEST(a_name_cannot_steer_a_terminal_or_forge_a_log_line)
{
    const char *once = TEXT_SHOWN("a\033[2J\nb\xc2\x9b\xe2\x80\x8f\xff \xc3\xa9");
    ck_assert_str_eq(once, "a\\x1b[2J\\x0ab\\u009b\\u200f\\xff \xc3\xa9");
    const char *twice = TEXT_SHOWN(once);
    ck_assert_str_eq(twice, once);
}
END_TEST

START_TEST(a_name_cannot_leave_its_element_or_its_label)
{
    const char *xml = ESCAPED(TEXT_FOR_XML, "</a>&\"'\x01", 64);
    ck_assert_str_eq(xml, "&lt;/a&gt;&amp;&quot;&#39;\\x01");
    const char *label = ESCAPED(TEXT_FOR_LABEL, "a\"} 1\n\\\x01", 64);
    ck_assert_str_eq(label, "a\\\"} 1\\n\\\\\\\\x01");
}
END_TEST

START_TEST(long_text_is_cut_between_characters)
{
    const char *fits = ESCAPED(TEXT_FOR_TERMINAL, "1234567", 8);
    const char *accents = ESCAPED(TEXT_FOR_TERMINAL, "a\xc3\xa9\xc3\xa9\xc3\xa9\xc3\xa9", 8);
    const char *entity = ESCAPED(TEXT_FOR_XML, "ab&cd", 8);
    ck_assert_str_eq(fits, "1234567");
    ck_assert_str_eq(accents, "a\xc3\xa9...");
    ck_assert_str_eq(entity, "ab...");
}
END_TEST

static const char *const guesses[][2] = {
    {"reportConfigID", "reportConfigId"},
    {"reportConfigTpye", "reportConfigType"},
    {"cqi_table", "cqi-Table"},
    {"codebookConfig-r61", "codebookConfig-r16"},
    {"codebook", "codebookConfig"},
    {"banana", "(none)"},
    {"", "(none)"},
};

START_TEST(a_misspelt_name_finds_the_nearest)
{
    const char *const names[] = {"reportConfigType", "reportConfigId", "cqi-Table", "codebookConfig",
                                 "codebookConfig-r16"};
    struct text_nearest nearest = {.word = guesses[_i][0]};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        text_nearest_offer(&nearest, names[i]);
    ck_assert_str_eq(nearest.name ? nearest.name : "(none)", guesses[_i][1]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_name_cannot_steer_a_terminal_or_forge_a_log_line);
    tcase_add_test(tests, a_name_cannot_leave_its_element_or_its_label);
    tcase_add_test(tests, long_text_is_cut_between_characters);
    tcase_add_loop_test(tests, a_misspelt_name_finds_the_nearest, 0, COUNT_OF(guesses));
}
