/* The examples of config/ue, and reports for the 4-port one. */
#include <stdio.h>
#include <string.h>

#include "bench.h"
#include "rrc/compile/variant.h"

const char *example_text(const char *name)
{
    static char text[65536];
    char path[sizeof SOURCE_DIR + 64];
    snprintf(path, sizeof path, SOURCE_DIR "/config/ue/%s.json", name);
    FILE *file = fopen(path, "r");
    if (!file)
        give_up("there is no %s", path);
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    fclose(file);
    return text;
}

const struct rrc_config *load_example(const char *name)
{
    const char *text = example_text(name);
    struct rrc_input input = {RRC_FORM_JER, text, strlen(text)};
    struct rrc_context context = rrc_context_single((struct nr_band){0, 273}, 1);
    struct error error;
    const struct rrc_config *config = rrc_config_make(rrc_pool_new(), NULL, input, &context, NULL, &error);
    if (!config)
        give_up("%s", error.text);
    return config;
}

const struct rrc_config *example(void)
{
    static const struct rrc_config *config;
    if (!config)
        config = load_example("4-port");
    return config;
}

size_t example_variant(unsigned offset, unsigned pucch, uint8_t uper[MOST_UPER])
{
    struct nr_report_slots slots = rrc_config_meas(example())->slots[0];
    slots.offset_slots = (uint16_t)offset;
    slots.pucch[0] = (uint8_t)pucch;
    size_t size = rrc_config_variant(example(), &slots, uper, MOST_UPER, NULL);
    require(size > 0);
    return size;
}

/* Packed here by TS 38.212 Table 6.3.1.1.2-7, so that the check does not rest on our own encoder. Ranks 3 and
 * 4 have a bit of padding where ranks 1 and 2 have one more for i1,3 or i2. */
struct sample draw_sample(struct random *random)
{
    unsigned rank = 1 + random_below(random, 4), i11 = random_below(random, 8),
             cqi = 1 + random_below(random, 15);
    unsigned rest_bits = rank <= 2 ? 2 : 1;
    unsigned pmi = i11 << rest_bits | random_below(random, 1U << rest_bits);
    unsigned word = ((rank - 1) << 9 | pmi << 4 | cqi) << (16 - SAMPLE_BITS);
    return (struct sample){{(uint8_t)(word >> 8), (uint8_t)word}, (uint8_t)rank, (uint8_t)i11, (uint8_t)cqi};
}
