#include "ctl/live/top/screen.h"

#include "base/macros.h"
#include "text/escape.h"

#include <curses.h>
#include <locale.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    NAME_WIDTH = 12,
    RATE_WIDTH = 7,
    FIXED_LINES = 6 /* the summary, two heads, two gaps and the keys */
};

static SCREEN *terminal; /* ncurses itself has one current screen */

bool ctl_screen_open(struct error *error)
{
    setlocale(LC_CTYPE, "");
    terminal = newterm(NULL, stdout, stdin);
    if (!terminal)
        return refuse(error, "the terminal type \"%s\" is not known: set TERM",
                      TEXT_SHOWN(getenv("TERM") ?: ""));
    cbreak();
    noecho();
    keypad(stdscr, true);
    curs_set(0);
    return true;
}

void ctl_screen_close(void)
{
    endwin();
    delscreen(terminal);
}

/* ncurses would wrap what passes the edge. */
static void put(int line, int column, attr_t style, const char *text)
{
    if (line < 0 || line >= LINES || column >= COLS)
        return;
    attron(style);
    mvaddnstr(line, column, text, COLS - column);
    attroff(style);
}

/* Returns the column of the next field. A number that does not fit whole is left out. */
static int put_right(int line, int column, int width, attr_t style, const char *text)
{
    struct ctl_word field = ctl_word("%*s", width, text);
    int length = (int)strlen(field.text);
    if (column + length <= COLS)
        put(line, column, style, field.text);
    return column + length + 1;
}

static void put_bar(int line)
{
    mvhline(line, 0, ' ' | A_REVERSE, COLS);
}

static size_t cell_lines(const struct ctl_sample *sample, const struct ctl_display *display)
{
    return MIN(display->cell.given ? 1 : sample->cell_count, (size_t)MAX(1, (LINES - FIXED_LINES) / 3));
}

static size_t ue_lines(const struct ctl_sample *sample, const struct ctl_display *display)
{
    return (size_t)MAX(1, LINES - FIXED_LINES - (int)cell_lines(sample, display));
}

/* The titles if `cell` is NULL. */
static void draw_cell(int line, const struct ctl_cell_sample *cell)
{
    static const char *const titles[] = {
#define X(NAME, member, title, ...) title,
        CTL_RATES(X)
#undef X
    };
    attr_t style = cell ? A_NORMAL : A_REVERSE;
    int at = put_right(line, 0, 4, style, cell ? ctl_word("%u", cell->id).text : "Cell");
    char name[NAME_WIDTH + 1];
    put(line, at, style, text_escape(TEXT_FOR_TERMINAL, cell ? cell->name : "Name", name, sizeof name));
    at = put_right(line, at + NAME_WIDTH + 1, 5, style, cell ? ctl_word("%u", cell->ues).text : "UEs");
    for (enum ctl_rate rate = 0; rate < CTL_RATE_COUNT; rate++) {
        int width = MAX(RATE_WIDTH, (int)strlen(titles[rate]));
        bool known = cell && cell->has_rates,
             alarming = known && rate == CTL_RATE_FAULTS && cell->rates[rate] > 0;
        at = put_right(line, at, width, alarming ? A_BOLD : style,
                       known  ? ctl_word("%.0f", cell->rates[rate]).text
                       : cell ? "-"
                              : titles[rate]);
    }
    double answered = cell && cell->has_rates ? cell->rates[CTL_RATE_ACKS] + cell->rates[CTL_RATE_NACKS] : 0;
    at = put_right(line, at, 5, style,
                   answered > 0 ? ctl_word("%.1f%%", 100 * cell->rates[CTL_RATE_NACKS] / answered).text
                   : cell       ? "-"
                                : "BLER");
    put_right(line, at, 8, style, cell ? cell->now.text : "Slot");
}

/* Returns the first free line. */
static int draw_cells(int line, const struct ctl_sample *sample, const struct ctl_display *display)
{
    put_bar(line);
    draw_cell(line++, NULL);
    size_t left = cell_lines(sample, display);
    for (size_t i = 0; i < sample->cell_count && left; i++) {
        if (!display->cell.given || sample->cells[i].id == display->cell.value) {
            draw_cell(line++, &sample->cells[i]);
            left--;
        }
    }
    if (!display->cell.given && cell_lines(sample, display) < sample->cell_count)
        put(line, 0, A_DIM,
            ctl_word("and %zu more: c shows each in turn", sample->cell_count - cell_lines(sample, display))
                .text);
    return line + 1;
}

static void draw_ues(int line, const struct ctl_row *rows, size_t count, enum ctl_column sorted)
{
    static const struct {
        const char *title;
        int width;
    } columns[] = {
#define X(NAME, name, title, width, falling) {title, width},
        CTL_COLUMNS(X)
#undef X
    };
    put_bar(line);
    int at = 0;
    for (enum ctl_column column = 0; column < CTL_COLUMN_COUNT; column++) {
        int width = columns[column].width;
        for (size_t i = 0; i < count; i++)
            width = MAX(width, (int)strlen(ctl_row_word(&rows[i], column).text));
        for (size_t i = 0; i < count; i++) {
            bool fresh = rows[i].state == CSID__V1__DECISION_STATE__DECISION_STATE_FRESH;
            put_right(line + 1 + (int)i, at, width, column == CTL_COLUMN_STATE && !fresh ? A_BOLD : A_NORMAL,
                      ctl_row_word(&rows[i], column).text);
        }
        at = put_right(line, at, width, column == sorted ? A_BOLD | A_UNDERLINE : A_REVERSE,
                       columns[column].title) +
             1;
    }
}

static void draw_sample(const struct ctl_sample *sample, struct ctl_display *display)
{
    const struct ctl_roster *roster = &sample->roster;
    size_t shown = MIN(roster->count, ue_lines(sample, display));
    display->first_row = MIN(display->first_row, roster->count - shown);
    put(0, 0, A_BOLD,
        ctl_word("csid %s  up %s  cells %zu  UEs %u  connections %u  %.0f MiB%s", sample->release.text,
                 ctl_duration_word(sample->uptime_ms).text, sample->cell_count, sample->ues,
                 sample->connections, (double)sample->resident_bytes / (1 << 20),
                 display->paused ? "  PAUSED" : "")
            .text);
    int line = draw_cells(2, sample, display);
    draw_ues(line, shown ? roster->rows + display->first_row : NULL, shown, display->order.column);
    move(LINES - 1, 0);
    clrtoeol();
    put(LINES - 1, 0, A_DIM,
        ctl_word("%zu-%zu of %zu by %s | < > sort  r reverse  c cell  p pause  q quit",
                 display->first_row + (shown > 0), display->first_row + shown, roster->count,
                 ctl_column_names[display->order.column])
            .text);
}

void ctl_screen_draw(const struct ctl_sample *sample, struct ctl_display *display, const char *absence)
{
    erase();
    if (sample->answered) {
        draw_sample(sample, display);
    } else {
        put(0, 0, A_BOLD, "Waiting for csid (q quits)");
        char text[sizeof(struct error)];
        mvaddstr(2, 0, text_escape(TEXT_FOR_TERMINAL, absence, text, sizeof text));
    }
    refresh();
}

/* All cells, then each in turn. */
static struct ctl_optional next_cell(const struct ctl_sample *sample, struct ctl_optional cell)
{
    for (size_t i = 0; i < sample->cell_count; i++)
        if (!cell.given || sample->cells[i].id > cell.value)
            return (struct ctl_optional){sample->cells[i].id, true};
    return (struct ctl_optional){0};
}

static void scroll_by_key(int key, size_t page, struct ctl_display *display)
{
    if (key == KEY_DOWN || key == KEY_NPAGE)
        display->first_row += key == KEY_DOWN ? 1 : page;
    else if (key == KEY_UP || key == KEY_PPAGE)
        display->first_row -= MIN(display->first_row, key == KEY_UP ? 1 : page);
    else if (key == KEY_HOME || key == KEY_END)
        display->first_row = key == KEY_HOME ? 0 : SIZE_MAX;
}

/* Where SIGHUP is ignored, a closed terminal makes every wait return at once. */
static bool has_hung_up(void)
{
    struct pollfd input = {.fd = STDIN_FILENO};
    return poll(&input, 1, 0) > 0;
}

enum ctl_action ctl_screen_wait(const struct ctl_sample *sample, struct ctl_display *display, double seconds)
{
    timeout((int)ceil(1000 * fmax(seconds, 0)));
    int key = getch();
    switch (key) {
    case ERR:
        return has_hung_up() ? CTL_ACTION_QUIT : CTL_ACTION_REDRAW;
    case 'q':
        return CTL_ACTION_QUIT;
    case '\f':
        clearok(curscr, true);
        return CTL_ACTION_REDRAW;
    case 'p':
        display->paused = !display->paused;
        return CTL_ACTION_REDRAW;
    case 'c':
        display->cell = next_cell(sample, display->cell);
        display->first_row = 0;
        return CTL_ACTION_SAMPLE;
    case 'r':
        display->order.reversed = !display->order.reversed;
        break;
    case '>':
    case KEY_RIGHT:
        display->order.column = (display->order.column + 1) % CTL_COLUMN_COUNT;
        break;
    case '<':
    case KEY_LEFT:
        display->order.column = (display->order.column + CTL_COLUMN_COUNT - 1) % CTL_COLUMN_COUNT;
        break;
    default:
        scroll_by_key(key, ue_lines(sample, display), display);
        return CTL_ACTION_REDRAW;
    }
    display->first_row = 0;
    return CTL_ACTION_SORT;
}
