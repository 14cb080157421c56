/* The screen of `csictl top`: all that knows ncurses. */
#ifndef CTL_LIVE_TOP_SCREEN_H
#define CTL_LIVE_TOP_SCREEN_H

#include "ctl/live/top/sample.h"

/* What the user has chosen to see. */
struct ctl_view {
    struct ctl_order order;
    struct ctl_optional cell;
    size_t first_row;
    bool paused;
};

enum ctl_wish {
    CTL_WISH_REDRAW, /* also when no key came */
    CTL_WISH_SORT,
    CTL_WISH_SAMPLE,
    CTL_WISH_QUIT,
};

bool ctl_screen_open(struct error *error);
void ctl_screen_close(void);

/* `absence` says why the daemon did not answer, if it did not. Keeps `first_row` within the roster. */
void ctl_screen_draw(const struct ctl_sample *sample, struct ctl_view *view, const char *absence);

/* Waits for a key or a resize, at most so long, and changes the view as it asks. */
enum ctl_wish ctl_screen_wait(const struct ctl_sample *sample, struct ctl_view *view, double seconds);

#endif
