/* What commands print with. A failed write to standard output is noticed when the command has returned. */
#ifndef CTL_OUTPUT_H
#define CTL_OUTPUT_H

#include "base/error.h"

#include <cjson/cJSON.h>
#include <stdint.h>
#include <stdio.h>

/* Prints `value` on standard output and frees it: indented on a terminal, otherwise on one line. Returns
 * true, so that a command can end with it. In csictl, cJSON's allocations never fail: they exit instead. */
bool ctl_print_json(cJSON *value);

/* Prints `value` on one line, flushes, and frees it: for streams. False once standard output is lost. */
bool ctl_print_json_line(cJSON *value);

/* Each adds to the end of `array`. ctl_append() returns `item`. */
cJSON *ctl_append(cJSON *array, cJSON *item);
void ctl_append_number(cJSON *array, double number);

/* A 64-bit number with all its digits: above 2^53 as a string, since many readers would round it. */
cJSON *ctl_json_id(uint64_t id);

/* Zeroed memory, and realloc. Both exit with a message rather than fail. */
__attribute__((returns_nonnull)) void *ctl_allocate(size_t size);
__attribute__((returns_nonnull)) void *ctl_reallocate(void *memory, size_t size);

/* Aligned columns. Start as `{0}`. */
struct ctl_table {
    char **cells;
    size_t count, capacity, columns;
    uint64_t right_aligned;
};

/* Names up to 64 columns, parted by "|". A leading ">" aligns one to the right: "Name|>CQI|>MCS". */
void ctl_table_head(struct ctl_table *table, const char *titles);

/* Fills the next cell, row by row. The text is escaped for the terminal. */
__attribute__((format(printf, 2, 3))) void ctl_table_cell(struct ctl_table *table, const char *format, ...);

/* Prints the table and frees it. */
void ctl_table_print(struct ctl_table *table, FILE *out);

/* A bar on standard error, drawn only if that is a terminal. Start as `{.label = "Replaying"}`. */
struct ctl_progress {
    const char *label;
    int drawn; /* one more than the percentage last shown */
};

/* Cheap enough to call every slot. */
void ctl_progress_show(struct ctl_progress *progress, uint64_t done, uint64_t total);
void ctl_progress_clear(struct ctl_progress *progress);

#endif
