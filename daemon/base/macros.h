#ifndef BASE_MACROS_H
#define BASE_MACROS_H

#include <stddef.h>
#include <sys/param.h> /* MIN and MAX */

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

static inline size_t round_up(size_t value, size_t step)
{
    return (value + step - 1) / step * step;
}

#endif
