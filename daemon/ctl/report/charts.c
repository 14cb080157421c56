#include "ctl/report/charts.h"

#include <math.h>

enum {
    RANGE_DB = 30,
    RING_DB = 10,
    MOST_LABELS = 20
};

const char ctl_chart_style[] =
    ".head{font-size:14px;font-weight:bold}.note{fill:#666;font-size:10px}.grid{stroke:#ddd}"
    ".bar{fill:#0072b2}.omitted{fill:#eee;stroke:#bbb;stroke-dasharray:2}"
    ".level{stroke:#d55e00;stroke-width:1.5;stroke-dasharray:5 3}.curve{stroke-width:1.6}"
    ".l0{stroke:#0072b2}.l1{stroke:#d55e00;stroke-dasharray:7 3}.l2{stroke:#009e73;stroke-dasharray:2 2}"
    ".l3{stroke:#cc79a7;stroke-dasharray:9 3 2 3}.l4{stroke:#56b4e9;stroke-dasharray:5 "
    "7}.l5{stroke:#e69f00;stroke-dasharray:3 8}"
    ".l6{stroke:#333;stroke-dasharray:1 5}.l7{stroke:#999;stroke-dasharray:4 11}";

static double height_of(const struct ctl_bars *chart, struct ctl_box plot, double value)
{
    return plot.height * fmin(fmax((value - chart->floor) / (chart->ceiling - chart->floor), 0), 1);
}

void ctl_draw_bars(struct ctl_svg *svg, struct ctl_box box, const struct ctl_bars *chart)
{
    struct ctl_box plot = {box.x + 40, box.y + 28, box.width - 56, box.height - 70};
    double base = plot.y + plot.height;
    ctl_svg_text(svg, box.x + box.width / 2, box.y + 12, "middle", "%s", chart->title);
    for (int i = 0; chart->floor + i * chart->tick <= chart->ceiling + chart->tick / 100; i++) {
        double y = base - height_of(chart, plot, chart->floor + i * chart->tick);
        ctl_svg_line(svg, plot.x, y, plot.x + plot.width, y, "grid");
        ctl_svg_text(svg, plot.x - 5, y + 3, "note end", "%g", chart->floor + i * chart->tick);
    }

    double pitch = plot.width / chart->count;
    double width = fmin(pitch * 0.8, 48);
    for (unsigned i = 0; i < chart->count; i++) {
        const struct ctl_bar *bar = &chart->bars[i];
        double middle = plot.x + (i + 0.5) * pitch;
        double height = bar->omitted ? plot.height : fmax(height_of(chart, plot, bar->value), 1);
        ctl_svg_rect(svg, (struct ctl_box){middle - width / 2, base - height, width, height},
                     bar->omitted ? "omitted" : "bar", bar->tooltip);
        if (chart->count <= MOST_LABELS || i % (chart->count / 8) == 0)
            ctl_svg_text(svg, middle, base + 13, "note middle", "%s", bar->label);
    }
    if (chart->line_name) {
        double y = base - height_of(chart, plot, chart->line);
        ctl_svg_line(svg, plot.x, y, plot.x + plot.width, y, "level");
        ctl_svg_line(svg, plot.x, base + 26, plot.x + 18, base + 26, "level");
        ctl_svg_text(svg, plot.x + 22, base + 29, "note", "%s %g", chart->line_name, chart->line);
    }
    ctl_svg_text(svg, plot.x + plot.width, base + 29, "note end", "%s", chart->axis);
}

double ctl_pattern_radians(unsigned angle)
{
    return M_PI * angle / (CTL_PATTERN_ANGLES - 1) - M_PI / 2;
}

struct dial {
    double x, y, radius;
};

static void draw_curve(struct ctl_svg *svg, struct dial dial, const double db[], const char *class)
{
    double x[CTL_PATTERN_ANGLES], y[CTL_PATTERN_ANGLES];
    for (unsigned i = 0; i < CTL_PATTERN_ANGLES; i++) {
        double radius = dial.radius * fmax(1 + db[i] / RANGE_DB, 0);
        x[i] = dial.x + radius * sin(ctl_pattern_radians(i));
        y[i] = dial.y - radius * cos(ctl_pattern_radians(i));
    }
    ctl_svg_polyline(svg, x, y, CTL_PATTERN_ANGLES, class);
}

static void draw_dial(struct ctl_svg *svg, struct dial dial)
{
    double db[CTL_PATTERN_ANGLES];
    for (int ring = 0; ring < RANGE_DB; ring += RING_DB) {
        for (unsigned i = 0; i < CTL_PATTERN_ANGLES; i++)
            db[i] = -ring;
        draw_curve(svg, dial, db, "grid");
        ctl_svg_text(svg, dial.x + dial.radius * (RANGE_DB - ring) / RANGE_DB, dial.y + 12, "note middle",
                     "%d dB", -ring);
    }
    for (int degrees = -90; degrees <= 90; degrees += 30) {
        double dx = sin(degrees * M_PI / 180), dy = -cos(degrees * M_PI / 180);
        ctl_svg_line(svg, dial.x, dial.y, dial.x + dial.radius * dx, dial.y + dial.radius * dy, "grid");
        ctl_svg_text(svg, dial.x + (dial.radius + 16) * dx, dial.y + (dial.radius + 7) * dy, "note middle",
                     "%d°", degrees);
    }
}

void ctl_draw_pattern(struct ctl_svg *svg, struct ctl_box box, const struct ctl_pattern *pattern)
{
    struct dial dial = {box.x + box.width / 2, box.y + box.height - 42,
                        fmin(box.width / 2 - 32, box.height - 78)};
    ctl_svg_text(svg, dial.x, box.y + 12, "middle", "%s", pattern->title);
    draw_dial(svg, dial);

    double peak = 1e-12;
    for (unsigned layer = 0; layer < pattern->layers; layer++)
        for (unsigned i = 0; i < CTL_PATTERN_ANGLES; i++)
            peak = fmax(peak, pattern->power[layer][i]);

    ctl_svg_text(svg, box.x + 20, dial.y + 29, "note", "layer");
    for (unsigned layer = 0; layer < pattern->layers; layer++) {
        double db[CTL_PATTERN_ANGLES];
        for (unsigned i = 0; i < CTL_PATTERN_ANGLES; i++)
            db[i] = 10 * log10(pattern->power[layer][i] / peak + 1e-12);
        char class[24];
        snprintf(class, sizeof class, "curve l%u", layer);
        draw_curve(svg, dial, db, class);
        double x = box.x + 52 + 38.0 * layer;
        ctl_svg_line(svg, x, dial.y + 26, x + 22, dial.y + 26, class);
        ctl_svg_text(svg, x + 25, dial.y + 29, "note", "%u", layer + 1);
    }
}
