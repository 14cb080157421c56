/* Where the PHY's Part 1 to Part 2 maps (nr/uci/fapi.h) hold the sizes of each report. The layout is public.
 */
#ifndef SHM_LAYOUT_FAPI_MAPS_H
#define SHM_LAYOUT_FAPI_MAPS_H

#include <stdint.h>

enum {
    NR_FAPI_MAX_PARAMETERS = 4,
    NR_FAPI_MAX_PIECES = 8
};

/* What a PHY declares. Values above the maxima of nr/uci/fapi.h count as those. */
struct nr_fapi_limits {
    uint16_t maps;      /* in the table */
    uint32_t entries;   /* over all maps */
    uint8_t parameters; /* of one map */
    uint8_t index_bits; /* of one map */
    uint8_t parts;      /* in one PDU */
};

struct nr_fapi_part {
    uint16_t priority;                        /* the index of its report in the payload */
    uint16_t map;                             /* part2SizeMapIndex */
    uint8_t parameters;                       /* numPart1Params */
    uint8_t bits[NR_FAPI_MAX_PARAMETERS];     /* paramSizes */
    uint16_t offsets[NR_FAPI_MAX_PARAMETERS]; /* paramOffsets, from the first bit of CSI Part 1 */
};

/* One report's maps in a cell's table: one for each sub-configuration, or else one in all. It is plain data,
 * found once per layout. */
struct nr_fapi_binding {
    uint8_t count;
    struct nr_fapi_piece {
        struct nr_fapi_part part; /* its offsets count from the piece's first bit */
        uint16_t part1_bits;
        uint16_t padded_map; /* for when it is all of a PUCCH's Part 2 */
        uint16_t least_bits; /* of its Part 2 */
        uint16_t least_sent; /* the least of a Part 2 that is not empty; 0 if it always is, and has no map */
        uint8_t sub_id;
    } pieces[NR_FAPI_MAX_PIECES];
};

#endif
