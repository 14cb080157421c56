/* Pictures. Text is escaped; `class` names a rule of the style sheet, and both are ours, never a user's. */
#ifndef CTL_SVG_H
#define CTL_SVG_H

#include "base/error.h"

#include <stdio.h>

struct ctl_svg {
    FILE *out; /* for elements that have no function here */
    const char *path;
};

struct ctl_box {
    double x, y, width, height;
};

/* "-" is standard output. The picture has a white ground and 12 px sans-serif text; `style` is further CSS.
 */
bool ctl_svg_open(struct ctl_svg *svg, const char *path, double width, double height, const char *title,
                  const char *style, struct error *error);

/* `tooltip` may be NULL. */
void ctl_svg_rect(struct ctl_svg *svg, struct ctl_box box, const char *class, const char *tooltip);
void ctl_svg_line(struct ctl_svg *svg, double x1, double y1, double x2, double y2, const char *class);
void ctl_svg_polyline(struct ctl_svg *svg, const double *x, const double *y, size_t count, const char *class);

/* The classes "middle" and "end" anchor the text so. */
__attribute__((format(printf, 5, 6))) void ctl_svg_text(struct ctl_svg *svg, double x, double y,
                                                        const char *class, const char *format, ...);

/* Reports any write that failed. */
bool ctl_svg_close(struct ctl_svg *svg, struct error *error);

#endif
