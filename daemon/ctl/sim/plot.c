#include "ctl/sim/plot.h"

#include <math.h>
#include <string.h>

#include "base/macros.h"
#include "ctl/svg.h"

#define FIRST_BIN_SECONDS 0.0005
#define BLER_BINS 12 /* on each side: one bin has too few blocks for a rate */
#define WIDTH 1000
#define LEFT 56
#define RIGHT 24
#define TOP 92
#define PANEL 170
#define GAP 50

enum quantity {
    SINR,
    MCS,
    BLER,
    QUANTITIES
};

static const char *const titles[QUANTITIES] = {"Effective SINR per layer (dB)", "MCS",
                                               "BLER of first transmissions (%), moving average"};

static const char *const classes[CTL_PLOT_UES] = {"ue ue0", "ue ue1", "ue ue2", "ue ue3", "ue ue4", "ue ue5"};

static const char style[] =
    ".ue{fill:none;stroke-width:1.3;stroke-linejoin:round}.ue0{stroke:#0072b2}.ue1{stroke:#d55e00}"
    ".ue2{stroke:#009e73}.ue3{stroke:#cc79a7}.ue4{stroke:#e69f00}.ue5{stroke:#444}"
    ".grid{stroke:#e2e2e2}.frame{fill:none;stroke:#888}.title{font-weight:bold}.heading{font-size:16px}";

static double bin_seconds(const struct ctl_plot *plot)
{
    return ldexp(FIRST_BIN_SECONDS, (int)plot->doublings);
}

static void merge(struct ctl_plot_bin *into, struct ctl_plot_bin from)
{
    into->blocks += from.blocks;
    for (int quantity = 0; quantity < QUANTITIES; quantity++)
        into->sums[quantity] += from.sums[quantity];
}

static void widen(struct ctl_plot *plot)
{
    for (int ue = 0; ue < CTL_PLOT_UES; ue++)
        for (int i = 0; i < CTL_PLOT_BINS; i++) {
            struct ctl_plot_bin bin = plot->bins[ue][i];
            plot->bins[ue][i] = (struct ctl_plot_bin){0};
            merge(&plot->bins[ue][i / 2], bin);
        }
    plot->doublings++;
}

void ctl_plot_add(void *context, const struct sim_block *block)
{
    struct ctl_plot *plot = context;
    if (block->ue >= CTL_PLOT_UES)
        return;
    while (block->seconds / bin_seconds(plot) >= CTL_PLOT_BINS)
        widen(plot);
    merge(&plot->bins[block->ue][(size_t)(block->seconds / bin_seconds(plot))],
          (struct ctl_plot_bin){1, {block->sinr_db, block->mcs, block->ack ? 0 : 100}});
}

struct curve {
    size_t count;
    double x[CTL_PLOT_BINS], y[CTL_PLOT_BINS];
};

static void trace_curve(const struct ctl_plot *plot, unsigned ue, enum quantity quantity, struct curve *curve)
{
    int reach = quantity == BLER ? BLER_BINS : 0;
    curve->count = 0;
    for (int i = 0; i < CTL_PLOT_BINS; i++) {
        if (plot->bins[ue][i].blocks == 0)
            continue;
        struct ctl_plot_bin window = {0};
        for (int j = MAX(i - reach, 0); j <= MIN(i + reach, CTL_PLOT_BINS - 1); j++)
            merge(&window, plot->bins[ue][j]);
        curve->x[curve->count] = (i + 0.5) * bin_seconds(plot);
        curve->y[curve->count++] = window.sums[quantity] / window.blocks;
    }
}

/* 1, 2 or 5 times a power of ten, so that a span has at most `most` steps. */
static double tick_for(double span, double most)
{
    double power = pow(10, floor(log10(span / most)));
    double needed = span / most / power;
    return power * (needed <= 1 ? 1 : needed <= 2 ? 2 : needed <= 5 ? 5 : 10);
}

struct axis {
    double low, high, tick;
};

static struct axis axis_for(const struct curve *curves, unsigned count, enum quantity quantity)
{
    double low = quantity == SINR ? INFINITY : 0;
    double high = quantity == SINR ? -INFINITY : 10;
    for (unsigned ue = 0; ue < count; ue++)
        for (size_t i = 0; i < curves[ue].count; i++) {
            low = fmin(low, curves[ue].y[i]);
            high = fmax(high, curves[ue].y[i]);
        }
    if (low > high)
        low = high = 0;
    double tick = tick_for(fmax(high - low, 5), 6);
    return (struct axis){floor(low / tick) * tick, (floor(high / tick) + 1) * tick, tick};
}

static void draw_axes(struct ctl_svg *svg, struct ctl_box box, struct axis axis, double seconds)
{
    double bottom = box.y + box.height;
    long steps = lround((axis.high - axis.low) / axis.tick);
    for (long i = 0; i <= steps; i++) {
        double y = bottom - box.height * (double)i / (double)steps;
        ctl_svg_line(svg, box.x, y, box.x + box.width, y, "grid");
        ctl_svg_text(svg, box.x - 6, y + 4, "end", "%g", axis.low + (double)i * axis.tick);
    }
    double tick = tick_for(seconds, 10.5);
    for (int i = 0; i * tick <= seconds * 1.001; i++) {
        double x = box.x + box.width * i * tick / seconds;
        ctl_svg_line(svg, x, box.y, x, bottom, "grid");
        ctl_svg_text(svg, x, bottom + 15, "middle", "%g", i * tick);
    }
    ctl_svg_rect(svg, box, "frame", NULL);
}

static void draw_panel(struct ctl_svg *svg, const struct ctl_plot *plot, unsigned ues, enum quantity quantity,
                       double seconds)
{
    struct ctl_box box = {LEFT, TOP + (int)quantity * (PANEL + GAP), WIDTH - LEFT - RIGHT, PANEL};
    struct curve curves[CTL_PLOT_UES];
    for (unsigned ue = 0; ue < ues; ue++)
        trace_curve(plot, ue, quantity, &curves[ue]);
    struct axis axis = axis_for(curves, ues, quantity);
    ctl_svg_text(svg, box.x, box.y - 8, "title", "%s", titles[quantity]);
    draw_axes(svg, box, axis, seconds);
    for (unsigned ue = 0; ue < ues; ue++) {
        struct curve *curve = &curves[ue];
        for (size_t i = 0; i < curve->count; i++) {
            curve->x[i] = box.x + box.width * fmin(curve->x[i] / seconds, 1);
            curve->y[i] = box.y + box.height * (axis.high - curve->y[i]) / (axis.high - axis.low);
        }
        ctl_svg_polyline(svg, curve->x, curve->y, curve->count, classes[ue]);
    }
}

bool ctl_plot_draw(const struct ctl_plot *plot, const struct sim_gnb *gnb, const struct sim_setup *setup,
                   const char *path, struct error *error)
{
    struct ctl_svg svg;
    double height = TOP + QUANTITIES * (PANEL + GAP);
    unsigned ues = MIN(setup->ues, CTL_PLOT_UES);
    if (!ctl_svg_open(&svg, path, WIDTH, height, "csid on a simulated radio", style, error))
        return false;
    ctl_svg_text(&svg, LEFT, 26, "title heading", "csid on a simulated radio: %u of %u UEs, means over %g ms",
                 ues, setup->ues, 1000 * bin_seconds(plot));
    for (unsigned ue = 0; ue < ues; ue++) {
        double x = LEFT + ue * (WIDTH - LEFT - RIGHT) / (double)CTL_PLOT_UES;
        ctl_svg_line(&svg, x, 48, x + 20, 48, classes[ue]);
        ctl_svg_text(&svg, x + 26, 52, "key", "UE %u, %s", ue + 1, sim_gnb_tally(gnb, ue)->kind);
    }
    for (enum quantity quantity = 0; quantity < QUANTITIES; quantity++)
        draw_panel(&svg, plot, ues, quantity, fmax(sim_gnb_seconds(gnb), FIRST_BIN_SECONDS));
    ctl_svg_text(&svg, (WIDTH + LEFT - RIGHT) / 2.0, height - 12, "middle", "Radio time (s)");
    return ctl_svg_close(&svg, error);
}
