/* How a cell's slots lie in time: its numerology, and its TDD pattern. The layout is public. */
#ifndef SHM_LAYOUT_CELL_TIMING_H
#define SHM_LAYOUT_CELL_TIMING_H

#include <stdint.h>

/* What places the slots of one serving cell on a UE's time axis (nr/tdd/clock.h). */
struct nr_clock {
    int16_t shift; /* ca-SlotOffset (TS 38.211 §4.5), in slots of 960 kHz */
    uint8_t mu;
    uint8_t reserved;
};

/* One TDD pattern, in the cell's own numerology. The symbols between its downlink and its uplink are
 * flexible. */
struct nr_tdd_run {
    uint16_t slots;
    uint16_t dl_symbols; /* at its start */
    uint16_t ul_symbols; /* at its end */
};

/* The two runs follow each other, and repeat. With only `mu` set, it describes an FDD cell. */
struct nr_cell_timing {
    uint8_t mu;
    uint8_t reserved[3];
    struct nr_tdd_run runs[2];
};

#endif
