#include "text/input.h"

#include "base/macros.h"
#include "text/digits.h"
#include "text/utf8.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void text_bytes_free(struct text_bytes *bytes)
{
    free(bytes->data);
    *bytes = (struct text_bytes){0};
}

static bool reserve(struct text_bytes *bytes, size_t capacity, struct error *error)
{
    uint8_t *data = realloc(bytes->data, capacity + 1);
    if (!data)
        return refuse(error, "out of memory");
    bytes->data = data;
    return true;
}

/* Ends the bytes with their NUL, or frees them. */
static bool finish(struct text_bytes *bytes, bool good)
{
    if (good)
        bytes->data[bytes->size] = '\0';
    else
        text_bytes_free(bytes);
    return good;
}

const char *text_file_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

static bool read_all(int descriptor, size_t limit, struct text_bytes *bytes, struct error *error)
{
    for (size_t capacity = 0; bytes->size <= limit;) {
        if (bytes->size == capacity) {
            capacity = MIN(MAX(2 * capacity, 16384) - 1, limit) + 1;
            if (!reserve(bytes, capacity, error))
                return false;
        }
        ssize_t got = read(descriptor, bytes->data + bytes->size, capacity - bytes->size);
        if (got == 0)
            return true;
        if (got > 0)
            bytes->size += (size_t)got;
        else if (errno != EINTR)
            return refuse(error, "%s", strerror(errno));
    }
    return refuse(error, "larger than the limit of %zu bytes", limit);
}

bool text_read_file(const char *path, size_t limit, struct text_bytes *bytes, struct error *error)
{
    *bytes = (struct text_bytes){0};
    bool is_stdin = strcmp(path, "-") == 0;
    int descriptor = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    bool good =
        descriptor < 0 ? refuse(error, "%s", strerror(errno)) : read_all(descriptor, limit, bytes, error);
    if (!is_stdin && descriptor >= 0)
        close(descriptor);
    return finish(bytes, good) || refuse_in(error, "%.200s", text_file_name(path));
}

/* The input after its byte-order mark, as code units. */
struct units {
    const uint8_t *data;
    size_t count;
    bool utf16, big_endian, marked, half_unit;
};

static uint32_t unit_at(const struct units *units, size_t index)
{
    if (!units->utf16)
        return units->data[index];
    const uint8_t *pair = units->data + 2 * index;
    return (uint32_t)(pair[!units->big_endian] << 8 | pair[units->big_endian]);
}

static bool starts_with(const uint8_t *data, size_t size, const char *mark)
{
    return size >= strlen(mark) && memcmp(data, mark, strlen(mark)) == 0;
}

/* All that we read starts with two ASCII characters, so their zero octets give UTF-16 away. */
static struct units find_units(const uint8_t *data, size_t size)
{
    if (starts_with(data, size, "\xef\xbb\xbf"))
        return (struct units){data + 3, size - 3, .marked = true};
    if (starts_with(data, size, "\xff\xfe") || starts_with(data, size, "\xfe\xff"))
        return (struct units){data + 2,       size / 2 - 1,
                              .utf16 = true,  .big_endian = data[0] == 0xfe,
                              .marked = true, .half_unit = size % 2};
    if (size >= 4 && !data[0] != !data[1] && !data[0] == !data[2] && !data[1] == !data[3])
        return (struct units){data, size / 2, .utf16 = true, .big_endian = !data[0], .half_unit = size % 2};
    return (struct units){data, size, .utf16 = false};
}

/* Copies `size` octets to `text`, or moves them within it. Each line end becomes "\n". */
static bool copy_utf8(const char *in, size_t size, struct text_bytes *text, struct error *error)
{
    char *start = (char *)text->data, *out = start;
    uint32_t code = 0;
    for (const char *end = in + size; in < end;) {
        bool after_return = code == '\r';
        size_t length = text_utf8_get(in, (size_t)(end - in), &code);
        if (!length)
            return text_refuse_at(start, out, error,
                                  "octet 0x%02x is not UTF-8: save the text as UTF-8 or UTF-16", code);
        if (!code)
            return text_refuse_at(start, out, error, "a NUL character has no place in text");
        in += length;
        if (code != '\n' || !after_return)
            out += text_utf8_put(code == '\r' ? '\n' : code, out);
    }
    text->size = (size_t)(out - start);
    return true;
}

static bool convert_utf16(const struct units *units, struct text_bytes *text, struct error *error)
{
    iconv_t converter = iconv_open("UTF-8", units->big_endian ? "UTF-16BE" : "UTF-16LE");
    if ((intptr_t)converter == -1)
        return refuse(error, "this system cannot convert UTF-16: save the text as UTF-8");
    char *in = (char *)units->data, *start = (char *)text->data, *out = start;
    size_t unread = 2 * units->count, capacity = 3 * units->count;
    iconv(converter, &in, &unread, &out, &capacity); /* stops at the first fault */
    iconv_close(converter);
    if (!copy_utf8(start, (size_t)(out - start), text, error))
        return false;
    if (unread)
        return text_refuse_at(start, start + text->size, error, "0x%04x is half a UTF-16 surrogate pair",
                              unit_at(units, units->count - unread / 2));
    return !units->half_unit || text_refuse_at(start, start + text->size, error,
                                               "the UTF-16 text is cut off in the middle of a character");
}

bool text_decode(const void *data, size_t size, struct text_bytes *text, struct error *error)
{
    *text = (struct text_bytes){0};
    if (size >= 4 && (memcmp(data, "\xff\xfe\0\0", 4) == 0 || memcmp(data, "\0\0\xfe\xff", 4) == 0))
        return refuse(error, "the text is UTF-32: save it as UTF-8 or UTF-16");
    struct units units = find_units(data, size);
    return finish(text, reserve(text, units.count * (units.utf16 ? 3 : 1), error) &&
                            (units.utf16 ? convert_utf16(&units, text, error)
                                         : copy_utf8((const char *)units.data, units.count, text, error)));
}

bool text_read_text(const char *path, size_t limit, struct text_bytes *text, struct error *error)
{
    struct text_bytes raw;
    *text = (struct text_bytes){0};
    if (!text_read_file(path, limit, &raw, error))
        return false;
    bool good = text_decode(raw.data, raw.size, text, error);
    text_bytes_free(&raw);
    return good || refuse_in(error, "%.200s", text_file_name(path));
}

static bool opens_json(uint32_t code)
{
    return code == '{' || code == '[' || code == '/';
}

/* Damaged text must count as text too, or its reader would be told of faults in "binary" that it never was.
 */
static bool is_text(const struct units *units)
{
    size_t plain = 0, controls = 0;
    uint32_t first = 0;
    bool has_brace = false;
    for (size_t i = 0; i < units->count; i++) {
        uint32_t unit = unit_at(units, i);
        bool space = unit == ' ' || unit == '\t' || unit == '\n' || unit == '\r';
        plain += space || (unit > ' ' && unit <= '~');
        controls += !space && unit < ' ';
        has_brace |= unit == '}';
        if (!first && !space)
            first = unit;
    }
    if (10 * plain >= 9 * units->count)
        return true;
    return !controls && (units->marked || opens_json(first)) && (plain >= 8 || has_brace);
}

static bool read_hex(const char *text, size_t length, struct text_bytes *octets, struct error *error)
{
    if (!reserve(octets, length / 2 + 1, error))
        return false;
    if (!text_parse_hex(text, octets->data, length / 2 + 1, &octets->size, error))
        return refuse_in(error, "the text is neither JSON nor hex (give binary that looks like text as hex)");
    return octets->size || refuse(error, "the input is empty");
}

bool text_classify(const void *data, size_t size, enum text_form *form, struct text_bytes *content,
                   struct error *error)
{
    *content = (struct text_bytes){0};
    struct units units = find_units(data, size);
    if (!is_text(&units)) {
        *form = TEXT_FORM_BINARY;
        if (!reserve(content, size, error))
            return false;
        memcpy(content->data, data, size);
        content->size = size;
        return finish(content, true);
    }
    struct text_bytes decoded;
    if (!text_decode(data, size, &decoded, error))
        return false;
    const char *text = (const char *)decoded.data;
    *form = opens_json((uint8_t)text[strspn(text, " \t\n")]) ? TEXT_FORM_JSON : TEXT_FORM_HEX;
    if (*form == TEXT_FORM_JSON) {
        *content = decoded;
        return true;
    }
    bool good = read_hex(text, decoded.size, content, error);
    text_bytes_free(&decoded);
    return finish(content, good);
}
