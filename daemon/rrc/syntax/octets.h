/* An encoded ASN.1 value. */
#ifndef RRC_SYNTAX_OCTETS_H
#define RRC_SYNTAX_OCTETS_H

#include <stddef.h>
#include <stdint.h>

struct rrc_octets {
    const uint8_t *data;
    size_t size;
};

/* Several times what a gNB can send: an RRC message holds 9,000 octets, or 45,000 in segments. */
enum {
    RRC_UPER_MAX_OCTETS = 1 << 20
};

#endif
