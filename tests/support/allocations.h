/* Counts the allocations of a program. Only one of its files includes this, since it defines malloc(). */
#ifndef TESTS_SUPPORT_ALLOCATIONS_H
#define TESTS_SUPPORT_ALLOCATIONS_H

#include <stdlib.h>

#include "support/test.h"

static volatile unsigned allocations;

/* NOLINTBEGIN(bugprone-reserved-identifier): these are the allocators' own hooks */
#define EXPORTED __attribute__((visibility("default")))

#if TEST_SANITIZED
EXPORTED void __sanitizer_malloc_hook(const volatile void *memory, size_t size)
{
    (void)memory, (void)size;
    allocations++;
}
#else
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t nmemb, size_t size);
void *__libc_realloc(void *ptr, size_t size);

EXPORTED void *malloc(size_t size)
{
    allocations++;
    return __libc_malloc(size);
}

EXPORTED void *calloc(size_t nmemb, size_t size)
{
    allocations++;
    return __libc_calloc(nmemb, size);
}

EXPORTED void *realloc(void *ptr, size_t size)
{
    allocations++;
    return __libc_realloc(ptr, size);
}
#endif
/* NOLINTEND(bugprone-reserved-identifier) */

#endif
