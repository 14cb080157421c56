#include "ctl/output.h"
#include "ctl/svg.h"
#include "support/test.h"

#include <stdlib.h>
#include <unistd.h>

static struct error error;
static FILE *captured;

static void capture_output(void)
{
    captured = tmpfile();
    ck_assert_int_eq(fflush(stdout), 0);
    ck_assert_int_eq(dup2(fileno(captured), STDOUT_FILENO), STDOUT_FILENO);
}

static const char *captured_output(void)
{
    static char text[2048];
    ck_assert_int_eq(fflush(stdout), 0);
    ck_assert_int_gt(pread(fileno(captured), text, sizeof text - 1, 0), 0);
    fclose(captured);
    return text;
}

START_TEST(columns_line_up_by_characters_and_no_line_ends_in_spaces)
{
    capture_output();
    struct ctl_table table = {0};
    ctl_table_head(&table, "Name|>CQI|Note");
    ctl_table_cell(&table, "Malm\xc3\xb6");
    ctl_table_cell(&table, "%d", 7);
    ctl_table_cell(&table, "%s", "");
    ctl_table_cell(&table, "b");
    ctl_table_cell(&table, "%d", 15);
    ctl_table_cell(&table, "x\ny");
    ctl_table_print(&table, stdout);
    ck_assert_str_eq(captured_output(), "Name   CQI  Note\n"
                                        "Malm\xc3\xb6    7\n"
                                        "b       15  x\\x0ay\n");
}
END_TEST

START_TEST(json_keeps_every_digit_of_an_id)
{
    capture_output();
    cJSON *object = cJSON_CreateObject();
    cJSON_AddItemToObject(object, "ue", ctl_json_id(UINT64_MAX));
    cJSON_AddItemToObject(object, "seed", ctl_json_id(UINT64_C(1) << 53));
    cJSON_AddStringToObject(object, "name", "a\tb");
    ck_assert(ctl_print_json(object));
    ck_assert_str_eq(captured_output(),
                     "{\"ue\":\"18446744073709551615\",\"seed\":9007199254740992,\"name\":\"a\\tb\"}\n");
}
END_TEST

START_TEST(text_in_a_picture_stays_text)
{
    capture_output();
    struct ctl_svg svg;
    ck_assert(ctl_svg_open(&svg, "-", 100, 50, "a<b", NULL, &error));
    ctl_svg_rect(&svg, (struct ctl_box){1, 2, 3, 4}, "slot", "R&D");
    ctl_svg_text(&svg, 5, 6, "end", "UE %s", "<script>");
    ck_assert(ctl_svg_close(&svg, &error));
    const char *text = captured_output();
    assert_contains(text, "<title>a&lt;b</title>");
    assert_contains(text, "height=\"4\"><title>R&amp;D</title></rect>");
    assert_contains(text, "<text class=\"end\" x=\"5\" y=\"6\">UE &lt;script&gt;</text>\n</svg>\n");
}
END_TEST

START_TEST(a_full_disk_is_noticed)
{
    struct ctl_svg svg;
    ck_assert(ctl_svg_open(&svg, "/dev/full", 100, 50, "title", NULL, &error));
    ck_assert(!ctl_svg_close(&svg, &error));
    ck_assert_str_eq(error.text, "cannot write /dev/full: No space left on device");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, columns_line_up_by_characters_and_no_line_ends_in_spaces);
    tcase_add_test(tests, json_keeps_every_digit_of_an_id);
    tcase_add_test(tests, text_in_a_picture_stays_text);
    tcase_add_test(tests, a_full_disk_is_noticed);
}
