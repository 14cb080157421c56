/* The spatial basis: which beams or ports each TRP combines, and what the subset restriction allows them. */
#ifndef NR_CODEBOOK_TYPE2_BEAMS_H
#define NR_CODEBOOK_TYPE2_BEAMS_H

#include "nr/codebook/type2/pass.h"
#include "nr/codebook/type2/shape.h"

/* i1,1 and i1,2, which open Part 2 of every codebook. */
unsigned nr_type2_beams_bits(const struct nr_type2_layout *layout, const struct type2_shape *shape);
void nr_type2_pass_beams(struct type2_pass *pass, const struct nr_type2_layout *layout,
                         const struct type2_shape *shape, struct nr_type2_beams trps[]);

/* The `count` beams (N1 * n2 + n1) or ports of one TRP, in the order of their rows. */
void nr_type2_list_beams(const struct nr_type2_layout *layout, const struct nr_type2_beams *beams,
                         unsigned count, uint8_t list[TYPE2_MAX_BEAMS]);

/* A beam's *cut* is how often the subset restriction halves its greatest power: 0, 1 or 2, or TYPE2_BARRED.
 */
enum {
    TYPE2_UNCUT = 0,
    TYPE2_BARRED = 3
};

/* Parses one BIT STRING, which has `width` bits for each vector. */
bool nr_type2_parse_restriction(const struct nr_type2_layout *layout, const uint8_t *octets, unsigned width,
                                struct nr_type2_restriction *restriction, struct error *error);

/* Writes the cut of each row of the coefficient matrix. Returns false if no row is restricted. */
bool nr_type2_row_cuts(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                       const struct nr_type2_beams trps[], uint8_t cuts[TYPE2_MAX_ROWS]);

/* Refuses a row's power, relative to the layer's strongest coefficient, if it exceeds what its cut allows. */
bool nr_type2_check_power(const char *field, unsigned layer, unsigned row, unsigned cut, double power,
                          struct error *error);

#endif
