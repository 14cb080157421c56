#include "text/nearest.h"

#include "base/macros.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

enum {
    LONGEST = 88
};

static bool alike(char a, char b)
{
    return tolower((unsigned char)(a == '_' ? '-' : a)) == tolower((unsigned char)(b == '_' ? '-' : b));
}

/* Insertions, deletions, replacements and swaps of neighbours. */
static unsigned edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    unsigned rows[3][LONGEST + 1] = {0};
    for (size_t i = 0; i <= a_length; i++) {
        unsigned *row = rows[i % 3];
        const unsigned *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        for (size_t j = 0; j <= b_length; j++) {
            if (!i || !j) {
                row[j] = (unsigned)(i + j);
                continue;
            }
            row[j] = MIN(MIN(above[j], row[j - 1]) + 1, above[j - 1] + !alike(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && alike(a[i - 1], b[j - 2]) && alike(a[i - 2], b[j - 1]))
                row[j] = MIN(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a_length % 3][b_length];
}

void text_nearest_offer(struct text_nearest *nearest, const char *name)
{
    size_t word_length = strnlen(nearest->word, LONGEST + 1), name_length = strlen(name);
    size_t longer = MAX(word_length, name_length), shorter = MIN(word_length, name_length);
    if (longer > LONGEST)
        return;
    unsigned distance = edit_distance(nearest->word, word_length, name, name_length);
    bool abbreviated = shorter >= 3 && (strcasestr(name, nearest->word) || strcasestr(nearest->word, name));
    bool near = distance <= (longer + 1) / 3 || abbreviated;
    if (near && (!nearest->name || distance < nearest->distance)) {
        nearest->name = name;
        nearest->distance = distance;
    }
}

const char *text_nearest_hint(struct text_nearest *nearest)
{
    if (!nearest->name)
        return "";
    snprintf(nearest->hint, sizeof nearest->hint, "; did you mean \"%s\"?", nearest->name);
    return nearest->hint;
}
