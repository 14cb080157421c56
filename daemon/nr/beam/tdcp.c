#include "nr/beam/tdcp.h"

#include <math.h>
#include <string.h>

bool nr_tdcp_compile(const struct nr_tdcp_config *config, struct nr_tdcp_layout *layout, struct error *error)
{
    if (config->delays < 1 || config->delays > NR_TDCP_MAX_DELAYS)
        return refuse(error, "TDCP has %u delays, must have 1 to %d", config->delays, NR_TDCP_MAX_DELAYS);

    /* TS 38.214 §5.2.1.4.5: a lone delay has no phase. */
    *layout = (struct nr_tdcp_layout){.config.delays = config->delays,
                                      .config.phase = config->phase && config->delays > 1};
    memcpy(layout->config.delay_symbols, config->delay_symbols, config->delays);
    layout->bits = (uint8_t)(config->delays * NR_TDCP_FIELD_BITS * (layout->config.phase ? 2 : 1));
    return true;
}

/* TS 38.212 Table 6.3.2.1.2-3C: all amplitudes, then all phases. */
void nr_tdcp_decode(const struct nr_tdcp_layout *layout, struct nr_reader *reader,
                    struct nr_tdcp_report *report)
{
    *report = (struct nr_tdcp_report){0};
    for (int i = 0; i < layout->config.delays; i++)
        report->amplitude[i] = (uint8_t)nr_read_bits(reader, NR_TDCP_FIELD_BITS, "TDCP amplitude", i);
    for (int i = 0; layout->config.phase && i < layout->config.delays; i++)
        report->phase[i] = (uint8_t)nr_read_bits(reader, NR_TDCP_FIELD_BITS, "TDCP phase", i);
}

void nr_tdcp_encode(const struct nr_tdcp_layout *layout, const struct nr_tdcp_report *report,
                    struct bit_writer *writer)
{
    for (int i = 0; i < layout->config.delays; i++)
        bits_put(writer, report->amplitude[i], NR_TDCP_FIELD_BITS);
    for (int i = 0; layout->config.phase && i < layout->config.delays; i++)
        bits_put(writer, report->phase[i], NR_TDCP_FIELD_BITS);
}

/* TS 38.214 Table 5.2.1.4.5-1: a starts at 1/256 and grows by the root of 2. */
double nr_tdcp_amplitude(unsigned k)
{
    return 1 - (k % 2 ? M_SQRT2 : 1) * (1U << (k % NR_TDCP_CODES / 2)) / 256;
}

uint8_t nr_tdcp_amplitude_code(double amplitude)
{
    uint8_t k = 0;
    while (k < NR_TDCP_CODES - 1 && amplitude < (nr_tdcp_amplitude(k) + nr_tdcp_amplitude(k + 1U)) / 2)
        k++;
    return k;
}
