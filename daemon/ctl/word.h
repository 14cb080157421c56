/* Short formatted strings that need no buffer from the caller. */
#ifndef CTL_WORD_H
#define CTL_WORD_H

/* Returned by value, so that `ctl_time_word(time).text` can be an argument. What is too long ends in "...".
 */
struct ctl_word {
    char text[160];
};

__attribute__((format(printf, 1, 2))) struct ctl_word ctl_word(const char *format, ...);

/* Adds `separator`, unless the word is still empty, and then the rest. */
__attribute__((format(printf, 3, 4))) void ctl_word_add(struct ctl_word *word, const char *separator,
                                                        const char *format, ...);

#endif
