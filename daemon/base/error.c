#include "base/error.h"

#include <stdio.h>
#include <string.h>

void error_vset(struct error *error, const char *format, va_list arguments)
{
    if (error)
        vsnprintf(error->text, sizeof error->text, format, arguments);
}

void error_set(struct error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_vset(error, format, arguments);
    va_end(arguments);
}

void error_prefix(struct error *error, const char *format, ...)
{
    if (!error)
        return;
    struct error cause = *error;
    va_list arguments;
    va_start(arguments, format);
    error_vset(error, format, arguments);
    va_end(arguments);
    size_t used = strlen(error->text);
    if (snprintf(error->text + used, sizeof error->text - used, ": %s", cause.text) < 0)
        *error = cause;
}

void warning(const struct warnings *warnings, const char *format, ...)
{
    if (!warnings || !warnings->add)
        return;
    struct error message;
    va_list arguments;
    va_start(arguments, format);
    error_vset(&message, format, arguments);
    va_end(arguments);
    warnings->add(warnings->context, message.text);
}
