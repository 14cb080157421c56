#include "base/macros.h"
#include "support/test.h"
#include "text/digits.h"
#include "text/fields/help.h"
#include "text/fields/options.h"

#include <stdlib.h>

struct radio {
    double snr_db;
    int8_t offset;
    bool has_offset;
};

struct job {
    const char *files[2];
    size_t file_count;
    uint8_t reports[3];
    unsigned report_count;
    struct radio radio;
    int form;
    uint64_t ue;
    char initial;
    bool quiet;
};

static bool parse_initial(const char *text, void *value, struct error *error)
{
    *(char *)value = text[0];
    return text[0] || refuse(error, "a name has at least one letter");
}

static const struct text_field radio_fields[] = {
    {"snr", TEXT_REAL, TEXT_AT(struct radio, snr_db), .min = -20, .max = 50, .fallback = "12.5",
     .help = "in dB"},
    {"offset", TEXT_INTEGER, TEXT_AT(struct radio, offset), TEXT_GIVEN(struct radio, has_offset), .min = -8,
     .max = 15},
    {0},
};

static const struct text_field fields[] = {
    {"FILE", TEXT_STRING, TEXT_LIST(struct job, files, file_count), .positional = true, .required = true},
    {"report", TEXT_INTEGER, TEXT_LIST(struct job, reports, report_count), .max = 47, .value_name = "ID"},
    {TEXT_GROUP(struct job, radio, radio_fields)},
    {"to", TEXT_CHOICE, TEXT_AT(struct job, form), TEXT_CHOICES("jer", "uper"), .fallback = "uper"},
    {"ue", TEXT_ID, TEXT_AT(struct job, ue)},
    {"name", TEXT_CUSTOM, TEXT_AT(struct job, initial), .parse = parse_initial},
    {"quiet", TEXT_FLAG, TEXT_AT(struct job, quiet), .help = "say less"},
    {0},
};

static struct error error;
static struct job job;

static enum text_outcome read_line(const char *line)
{
    static char copy[200];
    char *words[20];
    int count = 0;
    snprintf(copy, sizeof copy, "%s", line);
    for (char *word = strtok(copy, " "); word; word = strtok(NULL, " "))
        words[count++] = word;
    return text_options_read(fields, count, words, &job, &error);
}

START_TEST(options_and_arguments_come_in_any_order_and_either_spelling)
{
    ck_assert_int_eq(read_line("--report 4 a --report=010 --snr -3 --offset=-8 - --to jer --quiet --name csi "
                               "--ue 0xffffffffffffffff"),
                     TEXT_OPTIONS_READ);
    ck_assert_uint_eq(job.file_count, 2);
    ck_assert_str_eq(job.files[0], "a");
    ck_assert_str_eq(job.files[1], "-");
    ck_assert_uint_eq(job.report_count, 2);
    ck_assert_mem_eq(job.reports, "\x04\x0a\0", 3);
    ck_assert(job.radio.snr_db == -3 && job.radio.offset == -8 && job.radio.has_offset);
    ck_assert(job.form == 0 && job.quiet && job.initial == 'c' && job.ue == UINT64_MAX);
}
END_TEST

START_TEST(defaults_fill_what_is_not_given)
{
    job.radio.offset = 3;
    ck_assert_int_eq(read_line("a"), TEXT_OPTIONS_READ);
    ck_assert(job.radio.snr_db == 12.5 && job.form == 1 && !job.quiet && job.report_count == 0);
    ck_assert(job.radio.offset == 3 && !job.radio.has_offset);
}
END_TEST

START_TEST(two_dashes_end_the_options)
{
    ck_assert_int_eq(read_line("-- --help --quiet"), TEXT_OPTIONS_READ);
    ck_assert_str_eq(job.files[0], "--help");
    ck_assert(!job.quiet);
}
END_TEST

static const struct {
    const char *line;
    enum text_outcome outcome;
    const char *message;
} faults[] = {
    {"--nonsense --help", TEXT_OPTIONS_HELP, ""},
    {"a --report 48", TEXT_OPTIONS_REFUSED, "--report: 48 is out of range: it must be from 0 to 47"},
    {"a --report 99999999999999999999", TEXT_OPTIONS_REFUSED, "out of range"},
    {"a --snr 51", TEXT_OPTIONS_REFUSED, "from -20 to 50"},
    {"", TEXT_OPTIONS_MISUSED, "FILE is required"},
    {"a b c", TEXT_OPTIONS_MISUSED, "FILE may be given at most 2 times"},
    {"a --report 4x", TEXT_OPTIONS_MISUSED, "\"4x\" is not an integer"},
    {"a --report=", TEXT_OPTIONS_MISUSED, "\"\" is not an integer"},
    {"a --report", TEXT_OPTIONS_MISUSED, "--report needs a value"},
    {"a --report --quiet", TEXT_OPTIONS_MISUSED, "--report needs a value"},
    {"a --snr nan", TEXT_OPTIONS_MISUSED, "not a finite number"},
    {"a --ue -1", TEXT_OPTIONS_MISUSED, "not an integer from 0"},
    {"a --to upper", TEXT_OPTIONS_MISUSED, "not one of jer, uper; did you mean \"uper\"?"},
    {"a --to jer --to uper", TEXT_OPTIONS_MISUSED, "--to is given twice"},
    {"a --quiet=no", TEXT_OPTIONS_MISUSED, "--quiet takes no value"},
    {"a --name=", TEXT_OPTIONS_MISUSED, "--name: a name has at least one letter"},
    {"a --reprot=4", TEXT_OPTIONS_MISUSED, "unknown option --reprot; did you mean --report?"},
    {"a --rep 4", TEXT_OPTIONS_MISUSED, "did you mean --report?"},
    {"a -quiet", TEXT_OPTIONS_MISUSED, "did you mean --quiet?"},
    {"a --FILE b", TEXT_OPTIONS_MISUSED, "unknown option --FILE"},
};

START_TEST(a_wrong_command_line_is_explained)
{
    ck_assert_int_eq(read_line(faults[_i].line), faults[_i].outcome);
    assert_contains(error.text, faults[_i].message);
}
END_TEST

START_TEST(integers_reach_their_limits_and_no_further)
{
    int64_t value;
    ck_assert(text_to_int64("-9223372036854775808", &value) && value == INT64_MIN);
    ck_assert(text_to_int64("+0x7fffffffffffffff", &value) && value == INT64_MAX);
    const char *const wrong[] = {"9223372036854775808", "", "-", "0x", " 1", "1 ", "--1", "1e3"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        ck_assert_msg(!text_to_int64(wrong[i], &value), "took \"%s\"", wrong[i]);
}
END_TEST

START_TEST(help_manual_and_completion_follow_from_the_table)
{
    const struct text_usage usage = {"tool", "Do a job", "One.\n.two \\ §", "tool a\ntool b", fields};
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    text_print_help(out, &usage);
    text_print_manual(out, &usage, false);
    text_print_completion(out, fields);
    fclose(out);
    assert_contains(text, "Usage: tool FILE... [OPTION]...\n\nDo a job.\n\nOne.\n\n.two");
    assert_contains(text, "  --snr X                   in dB (-20 to 50; default 12.5)\n");
    assert_contains(text, "Examples:\n  tool a\n  tool b\n");
    assert_contains(text, "One.\n.PP\n\\&.two \\e \\[u00A7]\n");
    assert_contains(text, ".TP\n.B \\-\\-quiet\nsay less\n");
    assert_contains(text, "--to) mapfile -t COMPREPLY < <(compgen -W 'jer uper'");
    free(text);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, options_and_arguments_come_in_any_order_and_either_spelling);
    tcase_add_test(tests, defaults_fill_what_is_not_given);
    tcase_add_test(tests, two_dashes_end_the_options);
    tcase_add_loop_test(tests, a_wrong_command_line_is_explained, 0, COUNT_OF(faults));
    tcase_add_test(tests, integers_reach_their_limits_and_no_further);
    tcase_add_test(tests, help_manual_and_completion_follow_from_the_table);
}
