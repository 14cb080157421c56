/* How every layer says why it refused an input. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <stdarg.h>
#include <stdbool.h>

/* Names the object, the value and the rule: "report 4: codebook has 4 ports, resource 36 has 8". */
struct error {
    char text[320];
};

/* Sets the text. `error` may be NULL. */
__attribute__((cold, format(printf, 2, 3))) void error_set(struct error *error, const char *format, ...);
__attribute__((cold, format(printf, 2, 0))) void error_vset(struct error *error, const char *format,
                                                            va_list arguments);

/* Puts "<context>: " before the text, as a refusal travels outwards. */
__attribute__((cold, format(printf, 2, 3))) void error_prefix(struct error *error, const char *format, ...);

/* error_set() and error_prefix() as expressions whose value is false: `return refuse(error, ...)`. */
#define refuse(...) (error_set(__VA_ARGS__), false)
#define refuse_in(...) (error_prefix(__VA_ARGS__), false)

/* Receives warnings about input that is accepted. The text lives only during the call. */
struct warnings {
    void (*add)(void *context, const char *text);
    void *context;
};

/* `warnings` may be NULL. */
__attribute__((cold, format(printf, 2, 3))) void warning(const struct warnings *warnings, const char *format,
                                                         ...);

#endif
