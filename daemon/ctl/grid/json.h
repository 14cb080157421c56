/* The JSON of csictl grid. */
#ifndef CTL_GRID_JSON_H
#define CTL_GRID_JSON_H

#include "ctl/grid/picture.h"

#include <cjson/cJSON.h>

/* One CSI-RS or CSI-IM resource of the picture. */
cJSON *ctl_item_json(const struct ctl_picture *picture, const struct ctl_item *item);

/* The whole picture, with its items as `resources`. */
cJSON *ctl_picture_json(const struct ctl_picture *picture);

#endif
