#include "ctl/output.h"

#include "base/macros.h"
#include "text/escape.h"

#include <assert.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_COLUMNS = 64,
    BAR_WIDTH = 30
};

static void *or_exit(void *memory)
{
    if (memory)
        return memory;
    fputs("csictl: out of memory\n", stderr);
    exit(EXIT_FAILURE);
}

void *ctl_allocate(size_t size)
{
    return or_exit(calloc(1, MAX(size, 1)));
}

void *ctl_reallocate(void *memory, size_t size)
{
    return or_exit(realloc(memory, MAX(size, 1)));
}

static void print_json(cJSON *value, bool indented)
{
    char *text = or_exit(cJSON_PrintBuffered(value, 4096, indented));
    /* cJSON indents with tabs, and puts one after each colon; those in strings it has escaped. */
    for (const char *at = text; *at; at += *at == '\t') {
        size_t length = strcspn(at, "\t");
        fwrite(at, 1, length, stdout);
        at += length;
        if (*at)
            fputs(at > text && at[-1] == ':' ? " " : "  ", stdout);
    }
    putchar('\n');
    cJSON_free(text);
    cJSON_Delete(value);
}

bool ctl_print_json(cJSON *value)
{
    print_json(value, isatty(STDOUT_FILENO));
    return true;
}

bool ctl_print_json_line(cJSON *value)
{
    print_json(value, false);
    return fflush(stdout) == 0 && !ferror(stdout);
}

cJSON *ctl_append(cJSON *array, cJSON *item)
{
    cJSON_AddItemToArray(array, item);
    return item;
}

void ctl_append_number(cJSON *array, double number)
{
    ctl_append(array, cJSON_CreateNumber(number));
}

cJSON *ctl_json_id(uint64_t id)
{
    char digits[24];
    snprintf(digits, sizeof digits, "%" PRIu64, id);
    return id > UINT64_C(1) << 53 ? cJSON_CreateString(digits) : cJSON_CreateRaw(digits);
}

void ctl_table_head(struct ctl_table *table, const char *titles)
{
    for (const char *title = titles;; title++) {
        assert(table->columns < MAX_COLUMNS);
        bool right = *title == '>';
        table->right_aligned |= (uint64_t)right << table->columns++;
        title += right;
        int length = (int)strcspn(title, "|");
        ctl_table_cell(table, "%.*s", length, title);
        title += length;
        if (!*title)
            return;
    }
}

void ctl_table_cell(struct ctl_table *table, const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    or_exit(length < 0 ? NULL : text);

    if (table->count == table->capacity) {
        table->capacity = 2 * table->capacity + MAX_COLUMNS;
        table->cells = ctl_reallocate(table->cells, table->capacity * sizeof *table->cells);
    }
    size_t size = 4 * (size_t)length + 4; /* an octet grows to \xNN at most */
    table->cells[table->count++] = text_escape(TEXT_FOR_TERMINAL, text, ctl_reallocate(NULL, size), size);
    free(text);
}

static int count_characters(const char *text)
{
    int count = 0;
    for (; *text; text++)
        count += (*text & 0xc0) != 0x80;
    return count;
}

void ctl_table_print(struct ctl_table *table, FILE *out)
{
    int widths[MAX_COLUMNS] = {0};
    size_t columns = MAX(table->columns, 1);
    for (size_t i = 0; i < table->count; i++)
        widths[i % columns] = MAX(widths[i % columns], count_characters(table->cells[i]));

    int owed = 0; /* spaces are printed only once text follows them */
    for (size_t i = 0; i < table->count; i++) {
        size_t column = i % columns;
        int spare = widths[column] - count_characters(table->cells[i]);
        int before = table->right_aligned >> column & 1 ? spare : 0;
        owed += before;
        if (table->cells[i][0]) {
            fprintf(out, "%*s%s", owed, "", table->cells[i]);
            owed = 0;
        }
        owed += spare - before + 2;
        if (column + 1 == columns || i + 1 == table->count) {
            fputc('\n', out);
            owed = 0;
        }
        free(table->cells[i]);
    }
    free(table->cells);
    *table = (struct ctl_table){0};
}

void ctl_progress_show(struct ctl_progress *progress, uint64_t done, uint64_t total)
{
    int percent = done >= total ? 100 : (int)(100.0 * (double)done / (double)total);
    if (progress->drawn == percent + 1)
        return;
    progress->drawn = percent + 1;
    char bar[BAR_WIDTH + 1] = "";
    memset(bar, '#', (size_t)(percent * BAR_WIDTH / 100));
    if (isatty(STDERR_FILENO))
        fprintf(stderr, "\r%s [%-*s] %3d%%", progress->label, BAR_WIDTH, bar, percent);
}

void ctl_progress_clear(struct ctl_progress *progress)
{
    if (progress->drawn && isatty(STDERR_FILENO))
        fputs("\r\033[K", stderr);
    progress->drawn = 0;
}
