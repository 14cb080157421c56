#include "rrc/lte/periodic.h"
#include "support/test.h"

static bool read_text(const char *text, struct rrc_lte *lte, struct error *error)
{
    return rrc_lte_read((struct rrc_octets){(const uint8_t *)text, strlen(text)}, lte, NULL, error);
}

START_TEST(jer_and_uper_give_one_configuration)
{
    /* setup 1, optionals 0100, resource 0, index 4, subbandCQI 1, k 00, n2 0, RI 162, true 1 */
    static const uint8_t uper[] = {0xa0, 0x00, 0x01, 0x20, 0xa2, 0x80};
    struct rrc_lte forms[3];
    ck_assert(rrc_lte_read_file(SOURCE_DIR "/config/ue/lte-8-port.json", &forms[0], NULL, NULL));
    ck_assert(read_text("a0000120a28000", &forms[1], NULL));
    ck_assert(rrc_lte_read_uper((struct rrc_octets){uper, sizeof uper}, &forms[2], NULL, NULL));
    for (unsigned i = 0; i < 3; i++) {
        const struct lte_config *config = &forms[i].config;
        ck_assert(config->setup && config->cqi_pmi_index == 4 && config->has_ri && config->ri_index == 162);
        ck_assert(config->subband && config->cycles == 1 && config->first_pmi_factor == 2);
        ck_assert(config->with_harq_ack && !config->masked && !config->has_p1);
        ck_assert_uint_eq(forms[i].uper_size, sizeof uper);
        ck_assert_mem_eq(forms[i].uper, uper, sizeof uper);
    }
}
END_TEST

#define ALL_MEMBERS                                                                                          \
    "{\"setup\": {\"cqi-PUCCH-ResourceIndex-r10\": 1184, \"cqi-PUCCH-ResourceIndexP1-r10\": 9,"              \
    "\"cqi-pmi-ConfigIndex\": 7, \"ri-ConfigIndex\": 1, \"simultaneousAckNackAndCQI\": false,"               \
    "\"cqi-FormatIndicatorPeriodic-r10\": {\"widebandCQI-r10\": {\"csi-ReportMode-r10\": \"submode2\"}},"    \
    "\"cqi-Mask-r9\": \"setup\", \"csi-ConfigIndex-r10\": "

START_TEST(a_second_subframe_set_is_refused_and_the_last_configuration_stands)
{
    struct rrc_lte lte;
    struct error error;
    ck_assert(read_text(ALL_MEMBERS "{\"release\": null}}}", &lte, NULL));
    ck_assert(!read_text(ALL_MEMBERS "{\"setup\": {\"cqi-pmi-ConfigIndex2-r10\": 8}}}}", &lte, &error));
    assert_contains(error.text, "second subframe set");
    ck_assert(lte.config.submode == 2 && lte.config.masked && !lte.config.with_harq_ack);
    ck_assert(lte.config.pucch_resource == 1184 && lte.config.has_p1 && lte.config.pucch_resource_p1 == 9);
    ck_assert(read_text("{\"release\": null}", &lte, NULL));
    ck_assert(!lte.config.setup && lte.uper_size == 1);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, jer_and_uper_give_one_configuration);
    tcase_add_test(tests, a_second_subframe_set_is_refused_and_the_last_configuration_stands);
}
