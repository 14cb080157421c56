#include "base/macros.h"
#include "support/test.h"
#include "text/digits.h"
#include "text/input.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

struct sample {
    const char *data;
    size_t size;
    const char *expected;
};

#define BYTES(literal) literal, sizeof(literal) - 1

static struct error error;
static struct text_bytes bytes;
static enum text_form form;

/* Each is "a", a line break, e-acute and U+1F4E1, which UTF-16 writes as a pair. */
static const struct sample encodings[] = {
    {BYTES("a\n\xc3\xa9\xf0\x9f\x93\xa1"), "UTF-8"},
    {BYTES("a\r\xc3\xa9\xf0\x9f\x93\xa1"), "CR alone"},
    {BYTES("\xef\xbb\xbf\x61\r\n\xc3\xa9\xf0\x9f\x93\xa1"), "UTF-8 with a mark, CRLF"},
    {BYTES("\xff\xfe\x61\0\r\0\n\0\xe9\0\x3d\xd8\xe1\xdc"), "UTF-16LE with a mark"},
    {BYTES("\xfe\xff\0a\0\n\0\xe9\xd8\x3d\xdc\xe1"), "UTF-16BE with a mark"},
    {BYTES("a\0\n\0\xe9\0\x3d\xd8\xe1\xdc"), "UTF-16LE"},
    {BYTES("\0a\0\r\0\n\0\xe9\xd8\x3d\xdc\xe1"), "UTF-16BE"},
};

START_TEST(every_encoding_gives_the_same_text)
{
    ck_assert_msg(text_decode(encodings[_i].data, encodings[_i].size, &bytes, &error), "%s: %s",
                  encodings[_i].expected, error.text);
    ck_assert_str_eq((char *)bytes.data, "a\n\xc3\xa9\xf0\x9f\x93\xa1");
    ck_assert_uint_eq(bytes.size, 8);
    text_bytes_free(&bytes);
}
END_TEST

static const struct sample damaged[] = {
    {BYTES("one\ncaf\xe9 x"), "line 2, column 4: octet 0xe9 is not UTF-8"},
    {BYTES("ab\xc0\xaf"), "octet 0xc0 is not UTF-8"},
    {BYTES("ab\xed\xa0\x80"), "octet 0xed is not UTF-8"},
    {BYTES("ab\xe2\x82"), "octet 0xe2 is not UTF-8"},
    {BYTES("ab\0cd"), "column 3: a NUL"},
    {BYTES("\xff\xfe{\0}"), "cut off"},
    {BYTES("\xff\xfe{\0\x3d\xd8"), "half a UTF-16 surrogate pair"},
    {BYTES("\xff\xfe\0\0{\0\0\0"), "UTF-32"},
};

START_TEST(damaged_text_is_refused_with_its_place)
{
    ck_assert(!text_decode(damaged[_i].data, damaged[_i].size, &bytes, &error));
    assert_contains(error.text, damaged[_i].expected);
    ck_assert_ptr_null(bytes.data);
}
END_TEST

static const struct sample hex_forms[] = {
    {BYTES("0a1bff"), NULL},
    {BYTES("0A1BFF\r\n"), NULL},
    {BYTES(" 0a 1b\tFf "), NULL},
    {BYTES("0a:1b:ff"), NULL},
    {BYTES("0x0a1bff"), NULL},
    {BYTES("0xa, 0X1B, 0xff,"), NULL},
    {BYTES("0a1\n  bff\n"), NULL},
    {BYTES("\xef\xbb\xbf"
           "0a1bff"),
     NULL},
    {BYTES("\xff\xfe"
           "0\0a\0"
           "1\0b\0f\0f\0\r\0\n\0"),
     NULL},
};

START_TEST(hex_is_read_however_it_is_laid_out)
{
    ck_assert_msg(text_classify(hex_forms[_i].data, hex_forms[_i].size, &form, &bytes, &error), "%s",
                  error.text);
    ck_assert_int_eq(form, TEXT_FORM_HEX);
    ck_assert_str_eq(text_format_hex(bytes.data, bytes.size, (char[16]){0}), "0a1bff");
    text_bytes_free(&bytes);
}
END_TEST

static const struct sample unclear[] = {
    {BYTES(""), "empty"},
    {BYTES(" \r\n"), "empty"},
    {BYTES("\xff\xfe"), "empty"},
    {BYTES("0a1"), "odd number of hex digits (3)"},
    {BYTES("1 2"), "ambiguous"},
    {BYTES("0a 1b\n2g"), "line 2, column 2: expected a hex digit, found 'g'"},
    {BYTES("0x"), "found the end of the text"},
    {BYTES("@P"), "neither JSON nor hex"},
    {BYTES("0a1b2c3d4e5f0a1b2c3d4e5f\xc2\xa0"
           "00"),
     "U+00A0"},
    {BYTES("{\"name\": \"\xe9\xe8\xea\xeb\"}"), "not UTF-8"},
};

START_TEST(what_is_unclear_gets_a_message)
{
    ck_assert(!text_classify(unclear[_i].data, unclear[_i].size, &form, &bytes, &error));
    assert_contains(error.text, unclear[_i].expected);
}
END_TEST

static const struct sample binaries[] = {
    {BYTES("\0"), NULL},
    {BYTES("\0\0\0"), NULL},
    {BYTES("{\x01\x80\x33"), NULL},
    {BYTES("\xff\xfe\x12\x80\x00\x04\x91"), NULL},
    {BYTES("\0\x20\0\x10"), NULL},
    {BYTES("\x55\x56\x0d\x0a\x00\xc4"), NULL},
};

START_TEST(binary_stays_as_it_is_even_if_it_starts_like_text)
{
    ck_assert(text_classify(binaries[_i].data, binaries[_i].size, &form, &bytes, &error));
    ck_assert_int_eq(form, TEXT_FORM_BINARY);
    ck_assert_uint_eq(bytes.size, binaries[_i].size);
    ck_assert_mem_eq(bytes.data, binaries[_i].data, bytes.size);
    text_bytes_free(&bytes);
}
END_TEST

static const struct sample documents[] = {
    {BYTES("{}"), NULL},
    {BYTES("\r\n // a cell\r\n{}"), NULL},
    {BYTES("\0{\0}"), NULL},
    {BYTES("//\xe5\xb0\x8f\xe5\x8c\xba\xe9\x85\x8d\xe7\xbd\xae\xe6\x96\x87\xe4\xbb\xb6\n{}"), NULL},
};

START_TEST(json_is_known_by_its_first_character)
{
    ck_assert(text_classify(documents[_i].data, documents[_i].size, &form, &bytes, &error));
    ck_assert_int_eq(form, TEXT_FORM_JSON);
    assert_contains((char *)bytes.data, "{}");
    text_bytes_free(&bytes);
}
END_TEST

START_TEST(hex_and_bits_stop_at_their_capacity)
{
    uint8_t octets[2] = {0xff, 0xff};
    size_t count;
    ck_assert(text_parse_bits("1101 0111_100\n", octets, 11, &count, &error));
    ck_assert_uint_eq(count, 11);
    ck_assert_mem_eq(octets, "\xd7\x80", 2);
    ck_assert_str_eq(text_format_bits(octets, 5, 6, (char[7]){0}), "111100");
    ck_assert(!text_parse_bits("110101111000", octets, 11, &count, &error));
    assert_contains(error.text, "more than 11 bits");
    ck_assert(!text_parse_bits("102", octets, 11, &count, &error));
    assert_contains(error.text, "character 3 is '2'");
    ck_assert(!text_parse_hex("010203", octets, 2, &count, &error));
    assert_contains(error.text, "more than 2 octets");
}
END_TEST

START_TEST(a_file_is_read_up_to_its_limit_and_no_further)
{
    enum {
        SIZE = 40000
    };
    FILE *file = tmpfile();
    ck_assert_int_eq(fprintf(file, "%*s", SIZE, "end"), SIZE);
    ck_assert_int_eq(fseek(file, 0, SEEK_SET), 0);
    ck_assert_int_eq(dup2(fileno(file), STDIN_FILENO), STDIN_FILENO);
    ck_assert(text_read_text("-", SIZE, &bytes, &error));
    ck_assert_str_eq((char *)bytes.data + SIZE - 3, "end");
    text_bytes_free(&bytes);

    ck_assert_int_eq(lseek(STDIN_FILENO, 0, SEEK_SET), 0);
    ck_assert(!text_read_file("-", SIZE - 1, &bytes, &error));
    ck_assert_str_eq(error.text, "standard input: larger than the limit of 39999 bytes");
    fclose(file);
}
END_TEST

START_TEST(a_file_that_cannot_be_read_is_named)
{
    ck_assert_int_eq(chdir(SOURCE_DIR), 0);
    ck_assert(!text_read_file("no-such-file", 100, &bytes, &error));
    ck_assert_str_eq(error.text, "no-such-file: No such file or directory");
    ck_assert(!text_read_file("tests", 100, &bytes, &error));
    ck_assert_str_eq(error.text, "tests: Is a directory");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_encoding_gives_the_same_text, 0, COUNT_OF(encodings));
    tcase_add_loop_test(tests, damaged_text_is_refused_with_its_place, 0, COUNT_OF(damaged));
    tcase_add_loop_test(tests, hex_is_read_however_it_is_laid_out, 0, COUNT_OF(hex_forms));
    tcase_add_loop_test(tests, what_is_unclear_gets_a_message, 0, COUNT_OF(unclear));
    tcase_add_loop_test(tests, binary_stays_as_it_is_even_if_it_starts_like_text, 0, COUNT_OF(binaries));
    tcase_add_loop_test(tests, json_is_known_by_its_first_character, 0, COUNT_OF(documents));
    tcase_add_test(tests, hex_and_bits_stop_at_their_capacity);
    tcase_add_test(tests, a_file_is_read_up_to_its_limit_and_no_further);
    tcase_add_test(tests, a_file_that_cannot_be_read_is_named);
}
