#include "base/macros.h"
#include "support/test.h"
#include "text/fields/object.h"

struct bwp {
    uint16_t start, size;
};

struct cell {
    uint64_t id;
    int scs;
    struct bwp bwps[2];
    uint8_t bwp_count;
};

struct limits {
    uint32_t ues;
};

struct site {
    struct cell cells[3];
    size_t cell_count;
    struct limits limits;
    const char *name;
    const cJSON *extra;
    float target;
    bool verbose, has_target;
};

static const struct text_field bwp_fields[] = {
    {"start", TEXT_INTEGER, TEXT_AT(struct bwp, start), .max = 274},
    {"size", TEXT_INTEGER, TEXT_AT(struct bwp, size), .min = 1, .max = 275, .required = true},
    {0},
};

static const struct text_field cell_fields[] = {
    {"id", TEXT_ID, TEXT_AT(struct cell, id)},
    {"scs", TEXT_CHOICE, TEXT_AT(struct cell, scs), TEXT_CHOICES("15", "30", "60"), .fallback = "30"},
    {"bwps", TEXT_OBJECT, TEXT_LIST(struct cell, bwps, bwp_count), .fields = bwp_fields},
    {0},
};

static const struct text_field limit_fields[] = {
    {"ues", TEXT_INTEGER, TEXT_AT(struct limits, ues), .min = 1, .max = 65536, .fallback = "1024"},
    {0},
};

static const struct text_field site_fields[] = {
    {"cells", TEXT_OBJECT, TEXT_LIST(struct site, cells, cell_count), .fields = cell_fields},
    {"limits", TEXT_OBJECT, TEXT_AT(struct site, limits), .fields = limit_fields},
    {"name", TEXT_STRING, TEXT_AT(struct site, name)},
    {"extra", TEXT_NODE, TEXT_AT(struct site, extra)},
    {"target", TEXT_REAL, TEXT_AT(struct site, target), TEXT_GIVEN(struct site, has_target), .max = 1},
    {"verbose", TEXT_FLAG, TEXT_AT(struct site, verbose), .fallback = "true"},
    {0},
};

static struct error error;
static struct text_json json;
static struct site site;

static bool read_site(const char *text)
{
    ck_assert_msg(text_json_parse(text, strlen(text), &json, &error), "%s", error.text);
    return text_read_object(&json, json.root, site_fields, &site, &error);
}

START_TEST(a_table_fills_nested_structs)
{
    ck_assert(
        read_site("{\"name\": \"lab\", \"target\": 0.25, \"verbose\": false, \"extra\": [1], \"cells\": ["
                  "{\"scs\": 60}, {\"bwps\": [{\"size\": 52}, {\"start\": 4, \"size\": 2.7e2}]}]}"));
    ck_assert_str_eq(site.name, "lab");
    ck_assert(site.has_target && site.target == 0.25f && !site.verbose && cJSON_IsArray(site.extra));
    ck_assert_uint_eq(site.cell_count, 2);
    ck_assert_int_eq(site.cells[0].scs, 2);
    ck_assert_int_eq(site.cells[1].scs, 1);
    ck_assert_uint_eq(site.cells[1].bwp_count, 2);
    ck_assert_uint_eq(site.cells[1].bwps[1].start, 4);
    ck_assert_uint_eq(site.cells[1].bwps[1].size, 270);
    text_json_free(&json);
}
END_TEST

START_TEST(what_is_absent_or_null_takes_its_default)
{
    ck_assert(read_site("{\"target\": null}"));
    ck_assert(site.verbose && !site.has_target && !site.name);
    ck_assert_uint_eq(site.limits.ues, 1024);
    text_json_free(&json);
}
END_TEST

START_TEST(ids_keep_all_64_bits)
{
    ck_assert(read_site("{\"cells\": [{\"id\": 18446744073709551615}, {\"id\": 9007199254740993},"
                        "{\"id\": \"0x8000000000000001\"}]}"));
    ck_assert_uint_eq(site.cells[0].id, UINT64_MAX);
    ck_assert_uint_eq(site.cells[1].id, (1ull << 53) + 1);
    ck_assert_uint_eq(site.cells[2].id, (1ull << 63) + 1);
    text_json_free(&json);
    ck_assert(read_site("{\"cells\": [{\"id\": 9007199254740991}, {\"id\": 1000000000000000}]}"));
    ck_assert_uint_eq(site.cells[0].id, (1ull << 53) - 1);
    ck_assert_uint_eq(site.cells[1].id, 1000000000000000);
    text_json_free(&json);
}
END_TEST

static const char *const faults[][2] = {
    {"{\"cells\": [{}, {},\n{\"bwps\": [{\"size\": 276}]}]}",
     "line 2: cells[2].bwps[0].size: 276 is out of range: it must be from 1 to 275"},
    {"{\"cells\": [{\"bwps\": [{}]}]}", "cells[0].bwps[0]: the member \"size\" is missing"},
    {"{\"cells\": [{\"bwps\": [{\"size\": 1.1}]}]}", "\"1.1\" is not an integer"},
    {"{\"cells\": [{\"bwps\": [{\"size\": 1e30}]}]}", "1e30 is out of range"},
    {"{\"cells\": [{\"bwps\": [{\"size\": \"5\"}]}]}", "expected an integer, found the string \"5\""},
    {"{\"cells\": [{\"id\": 18446744073709551616}]}", "not an integer from 0 to"},
    {"{\"cells\": [{\"id\": -1}]}", "not an integer from 0 to"},
    {"{\"cells\": [{\"scs\": 45}]}", "\"45\" is not one of 15, 30, 60"},
    {"{\"cells\": [{}, {}, {}, {}]}", "cells: the array has 4 entries"},
    {"{\"cells\": {}}", "expected an array, found an object"},
    {"{\"cells\": [null]}", "cells[0]: expected an object, found null"},
    {"{\"verbose\": 1}", "expected true or false, found a number"},
    {"{\"target\": 1.5}", "1.5 is out of range"},
    {"{\"limtis\": {}}", "limtis: unknown member; did you mean \"limits\"?"},
    {"{\"Name\": \"\"}", "did you mean \"name\"?"},
    {"{\"limits\": {\"\\u001b[2J\": 1}}", "limits.\\x1b[2J: unknown member; those known here are ues"},
    {"[]", "expected an object, found an array"},
};

START_TEST(a_fault_names_the_path_the_value_and_the_rule)
{
    ck_assert(!read_site(faults[_i][0]));
    assert_contains(error.text, faults[_i][1]);
    text_json_free(&json);
}
END_TEST

START_TEST(getters_obey_the_same_rules)
{
    ck_assert(read_site("{\"extra\": [-7, 5000000000, \"b\"]}"));
    const cJSON *small = site.extra->child, *large = small->next, *word = large->next;
    int64_t integer;
    ck_assert(text_get_integer(&json, small, -7, 0, &integer, &error) && integer == -7);
    ck_assert(text_get_integer(&json, large, 0, INT64_MAX, &integer, &error) && integer == 5000000000);
    ck_assert(!text_get_integer(&json, large, 0, INT32_MAX, &integer, &error));
    assert_contains(error.text, "extra[1]: 5000000000 is out of range");
    ck_assert(!text_get_integer(&json, NULL, 0, 1, &integer, &error));
    assert_contains(error.text, "found nothing");
    unsigned index;
    ck_assert(text_get_choice(&json, word, (const char *const[]){"a", "b", NULL}, &index, &error));
    ck_assert_uint_eq(index, 1);
    text_json_free(&json);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_table_fills_nested_structs);
    tcase_add_test(tests, what_is_absent_or_null_takes_its_default);
    tcase_add_test(tests, ids_keep_all_64_bits);
    tcase_add_loop_test(tests, a_fault_names_the_path_the_value_and_the_rule, 0, COUNT_OF(faults));
    tcase_add_test(tests, getters_obey_the_same_rules);
}
