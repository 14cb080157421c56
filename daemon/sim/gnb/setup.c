#include "sim/gnb/setup.h"

#include <math.h>

#include "lte/band.h"
#include "sim/ue/examples.h"

struct sim_setup sim_setup_default(void)
{
    return (struct sim_setup){
        .cell_id = 1,
        .first_ue_id = 1,
        .seed = 1,
        .context = rrc_context_single((struct nr_band){0, 273}, 1),
        .kinds = {{.name = "1-port", .rrc = sim_example(SIM_EXAMPLE_1_PORT)},
                  {.name = "4-port", .rrc = sim_example(SIM_EXAMPLE_4_PORT)},
                  {.name = "beams", .rrc = sim_example(SIM_EXAMPLE_BEAMS)},
                  {.name = "triggered", .rrc = sim_example(SIM_EXAMPLE_TRIGGERED)},
                  {.name = "32-port eType II", .rrc = sim_example(SIM_EXAMPLE_32_PORT)},
                  {.name = "4-port", .rrc = sim_example(SIM_EXAMPLE_4_PORT)}},
        .kind_count = 6,
        .ues = 16,
        .ues_per_slot = 1,
        .small_grants = NAN,
        .speed_kmh = NAN,
        .sinr_db = NAN,
    };
}

void sim_setup_lte(struct sim_setup *setup, unsigned prbs)
{
    setup->lte_prbs = prbs;
    setup->kinds[0] = (struct sim_kind){"lte-wideband", sim_example(SIM_EXAMPLE_LTE_WIDEBAND), 4, 2};
    setup->kinds[1] = (struct sim_kind){"lte-8-port", sim_example(SIM_EXAMPLE_LTE_8_PORT), 9, 8};
    /* The narrowest carriers have no subbands. */
    setup->kind_count = lte_band_of(prbs).subbands ? 2 : 1;
}
