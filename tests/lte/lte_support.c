#include "lte/lte_support.h"

#include "rrc/lte/periodic.h"
#include "support/test.h"
#include "text/digits.h"

struct lte_csi_state test_lte_state(struct lte_config config, struct lte_context context)
{
    struct lte_csi_state csi_state;
    struct error error = {""};
    config.setup = true;
    ck_assert_msg(lte_compile(&config, &context, &csi_state, NULL, &error), "%s", error.text);
    return csi_state;
}

struct lte_csi_state test_lte_8_ports(void)
{
    struct rrc_lte lte;
    ck_assert(rrc_lte_read_file(SOURCE_DIR "/config/ue/lte-8-port.json", &lte, NULL, NULL));
    return test_lte_state(lte.config, (struct lte_context){.prbs = 100, .ports = 8, .tm = 9});
}

static bool receive(struct lte_csi_state *csi_state, int64_t subframe, const char *bits,
                    struct lte_report *report, struct error *error)
{
    uint8_t octets[4];
    size_t count;
    ck_assert(text_parse_bits(bits, octets, 8 * sizeof octets, &count, NULL));
    return lte_receive(csi_state, subframe, (struct bits){octets, (uint32_t)count}, report, error);
}

struct lte_report test_lte_receive(struct lte_csi_state *csi_state, int64_t subframe, const char *bits)
{
    struct lte_report report;
    struct error error = {""};
    ck_assert_msg(receive(csi_state, subframe, bits, &report, &error), "%s", error.text);
    return report;
}

struct error test_lte_refusal(struct lte_csi_state *csi_state, int64_t subframe, const char *bits)
{
    struct lte_csi_state before = *csi_state;
    struct lte_report report;
    struct error error;
    ck_assert(!receive(csi_state, subframe, bits, &report, &error));
    ck_assert_mem_eq(csi_state, &before, sizeof before);
    return error;
}
