#include "base/macros.h"
#include "support/test.h"
#include "text/json.h"

#include <stdio.h>
#include <stdlib.h>

static struct error error;
static struct text_json json;

static bool parse(const char *text)
{
    return text_json_parse(text, strlen(text), &json, &error);
}

START_TEST(comments_and_trailing_commas_change_nothing)
{
    ck_assert(parse("\xef\xbb\xbf// head\r\n{/* a\r\n * b */\"a\"/**/: [1, -2.5e1, /* ] */ ], // \"x\r\n"
                    "\"url\": \"unix://a/*b*/,]\\\"\", \"e\": {}, \"t\": \"\\ud83d\\udce1\",} // tail"));
    char *printed = cJSON_PrintUnformatted(json.root);
    ck_assert_str_eq(printed,
                     "{\"a\":[1,-25],\"url\":\"unix://a/*b*/,]\\\"\",\"e\":{},\"t\":\"\xf0\x9f\x93\xa1\"}");
    free(printed);
    text_json_free(&json);
}
END_TEST

static const char *const faults[][2] = {
    {" // nothing", "empty"},
    {"{\"a\": 1\n \"b\": 2}", "line 2, column 2: expected ',' or '}', found '\"'"},
    {"{\"a\" 1}", "column 6: expected ':'"},
    {"{a: 1}", "double quotes"},
    {"{\xe2\x80\x9c"
     "a\xe2\x80\x9d: 1}",
     "found U+201C"},
    {"[1,,]", "column 4: expected a JSON value"},
    {"[,]", "expected a JSON value"},
    {"{,}", "double quotes"},
    {"[1, 2", "found the end of the text"},
    {"{} {}", "column 4: expected nothing after"},
    {"[1] /* open", "column 5: this comment is never closed"},
    {"[1 /*/ ]", "never closed"},
    {"[\"open\n]", "line 1, column 2: this string is not closed"},
    {"[\"a\tb\"]", "U+0009"},
    {"[\"C:\\data\"]", "not a JSON escape"},
    {"[\"\\", "not a JSON escape"},
    {"[\"\\u12", "not a JSON escape"},
    {"[\"a\\u0000b\"]", "\\u0000"},
    {"[\"\\ud83d\"]", "half a surrogate pair"},
    {"[\"\\udce1\"]", "half a surrogate pair"},
    {"[010]", "leading zero"},
    {"[0x10]", "decimal"},
    {"[1.]", "expected a digit"},
    {"[-]", "expected a digit"},
    {"[1e999]", "too large"},
    {"[NaN]", "expected a JSON value"},
    {"[truer]", "expected ',' or ']'"},
    {"{\"c\": [{},\n{\"id\": 1,\n\"\\u0069d\": 2}]}", "line 3: c[1].id: duplicate member \"id\""},
};

START_TEST(a_fault_is_named_with_its_place)
{
    ck_assert(!parse(faults[_i][0]));
    assert_contains(error.text, faults[_i][1]);
    ck_assert_ptr_null(json.root);
}
END_TEST

START_TEST(nesting_stops_at_the_limit)
{
    char text[2 * TEXT_JSON_MAX_DEPTH + 3] = "";
    memset(text, '[', TEXT_JSON_MAX_DEPTH + 1);
    memset(text + TEXT_JSON_MAX_DEPTH + 1, ']', TEXT_JSON_MAX_DEPTH + 1);
    ck_assert(!parse(text));
    assert_contains(error.text, "deeper than the limit of 64");
    ck_assert(text_json_parse(text + 1, strlen(text) - 2, &json, &error));
    text_json_free(&json);
}
END_TEST

START_TEST(too_many_values_are_refused)
{
    size_t size = 2 * TEXT_JSON_MAX_VALUES + 1;
    char *text = malloc(size);
    for (size_t i = 0; i < size; i++)
        text[i] = i == 0 ? '[' : i == size - 1 ? ']' : i % 2 ? '0' : ',';
    ck_assert(!text_json_parse(text, size, &json, &error));
    assert_contains(error.text, "limit of 1000000 values");
    free(text);
}
END_TEST

START_TEST(a_duplicate_is_found_among_many_members)
{
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    for (int i = 0; i < 1000; i++)
        fprintf(out, "%c\"m%d\": 0\n", i ? ',' : '{', i);
    fputs(",\"m500\": 1}", out);
    fclose(out);
    ck_assert(!parse(text));
    ck_assert_str_eq(error.text, "line 1001: m500: duplicate member \"m500\"");
    free(text);
}
END_TEST

START_TEST(a_long_path_loses_its_beginning_and_never_the_cause)
{
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    for (int i = 0; i < 20; i++)
        fprintf(out, "{\"a-rather-long-member-name-%d\":\n", i);
    fputs("7}}}}}}}}}}}}}}}}}}}}", out);
    fclose(out);
    ck_assert(parse(text));
    const cJSON *node = json.root;
    while (node->child)
        node = node->child;
    ck_assert(!text_json_refuse(&json, node, &error, "7 is unlucky"));
    assert_contains(error.text, "line 20: ...a-rather");
    assert_contains(error.text, "name-18.a-rather-long-member-name-19: 7 is unlucky");
    text_json_free(&json);
    free(text);
}
END_TEST

START_TEST(every_truncation_of_a_document_is_refused)
{
    const char *text = "{\"a\": [1.5e+3, true, null], /* c */ \"b\": \"\\ud83d\\udce1\\n\"}";
    for (size_t size = 0; size < strlen(text); size++)
        ck_assert(!text_json_parse(text, size, &json, &error));
    ck_assert(parse(text));
    text_json_free(&json);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, comments_and_trailing_commas_change_nothing);
    tcase_add_loop_test(tests, a_fault_is_named_with_its_place, 0, COUNT_OF(faults));
    tcase_add_test(tests, nesting_stops_at_the_limit);
    tcase_add_test(tests, too_many_values_are_refused);
    tcase_add_test(tests, a_duplicate_is_found_among_many_members);
    tcase_add_test(tests, a_long_path_loses_its_beginning_and_never_the_cause);
    tcase_add_test(tests, every_truncation_of_a_document_is_refused);
}
