#include "ctl/timeline/draw.h"

#include "base/macros.h"
#include "timing/commits/commit.h"
#include "timing/due/due.h"

#include <stdio.h>

enum {
    LABEL_WIDTH = 22,
    RULER_STEP = 20,
};

void ctl_draw_event(struct ctl_drawing *drawing, const struct nr_commit *commit, enum nr_ruling ruling)
{
    static const char marks[] = {
        [NR_COMMIT_DCI] = 'D', [NR_COMMIT_SP_DCI] = 'S', [NR_COMMIT_MAC_CE] = 'M', [NR_COMMIT_BWP] = 'B'};
    char *mark = &drawing->events[drawing->width];
    if (!nr_ruling_stands(ruling))
        *mark = 'x';
    else if (*mark != 'x')
        *mark = marks[commit->kind];
}

static void print_row(const struct ctl_drawing *drawing, const char *label, const char *marks)
{
    printf("%-*s", LABEL_WIDTH, label);
    for (unsigned i = 0; i < drawing->width; i++)
        putchar(marks[i] ? marks[i] : '.');
    putchar('\n');
}

static void print_block(struct ctl_drawing *drawing)
{
    static const char *const types[] = {"aperiodic", "SP PUSCH", "SP PUCCH", "periodic"};
    printf("%-*s", LABEL_WIDTH, "slot");
    for (unsigned i = 0; i < drawing->width; i += RULER_STEP)
        printf("|%-*lld", i + RULER_STEP < drawing->width ? RULER_STEP - 1 : 0,
               (long long)drawing->first_slot + i);
    putchar('\n');
    print_row(drawing, "events", drawing->events);
    print_row(drawing, "CSI-RS and CSI-IM", drawing->signals);
    for (unsigned i = 0; i < drawing->meas->shared->report_count; i++) {
        const struct nr_report_config *report = drawing->meas->shared->reports[i];
        char label[LABEL_WIDTH];
        snprintf(label, sizeof label, "report %-2u %s", report->id, types[report->type]);
        if (report->content != NR_CONTENT_NONE)
            print_row(drawing, label, drawing->reports[report->id]);
    }
    print_row(drawing, "CPUs busy", drawing->cpus);
    putchar('\n');
    *drawing = (struct ctl_drawing){.meas = drawing->meas};
}

static char cpu_mark(const struct ue_state *ue, unsigned cell, int64_t slot)
{
    static const char marks[] = ".123456789+";
    struct ue_state_status status;
    unsigned most = 0;
    ue_state_status(ue, cell, slot, &status);
    for (unsigned symbol = 0; symbol < NR_SLOT_SYMBOLS; symbol++)
        most = MAX(most, status.busy[symbol]);
    return marks[MIN(most, sizeof marks - 2)];
}

void ctl_draw_slot(struct ctl_drawing *drawing, const struct ue_state *ue, int64_t slot,
                   const struct ue_state_occasion *occasion)
{
    static const char marks[2][2] = {[NR_ON_PUCCH] = {'c', 'C'}, [NR_ON_PUSCH] = {'u', 'U'}};
    unsigned column = drawing->width++;
    if (column == 0)
        drawing->first_slot = slot;
    for (unsigned i = 0; i < occasion->due.count; i++) {
        const struct nr_due_channel *channel = &occasion->due.channels[i];
        for (unsigned k = channel->first; k < channel->first + channel->count; k++)
            drawing->reports[occasion->reports[k].config->id][column] =
                marks[channel->channel][occasion->reports[k].status.updated];
    }
    unsigned cell = drawing->meas->shared->cell;
    struct nr_transmission signal;
    drawing->signals[column] = ue_state_transmissions(ue, cell, slot, &signal, NULL, 1) ? '*' : '.';
    drawing->cpus[column] = cpu_mark(ue, cell, slot);
    if (drawing->width == CTL_DRAWN_SLOTS)
        print_block(drawing);
}

void ctl_draw_finish(struct ctl_drawing *drawing, unsigned cpus)
{
    if (drawing->width)
        print_block(drawing);
    printf("Reports: C on PUCCH, U on PUSCH; in lower case if not updated. CPUs: the slot's most, of %u.\n"
           "Events:  D DCI, S SP-CSI DCI, M HARQ-ACK of a MAC CE, B BWP switch, x refused.\n",
           cpus);
}
