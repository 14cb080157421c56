#include "ctl/svg.h"

#include "text/escape.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

static void print_title(struct ctl_svg *svg, const char *title)
{
    fputs("<title>", svg->out);
    text_print_escaped(svg->out, TEXT_FOR_XML, title);
    fputs("</title>", svg->out);
}

static void open_element(struct ctl_svg *svg, const char *element, const char *class)
{
    fprintf(svg->out, "<%s", element);
    if (class && *class)
        fprintf(svg->out, " class=\"%s\"", class);
}

bool ctl_svg_open(struct ctl_svg *svg, const char *path, double width, double height, const char *title,
                  const char *style, struct error *error)
{
    *svg = (struct ctl_svg){strcmp(path, "-") == 0 ? stdout : fopen(path, "we"), path};
    if (!svg->out)
        return refuse(error, "cannot write %.200s: %s", path, strerror(errno));
    fprintf(svg->out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%g\" height=\"%g\" viewBox=\"0 0 %g %g\" "
            "font-family=\"sans-serif\" font-size=\"12\">\n",
            width, height, width, height);
    print_title(svg, title);
    fprintf(svg->out,
            "\n<style>.middle{text-anchor:middle}.end{text-anchor:end}%s</style>\n"
            "<rect width=\"100%%\" height=\"100%%\" style=\"fill:white;stroke:none\"/>\n",
            style ? style : "");
    return true;
}

void ctl_svg_rect(struct ctl_svg *svg, struct ctl_box box, const char *class, const char *tooltip)
{
    open_element(svg, "rect", class);
    fprintf(svg->out, " x=\"%g\" y=\"%g\" width=\"%g\" height=\"%g\">", box.x, box.y, box.width, box.height);
    if (tooltip)
        print_title(svg, tooltip);
    fputs("</rect>\n", svg->out);
}

void ctl_svg_line(struct ctl_svg *svg, double x1, double y1, double x2, double y2, const char *class)
{
    open_element(svg, "line", class);
    fprintf(svg->out, " x1=\"%g\" y1=\"%g\" x2=\"%g\" y2=\"%g\" stroke=\"black\"/>\n", x1, y1, x2, y2);
}

void ctl_svg_polyline(struct ctl_svg *svg, const double *x, const double *y, size_t count, const char *class)
{
    open_element(svg, "polyline", class);
    fputs(" fill=\"none\" stroke=\"black\" points=\"", svg->out);
    for (size_t i = 0; i < count; i++)
        fprintf(svg->out, "%s%.1f,%.1f", i ? " " : "", x[i], y[i]);
    fputs("\"/>\n", svg->out);
}

void ctl_svg_text(struct ctl_svg *svg, double x, double y, const char *class, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    open_element(svg, "text", class);
    fprintf(svg->out, " x=\"%g\" y=\"%g\">", x, y);
    text_print_escaped(svg->out, TEXT_FOR_XML, text);
    fputs("</text>\n", svg->out);
}

bool ctl_svg_close(struct ctl_svg *svg, struct error *error)
{
    fputs("</svg>\n", svg->out);
    bool lost = ferror(svg->out);
    bool closed = (svg->out == stdout ? fflush(stdout) : fclose(svg->out)) == 0;
    svg->out = NULL;
    if (closed && !lost)
        return true;
    return refuse(error, "cannot write %.200s: %s", svg->path, closed ? "output was lost" : strerror(errno));
}
