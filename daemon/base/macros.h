#ifndef BASE_MACROS_H
#define BASE_MACROS_H

#include <sys/param.h> /* MIN and MAX */

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

#endif
