/* The daemon's log, on standard error. It never waits: a line that cannot be written at once is dropped. */
#ifndef SERVER_LOG_H
#define SERVER_LOG_H

#include "base/error.h"

#include <stdbool.h>
#include <stdint.h>

enum log_level {
    LOG_LEVEL_ERROR,
    LOG_LEVEL_WARNING,
    LOG_LEVEL_INFO,
    LOG_LEVEL_DEBUG,
    LOG_LEVELS
};

/* NULL ends the list. */
extern const char *const log_level_names[LOG_LEVELS + 1];

/* Each topic has its own rate limit, so that a flood of one kind of line hides no other. */
enum log_topic {
    LOG_DAEMON_ITSELF, /* never limited */
    LOG_CONNECTIONS,
    LOG_REQUESTS,
    LOG_EVENTS,
    LOG_COMMITS,
    LOG_REPORTS,
    LOG_OCCASIONS,
    LOG_TIME,
    LOG_TOPICS
};

struct log_settings {
    enum log_level level;
    uint32_t lines_per_second; /* of each topic */
};

struct log {
    struct log_settings settings;
    bool journal;       /* lines start with their priority, and no time */
    uint64_t second_ms; /* when the present second of the rate limit began */
    uint64_t dropped;   /* lines left out since the start */
    struct {
        uint32_t lines, dropped;
    } topics[LOG_TOPICS]; /* in this second */
};

void log_init(struct log *log, struct log_settings settings);

/* Call it several times a second: it renews the rate limits, and logs how many lines were left out. */
void log_tick(struct log *log, uint64_t now_ms);

/* Whether the level and the rate limit allow a line, which is then counted. `log` may be NULL. */
bool log_admits(struct log *log, enum log_level level, enum log_topic topic);

/* Writes one line, with whatever in it is not plain text escaped. */
__attribute__((cold, format(printf, 3, 4))) void log_write(struct log *log, enum log_level level,
                                                           const char *format, ...);

/* log_write() if log_admits(). The arguments are evaluated only for a line that is written. */
#define log_say(log, level, topic, ...)                                                                      \
    (log_admits(log, LOG_LEVEL_##level, topic) ? log_write(log, LOG_LEVEL_##level, __VA_ARGS__) : (void)0)

/* Warnings that are written to the log, under LOG_REQUESTS. */
struct warnings log_warnings(struct log *log);

#endif
