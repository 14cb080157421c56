/* Where a CSI-RS lies and what it carries: TS 38.211 §7.4.1.5. Signals come from nr_rs_signal_of(). */
#ifndef NR_RS_MAPPING_H
#define NR_RS_MAPPING_H

#include "nr/rs/signal.h"

enum {
    NR_RS_SYMBOLS = 14,
    NR_RS_SUBCARRIERS = 12,
    NR_RS_MAX_PORT_ELEMENTS = 8,
};

enum nr_rs_prbs {
    NR_RS_EVERY_PRB,
    NR_RS_EVEN_PRBS, /* counted in common resource blocks */
    NR_RS_ODD_PRBS,
};

/* The resource elements of a signal, which a PDSCH must avoid. A UE rate-matches around its own periodic and
 * semi-persistent NZP CSI-RS without being told (TS 38.211 §7.3.1.5); the others need a ZP CSI-RS. */
struct nr_rs_elements {
    struct nr_band band;
    uint16_t prbs;                       /* enum nr_rs_prbs */
    uint16_t subcarriers[NR_RS_SYMBOLS]; /* by symbol; bit k: subcarrier k of each such PRB */
};

struct nr_rs_elements nr_rs_elements_of(const struct nr_rs_signal *signal);

/* Bit l: symbol l is used. */
uint16_t nr_rs_signal_symbols(const struct nr_rs_signal *signal);

/* Whether the signal is in a common resource block. */
bool nr_rs_in_prb(const struct nr_rs_signal *signal, unsigned crb);

/* One element of one port. */
struct nr_rs_element {
    uint8_t subcarrier;
    uint8_t symbol;
    uint8_t k_prime;
    int8_t cover; /* w_f(k') w_t(l'): 1 or -1 */
};

struct nr_rs_port {
    uint8_t cdm_group; /* j */
    uint8_t count;
    struct nr_rs_element elements[NR_RS_MAX_PORT_ELEMENTS]; /* in one PRB: by symbol, then subcarrier */
};

unsigned nr_rs_ports(const struct nr_rs_signal *signal);

/* Antenna port 3000 + `port`, which is below nr_rs_ports(). */
struct nr_rs_port nr_rs_port_of(const struct nr_rs_signal *signal, unsigned port);

struct nr_rs_value {
    float re, im;
};

/* What an element carries in a slot of the frame and a common resource block, at amplitude 1. */
struct nr_rs_value nr_rs_value_of(const struct nr_rs_signal *signal, struct nr_rs_element element,
                                  unsigned slot_in_frame, unsigned crb);

#endif
