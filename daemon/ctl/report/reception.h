/* What `decode` and `part2` share: from files, report ids and bits to decoded reports. */
#ifndef CTL_REPORT_RECEPTION_H
#define CTL_REPORT_RECEPTION_H

#include "ctl/command.h"
#include "ctl/offline/load.h"
#include "nr/report/payload.h"
#include "nr/uci/pusch.h"

#include <cjson/cJSON.h>

struct ctl_sub_choice {
    uint8_t report_id, sub_mask;
};

struct ctl_reception_options {
    struct ctl_load_options load;
    uint8_t ids[NR_REPORT_IDS];
    size_t id_count;
    unsigned trigger_state; /* from 1; 0 if not given */
    struct ctl_sub_choice subs[NR_REPORT_IDS];
    size_t sub_count;
    const char *part1;
};

extern const struct text_field ctl_reception_fields[];

/* The arrays run in priority order. */
struct ctl_reception {
    struct ctl_loaded loaded;
    struct nr_payload payload; /* `on_pucch` if every report is configured for PUCCH */
    const struct nr_report_config *configs[NR_REPORT_IDS];
    struct nr_payload_report reports[NR_REPORT_IDS];
    struct nr_part2_size sizes[NR_REPORT_IDS];
    struct nr_decoded decoded[NR_REPORT_IDS];
    struct nr_part2_cut cut;
    struct bits parts[2];
    uint8_t octets[2][NR_UCI_MAX_BITS / 8 + 1];
    struct nr_trace trace;
    struct nr_traced_field *fields; /* as they were read */
    size_t field_count;
};

/* Loads the configuration, finds the reports and parses Part 1, but decodes nothing. NULL with the cause. */
struct ctl_reception *ctl_reception_open(struct ctl_call *call, const struct ctl_reception_options *options);

void ctl_reception_close(struct ctl_reception *reception);

/* Fills parts[part - 1] from the text of its option. */
bool ctl_reception_parse(struct ctl_reception *reception, unsigned part, const char *text,
                         struct error *error);

/* False, with the first cause, if any report was refused. */
bool ctl_reception_accepted(const struct ctl_reception *reception, struct error *error);

/* Adds `omitted_levels` and `levels`. */
void ctl_add_levels(cJSON *object, const struct ctl_reception *reception);

/* The levels that hold bits, and the cut among them. Prints nothing if there are none. */
void ctl_print_levels(const struct ctl_reception *reception);

#endif
