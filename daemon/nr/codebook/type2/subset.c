#include "nr/codebook/type2/subset.h"

#include "base/macros.h"

/* The left half of Pascal's triangle. */
static const uint32_t binomials[20][10] = {
    {1},
    {1},
    {1, 2},
    {1, 3},
    {1, 4, 6},
    {1, 5, 10},
    {1, 6, 15, 20},
    {1, 7, 21, 35},
    {1, 8, 28, 56, 70},
    {1, 9, 36, 84, 126},
    {1, 10, 45, 120, 210, 252},
    {1, 11, 55, 165, 330, 462},
    {1, 12, 66, 220, 495, 792, 924},
    {1, 13, 78, 286, 715, 1287, 1716},
    {1, 14, 91, 364, 1001, 2002, 3003, 3432},
    {1, 15, 105, 455, 1365, 3003, 5005, 6435},
    {1, 16, 120, 560, 1820, 4368, 8008, 11440, 12870},
    {1, 17, 136, 680, 2380, 6188, 12376, 19448, 24310},
    {1, 18, 153, 816, 3060, 8568, 18564, 31824, 43758, 48620},
    {1, 19, 171, 969, 3876, 11628, 27132, 50388, 75582, 92378},
};

uint32_t nr_type2_binomial(unsigned n, unsigned k)
{
    return k > n ? 0 : binomials[n][MIN(k, n - k)];
}

uint32_t nr_type2_subset(uint32_t index, unsigned n, unsigned k)
{
    uint32_t subset = 0;
    for (unsigned element = 0; element < n && k > 0; element++) {
        uint32_t without = nr_type2_binomial(n - 1 - element, k);
        if (index >= without) {
            index -= without;
            subset |= 1U << element;
            k--;
        }
    }
    return subset;
}

uint32_t nr_type2_subset_index(uint32_t subset, unsigned n, unsigned k)
{
    uint32_t index = 0;
    for (; subset != 0; subset &= subset - 1)
        index += nr_type2_binomial(n - 1 - (unsigned)__builtin_ctz(subset), k--);
    return index;
}

void nr_type2_subset_list(uint32_t subset, uint8_t elements[])
{
    for (; subset != 0; subset &= subset - 1)
        *elements++ = (uint8_t)__builtin_ctz(subset);
}
