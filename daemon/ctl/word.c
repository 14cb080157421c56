#include "ctl/word.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

__attribute__((format(printf, 2, 0))) static void append(struct ctl_word *word, const char *format,
                                                         va_list arguments)
{
    size_t used = strlen(word->text), available = sizeof word->text - used;
    if ((size_t)vsnprintf(word->text + used, available, format, arguments) >= available)
        memcpy(word->text + sizeof word->text - sizeof "...", "...", sizeof "...");
}

struct ctl_word ctl_word(const char *format, ...)
{
    struct ctl_word word = {""};
    va_list arguments;
    va_start(arguments, format);
    append(&word, format, arguments);
    va_end(arguments);
    return word;
}

void ctl_word_add(struct ctl_word *word, const char *separator, const char *format, ...)
{
    if (word->text[0])
        *word = ctl_word("%s%s", word->text, separator);
    va_list arguments;
    va_start(arguments, format);
    append(word, format, arguments);
    va_end(arguments);
}
