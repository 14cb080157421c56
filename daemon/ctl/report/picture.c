#include "ctl/report/picture.h"

#include "base/macros.h"
#include "ctl/output.h"
#include "ctl/report/charts.h"
#include "ctl/report/csi_json.h"
#include "nr/codebook/type1/precoder.h"
#include "nr/report/precoder.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

enum {
    CHART_WIDTH = 380,
    CHART_HEIGHT = 240,
    HEAD_HEIGHT = 36,
    CROSS_DIRECTIONS = 32
};

/* Charts are placed twice: first without `svg`, to learn the size of the picture. */
struct canvas {
    struct ctl_svg *svg;
    double x, y, width;
};

static struct ctl_box next_box(struct canvas *canvas)
{
    struct ctl_box box = {canvas->x, canvas->y - CHART_HEIGHT, CHART_WIDTH, CHART_HEIGHT};
    canvas->x += CHART_WIDTH;
    canvas->width = fmax(canvas->width, canvas->x);
    return box;
}

static void start_row(struct canvas *canvas, const char *heading)
{
    if (canvas->svg)
        ctl_svg_text(canvas->svg, 12, canvas->y + 22, "head", "%s", heading);
    canvas->x = 0;
    canvas->y += HEAD_HEIGHT + CHART_HEIGHT;
}

static void place_bars(struct canvas *canvas, const struct ctl_bars *chart)
{
    struct ctl_box box = next_box(canvas);
    if (canvas->svg)
        ctl_draw_bars(canvas->svg, box, chart);
}

static struct ctl_bar *add_bar(struct ctl_bars *chart, unsigned number, double value)
{
    struct ctl_bar *bar = &chart->bars[chart->count++];
    bar->value = value;
    snprintf(bar->label, sizeof bar->label, "%u", number);
    snprintf(bar->tooltip, sizeof bar->tooltip, "%.4g", value);
    return bar;
}

static void draw_cqi(struct canvas *canvas, const struct nr_layout *layout, const struct nr_cqi *cqi,
                     const char *title)
{
    struct ctl_bars chart = {.title = title, .axis = "wideband", .ceiling = 15, .tick = 5};
    if (layout->subband_cqi_bits == 0) {
        add_bar(&chart, cqi->wideband, cqi->wideband);
        place_bars(canvas, &chart);
        return;
    }
    chart.axis = "reported subband";
    chart.line = cqi->wideband;
    chart.line_name = "wideband";
    for (unsigned s = 0; s < layout->subbands; s++) {
        struct ctl_bar *bar = add_bar(&chart, s, nr_subband_cqi(layout, cqi, s));
        struct nr_prb_range prbs = nr_reported_subband(&layout->band, s);
        bar->omitted = !(cqi->received >> s & 1);
        int length = snprintf(bar->tooltip, sizeof bar->tooltip, "PRBs %u to %u: ", prbs.first,
                              prbs.first + prbs.count - 1U);
        snprintf(bar->tooltip + length, sizeof bar->tooltip - (size_t)length,
                 bar->omitted ? "omitted" : "CQI %g", bar->value);
        if (bar->omitted)
            chart.axis = "reported subband; grey was omitted";
    }
    place_bars(canvas, &chart);
}

/* The matrices of one resource. Its ports come in blocks of n[0] by n[1] elements, the second dimension
 * running fastest: one block for each polarization of each panel or TRP. */
struct array {
    struct nr_precoder_shape shape;
    float _Complex w[NR_MAX_PRECODER_WEIGHTS];
    unsigned n[2];
};

/* The power of a layer in one direction, added over subbands and blocks. `turn` is the phase from one element
 * to the next, in each dimension. */
static double power_towards(const struct array *array, unsigned layer, const double turn[2])
{
    unsigned block = array->n[0] * array->n[1];
    double _Complex steering[NR_TYPE1_MAX_PORTS / 2];
    for (unsigned i = 0; i < array->n[0]; i++)
        for (unsigned j = 0; j < array->n[1]; j++)
            steering[i * array->n[1] + j] = cexp(-I * (turn[0] * i + turn[1] * j));

    double power = 0;
    for (size_t first = 0; first < (size_t)array->shape.subbands * array->shape.ports; first += block) {
        double _Complex sum = 0;
        for (unsigned i = 0; i < block; i++)
            sum += steering[i] * array->w[(first + i) * array->shape.layers + layer];
        power += creal(sum * conj(sum));
    }
    return power;
}

/* For elements half a wavelength apart, and at the best angle in the other dimension. */
static void draw_beams(struct canvas *canvas, const struct array *array, unsigned dimension,
                       const char *title)
{
    struct ctl_box box = next_box(canvas);
    if (!canvas->svg)
        return;
    struct ctl_pattern pattern = {.title = title, .layers = array->shape.layers};
    unsigned crossings = array->n[1 - dimension] > 1 ? CROSS_DIRECTIONS : 1;
    for (unsigned layer = 0; layer < pattern.layers; layer++) {
        for (unsigned angle = 0; angle < CTL_PATTERN_ANGLES; angle++) {
            double turn[2];
            turn[dimension] = M_PI * sin(ctl_pattern_radians(angle));
            for (unsigned k = 0; k < crossings; k++) {
                turn[1 - dimension] = 2 * M_PI * k / crossings;
                pattern.power[layer][angle] =
                    fmax(pattern.power[layer][angle], power_towards(array, layer, turn));
            }
        }
    }
    ctl_draw_pattern(canvas->svg, box, &pattern);
}

/* Where the ports are already beams, or are just two polarizations, there is no direction to draw. */
static void draw_ports(struct canvas *canvas, const struct array *array, const char *title)
{
    const struct nr_precoder_shape *shape = &array->shape;
    struct ctl_bars chart = {.title = title, .axis = "port", .ceiling = 10};
    for (size_t port = 0; port < shape->ports; port++) {
        double power = 0;
        for (size_t s = 0; s < shape->subbands; s++)
            for (size_t layer = 0; layer < shape->layers; layer++)
                power += pow(cabsf(array->w[(s * shape->ports + port) * shape->layers + layer]), 2);
        double percent = 100 * power / __builtin_popcountll(shape->reported);
        add_bar(&chart, (unsigned)port, percent);
        chart.ceiling = fmax(chart.ceiling, 10 * ceil(percent / 10 - 1e-3));
    }
    chart.tick = chart.ceiling / 5;
    place_bars(canvas, &chart);
}

/* False if too little of the PMI came. */
static bool fill_array(struct array *array, const struct nr_layout *layout, const struct nr_csi *csi,
                       struct nr_precoder_request request)
{
    const struct nr_sub_report *sub_report = &csi->sub_reports[request.sub_report];
    bool known = nr_precoder(layout, csi, request, &array->shape, array->w, COUNT_OF(array->w)) &&
                 array->shape.reported != 0;
    if (nr_layout_is_type2(layout)) {
        array->n[0] = layout->type2.n1;
        array->n[1] = layout->type2.n2;
        return known;
    }
    const struct nr_type1_codebook *codebook = nr_sub_report_codebook(layout, sub_report, request.resource);
    array->n[0] = codebook->n1;
    array->n[1] = codebook->n2;
    if (known || !sub_report->has_pmi)
        return known;

    /* i1 alone gives the beams, or in mode 2 the first of a group of neighbours. */
    const struct nr_resource_csi *resource = &sub_report->resources[request.resource];
    array->shape = (struct nr_precoder_shape){1, codebook->ports, resource->rank, .reported = 1};
    nr_type1_precoder(codebook, resource->rank, (struct nr_type1_pmi){resource->i1, 0}, array->w);
    return true;
}

static void draw_array(struct canvas *canvas, const struct array *array, const char *whose)
{
    char title[80];
    snprintf(title, sizeof title, "%sShare of the power, in percent", whose);
    if (array->n[0] <= 1)
        draw_ports(canvas, array, title);
    for (unsigned dimension = 0; dimension < 2; dimension++) {
        snprintf(title, sizeof title, "%sBeam pattern along N%u = %u", whose, dimension + 1,
                 array->n[dimension]);
        if (array->n[dimension] > 1)
            draw_beams(canvas, array, dimension, title);
    }
}

static void draw_precoder(struct canvas *canvas, const struct nr_layout *layout, const struct nr_csi *csi,
                          struct nr_precoder_request request)
{
    bool pair = csi->sub_reports[request.sub_report].resource_count > 1;
    const char *whose = !pair ? "" : request.resource ? "Second TRP: " : "First TRP: ";
    struct array *array = ctl_allocate(sizeof *array);
    if (fill_array(array, layout, csi, request)) {
        draw_array(canvas, array, whose);
    } else {
        struct ctl_box box = next_box(canvas);
        if (canvas->svg)
            ctl_svg_text(canvas->svg, box.x + box.width / 2, box.y + box.height / 2, "middle",
                         "%sNo precoder was sent", whose);
    }
    free(array);
}

static void draw_entry(struct canvas *canvas, const struct nr_layout *layout, const struct nr_csi *csi,
                       struct nr_precoder_request request)
{
    const struct nr_sub_report *sub_report = &csi->sub_reports[request.sub_report];
    for (request.resource = 0; request.resource < sub_report->resource_count; request.resource++)
        draw_precoder(canvas, layout, csi, request);
    const char *second = nr_layout_is_type2(layout) ? "CQI of the later slots" : "CQI of the second codeword";
    for (unsigned c = 0; c < sub_report->cqi_count; c++)
        draw_cqi(canvas, layout, &sub_report->cqi[c], c == 0 ? "CQI" : second);
}

static void draw_levels(struct canvas *canvas, const struct nr_beam_config *config,
                        const struct nr_beam_report *report)
{
    struct ctl_bars chart = {.title = "L1-SINR, in dB", .floor = -40, .ceiling = 40, .tick = 20};
    if (config->metric == NR_BEAM_RSRP)
        chart = (struct ctl_bars){.title = "L1-RSRP, in dBm", .floor = -160, .ceiling = -40, .tick = 20};
    chart.axis = nr_beam_has_two_sets(config) ? "set:resource" : config->ssb ? "SSBRI" : "CRI";
    for (const struct nr_beam *beam = report->beams; beam < report->beams + report->count; beam++) {
        struct ctl_bar *bar = add_bar(&chart, beam->index, beam->level_half_db / 2.0);
        if (nr_beam_has_two_sets(config))
            snprintf(bar->label, sizeof bar->label, "%u:%u", beam->set, beam->index);
    }
    place_bars(canvas, &chart);
}

static void draw_tdcp(struct canvas *canvas, const struct nr_tdcp_config *config,
                      const struct nr_tdcp_report *report)
{
    struct ctl_bars chart = {.title = "Correlation", .axis = "delay, in symbols", .ceiling = 1, .tick = 0.25};
    for (unsigned i = 0; i < config->delays; i++)
        add_bar(&chart, config->delay_symbols[i], nr_tdcp_amplitude(report->amplitude[i]));
    place_bars(canvas, &chart);
}

static void draw_report(struct canvas *canvas, unsigned id, const struct nr_layout *layout,
                        const struct nr_csi *csi, uint8_t interval)
{
    char heading[160];
    size_t length =
        (size_t)snprintf(heading, sizeof heading, "Report %u: %.40s", id, ctl_report_name(layout));
    switch ((enum nr_report_kind)layout->kind) {
    case NR_KIND_BEAM:
        start_row(canvas, heading);
        draw_levels(canvas, &layout->beam.config, &csi->beams);
        return;
    case NR_KIND_TDCP:
        start_row(canvas, heading);
        draw_tdcp(canvas, &layout->tdcp.config, &csi->tdcp);
        return;
    case NR_KIND_TYPE1:
    case NR_KIND_SUB_CONFIGS:
    case NR_KIND_NCJT:
    case NR_KIND_TYPE2:
        break;
    }
    bool predicts = nr_layout_is_type2(layout) && layout->type2.n4 > 1;
    for (uint8_t e = 0; e < csi->sub_report_count; e++) {
        const struct nr_sub_report *sub_report = &csi->sub_reports[e];
        char detail[40] = "";
        if (nr_layout_has_sub_configs(layout))
            snprintf(detail, sizeof detail, ", sub-configuration %u",
                     layout->sub_reports[sub_report->index].id);
        else if (nr_layout_is_ncjt(layout) || predicts)
            snprintf(detail, sizeof detail, ", %s %u", predicts ? "slot interval" : "hypothesis",
                     predicts ? interval : e);
        snprintf(heading + length, sizeof heading - length, "%s, rank %u", detail, sub_report->rank);
        start_row(canvas, heading);
        draw_entry(canvas, layout, csi,
                   (struct nr_precoder_request){.sub_report = e, .interval = predicts ? interval : 0});
    }
}

static void draw_all(struct canvas *canvas, const struct ctl_reception *reception, uint8_t interval)
{
    for (unsigned n = 0; n < reception->payload.count; n++)
        draw_report(canvas, reception->configs[n]->id, reception->reports[n].layout,
                    &reception->decoded[n].csi, interval);
}

bool ctl_draw_reception(const char *path, const struct ctl_reception *reception, uint8_t interval,
                        struct error *error)
{
    struct canvas extent = {.width = 2 * CHART_WIDTH};
    draw_all(&extent, reception, interval);

    struct ctl_svg svg;
    if (!ctl_svg_open(&svg, path, extent.width, extent.y + 20, "Decoded CSI", ctl_chart_style, error))
        return false;
    draw_all(&(struct canvas){.svg = &svg}, reception, interval);
    ctl_svg_text(&svg, 12, extent.y + 12, "note",
                 "Patterns assume elements half a wavelength apart, and add the power of all subbands, "
                 "polarizations and panels.");
    return ctl_svg_close(&svg, error);
}
