/* The name that a user probably meant. */
#ifndef TEXT_NEAREST_H
#define TEXT_NEAREST_H

/* Start as `{.word = misspelt}`, and pass every valid name to text_nearest_offer(). */
struct text_nearest {
    const char *word;
    const char *name; /* the best so far, or NULL while none is near enough */
    unsigned distance;
    char hint[112];
};

/* Letter case, and the difference between - and _, count for nothing. */
void text_nearest_offer(struct text_nearest *nearest, const char *name);

/* `; did you mean "name"?` to end a message with, or "" if no name was near. */
const char *text_nearest_hint(struct text_nearest *nearest);

#endif
