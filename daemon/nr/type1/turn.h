/* Every Type I weight is one of 192 points on a circle: the least common multiple of all N1 O1 and N2 O2. */
#ifndef NR_TYPE1_TURN_H
#define NR_TYPE1_TURN_H

enum {
    NR_TURN = 192,
    NR_HALF_TURN = NR_TURN / 2,
    NR_QUARTER_TURN = NR_TURN / 4,
    NR_EIGHTH_TURN = NR_TURN / 8,
};

/* The cosine and the sine of 2 pi k / NR_TURN. */
extern const float nr_turn[NR_TURN][2];

#endif
