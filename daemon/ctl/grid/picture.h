/* One PRB of one slot, with the resources on it: as text and as SVG. */
#ifndef CTL_GRID_PICTURE_H
#define CTL_GRID_PICTURE_H

#include "nr/rs/mapping.h"

enum {
    CTL_PICTURE_ITEMS = 192 + 32, /* every NZP CSI-RS and CSI-IM resource that RRC has ids for */
};

struct ctl_item {
    const struct nr_resource *resource;
    struct nr_rs_pdu pdu;
};

struct ctl_picture {
    struct ctl_item items[CTL_PICTURE_ITEMS];
    unsigned count;
    bool has_slot, has_prb;
    int64_t slot; /* from SFN 0 */
    unsigned mu;
    unsigned prb;
    uint16_t uplink, ssb; /* bit l: symbol l */
};

/* What lies on one element. */
struct ctl_element {
    unsigned count; /* of items; the other members describe the first of them */
    unsigned item;
    unsigned cdm_group;
    unsigned first_port, last_port;
    bool conflict; /* with another item, the uplink or the SSB */
};

struct ctl_element ctl_picture_at(const struct ctl_picture *picture, unsigned subcarrier, unsigned symbol);

void ctl_picture_print(const struct ctl_picture *picture);
bool ctl_picture_svg(const struct ctl_picture *picture, const char *path, struct error *error);

#endif
