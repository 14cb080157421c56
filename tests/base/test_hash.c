#include "base/hash.h"
#include "base/macros.h"
#include "support/test.h"

enum {
    KEYS = 1000,
    PLACES = 1024,
};

/* The mean number of keys that a search for one of n * stride + 1 compares, in a table with chains. */
static double mean_steps(uint64_t stride)
{
    unsigned lengths[PLACES] = {0}, steps = 0;
    for (uint64_t n = 0; n < KEYS; n++)
        steps += ++lengths[hash_below(n * stride + 1, PLACES)];
    return (double)steps / KEYS;
}

/* Random keys would take 1 + KEYS / PLACES / 2 steps, or 1.49. */
START_TEST(keys_are_spread_whichever_of_their_bits_differ)
{
    for (unsigned shift = 0; shift <= 54; shift++)
        ck_assert_double_lt(mean_steps(UINT64_C(1) << shift), 1.6);
}
END_TEST

/* Multiples of a Fibonacci number defeat a multiplication by the golden ratio. */
START_TEST(keys_are_spread_whatever_their_stride)
{
    static const uint64_t strides[] = {3, 10, 987, 1000, 1597, 46368, 1000000, 2971215073};
    for (size_t i = 0; i < COUNT_OF(strides); i++)
        ck_assert_double_lt(mean_steps(strides[i]), 1.6);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, keys_are_spread_whichever_of_their_bits_differ);
    tcase_add_test(tests, keys_are_spread_whatever_their_stride);
}
