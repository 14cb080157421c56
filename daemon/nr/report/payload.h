/* The CSI of one PUCCH or PUSCH: any number of reports, in one or two parts
 * (TS 38.212 §6.3.1.1.2, §6.3.2.1.2). */
#ifndef NR_REPORT_PAYLOAD_H
#define NR_REPORT_PAYLOAD_H

#include "nr/report/csi.h"
#include "nr/report/part2.h"

struct nr_payload_report {
    const struct nr_layout *layout;
    uint8_t sub_mask;
};

struct nr_payload {
    const struct nr_payload_report *reports; /* in priority order (TS 38.214 §5.2.5) */
    unsigned count;
    bool on_pucch;                /* the carrying channel, which decides only the padding of short parts */
    const struct nr_trace *trace; /* NULL for none */
};

enum nr_verdict {
    NR_ACCEPTED,   /* with as much of Part 2 as was sent */
    NR_INCOMPLETE, /* valid so far, but its Part 2 lies behind a refused report of unknown size */
    NR_REFUSED,
};

struct nr_decoded {
    enum nr_verdict verdict;
    struct nr_csi csi;  /* unless refused */
    struct error error; /* if refused: names the field. The caller adds the report's id */
};

#endif
