#include "server/log.h"

#include "text/escape.h"

#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <syslog.h>
#include <time.h>
#include <unistd.h>

const char *const log_level_names[LOG_LEVELS + 1] = {"error", "warning", "info", "debug", NULL};

/* systemd names the stream that it gave us, which a wrapper may since have replaced. */
static bool writes_to_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    if (!stream || fstat(STDERR_FILENO, &status) != 0)
        return false;
    char ours[48];
    snprintf(ours, sizeof ours, "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return strcmp(stream, ours) == 0;
}

void log_init(struct log *log, struct log_settings settings)
{
    *log = (struct log){.settings = settings, .journal = writes_to_journal()};
    tzset(); /* which allocates, and would otherwise be left to the first line */
}

void log_tick(struct log *log, uint64_t now_ms)
{
    static const char *const about[LOG_TOPICS] = {
        "the daemon", "connections", "requests",         "refused events",
        "commits",    "reports",     "missed occasions", "jumps in time",
    };
    if (now_ms - log->second_ms < 1000)
        return;
    log->second_ms = now_ms;
    for (unsigned topic = 0; topic < LOG_TOPICS; topic++)
        if (log->topics[topic].dropped)
            log_write(log, LOG_LEVEL_WARNING, "%u more lines about %s were left out",
                      log->topics[topic].dropped, about[topic]);
    memset(log->topics, 0, sizeof log->topics);
}

bool log_admits(struct log *log, enum log_level level, enum log_topic topic)
{
    if (!log || level > log->settings.level)
        return false;
    if (topic == LOG_DAEMON_ITSELF || log->topics[topic].lines++ < log->settings.lines_per_second)
        return true;
    log->topics[topic].dropped++;
    log->dropped++;
    return false;
}

static size_t put_head(const struct log *log, enum log_level level, char *line, size_t size)
{
    static const int priorities[LOG_LEVELS] = {LOG_ERR, LOG_WARNING, LOG_INFO, LOG_DEBUG};
    if (log->journal)
        return (size_t)snprintf(line, size, "<%d>", priorities[level]);
    struct timespec now;
    struct tm date;
    clock_gettime(CLOCK_REALTIME, &now);
    size_t used = strftime(line, size, "%FT%T", gmtime_r(&now.tv_sec, &date));
    return used + (size_t)snprintf(line + used, size - used, ".%03ldZ %s: ", now.tv_nsec / 1000000,
                                   log_level_names[level]);
}

void log_write(struct log *log, enum log_level level, const char *format, ...)
{
    char text[768];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    char line[1024];
    size_t used = put_head(log, level, line, sizeof line);
    used += strlen(text_escape(TEXT_FOR_TERMINAL, text, line + used, sizeof line - used));
    line[used++] = '\n';
    struct pollfd stream = {.fd = STDERR_FILENO, .events = POLLOUT};
    if (poll(&stream, 1, 0) == 0 || write(STDERR_FILENO, line, used) < 0)
        log->dropped++;
}

static void log_warning(void *context, const char *text)
{
    log_say(context, WARNING, LOG_REQUESTS, "%s", text);
}

struct warnings log_warnings(struct log *log)
{
    return (struct warnings){log_warning, log};
}
