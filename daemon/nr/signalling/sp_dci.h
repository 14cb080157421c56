/* Validation of a DCI with SP-CSI-RNTI: TS 38.214 Tables 5.2.1.5.2-1 and 5.2.1.5.2-2. */
#ifndef NR_SIGNALLING_SP_DCI_H
#define NR_SIGNALLING_SP_DCI_H

#include <stdbool.h>
#include <stdint.h>

enum nr_resource_allocation {
    NR_RA_TYPE0,
    NR_RA_TYPE1,
    NR_RA_DYNAMIC,
    NR_RA_TYPE2,
};

/* A field that the DCI does not have is 0. */
struct nr_sp_fields {
    uint32_t fdra;
    uint8_t fdra_bits;  /* 1 to 32 */
    uint8_t allocation; /* enum nr_resource_allocation */
    uint8_t harq_process;
    uint8_t rv;
    uint8_t mcs;
};

enum nr_sp_meaning {
    NR_SP_INVALID,
    NR_SP_ACTIVATION,
    NR_SP_RELEASE,
};

/* `mu` is that of the PUSCH, which matters only for allocation type 2. */
enum nr_sp_meaning nr_sp_validate(const struct nr_sp_fields *fields, unsigned mu);

/* Sets the fields that validation reads. `fdra_bits` and `allocation` are the caller's; so, for an
 * activation, are `mcs` and `fdra`. */
void nr_sp_set_fields(struct nr_sp_fields *fields, bool activate, unsigned mu);

#endif
