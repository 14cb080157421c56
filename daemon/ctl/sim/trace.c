#include "ctl/sim/trace.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/macros.h"
#include "ctl/output.h"
#include "text/digits.h"
#include "text/fields/field.h"
#include "text/input.h"

#define FILE_LIMIT ((size_t)256 << 20)
#define HEADER_LINES 50 /* titles and comments may stand above the header */
#define MAX_COLUMNS 256
#define MAX_SAMPLES (1 << 26)
#define LOWEST_DB (-50)
#define HIGHEST_DB 80
#define FINEST_STEP_MS 0.125

struct columns {
    char delimiter; /* ' ' for any run of blanks; 0 if there is one column */
    unsigned count;
    int sinr, time; /* -1 if there is none */
    double unit_ms;
};

struct samples {
    float *sinr_db;
    double *time_ms;
    size_t count, capacity;
};

static char *trimmed(char *text)
{
    for (char *wide; (wide = strstr(text, "\xc2\xa0"));)
        wide[0] = wide[1] = ' ';
    text += strspn(text, " \t\"'");
    size_t length = strlen(text);
    while (length > 0 && strchr(" \t\"'", text[length - 1]))
        text[--length] = '\0';
    return text;
}

/* A spreadsheet writes a lone empty cell as "", and an error as #N/A: neither may pass for a comment. */
static bool is_blank(const char *line)
{
    line += strspn(line, " \t");
    if (line[0] == '#')
        return !isupper((unsigned char)line[1]) ||
               line[strspn(line, "#ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?")] != '\0';
    return line[strspn(line, " \t,;|\"\x1a")] == '\0' && strcmp(line, "\"\"") != 0;
}

/* Returns the number of cells, less the empty ones at the end. */
static unsigned split(char *line, char delimiter, char *cells[MAX_COLUMNS])
{
    unsigned count = 0;
    unsigned filled = 0;
    for (bool more = true; more && count < MAX_COLUMNS;) {
        line += delimiter == ' ' ? strspn(line, " ") : 0;
        char *end = line;
        for (bool quoted = false; *end && (quoted || *end != delimiter); end++)
            quoted ^= *end == '"';
        more = *end;
        *end = '\0';
        cells[count++] = trimmed(line);
        filled = *cells[count - 1] ? count : filled;
        line = end + 1;
    }
    return filled;
}

/* Takes a decimal comma, a typographic minus, and the unit. */
static bool to_number(const char *cell, double *value)
{
    char text[64];
    bool minus = strncmp(cell, "\xe2\x88\x92", 3) == 0 || strncmp(cell, "\xe2\x80\x93", 3) == 0;
    size_t length =
        (size_t)snprintf(text, sizeof text, "%s%s", minus ? "-" : "", cell + (minus ? 3 : cell[0] == '+'));
    if (length >= sizeof text)
        return false;
    if (length > 2 && strcasecmp(text + length - 2, "dB") == 0)
        text[length - 2] = '\0';
    char *comma = strchr(text, ',');
    if (comma)
        *comma = '.';
    return text_to_real(trimmed(text), value);
}

static bool names_sinr(const char *text)
{
    return strcasestr(text, "sinr") || strcasestr(text, "snr");
}

/* Whether a name such as "Time (ms)" or "time_s" holds a word. */
static bool has_word(const char *name, const char *word)
{
    for (const char *at = name; (at = strcasestr(at, word)); at++)
        if ((at == name || !isalpha((unsigned char)at[-1])) && !isalpha((unsigned char)at[strlen(word)]))
            return true;
    return false;
}

static bool read_time_column(const char *name, int column, struct columns *columns, struct error *error)
{
    double unit_ms = has_word(name, "ms") || has_word(name, "milliseconds")                      ? 1
                     : has_word(name, "s") || has_word(name, "sec") || has_word(name, "seconds") ? 1000
                                                                                                 : 0;
    bool is_time = has_word(name, "time") || has_word(name, "timestamp") || has_word(name, "t");
    if (columns->time >= 0 || !(is_time || (unit_ms > 0 && !strpbrk(name, " _/(["))))
        return true;
    columns->time = column;
    columns->unit_ms = unit_ms;
    return unit_ms > 0 ||
           refuse(error, "column \"%.40s\" has no unit: name it time_ms or time_s, or give --trace-step",
                  name);
}

/* Blanks part the columns only where the rows show it: "SINR (dB)" is one name. */
static char delimiter_of(const char *header, const char *row)
{
    for (const char *candidate = "\t;|,"; *candidate; candidate++)
        if (strchr(header, *candidate))
            return *candidate;
    row += strspn(row, " ");
    row += strcspn(row, " ");
    row += strspn(row, " ");
    return *row && strchr("+-.0123456789", *row) ? ' ' : '\0';
}

static bool read_header(char *header, const char *row, bool timed, struct columns *columns,
                        struct error *error)
{
    char *cells[MAX_COLUMNS];
    columns->delimiter = delimiter_of(header, row);
    int count = (int)split(header, columns->delimiter, cells);
    columns->count = (unsigned)count;
    columns->sinr = -1;
    for (int i = 0; i < count; i++) {
        if (names_sinr(cells[i]) && columns->sinr >= 0)
            return refuse(error, "both \"%.40s\" and \"%.40s\" name an SINR: keep one", cells[columns->sinr],
                          cells[i]);
        if (names_sinr(cells[i]))
            columns->sinr = i;
        else if (timed && !read_time_column(cells[i], i, columns, error))
            return false;
    }
    return columns->sinr >= 0 || refuse(error, "the SINR must be in the first %d columns", MAX_COLUMNS);
}

static bool read_row(char *line, const struct columns *columns, struct samples *samples, struct error *error)
{
    char *cells[MAX_COLUMNS];
    double sinr_db;
    double time = 0;
    int count = (int)split(line, columns->delimiter, cells);
    if (count > (int)columns->count)
        return refuse(error, "it has %d columns, and the header %u", count, columns->count);
    const char *cell = columns->sinr < count ? cells[columns->sinr] : "";
    if (!to_number(cell, &sinr_db))
        return refuse(error, "SINR \"%.40s\" is not a number", cell);
    if (sinr_db < LOWEST_DB || sinr_db > HIGHEST_DB)
        return refuse(error, "SINR %g is not within %d to %d dB", sinr_db, LOWEST_DB, HIGHEST_DB);
    cell = columns->time >= 0 && columns->time < count ? cells[columns->time] : "";
    const char *comma = strchr(cell, ',');
    if (comma && strlen(comma) == sizeof ",000" - 1 && columns->delimiter == ',')
        return refuse(error, "the comma of time \"%.40s\" may part thousands or decimals: leave it out",
                      cell);
    if (columns->time >= 0 && !to_number(cell, &time))
        return refuse(error, "time \"%.40s\" is not a number; --trace-step passes over the column", cell);
    if (columns->time >= 0 && samples->count &&
        time * columns->unit_ms <= samples->time_ms[samples->count - 1])
        return refuse(error, "time %.40s is not later than the row before", cell);
    if (samples->count == samples->capacity) {
        samples->capacity = 2 * samples->capacity + 1024;
        samples->sinr_db = ctl_reallocate(samples->sinr_db, samples->capacity * sizeof *samples->sinr_db);
        samples->time_ms = ctl_reallocate(samples->time_ms, samples->capacity * sizeof *samples->time_ms);
    }
    samples->sinr_db[samples->count] = (float)sinr_db;
    samples->time_ms[samples->count++] = time * columns->unit_ms;
    return true;
}

static size_t next_filled(char *const *lines, size_t count, size_t from)
{
    while (from < count && is_blank(lines[from]))
        from++;
    return from;
}

/* The last line near the top that names an SINR, since a title may do so too; `count` if there is none. */
static size_t find_header(char *const *lines, size_t count)
{
    size_t header = count;
    for (size_t i = 0; i < MIN(count, HEADER_LINES); i++)
        header = !is_blank(lines[i]) && names_sinr(lines[i]) ? i : header;
    return header;
}

static bool read_lines(char **lines, size_t count, bool timed, struct columns *columns,
                       struct samples *samples, struct error *error)
{
    size_t header = find_header(lines, count);
    size_t first = next_filled(lines, count, header < count ? header + 1 : 0);
    if (header < count &&
        !read_header(lines[header], first < count ? lines[first] : "", timed, columns, error))
        return refuse_in(error, "line %zu", header + 1);
    for (size_t i = first; i < count; i = next_filled(lines, count, i + 1)) {
        /* "1,5" could be one number or two. */
        if (header == count && strchr(lines[i], ','))
            return refuse(error,
                          "line %zu: \"%.40s\" has a comma, so the file needs a header that names "
                          "its columns, such as sinr_db or time_ms,sinr_db",
                          i + 1, lines[i]);
        if (!read_row(lines[i], columns, samples, error))
            return refuse_in(error, header < count ? "line %zu" : "no header names an SINR column: line %zu",
                             i + 1);
    }
    return samples->count > 0 || refuse(error, "it holds no SINR values");
}

/* Each value holds until the next one's time, and the last for one step. */
static bool resample(const struct samples *samples, struct ctl_trace *trace, struct error *error)
{
    const double *time_ms = samples->time_ms;
    double step_ms = INFINITY;
    for (size_t i = 1; i < samples->count; i++)
        step_ms = fmin(step_ms, time_ms[i] - time_ms[i - 1]);
    step_ms = fmax(step_ms, FINEST_STEP_MS);
    double steps = round((time_ms[samples->count - 1] - time_ms[0]) / step_ms) + 1;
    if (!(steps <= MAX_SAMPLES))
        return refuse(error, "its times span %.3g steps of %g ms, and the most is %d", steps, step_ms,
                      MAX_SAMPLES);
    *trace = (struct ctl_trace){ctl_allocate((size_t)steps * sizeof(float)), (size_t)steps, (float)step_ms};
    for (size_t i = 0, at = 0; i < trace->count; i++) {
        while (at + 1 < samples->count && time_ms[at + 1] - time_ms[0] < ((double)i + 0.5) * step_ms)
            at++;
        trace->sinr_db[i] = samples->sinr_db[at];
    }
    return true;
}

static char **split_lines(char *text, size_t *count)
{
    size_t most = 1;
    for (const char *at = text; (at = strchr(at, '\n')); at++)
        most++;
    char **lines = (char **)ctl_allocate(most * sizeof *lines);
    for (*count = 0; text;)
        lines[(*count)++] = strsep(&text, "\n");
    return lines;
}

bool ctl_trace_read(const char *path, float step_ms, struct ctl_trace *trace, struct error *error)
{
    struct text_bytes text;
    if (!text_read_text(path, FILE_LIMIT, &text, error))
        return false;
    size_t count;
    char **lines = split_lines((char *)text.data, &count);
    struct columns columns = {.count = 1, .time = -1};
    struct samples samples = {0};
    bool done = read_lines(lines, count, step_ms == 0, &columns, &samples, error);
    if (done && columns.time >= 0 && samples.count > 1) {
        done = resample(&samples, trace, error);
    } else if (done) {
        *trace = (struct ctl_trace){samples.sinr_db, samples.count, step_ms > 0 ? step_ms : 1};
        samples.sinr_db = NULL;
    }
    free(samples.sinr_db);
    free(samples.time_ms);
    free((void *)lines);
    text_bytes_free(&text);
    return done || refuse_in(error, "%s", text_file_name(path));
}
