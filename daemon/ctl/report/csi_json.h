/* A decoded report as JSON. */
#ifndef CTL_REPORT_CSI_JSON_H
#define CTL_REPORT_CSI_JSON_H

#include "nr/report/csi.h"

#include <cjson/cJSON.h>

struct ctl_csi_style {
    bool precoder;
    bool fixed_point; /* weights in Q1.15 */
    bool fill;        /* an omitted subband takes its neighbour's matrix */
    uint8_t interval; /* of a predicted PMI, for the member `precoder` */
};

/* Adds the members of a report that was not refused. */
void ctl_add_csi(cJSON *object, const struct nr_layout *layout, const struct nr_csi *csi,
                 const struct ctl_csi_style *style);

/* The codebook, or else the quantity: "typeII-r16", "cri-RI-CQI", "L1-RSRP". */
const char *ctl_report_name(const struct nr_layout *layout);

#endif
