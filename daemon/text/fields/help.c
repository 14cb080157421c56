/* --help, manual pages and shell completion, all from the table that reads the command line. */

#include "text/fields/help.h"

#include "text/fields/store.h"
#include "text/utf8.h"

#include <stdarg.h>
#include <string.h>

enum {
    WIDTH = 100,
    MEANING_COLUMN = 28
};

struct phrase {
    char text[1024];
};

__attribute__((format(printf, 2, 3))) static void append(struct phrase *phrase, const char *format, ...)
{
    size_t used = strlen(phrase->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(phrase->text + used, sizeof phrase->text - used, format, arguments);
    va_end(arguments);
}

/* "--layers N" */
static struct phrase form_of(const struct text_field *field)
{
    static const char *const value_names[TEXT_INLINE] = {
        [TEXT_INTEGER] = "N",   [TEXT_ID] = "ID",       [TEXT_REAL] = "X",
        [TEXT_CHOICE] = "NAME", [TEXT_STRING] = "TEXT", [TEXT_CUSTOM] = "VALUE",
    };
    struct phrase form = {""};
    append(&form, "%s%s", field->positional ? "" : "--", field->name);
    if (!field->positional && field->kind != TEXT_FLAG)
        append(&form, " %s", field->value_name ? field->value_name : value_names[field->kind]);
    append(&form, "%s", field->capacity ? "..." : "");
    return form;
}

/* "spatial layers (1 to 8; default 1)" */
static struct phrase meaning_of(const struct text_field *field)
{
    struct phrase notes = {""}, meaning = {""}, choices;
    if (field->kind == TEXT_CHOICE)
        append(&notes, "; %s", text_join_choices(field->choices, ", ", choices.text, sizeof choices.text));
    else if (field->max > field->min && field->max >= INT32_MAX)
        append(&notes, "; at least %.16g", field->min);
    else if (field->max > field->min)
        append(&notes, "; %.16g to %.16g", field->min, field->max);
    if (field->capacity && !field->positional)
        append(&notes, "; may be repeated");
    if (field->fallback)
        append(&notes, "; default %s", field->fallback);
    append(&meaning, "%s", field->help ? field->help : "");
    if (notes.text[0])
        append(&meaning, "%s(%s)", meaning.text[0] ? " " : "", notes.text + 2);
    return meaning;
}

/* Names what must be given; the rest is [OPTION]... */
static struct phrase synopsis_of(const struct text_usage *usage)
{
    struct text_rows rows;
    text_rows_unfold(usage->fields, &rows);
    struct phrase arguments = {""}, options = {""}, synopsis = {""};
    bool optional = false;
    for (size_t i = 0; i < rows.count; i++) {
        const struct text_field *field = rows.row[i].field;
        struct phrase form = form_of(field);
        if (field->required)
            append(field->positional ? &arguments : &options, " %s", form.text);
        else if (field->positional)
            append(&arguments, " [%s]", form.text);
        else
            optional = true;
    }
    append(&synopsis, "%s%s%s%s", usage->name, arguments.text, options.text, optional ? " [OPTION]..." : "");
    return synopsis;
}

/* The cursor stands at `column`; further lines start at `indent`. */
static void print_wrapped(FILE *out, const char *text, int column, int indent)
{
    for (bool first = true; *text; first = false) {
        int length = (int)strcspn(text, " \n");
        if (!first && (text[-1] == '\n' || column + 1 + length > WIDTH)) {
            fprintf(out, "%s\n%*s", text[-1] == '\n' ? "\n" : "", indent, "");
            column = indent;
        } else if (!first) {
            column += fprintf(out, " ");
        }
        column += fprintf(out, "%.*s", length, text);
        text += length;
        text += strspn(text, " \n");
    }
    fputc('\n', out);
}

void text_print_synopsis(FILE *out, const struct text_usage *usage)
{
    struct phrase synopsis = synopsis_of(usage);
    print_wrapped(out, synopsis.text, fprintf(out, "Usage: "), 11);
}

static void print_row(FILE *out, const struct text_field *field)
{
    struct phrase form = form_of(field), meaning = meaning_of(field);
    int column = fprintf(out, "  %s", form.text);
    if (column + 2 > MEANING_COLUMN) {
        fputc('\n', out);
        column = 0;
    }
    fprintf(out, "%*s", MEANING_COLUMN - column, "");
    print_wrapped(out, meaning.text, MEANING_COLUMN, MEANING_COLUMN);
}

static const struct text_field help_field = {"help", TEXT_FLAG, .help = "print this help"};

void text_print_help(FILE *out, const struct text_usage *usage)
{
    text_print_synopsis(out, usage);
    fprintf(out, "\n%s.\n\n", usage->summary);
    if (usage->description) {
        print_wrapped(out, usage->description, 0, 0);
        fputc('\n', out);
    }
    struct text_rows rows;
    text_rows_unfold(usage->fields, &rows);
    for (size_t i = 0; i < rows.count; i++)
        print_row(out, rows.row[i].field);
    print_row(out, &help_field);
    if (usage->examples)
        fputs("\nExamples:\n", out);
    for (const char *line = usage->examples; line && *line; line += strspn(line, "\n")) {
        int length = (int)strcspn(line, "\n");
        fprintf(out, "  %.*s\n", length, line);
        line += length;
    }
}

/* Prints `request`, then `text` so that roff takes none of it for markup, with `line_break` for each "\n". */
static void print_roff(FILE *out, const char *request, const char *text, const char *line_break)
{
    fputs(request, out);
    for (const char *start = text; *text;) {
        uint32_t code;
        size_t length = text_utf8_get(text, TEXT_UTF8_MAX, &code);
        if (code == '.' && (text == start || text[-1] == '\n'))
            fputs("\\&.", out);
        else if (code == '\n')
            fputs(text[1] && text[1] != '\n' ? line_break : "", out);
        else if (code == '-' || code == '\\' || code == '\'' || code == '"')
            fputs(code == '-' ? "\\-" : code == '\\' ? "\\e" : code == '"' ? "\\(dq" : "\\(aq", out);
        else if (code > '~')
            fprintf(out, "\\[u%04X]", code);
        else
            fputc((int)code, out);
        text += length ? length : 1;
    }
    fputc('\n', out);
}

void text_print_manual_head(FILE *out, const struct text_usage *usage, int section)
{
    fputs(".TH ", out);
    for (const char *letter = usage->name; *letter; letter++)
        fputc(*letter >= 'a' && *letter <= 'z' ? *letter - 'a' + 'A' : *letter, out);
    fprintf(out, " %d \"\" \"csid %s\" \"csid manual\"\n.nh\n.ad l\n.SH NAME\n%s", section, CSID_VERSION,
            usage->name);
    print_roff(out, " \\- ", usage->summary, " ");
}

void text_print_manual(FILE *out, const struct text_usage *usage, bool subsection)
{
    struct phrase synopsis = synopsis_of(usage), summary = {""};
    append(&summary, "%s.", usage->summary);
    if (subsection)
        print_roff(out, ".SS ", usage->name, " ");
    print_roff(out, subsection ? ".B " : ".SH SYNOPSIS\n.B ", synopsis.text, " ");
    print_roff(out, subsection ? ".PP\n" : ".SH DESCRIPTION\n", summary.text, " ");
    if (usage->description)
        print_roff(out, ".PP\n", usage->description, "\n.PP\n");
    struct text_rows rows;
    text_rows_unfold(usage->fields, &rows);
    if (rows.count && !subsection)
        fputs(".SH OPTIONS\n", out);
    for (size_t i = 0; i < rows.count; i++) {
        struct phrase form = form_of(rows.row[i].field), meaning = meaning_of(rows.row[i].field);
        print_roff(out, ".TP\n.B ", form.text, " ");
        print_roff(out, "", meaning.text, " ");
    }
    if (usage->examples) {
        fputs(subsection ? ".PP\nExamples:\n" : ".SH EXAMPLES\n", out);
        print_roff(out, ".RS 4\n", usage->examples, "\n.br\n");
        fputs(".RE\n", out);
    }
}

/* An empty COMPREPLY leaves it to bash, which offers file names. */
void text_print_completion(FILE *out, const struct text_field *fields)
{
    struct text_rows rows;
    text_rows_unfold(fields, &rows);
    fputs("        case $previous in\n", out);
    for (size_t i = 0; i < rows.count; i++) {
        const struct text_field *field = rows.row[i].field;
        struct phrase choices;
        if (field->positional || field->kind == TEXT_FLAG)
            continue;
        fprintf(out, "        --%s) ", field->name);
        if (field->kind == TEXT_CHOICE)
            fprintf(out, "mapfile -t COMPREPLY < <(compgen -W '%s' -- \"$current\") ",
                    text_join_choices(field->choices, " ", choices.text, sizeof choices.text));
        fputs(";;\n", out);
    }
    fputs("        *) [[ $current == -* ]] && mapfile -t COMPREPLY < <(compgen -W '--help", out);
    for (size_t i = 0; i < rows.count; i++)
        if (!rows.row[i].field->positional)
            fprintf(out, " --%s", rows.row[i].field->name);
    fputs("' -- \"$current\") ;;\n        esac\n", out);
}
