#include "ctl/grid/picture.h"

#include "ctl/svg.h"
#include "ctl/word.h"
#include "nr/rs/conflict.h"

static void find_ports(const struct nr_rs_signal *signal, unsigned subcarrier, unsigned symbol,
                       struct ctl_element *element)
{
    unsigned size = nr_rs_row(signal->row)->cdm_size;
    for (unsigned first = 0; first < nr_rs_ports(signal); first += size) {
        struct nr_rs_port port = nr_rs_port_of(signal, first);
        for (unsigned i = 0; i < port.count; i++) {
            if (port.elements[i].subcarrier != subcarrier || port.elements[i].symbol != symbol)
                continue;
            element->cdm_group = port.cdm_group;
            element->first_port = first;
            element->last_port = first + size - 1;
        }
    }
}

struct ctl_element ctl_picture_at(const struct ctl_picture *picture, unsigned subcarrier, unsigned symbol)
{
    struct ctl_element element = {0};
    for (unsigned i = 0; i < picture->count; i++) {
        const struct nr_rs_signal *signal = &picture->items[i].pdu.signal;
        if (!(nr_rs_elements_of(signal).subcarriers[symbol] >> subcarrier & 1))
            continue;
        if (element.count++ == 0) {
            element.item = i;
            element.conflict = (picture->uplink | picture->ssb) >> symbol & 1;
            find_ports(signal, subcarrier, symbol, &element);
        } else if (nr_rs_clash(&picture->items[element.item].pdu.signal, signal, NULL)) {
            element.conflict = true;
        }
    }
    return element;
}

/* A to Z, then AA and so on. */
static struct ctl_word letter_of(unsigned item)
{
    return item < 26 ? ctl_word("%c", 'A' + item) : ctl_word("%c%c", 'A' + item / 26 - 1, 'A' + item % 26);
}

static struct ctl_word ports_of(struct ctl_element element)
{
    return element.first_port == element.last_port ? ctl_word("%u", element.first_port)
                                                   : ctl_word("%u-%u", element.first_port, element.last_port);
}

static struct ctl_word title_of(const struct ctl_picture *picture)
{
    long long slot = picture->slot, frame_slots = 10 << picture->mu;
    struct ctl_word title = picture->has_slot ? ctl_word("Slot %lld (SFN %lld, slot %lld)", slot,
                                                         slot / frame_slots, slot % frame_slots)
                                              : ctl_word("A slot of the resource");
    if (picture->has_prb)
        ctl_word_add(&title, ", ", "common resource block %u", picture->prb);
    return title;
}

static struct ctl_word legend_of(const struct ctl_item *item)
{
    static const char *const cdm_types[] = {"noCDM", "fd-CDM2", "cdm4-FD2-TD2", "cdm8-FD2-TD4"};
    static const char *const densities[] = {"0.5 (even PRBs)", "0.5 (odd PRBs)", "1", "3"};
    const struct nr_rs_signal *signal = &item->pdu.signal;
    struct nr_period period = item->resource->period;
    struct ctl_word legend = ctl_word("%s %u%s", nr_rs_kind_name(item->resource->kind), item->resource->id,
                                      item->pdu.type == NR_RS_TYPE_TRS ? " (TRS)" : "");
    if (signal->zero_power)
        ctl_word_add(&legend, ": ", "pattern %u", item->resource->im_pattern);
    else
        ctl_word_add(&legend, ": ", "row %u, %u port%s, %s, density %s", signal->row, nr_rs_ports(signal),
                     nr_rs_ports(signal) > 1 ? "s" : "", cdm_types[signal->cdm_type],
                     densities[signal->density]);
    struct ctl_word band =
        ctl_word("PRBs %u-%u", signal->band.start, signal->band.start + signal->band.size - 1U);
    struct ctl_word slots = ctl_word("slots %un+%u", period.period_slots, period.offset_slots);
    return ctl_word("%s, %s, %s", legend.text, signal->band.size ? band.text : "outside the BWP",
                    period.period_slots ? slots.text : "aperiodic");
}

static const char *ground_of(const struct ctl_picture *picture, unsigned symbol)
{
    if (picture->uplink >> symbol & 1)
        return "UL";
    return picture->ssb >> symbol & 1 ? "SSB" : "";
}

static bool is_zero_power(const struct ctl_picture *picture, struct ctl_element element)
{
    return picture->items[element.item].pdu.signal.zero_power;
}

/* "A2" is CDM group 2 of item A. */
static struct ctl_word group_of(const struct ctl_picture *picture, struct ctl_element element)
{
    const char *mark = element.conflict ? "!" : element.count > 1 ? "+" : "";
    if (is_zero_power(picture, element))
        return ctl_word("%s%s", letter_of(element.item).text, mark);
    return ctl_word("%s%u%s", letter_of(element.item).text, element.cdm_group, mark);
}

static void print_groups(const struct ctl_picture *picture, unsigned item)
{
    const struct nr_rs_signal *signal = &picture->items[item].pdu.signal;
    unsigned size = nr_rs_row(signal->row)->cdm_size;
    unsigned groups = signal->zero_power ? 0 : nr_rs_ports(signal) / size;
    for (unsigned group = 0; group < groups; group++) {
        struct ctl_element ports = {.first_port = 3000 + group * size,
                                    .last_port = 3000 + (group + 1) * size - 1};
        printf("%s%s%-2u %s", group % 4 ? "   " : "   ports: ", letter_of(item).text, group,
               ports_of(ports).text);
        if (group % 4 == 3 || group + 1 == groups)
            putchar('\n');
    }
}

#define KEY "A2 is CDM group 2 of resource A; ! marks a conflict, + a shared signal."

void ctl_picture_print(const struct ctl_picture *picture)
{
    printf("%s\n\n", title_of(picture).text);
    for (unsigned subcarrier = NR_RS_SUBCARRIERS; subcarrier-- > 0;) {
        printf("%2u |", subcarrier);
        for (unsigned symbol = 0; symbol < NR_RS_SYMBOLS; symbol++) {
            struct ctl_element element = ctl_picture_at(picture, subcarrier, symbol);
            const char *ground = *ground_of(picture, symbol) ? ground_of(picture, symbol) : ".";
            printf("%5s", element.count ? group_of(picture, element).text : ground);
        }
        putchar('\n');
    }
    fputs(" k +", stdout);
    for (unsigned symbol = 0; symbol < NR_RS_SYMBOLS; symbol++)
        fputs("-----", stdout);
    fputs("\n   l", stdout);
    for (unsigned symbol = 0; symbol < NR_RS_SYMBOLS; symbol++)
        printf("%5u", symbol);
    puts("\n");
    for (unsigned i = 0; i < picture->count; i++) {
        printf("%-2s %s\n", letter_of(i).text, legend_of(&picture->items[i]).text);
        print_groups(picture, i);
    }
    puts(picture->count ? "\n" KEY : "No CSI-RS or CSI-IM lies here.");
}

/* The geometry of the SVG, in pixels. */
static const double cell_width = 48, cell_height = 34, grid_left = 56, grid_top = 44, line_height = 22;

/* Each item has a hue, and neighbouring CDM groups alternate between two of its shades. */
static const char style[] = "rect{stroke:#bbb;fill:white}.UL{fill:#e4e4e4}.SSB{fill:#fff3c4}.im{fill:#b9c2cc}"
                            ".a0{fill:#8fc1ee}.b0{fill:#cfe5f9}.a1{fill:#97d6a4}.b1{fill:#d3efd8}"
                            ".a2{fill:#f6bd7c}.b2{fill:#fbe2c4}.a3{fill:#c7a9e8}.b3{fill:#e7daf6}"
                            ".a4{fill:#7fd6d2}.b4{fill:#caeeec}.a5{fill:#f0a9cc}.b5{fill:#f9dbea}"
                            ".conflict{fill:none;stroke:#d00;stroke-width:2.5}.title{font-size:15px}"
                            ".small{font-size:10px}.faint{fill:#777}.strong{font-weight:bold}";

static struct ctl_word colour_of(const struct ctl_picture *picture, unsigned item, unsigned shade)
{
    if (picture->items[item].pdu.signal.zero_power)
        return ctl_word("im");
    return ctl_word("%c%u", shade % 2 ? 'b' : 'a', item % 6);
}

static unsigned shade_of(const struct nr_rs_signal *signal, unsigned group)
{
    unsigned columns = signal->row == 4 ? 2 : nr_rs_row(signal->row)->k_count;
    return group / columns + group % columns;
}

static void draw_element(struct ctl_svg *svg, const struct ctl_picture *picture, unsigned subcarrier,
                         unsigned symbol)
{
    struct ctl_element element = ctl_picture_at(picture, subcarrier, symbol);
    struct ctl_box box = {grid_left + symbol * cell_width,
                          grid_top + (NR_RS_SUBCARRIERS - 1 - subcarrier) * cell_height, cell_width,
                          cell_height};
    double middle = box.x + cell_width / 2;
    if (!element.count) {
        ctl_svg_rect(svg, box, ground_of(picture, symbol), NULL);
        if (*ground_of(picture, symbol))
            ctl_svg_text(svg, middle, box.y + 21, "middle small faint", "%s", ground_of(picture, symbol));
        return;
    }
    const struct ctl_item *item = &picture->items[element.item];
    unsigned shade = shade_of(&item->pdu.signal, element.cdm_group);
    ctl_svg_rect(svg, box, colour_of(picture, element.item, shade).text, legend_of(item).text);
    ctl_svg_text(svg, middle, box.y + 15, "middle strong", "%s", group_of(picture, element).text);
    ctl_svg_text(svg, middle, box.y + 28, "middle small", "%s",
                 is_zero_power(picture, element) ? "IM" : ports_of(element).text);
    if (element.conflict)
        ctl_svg_rect(svg, (struct ctl_box){box.x + 2, box.y + 2, cell_width - 4, cell_height - 4}, "conflict",
                     NULL);
}

bool ctl_picture_svg(const struct ctl_picture *picture, const char *path, struct error *error)
{
    double right = grid_left + NR_RS_SYMBOLS * cell_width;
    double bottom = grid_top + NR_RS_SUBCARRIERS * cell_height;
    double y = bottom + 58;
    struct ctl_svg svg;
    if (!ctl_svg_open(&svg, path, right + 24, y + (picture->count + 1) * line_height, title_of(picture).text,
                      style, error))
        return false;
    ctl_svg_text(&svg, grid_left, 26, "title", "%s", title_of(picture).text);
    for (unsigned k = 0; k < NR_RS_SUBCARRIERS; k++) {
        ctl_svg_text(&svg, grid_left - 8, bottom - k * cell_height - 13, "end", "%u", k);
        for (unsigned symbol = 0; symbol < NR_RS_SYMBOLS; symbol++)
            draw_element(&svg, picture, k, symbol);
    }
    for (unsigned symbol = 0; symbol < NR_RS_SYMBOLS; symbol++)
        ctl_svg_text(&svg, grid_left + (symbol + 0.5) * cell_width, bottom + 16, "middle", "%u", symbol);
    ctl_svg_text(&svg, (grid_left + right) / 2, bottom + 34, "middle", "Symbol");
    fprintf(svg.out, "<text class=\"middle\" transform=\"translate(20 %g) rotate(-90)\">Subcarrier</text>\n",
            (grid_top + bottom) / 2);
    for (unsigned i = 0; i < picture->count; i++) {
        ctl_svg_rect(&svg, (struct ctl_box){grid_left, y - 13, 24, 18}, colour_of(picture, i, 0).text, NULL);
        ctl_svg_text(&svg, grid_left + 12, y, "middle strong", "%s", letter_of(i).text);
        ctl_svg_text(&svg, grid_left + 32, y, "", "%s", legend_of(&picture->items[i]).text);
        y += line_height;
    }
    ctl_svg_text(&svg, grid_left, y, "faint", KEY " Ports count from 3000.");
    return ctl_svg_close(&svg, error);
}
