/* csictl top. */
#include "ctl/live/top/screen.h"
#include "ctl/output.h"

#include <math.h>
#include <poll.h>
#include <unistd.h>

/* Listing takes the daemon's time, so top asks for at most one part in so many. */
enum {
    REST_FACTOR = 10
};

struct arguments {
    struct ctl_display display;
    double interval_s;
    uint32_t count, limit;
};

static const struct text_field options[] = {
    {CTL_CELL_OPTION(struct arguments, display.cell), .help = "only this cell's UEs"},
    {TEXT_GROUP(struct arguments, display.order, ctl_order_fields)},
    {"interval", TEXT_REAL, TEXT_AT(struct arguments, interval_s), .min = 0.05, .max = 3600, .fallback = "1",
     .value_name = "SECONDS", .help = "between samples; it grows if listing the UEs takes long"},
    {"count", TEXT_INTEGER, TEXT_AT(struct arguments, count), .min = 1, .max = UINT32_MAX,
     .help = "end after so many samples"},
    {"limit", TEXT_INTEGER, TEXT_AT(struct arguments, limit), .max = UINT32_MAX, .fallback = "20",
     .help = "with --json, how many UEs each sample lists"},
    {0},
};

struct top {
    struct ctl_daemon *daemon;
    const struct arguments *arguments;
    struct ctl_display display;
    struct ctl_sample sample;
    uint64_t samples;
    double next_s;
};

static void take_sample(struct top *top)
{
    double start_s = ctl_now_s();
    ctl_sample_take(top->daemon, &top->display.cell, &top->sample);
    double took_s = ctl_now_s() - start_s;
    top->next_s = top->sample.answered
                      ? start_s + fmax(top->arguments->interval_s, fmin(REST_FACTOR * took_s, 10))
                      : ctl_now_s() + top->arguments->interval_s;
    top->samples++;
    ctl_roster_sort(&top->sample.roster, top->display.order);
}

static bool is_over(const struct top *top)
{
    return top->samples == top->arguments->count;
}

static void stream_json(struct top *top)
{
    for (;; take_sample(top)) {
        cJSON *json = top->sample.answered ? ctl_sample_json(&top->sample, top->arguments->limit)
                                           : cJSON_CreateObject();
        if (!top->sample.answered)
            cJSON_AddStringToObject(json, "error", top->daemon->call->error.text);
        if (!ctl_print_json_line(json) || is_over(top))
            return;
        poll(NULL, 0, (int)(1000 * fmax(top->next_s - ctl_now_s(), 0)));
    }
}

static void interact(struct top *top)
{
    for (;;) {
        ctl_screen_draw(&top->sample, &top->display, top->daemon->call->error.text);
        enum ctl_action action =
            ctl_screen_wait(&top->sample, &top->display, top->display.paused ? 1 : top->next_s - ctl_now_s());
        bool is_due = action == CTL_ACTION_SAMPLE || (!top->display.paused && ctl_now_s() >= top->next_s);
        if (action == CTL_ACTION_QUIT || (is_due && is_over(top)))
            return;
        if (is_due)
            take_sample(top);
        else if (action == CTL_ACTION_SORT)
            ctl_roster_sort(&top->sample.roster, top->display.order);
    }
}

static bool show_top(struct ctl_daemon *daemon)
{
    struct ctl_call *call = daemon->call;
    const struct arguments *arguments = call->arguments;
    if (!call->json && !(isatty(STDIN_FILENO) && isatty(STDOUT_FILENO)))
        return ctl_misuse(call, "the screen needs a terminal; in a pipe use --json, or 'csictl ues'");
    if (arguments->display.cell.given && !ctl_find_cell(daemon, arguments->display.cell))
        return false;
    struct top top = {daemon, arguments, .display = arguments->display};
    take_sample(&top);
    bool done = top.sample.answered && (call->json || ctl_screen_open(&call->error));
    if (done && call->json) {
        stream_json(&top);
    } else if (done) {
        interact(&top);
        ctl_screen_close();
    }
    ctl_sample_free(&top.sample);
    return done;
}

const struct ctl_command ctl_command_top = {
    .name = "top",
    .summary = "Watch cells and UEs on a live screen",
    .description =
        "Cells come with their rates. Lost are payloads that failed their CRC, were DTX or never came. "
        "Faults are unexpected bits, wrong lengths and refused input; 'csictl watch --notices' names them. "
        "UEs are as in 'csictl ues'. If the daemon goes away, the screen waits for its return.\n"
        "Keys: < and > choose the column to sort by, r reverses, c shows each cell in turn, p pauses, and q "
        "quits. The arrows, Page Up, Page Down, Home and End scroll. Ctrl-L repaints.\n"
        "With --json there is no screen, but one line for each sample.",
    .examples = "csictl top\n"
                "csictl top --cell 1 --sort bler\n"
                "csictl top --json --count 2 --limit 0",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run_online = show_top,
};
