#include "base/bits.h"
#include "support/test.h"

START_TEST(fields_cross_octets_most_significant_bit_first)
{
    const uint8_t octets[] = {0xd7, 0x80}; /* 11 010 1 11100 */
    struct bit_reader reader = {.bits = {octets, 11}};
    ck_assert_uint_eq(bits_get(&reader, 2), 3);
    ck_assert_uint_eq(bits_get(&reader, 3), 2);
    ck_assert_uint_eq(bits_get(&reader, 6), 0x3c);
    ck_assert(!bits_overrun(&reader));
    ck_assert_uint_eq(bits_get(&reader, 1), 0);
    ck_assert(bits_overrun(&reader));
}
END_TEST

START_TEST(a_writer_clears_what_it_touches_and_stops_at_its_capacity)
{
    uint8_t octets[] = {0xff, 0xff, 0xff};
    struct bit_writer writer = {octets, 16, 0};
    bits_put(&writer, 5, 3);
    bits_put(&writer, 0x41, 7);
    ck_assert_mem_eq(octets, "\xb0\x40\xff", 3);
    bits_put(&writer, 0, 14);
    ck_assert_uint_eq(octets[2], 0xff);
    ck_assert_uint_eq(writer.at, 24);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, fields_cross_octets_most_significant_bit_first);
    tcase_add_test(tests, a_writer_clears_what_it_touches_and_stops_at_its_capacity);
}
