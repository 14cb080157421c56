/* The two kinds of chart in the picture of a report. Each fills a box, title and axes included. */
#ifndef CTL_REPORT_CHARTS_H
#define CTL_REPORT_CHARTS_H

#include "ctl/svg.h"

enum {
    CTL_MAX_BARS = 128,
    CTL_PATTERN_ANGLES = 361,
    CTL_PATTERN_CURVES = 8
};

extern const char ctl_chart_style[];

struct ctl_bars {
    const char *title, *axis;
    double floor, ceiling, tick;
    double line; /* a value drawn across all bars, if `line_name` is set */
    const char *line_name;
    unsigned count;
    struct ctl_bar {
        double value;
        bool omitted;
        char label[16];
        char tooltip[64];
    } bars[CTL_MAX_BARS];
};

void ctl_draw_bars(struct ctl_svg *svg, struct ctl_box box, const struct ctl_bars *chart);

/* Power in any linear unit, from -90 to 90 degrees. It is drawn in dB below the strongest point. */
struct ctl_pattern {
    const char *title;
    unsigned layers;
    double power[CTL_PATTERN_CURVES][CTL_PATTERN_ANGLES];
};

double ctl_pattern_radians(unsigned angle);

void ctl_draw_pattern(struct ctl_svg *svg, struct ctl_box box, const struct ctl_pattern *pattern);

#endif
