/* Reads files, in any of the encodings and line ends that editors save. All files come in through here. */
#ifndef TEXT_INPUT_H
#define TEXT_INPUT_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

#define TEXT_FILE_LIMIT ((size_t)16 << 20) /* for files that have no limit of their own */

/* Owns `data`. A NUL follows the data, and is not counted in `size`. */
struct text_bytes {
    uint8_t *data;
    size_t size;
};

void text_bytes_free(struct text_bytes *bytes);

/* "standard input" for "-", otherwise the path. */
const char *text_file_name(const char *path);

/* Reads a whole file, or standard input for "-", unchanged. The error names the file. */
bool text_read_file(const char *path, size_t limit, struct text_bytes *bytes, struct error *error);

/* Turns UTF-8 or UTF-16 of either byte order, with or without a byte-order mark, into valid UTF-8 with no
 * mark, no NUL, and "\n" for every line end. */
bool text_decode(const void *data, size_t size, struct text_bytes *text, struct error *error);

/* text_read_file, then text_decode. */
bool text_read_text(const char *path, size_t limit, struct text_bytes *text, struct error *error);

enum text_form {
    TEXT_FORM_JSON,
    TEXT_FORM_HEX,
    TEXT_FORM_BINARY
};

/* Tells the form of what may be JSON, hex or binary. `content` receives the text of JSON (for
 * text_json_parse), or else the octets. Refuses empty input, and text that is neither JSON nor good hex. */
bool text_classify(const void *data, size_t size, enum text_form *form, struct text_bytes *content,
                   struct error *error);

#endif
