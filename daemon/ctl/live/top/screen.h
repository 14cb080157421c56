/* The screen of `csictl top`: the only file that uses ncurses. */
#ifndef CTL_LIVE_TOP_SCREEN_H
#define CTL_LIVE_TOP_SCREEN_H

#include "ctl/live/top/sample.h"

/* What the user has chosen to see. */
struct ctl_display {
    struct ctl_order order;
    struct ctl_optional cell;
    size_t first_row;
    bool paused;
};

enum ctl_action {
    CTL_ACTION_REDRAW, /* also when no key came */
    CTL_ACTION_SORT,
    CTL_ACTION_SAMPLE,
    CTL_ACTION_QUIT,
};

bool ctl_screen_open(struct error *error);
void ctl_screen_close(void);

/* `absence` says why the daemon did not answer, if it did not. Keeps `first_row` within the roster. */
void ctl_screen_draw(const struct ctl_sample *sample, struct ctl_display *display, const char *absence);

/* Waits for a key or a resize, at most so long, and changes the display as it asks. */
enum ctl_action ctl_screen_wait(const struct ctl_sample *sample, struct ctl_display *display, double seconds);

#endif
