#include "nr/codebook/type2/beams.h"

#include <math.h>
#include <string.h>

enum {
    RESTRICTED_GROUPS = 4,
    VECTOR_GROUPS = 16
};

/* The values of i1,1: TS 38.212 Tables 6.3.2.1.2-1 and -2. */
static unsigned i11_count(const struct nr_type2_layout *layout)
{
    if (layout->basis == TYPE2_NEIGHBOURING_PORTS)
        return ceil_div(layout->ports, 2U * layout->sampling_size);
    return layout->basis == TYPE2_DFT_BEAMS ? TYPE2_OVERSAMPLING * type2_o2(layout) : 1;
}

unsigned nr_type2_beams_bits(const struct nr_type2_layout *layout, const struct type2_shape *shape)
{
    unsigned bits = 0;
    for (unsigned trp = 0; trp < layout->trps; trp++) {
        if (shape->beams[trp] == 0)
            continue;
        bits += ceil_log2(i11_count(layout));
        if (layout->basis != TYPE2_NEIGHBOURING_PORTS)
            bits += ceil_log2(nr_type2_binomial(layout->ports / 2U, shape->beams[trp]));
    }
    return bits;
}

void nr_type2_pass_beams(struct type2_pass *pass, const struct nr_type2_layout *layout,
                         const struct type2_shape *shape, struct nr_type2_beams trps[])
{
    if (layout->basis == TYPE2_NEIGHBOURING_PORTS) {
        unsigned d = layout->sampling_size;
        unsigned i11 = type2_choice(pass, "i1,1", NR_NO_INDEX, i11_count(layout), trps[0].first_port / d);
        trps[0].first_port = (uint8_t)(i11 * d);
        return;
    }
    for (int trp = 0; trp < layout->trps && layout->basis == TYPE2_DFT_BEAMS; trp++) {
        if (shape->beams[trp] == 0)
            continue;
        int index = layout->trps > 1 ? trp : NR_NO_INDEX;
        trps[trp].q1 = (uint8_t)type2_choice(pass, "i1,1 q1", index, TYPE2_OVERSAMPLING, trps[trp].q1);
        trps[trp].q2 = (uint8_t)type2_choice(pass, "i1,1 q2", index, type2_o2(layout), trps[trp].q2);
    }
    for (int trp = 0; trp < layout->trps; trp++)
        trps[trp].chosen = (uint16_t)type2_choose(pass, "i1,2", layout->trps > 1 ? trp : NR_NO_INDEX,
                                                  layout->ports / 2U, shape->beams[trp], trps[trp].chosen);
}

void nr_type2_list_beams(const struct nr_type2_layout *layout, const struct nr_type2_beams *beams,
                         unsigned count, uint8_t list[TYPE2_MAX_BEAMS])
{
    if (layout->basis != TYPE2_NEIGHBOURING_PORTS) {
        nr_type2_subset_list(beams->chosen, list);
        return;
    }
    for (unsigned i = 0; i < count; i++)
        list[i] = (uint8_t)((beams->first_port + i) % (layout->ports / 2U));
}

/* TS 38.214 §5.2.2.2.3. Release 18 keeps one bit of each pair, for 00 or 11 (§5.2.2.2.8). */
bool nr_type2_parse_restriction(const struct nr_type2_layout *layout, const uint8_t *octets, unsigned width,
                                struct nr_type2_restriction *restriction, struct error *error)
{
    struct bit_reader reader = {.bits = {octets, 8 * NR_TYPE2_RESTRICTION_OCTETS}};
    unsigned groups = layout->n2 > 1 ? VECTOR_GROUPS : RESTRICTED_GROUPS;
    uint32_t count = nr_type2_binomial(groups, RESTRICTED_GROUPS);
    uint32_t beta1 = (uint32_t)bits_get(&reader, ceil_log2(count));
    if (beta1 >= count)
        return refuse(error,
                      "n1-n2-codebookSubsetRestriction starts with the group index %u, but %u is the last",
                      beta1, count - 1);
    nr_type2_subset_list(nr_type2_subset(beta1, groups, RESTRICTED_GROUPS), restriction->groups);
    for (unsigned k = 0; k < RESTRICTED_GROUPS; k++)
        for (unsigned vector = 0; vector < layout->ports / 2U; vector++) {
            uint32_t code = (uint32_t)bits_get(&reader, width) * (width == 1 ? 3 : 1);
            restriction->cuts[k] = restriction->cuts[k] << 2 | (TYPE2_BARRED - code);
        }
    return true;
}

static uint8_t beam_cut(const struct nr_type2_layout *layout, const struct nr_type2_restriction *restriction,
                        const struct nr_type2_beams *beams, unsigned beam)
{
    unsigned n1 = layout->n1, n2 = layout->n2;
    unsigned m1 = TYPE2_OVERSAMPLING * (beam % n1) + beams->q1;
    unsigned m2 = type2_o2(layout) * (beam / n1) + beams->q2;
    for (unsigned k = 0; k < RESTRICTED_GROUPS; k++)
        if (restriction->groups[k] == TYPE2_OVERSAMPLING * (m2 / n2) + m1 / n1)
            return restriction->cuts[k] >> 2 * (n1 * (m2 % n2) + m1 % n1) & 3;
    return TYPE2_UNCUT;
}

bool nr_type2_row_cuts(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                       const struct nr_type2_beams trps[], uint8_t cuts[TYPE2_MAX_ROWS])
{
    memset(cuts, TYPE2_UNCUT, TYPE2_MAX_ROWS);
    bool any = false;
    for (unsigned trp = 0; trp < layout->trps && layout->basis == TYPE2_DFT_BEAMS; trp++) {
        unsigned count = shape->beams[trp];
        uint8_t list[TYPE2_MAX_BEAMS] = {0};
        nr_type2_list_beams(layout, &trps[trp], count, list);
        for (unsigned i = 0; i < count; i++) {
            cuts[i] = cuts[count + i] = beam_cut(layout, &layout->restrictions[trp], &trps[trp], list[i]);
            any |= cuts[i] != TYPE2_UNCUT;
        }
        cuts += 2 * count;
    }
    return any;
}

/* TS 38.214 Tables 5.2.2.2.3-6 and 5.2.2.2.5-6 */
bool nr_type2_check_power(const char *field, unsigned layer, unsigned row, unsigned cut, double power,
                          struct error *error)
{
    static const double limits[] = {1, 0.5, 0.25, 0};
    if (power <= limits[cut] + 1e-12)
        return true;
    return refuse(error,
                  "PMI field %s gives beam row %u of layer %u the amplitude %.3f, but the codebook subset "
                  "restriction allows %.3f",
                  field, row, layer + 1, sqrt(power), sqrt(limits[cut]));
}
