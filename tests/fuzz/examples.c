#include "fuzz/examples.h"

#include "core/ue_state/configure.h"
#include "rrc/compile/jer.h"
#include "rrc/lte/periodic.h"
#include "rrc/syntax/jer_encode.h"
#include "rrc/syntax/uper_encode.h"

#include <glob.h>
#include <stdlib.h>

static const char *const files[] = {
    [EXAMPLE_TRIGGERED] = "triggered.json",
    [EXAMPLE_32_PORTS] = "32-port.json",
    [EXAMPLE_4_PORTS] = "4-port.json",
    "1-port.json",
    "beams.json",
};

/* clang-format off */
#define ASKED(report) "{" REPORTS(report) "," TRIGGERS(STATE(ENTRY(4, 1, ""))) "}"
#define PORT_SELECTION(release, members, more) \
    ", 'codebookConfig" release "': {'codebookType': {'type2': {'subType': {'typeII-PortSelection" release "': {" \
    "'portSelectionSamplingSize" release "': 'n1', " members "}}, " more "}}}"

/* Each on top of BASE. The last has the semi-persistent reports with sub-configurations. */
static const char *const deltas[] = {
    ASKED(REPORT(4, APERIODIC, 4, "cri-RI-LI-PMI-CQI", SUBBAND TYPE1_8)),
    ASKED(CSI(4, APERIODIC, 4, SUBBAND MULTI_PANEL("two-two-one", "ff", 2, "f0"))),
    ASKED(I1_CQI(4, APERIODIC, 3, WIDEBAND TYPE1_4)),
    ASKED(REPORT(4, APERIODIC, 3, "cri-RI-CQI", WIDEBAND)),
    ASKED(CSI(4, APERIODIC, 1, SUBBAND TYPE2_R15)),
    ASKED(CSI(4, APERIODIC, 4, SUBBAND PORT_SELECTION("", "'typeII-PortSelectionRI-Restriction': 'c0'",
        "'phaseAlphabetSize': 'n8', 'subbandAmplitude': true, 'numberOfBeams': 'three'"))),
    ASKED(CSI(4, APERIODIC, 1, NO_PMI_FORMAT TYPE2_R16)),
    ASKED(CSI(4, APERIODIC, 4, NO_PMI_FORMAT PORT_SELECTION("-r16", "'typeII-PortSelectionRI-Restriction-r16': 'f0'",
        "'numberOfPMI-SubbandsPerCQI-Subband-r16': 2, 'paramCombination-r16': 4"))),
    ASKED(CSI(4, APERIODIC, 1, NO_BAND TYPE2_R17(2, ""))),
    ASKED(CSI(4, APERIODIC, 3, NO_PMI_FORMAT CJT)),
    ASKED(CSI(4, APERIODIC, 3, NO_PMI_FORMAT CJT_PS(1))),
    ASKED(CSI(4, APERIODIC, 1, NO_PMI_FORMAT DOPPLER("'vectorLengthDD-r18': 'n2', 'tdCQI-r18': 'n2'"))),
    ASKED(CSI(4, APERIODIC, 4, NO_PMI_FORMAT ", 'codebookConfig-r18': {'codebookType': {'type2': {"
        "'typeII-DopplerPortSelection-r18': {'paramCombinationDoppler-PS-r18': 2, 'predictionDelay-r18': 'n1', "
        "'td-dd-config-r18': {'vectorLengthDD-r18': 'n1'}, 'numberOfPMI-SubbandsPerCQI-Subband-r18': 1, "
        "'typeII-PortSelectionRI-Restriction-r18': 'f0'}}}}")),
    ASKED(REPORT(4, APERIODIC, 8, "none", TDCP("'symb4', 'slot10'"))),
    "{" SETS(SET(13, "38, 36, 37", GROUPS(1, 1, 2))) "," TRIGGERS(STATE(ENTRY(4, 1, ""))) ","
        REPORTS(CSI(4, APERIODIC, 3, SUBBAND NCJT ", 'csi-ReportMode-r17': 'mode2'")) "}",
    "{" REPORTS(CSI(4, APERIODIC, 6, SUBBAND TYPE1_4 SUBS(SUB(6, LISTED("3")) "," SUB(1, LISTED("2, 0"))))) ","
        TRIGGERS(STATE(ENTRY(4, 2, ", 'csi-ReportSubConfigTriggerList-r18': [6, 1]"))) "}",
    "{" REPORTS(CSI(4, SP_PUCCH, 4, WIDEBAND TYPE1_8 SUBS(SUB(0, ", 'powerOffset-r18': 3") "," SUB(2, HALF_OF_8))) ","
        CSI(5, SP_PUCCH, 5, WIDEBAND TYPE1_4) "," REPORT(6, PERIODIC, 9, "ssb-Index-RSRP", "") ","
        CSI(7, PERIODIC, 3, SUBBAND TYPE1_4)) "}",
};
/* clang-format on */

static fuzz_octets load(const char *name)
{
    char path[4096];
    snprintf(path, sizeof path, SOURCE_DIR "/config/ue/%s", name);
    return fuzz_load(path);
}

struct rrc_context example_context(void)
{
    return rrc_context_single((struct nr_band){0, 273}, 1);
}

static struct rrc_config *compile(struct rrc_pool *pool, struct rrc_config *base, fuzz_octets jer)
{
    for (size_t i = 0; i < jer.len; i++)
        jer.data[i] = jer.data[i] == '\'' ? '"' : jer.data[i];
    struct rrc_context context = example_context();
    struct error error;
    struct rrc_config *config = rrc_config_make(
        pool, base, (struct rrc_input){RRC_FORM_JER, jer.data, jer.len}, &context, NULL, &error);
    require_or(config, error.text);
    rrc_config_unref(base);
    return config;
}

size_t example_count(void)
{
    return COUNT_OF(files) + COUNT_OF(deltas);
}

const struct rrc_config *example_config(size_t index)
{
    static struct rrc_config *configs[COUNT_OF(files) + COUNT_OF(deltas)];
    static struct rrc_pool *pool;
    if (!pool)
        pool = rrc_pool_new();
    if (!configs[index] && index < COUNT_OF(files))
        configs[index] = compile(pool, NULL, load(files[index]));
    if (!configs[index]) {
        const char *delta = deltas[index - COUNT_OF(files)];
        configs[index] = compile(pool, compile(pool, NULL, fuzz_copy(BASE, strlen(BASE))),
                                 fuzz_copy(delta, strlen(delta)));
    }
    return configs[index];
}

fuzz_octets example_at(size_t index)
{
    struct rrc_input uper = rrc_config_uper(example_config(index));
    return fuzz_copy(uper.bytes, uper.size);
}

void example_files(void (*add)(fuzz_octets content))
{
    glob_t found;
    require(glob(SOURCE_DIR "/config/ue/*.json", 0, NULL, &found) == 0);
    for (size_t i = 0; i < found.gl_pathc; i++)
        add(fuzz_load(found.gl_pathv[i]));
    globfree(&found);
}

fuzz_octets example_lte(const char *name)
{
    fuzz_octets content = load(name);
    struct rrc_lte lte;
    struct error error;
    require_or(rrc_lte_read((struct rrc_octets){content.data, content.len}, &lte, NULL, &error), error.text);
    return fuzz_copy(lte.uper, lte.uper_size);
}

struct ue_state *example_ue(const struct rrc_config *config, unsigned ul_bwp)
{
    static struct nr_cell_timing timing;
    static const struct ue_state_env env = {.cells = {&timing, 1, sizeof timing}};
    const struct nr_meas *meas = rrc_config_meas(config);
    unsigned mu = meas->shared->mu;
    require(nr_cell_timing_make(&timing, mu, mu,
                                (struct nr_tdd_pattern[2]){{10 << MAX(mu, 1) >> 1, 3, 6, 6, 4}}, NULL));
    struct ue_state_cell cell = {.ul_bwp = (uint8_t)ul_bwp};
    struct ue_state *ue = ue_state_new(&env, &(struct ue_state_setup){.cells = &cell, .cell_count = 1}, NULL);
    require(ue);
    if (ue_state_configure(ue, &(struct ue_state_config){.meas = meas}, NULL, NULL))
        return ue;
    ue_state_free(ue);
    return NULL;
}

fuzz_octets example_uper(struct rrc_value value)
{
    struct rrc_arena arena = {0};
    struct rrc_octets uper = {0};
    struct error error;
    require_or(rrc_uper_encode(&arena, value, &uper, &error), error.text);
    fuzz_octets copy = fuzz_copy(uper.data, uper.size);
    rrc_arena_free(&arena);
    return copy;
}

fuzz_octets example_jer(struct rrc_value value)
{
    cJSON *jer = rrc_jer_encode(value);
    char *text = cJSON_PrintUnformatted(jer);
    require(text);
    fuzz_octets copy = fuzz_copy(text, strlen(text));
    cJSON_free(text);
    cJSON_Delete(jer);
    return copy;
}
