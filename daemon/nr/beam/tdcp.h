/* Time-domain channel properties: the channel's correlation with itself at up to four delays
 * (TS 38.214 §5.2.1.4.5). The report has one part, and goes on PUSCH. */
#ifndef NR_BEAM_TDCP_H
#define NR_BEAM_TDCP_H

#include "base/error.h"
#include "nr/field_reader.h"

enum {
    NR_TDCP_MAX_DELAYS = 4,
    NR_TDCP_FIELD_BITS = 4, /* of an amplitude or a phase: TS 38.212 Table 6.3.2.1.2-10 */
    NR_TDCP_CODES = 1 << NR_TDCP_FIELD_BITS,
};

struct nr_tdcp_config {
    uint8_t delays;                            /* Y */
    bool phase;                                /* phaseReporting */
    uint8_t delay_symbols[NR_TDCP_MAX_DELAYS]; /* 4, or 14 for each slot */
};

/* No pointers and no padding: equal layouts have equal bytes. */
struct nr_tdcp_layout {
    struct nr_tdcp_config config; /* `phase` says whether phases are really sent: never with one delay */
    uint8_t bits;
};

/* By configured delay. Every value of every field is valid. */
struct nr_tdcp_report {
    uint8_t amplitude[NR_TDCP_MAX_DELAYS]; /* k, 0 to 15: see nr_tdcp_amplitude */
    uint8_t phase[NR_TDCP_MAX_DELAYS];     /* c, 0 to 15: see nr_tdcp_phase_deg; 0 if not sent */
};

bool nr_tdcp_compile(const struct nr_tdcp_config *config, struct nr_tdcp_layout *layout, struct error *error);

/* Reads `layout->bits` bits. */
void nr_tdcp_decode(const struct nr_tdcp_layout *layout, struct nr_reader *reader,
                    struct nr_tdcp_report *report);

void nr_tdcp_encode(const struct nr_tdcp_layout *layout, const struct nr_tdcp_report *report,
                    struct bit_writer *writer);

/* The normalised correlation 1 - a: from 0.996 (k = 0) down to 0.293 (k = 15). */
double nr_tdcp_amplitude(unsigned k);

/* The k whose amplitude is nearest. */
uint8_t nr_tdcp_amplitude_code(double amplitude);

static inline double nr_tdcp_phase_deg(unsigned c)
{
    return 22.5 * c;
}

#endif
