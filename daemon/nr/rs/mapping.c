#include "nr/rs/mapping.h"

#include "base/macros.h"

enum {
    GOLD_WARM_UP = 1600,
};

#define INVERSE_ROOT_2 0.70710678F

/* The k-bar of TS 38.211 Table 7.4.1.5.3-1, as a mask of subcarriers. */
static unsigned group_subcarriers(const struct nr_rs_signal *signal)
{
    unsigned mask = 0;
    for (unsigned rest = signal->freq_domain; rest; rest &= rest - 1) {
        unsigned f = (unsigned)__builtin_ctz(rest);
        switch (nr_rs_row(signal->row)->allocation) {
        case NR_ALLOCATION_ROW1:
            mask |= 0x111U << f;
            break;
        case NR_ALLOCATION_ROW2:
            mask |= 1U << f;
            break;
        case NR_ALLOCATION_ROW4:
            mask |= 5U << 4 * f;
            break;
        default:
            mask |= 1U << 2 * f;
        }
    }
    return mask;
}

uint16_t nr_rs_signal_symbols(const struct nr_rs_signal *signal)
{
    return nr_rs_symbols(&(struct nr_rs_mapping){.row = signal->row, .l0 = signal->l0, .l1 = signal->l1});
}

static enum nr_rs_prbs prbs_of(const struct nr_rs_signal *signal)
{
    if (signal->density == NR_DENSITY_HALF_EVEN)
        return NR_RS_EVEN_PRBS;
    return signal->density == NR_DENSITY_HALF_ODD ? NR_RS_ODD_PRBS : NR_RS_EVERY_PRB;
}

struct nr_rs_elements nr_rs_elements_of(const struct nr_rs_signal *signal)
{
    struct nr_rs_elements elements = {.band = signal->band, .prbs = (uint16_t)prbs_of(signal)};
    unsigned starts = group_subcarriers(signal);
    unsigned symbols = nr_rs_signal_symbols(signal);
    for (unsigned symbol = 0; symbol < NR_RS_SYMBOLS; symbol++)
        if (symbols >> symbol & 1)
            elements.subcarriers[symbol] = (uint16_t)(signal->cdm_type ? starts | starts << 1 : starts);
    return elements;
}

bool nr_rs_in_prb(const struct nr_rs_signal *signal, unsigned crb)
{
    return crb - signal->band.start < signal->band.size &&
           prbs_of(signal) != (crb % 2 ? NR_RS_EVEN_PRBS : NR_RS_ODD_PRBS);
}

unsigned nr_rs_ports(const struct nr_rs_signal *signal)
{
    return nr_rs_row(signal->row)->ports;
}

static unsigned nth_bit(unsigned mask, unsigned n)
{
    for (; n > 0; n--)
        mask &= mask - 1;
    return (unsigned)__builtin_ctz(mask);
}

/* TS 38.211 Tables 7.4.1.5.3-2 to 7.4.1.5.3-5 are Walsh codes. */
static int8_t cover_of(unsigned s, unsigned k_prime, unsigned l_prime)
{
    return __builtin_parity(s & (l_prime << 1 | k_prime)) ? -1 : 1;
}

/* TS 38.211 §7.4.1.5.3: p = s + jL, and the groups j run through frequency first. */
struct nr_rs_port nr_rs_port_of(const struct nr_rs_signal *signal, unsigned port)
{
    const struct nr_rs_row *row = nr_rs_row(signal->row);
    unsigned starts = group_subcarriers(signal);
    unsigned columns = (unsigned)__builtin_popcount(starts);
    struct nr_rs_port mapped = {.cdm_group = (uint8_t)(port / row->cdm_size)};
    if (row->cdm_size == 1) {
        for (; mapped.count < columns; mapped.count++)
            mapped.elements[mapped.count] =
                (struct nr_rs_element){(uint8_t)nth_bit(starts, mapped.count), signal->l0, 0, 1};
        return mapped;
    }
    unsigned depth = row->cdm_size / 2U;
    unsigned step = mapped.cdm_group / columns * depth;
    unsigned k_bar = nth_bit(starts, mapped.cdm_group % columns);
    unsigned l_bar = step < row->l0_symbols ? signal->l0 + step : signal->l1 + step - row->l0_symbols;
    for (unsigned l = 0; l < depth; l++)
        for (unsigned k = 0; k < 2; k++)
            mapped.elements[mapped.count++] = (struct nr_rs_element){
                (uint8_t)(k_bar + k), (uint8_t)(l_bar + l), (uint8_t)k, cover_of(port % row->cdm_size, k, l)};
    return mapped;
}

/* TS 38.211 §5.2.1: c(n) in bit 0 and c(n + 1) in bit 1. */
static unsigned gold_pair(uint32_t c_init, unsigned n)
{
    uint32_t x1 = 1;
    uint32_t x2 = c_init;
    for (unsigned i = 0; i < GOLD_WARM_UP + n; i++) {
        x1 = x1 >> 1 | ((x1 ^ x1 >> 3) & 1) << 30;
        x2 = x2 >> 1 | ((x2 ^ x2 >> 1 ^ x2 >> 2 ^ x2 >> 3) & 1) << 30;
    }
    return (x1 ^ x2) & 3;
}

/* m' of TS 38.211 §7.4.1.5.3 */
static unsigned sequence_index(const struct nr_rs_signal *signal, struct nr_rs_element element, unsigned crb)
{
    if (signal->density == NR_DENSITY_THREE)
        return 3 * crb + element.subcarrier / 4U;
    unsigned twice_alpha = (signal->density == NR_DENSITY_ONE ? 2 : 1) * MIN(nr_rs_ports(signal), 2);
    return crb * twice_alpha / 2 + element.k_prime;
}

/* TS 38.211 §7.4.1.5.2 */
struct nr_rs_value nr_rs_value_of(const struct nr_rs_signal *signal, struct nr_rs_element element,
                                  unsigned slot_in_frame, unsigned crb)
{
    if (signal->zero_power)
        return (struct nr_rs_value){0, 0};
    uint32_t id = signal->scrambling_id;
    uint32_t c_init =
        (((NR_RS_SYMBOLS * slot_in_frame + element.symbol + 1) * (2 * id + 1) << 10) + id) & INT32_MAX;
    unsigned c = gold_pair(c_init, 2 * sequence_index(signal, element, crb));
    float amplitude = (float)element.cover * INVERSE_ROOT_2;
    return (struct nr_rs_value){c & 1 ? -amplitude : amplitude, c & 2 ? -amplitude : amplitude};
}
