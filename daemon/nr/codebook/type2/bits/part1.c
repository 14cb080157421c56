#include "nr/codebook/type2/bits/part1.h"

#include "nr/codebook/type2/pass.h"
#include "nr/codebook/type2/shape.h"

/* The values as they are sent, which may be out of range. */
struct fields {
    uint32_t nonzero[2], trps, combination, k_nz;
};

static void pass_fields(struct type2_pass *pass, const struct nr_type2_layout *layout, struct fields *fields)
{
    if (!nr_type2_has_groups(layout->kind)) {
        for (int l = 0; l < (layout->ranks & 2 ? 2 : 1); l++)
            fields->nonzero[l] =
                type2_field(pass, "non-zero amplitudes - 1", l, layout->count_bits, fields->nonzero[l]);
        return;
    }
    if (layout->trp_selection)
        fields->trps = type2_field(pass, "TRP selection", NR_NO_INDEX, layout->trps, fields->trps);
    fields->combination = type2_field(pass, "combination", NR_NO_INDEX, ceil_log2(layout->combination_count),
                                      fields->combination);
    fields->k_nz = type2_field(pass, "K_NZ - 1", NR_NO_INDEX, layout->count_bits, fields->k_nz);
}

static bool check_nonzero(const struct nr_type2_layout *layout, const struct fields *fields,
                          struct nr_type2_part1 *part1, struct error *error)
{
    if (part1->rank == 1 && fields->nonzero[1] != 0)
        return refuse(error,
                      "the count of non-zero amplitudes of layer 2 must be all zeros at rank 1, but is %u",
                      fields->nonzero[1]);
    unsigned rows = 2U * layout->beams[0][0];
    for (unsigned l = 0; l < (part1->rank > 1 ? 2U : 1U); l++) {
        if (fields->nonzero[l] >= rows)
            return refuse(error,
                          "the count of non-zero amplitudes of layer %u is %u, out of its range 1 to %u",
                          l + 1, fields->nonzero[l] + 1, rows);
        part1->nonzero[l] = (uint8_t)(fields->nonzero[l] + 1);
    }
    return true;
}

bool nr_type2_read_part1(const struct nr_type2_layout *layout, unsigned rank, struct nr_reader *reader,
                         struct nr_type2_part1 *part1, struct error *error)
{
    struct fields fields = {.trps = type2_all_trps(layout)};
    pass_fields(&(struct type2_pass){.reader = reader}, layout, &fields);
    *part1 = (struct nr_type2_part1){
        .rank = (uint8_t)rank, .trps = (uint8_t)fields.trps, .combination = (uint8_t)fields.combination};
    if (!nr_type2_has_groups(layout->kind))
        return check_nonzero(layout, &fields, part1, error);

    if (fields.trps == 0)
        return refuse(error, "the TRP selection bitmap is all zeros, but must select a CSI-RS resource");
    part1->k_nz = (uint16_t)(fields.k_nz + 1);
    unsigned most = nr_type2_shape(layout, part1).max_k_nz;
    if (part1->k_nz < rank || part1->k_nz > most)
        return refuse(
            error,
            "K_NZ is %u, but rank %u needs at least %u non-zero coefficients and is allowed at most %u",
            part1->k_nz, rank, rank, most);
    return true;
}

void nr_type2_write_part1(const struct nr_type2_layout *layout, const struct nr_type2_part1 *part1,
                          struct bit_writer *writer)
{
    struct fields fields = {
        .nonzero = {part1->nonzero[0] - 1U, part1->rank > 1 ? part1->nonzero[1] - 1U : 0},
        .trps = part1->trps,
        .combination = part1->combination,
        .k_nz = part1->k_nz - 1U,
    };
    pass_fields(&(struct type2_pass){.writer = writer}, layout, &fields);
}
