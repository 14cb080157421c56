#include "sim/radio/draws.h"

#include <string.h>

#include "nr/codebook/type2/bits/part2.h"
#include "sim/radio/search.h"
#include "sim/random/csi.h"

#define FIRST_ROUNDS 24
#define LATER_ROUNDS 2
#define NUDGES 4 /* in each round, after its draw */
#define LEVEL_OCTETS 512

void sim_receive_entry(struct sim_channel *channel, int64_t slot, const struct nr_layout *layout,
                       const struct nr_csi *csi, unsigned entry, struct sim_reception *reception)
{
    float _Complex weights[NR_MAX_PRECODER_WEIGHTS];
    sim_receive(channel, slot, &(struct sim_signal){.own = sim_precoder_of(layout, csi, entry, weights)},
                reception);
}

/* One search. Its best report so far is the terminal's `drawn`. */
struct draw_search {
    struct sim_terminal *terminal;
    int64_t slot;
    const struct nr_layout *layout;
    float merit; /* negative until there is one */
};

static void consider(struct draw_search *draw_search, const struct nr_csi *csi)
{
    struct sim_channel *channel = &draw_search->terminal->channel;
    struct sim_shares band = sim_shares_of(channel, NULL);
    float merit = 0;
    for (unsigned entry = 0; entry < csi->sub_report_count; entry++) {
        struct sim_reception reception;
        sim_receive_entry(channel, draw_search->slot, draw_search->layout, csi, entry, &reception);
        merit += sim_merit(&reception, &band);
    }
    if (merit > draw_search->merit) {
        draw_search->merit = merit;
        draw_search->terminal->drawn = *csi;
    }
}

/*
 * Packs a PMI and reads it back, which checks it against every rule of its codebook. With `random`, one bit
 * is flipped on the way: most often in level 0, which holds the beams.
 */
static bool repack(const struct nr_type2_layout *layout, struct nr_type2_pmi *pmi, struct random *random)
{
    uint8_t octets[NR_TYPE2_GROUPS][LEVEL_OCTETS] = {{0}};
    struct nr_reader readers[NR_TYPE2_GROUPS];
    uint32_t sizes[NR_TYPE2_GROUPS];
    for (unsigned level = 0; level < NR_TYPE2_GROUPS; level++) {
        struct bit_writer writer = {octets[level], 8 * LEVEL_OCTETS, 0};
        nr_type2_write_part2(layout, pmi, level, &writer);
        sizes[level] = writer.at;
        readers[level] = (struct nr_reader){.in = {{octets[level], writer.at}, 0}};
    }
    if (random) {
        unsigned level = random_below(random, 2) ? 0 : random_below(random, NR_TYPE2_GROUPS);
        uint32_t bit = random_below(random, sizes[level]);
        octets[level][bit / 8] ^= (uint8_t)(0x80 >> bit % 8);
    }
    return nr_type2_read_part2(layout, NR_TYPE2_GROUPS, readers, pmi, NULL);
}

/* Random coefficients blur a layer, so they start at their lowest amplitude, on the best beams so far. */
static void focus(const struct draw_search *draw_search, struct nr_type2_pmi *drawn)
{
    const struct nr_type2_layout *layout = &draw_search->layout->type2;
    const struct nr_type2_pmi *best = &draw_search->terminal->drawn.type2;
    struct nr_type2_pmi pmi = *drawn;
    if (draw_search->merit >= 0 && pmi.part1.trps == best->part1.trps &&
        pmi.part1.combination == best->part1.combination)
        memcpy(pmi.trps, best->trps, sizeof pmi.trps);
    struct nr_type2_coefficient *next = pmi.coefficients;
    for (unsigned layer = 0; nr_type2_has_groups(layout->kind) && layer < pmi.part1.rank; layer++)
        for (unsigned i = 0; i < pmi.layers[layer].count; i++, next++)
            if (next->place != pmi.layers[layer].strongest)
                next->amplitude = 0;
    if (repack(layout, &pmi, NULL))
        *drawn = pmi;
}

bool sim_search_by_draws(struct sim_terminal *terminal, int64_t slot, const struct nr_layout *layout,
                         unsigned sub_mask, struct nr_csi *csi)
{
    struct draw_search draw_search = {terminal, slot, layout, -1};
    bool type2 = nr_layout_is_type2(layout);
    bool known =
        sub_mask == terminal->drawn_mask && memcmp(layout, &terminal->drawn_layout, sizeof *layout) == 0;
    if (known) {
        *csi = terminal->drawn;
        consider(&draw_search, csi);
    }
    for (int round = 0; round < (known ? LATER_ROUNDS : FIRST_ROUNDS); round++) {
        if (!sim_random_csi(layout, sub_mask, 0, &terminal->random, csi))
            continue;
        if (type2)
            focus(&draw_search, &csi->type2);
        consider(&draw_search, csi);
        for (int nudge = 0; type2 && nudge < NUDGES; nudge++) {
            *csi = terminal->drawn;
            if (repack(&layout->type2, &csi->type2, &terminal->random))
                consider(&draw_search, csi);
        }
    }
    if (draw_search.merit < 0)
        return false;
    terminal->drawn_layout = *layout;
    terminal->drawn_mask = sub_mask;
    *csi = terminal->drawn;
    return true;
}
