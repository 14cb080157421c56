/* CodebookConfig and its successors, TS 38.331 §6.3.2. */
#include "rrc/syntax/schema/notation.h"

/* clang-format off */

/* The Type I single-panel ports. Release 17 repeats them for each group of resources, under longer names. */
#define PANEL(shape, suffix, size) ALT(shape "-TypeI-SinglePanel-Restriction" suffix, BITS(size))
#define SINGLE_PANEL_PORTS(name, suffix, ...) \
    static const struct rrc_type name##_shape = CHOICE( \
        PANEL("two-one", suffix, 8),     PANEL("two-two", suffix, 64),     PANEL("four-one", suffix, 16), \
        PANEL("three-two", suffix, 96),  PANEL("six-one", suffix, 24),     PANEL("four-two", suffix, 128), \
        PANEL("eight-one", suffix, 32),  PANEL("four-three", suffix, 192), PANEL("six-two", suffix, 192), \
        PANEL("twelve-one", suffix, 48), PANEL("four-four", suffix, 256),  PANEL("eight-two", suffix, 256), \
        PANEL("sixteen-one", suffix, 64)); \
    static const struct rrc_type name = CHOICE( \
        ALT("two", SEQUENCE(REQ("twoTX-CodebookSubsetRestriction" suffix, BITS(6)))), \
        ALT("moreThanTwo", SEQUENCE(REQ("n1-n2", name##_shape), __VA_ARGS__)))

SINGLE_PANEL_PORTS(ports, "", OPT("typeI-SinglePanel-codebookSubsetRestriction-i2", BITS(16)));
SINGLE_PANEL_PORTS(group1_ports, "1-r17", );
SINGLE_PANEL_PORTS(group2_ports, "2-r17", );

static const struct rrc_type single_panel = SEQUENCE(
    REQ("nrOfAntennaPorts", ports),
    REQ("typeI-SinglePanel-ri-Restriction", BITS(8)));

#define PANELS(shape, size) ALT(shape "-TypeI-MultiPanel-Restriction", BITS(size))
static const struct rrc_type multi_panel = SEQUENCE(
    REQ("ng-n1-n2", CHOICE(
        PANELS("two-two-one", 8),    PANELS("two-four-one", 16),  PANELS("four-two-one", 8),
        PANELS("two-two-two", 64),   PANELS("two-eight-one", 32), PANELS("four-four-one", 16),
        PANELS("two-four-two", 128), PANELS("four-two-two", 64))),
    REQ("ri-Restriction", BITS(4)));

static const struct rrc_type type2_shape = CHOICE(
    ALT("two-one", BITS(16)),    ALT("two-two", BITS(43)),     ALT("four-one", BITS(32)),
    ALT("three-two", BITS(59)),  ALT("six-one", BITS(48)),     ALT("four-two", BITS(75)),
    ALT("eight-one", BITS(64)),  ALT("four-three", BITS(107)), ALT("six-two", BITS(107)),
    ALT("twelve-one", BITS(96)), ALT("four-four", BITS(139)),  ALT("eight-two", BITS(139)),
    ALT("sixteen-one", BITS(128)));

static const struct rrc_type sampling_size = ENUMERATED("n1", "n2", "n3", "n4");
static const struct rrc_type value_of_n = ENUMERATED("n2", "n4");

#define CODEBOOK(...) SEQUENCE(REQ("codebookType", CHOICE(__VA_ARGS__)))

static const struct rrc_type type1 = SEQUENCE(
    REQ("subType", CHOICE(ALT("typeI-SinglePanel", single_panel), ALT("typeI-MultiPanel", multi_panel))),
    REQ("codebookMode", INTEGER(1, 2)));

static const struct rrc_type type2_sub_type = CHOICE(
    ALT("typeII", SEQUENCE(
        REQ("n1-n2-codebookSubsetRestriction", type2_shape),
        REQ("typeII-RI-Restriction", BITS(2)))),
    ALT("typeII-PortSelection", SEQUENCE(
        OPT("portSelectionSamplingSize", sampling_size),
        REQ("typeII-PortSelectionRI-Restriction", BITS(2)))));

static const struct rrc_type type2 = SEQUENCE(
    REQ("subType", type2_sub_type),
    REQ("phaseAlphabetSize", ENUMERATED("n4", "n8")),
    REQ("subbandAmplitude", BOOLEAN),
    REQ("numberOfBeams", ENUMERATED("two", "three", "four")));

const struct rrc_type rrc_codebook = CODEBOOK(ALT("type1", type1), ALT("type2", type2));

static const struct rrc_type type2_sub_type_r16 = CHOICE(
    ALT("typeII-r16", SEQUENCE(
        REQ("n1-n2-codebookSubsetRestriction-r16", type2_shape),
        REQ("typeII-RI-Restriction-r16", BITS(4)))),
    ALT("typeII-PortSelection-r16", SEQUENCE(
        REQ("portSelectionSamplingSize-r16", sampling_size),
        REQ("typeII-PortSelectionRI-Restriction-r16", BITS(4)))));

static const struct rrc_type type2_r16 = SEQUENCE(
    REQ("subType", type2_sub_type_r16),
    REQ("numberOfPMI-SubbandsPerCQI-Subband-r16", INTEGER(1, 2)),
    REQ("paramCombination-r16", INTEGER(1, 8)));

const struct rrc_type rrc_codebook_r16 = CODEBOOK(ALT("type2", type2_r16));

static const struct rrc_type type1_r17 = SEQUENCE(
    OPT("typeI-SinglePanel-Group1-r17", SEQUENCE(REQ("nrOfAntennaPorts", group1_ports))),
    OPT("typeI-SinglePanel-Group2-r17", SEQUENCE(REQ("nrOfAntennaPorts", group2_ports))),
    OPT("typeI-SinglePanel-ri-RestrictionSTRP-r17", BITS(8)),
    OPT("typeI-SinglePanel-ri-RestrictionSDM-r17", BITS(4)));

static const struct rrc_type type2_r17 = SEQUENCE(
    REQ("typeII-PortSelection-r17", SEQUENCE(
        REQ("paramCombination-r17", INTEGER(1, 8)),
        OPT("valueOfN-r17", value_of_n),
        OPT("numberOfPMI-SubbandsPerCQI-Subband-r17", INTEGER(1, 2)),
        REQ("typeII-PortSelectionRI-Restriction-r17", BITS(4)))));

const struct rrc_type rrc_codebook_r17 = CODEBOOK(ALT("type1", type1_r17), ALT("type2", type2_r17));

static const struct rrc_type type1_v1730 = SEQUENCE(OPT("codebookMode", INTEGER(1, 2)));
const struct rrc_type rrc_codebook_v1730 = CODEBOOK(ALT("type1", type1_v1730));

/* Release 18 restricts one resource, or each of several. It has no six-two. */
#define SHAPE_R18(shape, restriction) ALT(shape "-r18", CHOICE(ALT("no-cbsr-r18", NOTHING), restriction))
#define SHAPES_R18(CBSR) CHOICE( \
    SHAPE_R18("two-one", CBSR(8)),     SHAPE_R18("two-two", CBSR(27)),    SHAPE_R18("four-one", CBSR(16)), \
    SHAPE_R18("three-two", CBSR(35)),  SHAPE_R18("six-one", CBSR(24)),    SHAPE_R18("four-two", CBSR(43)), \
    SHAPE_R18("eight-one", CBSR(32)),  SHAPE_R18("four-three", CBSR(59)), SHAPE_R18("twelve-one", CBSR(48)), \
    SHAPE_R18("four-four", CBSR(75)),  SHAPE_R18("eight-two", CBSR(75)),  SHAPE_R18("sixteen-one", CBSR(64)))
#define CBSR_OF_ONE(size)  ALT("cbsr-r18", BITS(size))
#define CBSR_OF_EACH(size) ALT("cbsr-list-r18", LIST(4, BITS(size)))

static const struct rrc_type doppler_shape = SHAPES_R18(CBSR_OF_ONE);
static const struct rrc_type cjt_shape = SHAPES_R18(CBSR_OF_EACH);
static const struct rrc_type value_of_o3 = ENUMERATED("n1", "n4");
static const struct rrc_type prediction_delay = ENUMERATED("m0", "n0", "n1", "n2");

static const struct rrc_type td_dd_config = SEQUENCE(
    REQ("vectorLengthDD-r18", ENUMERATED("n1", "n2", "n4", "n8")),
    OPT("unitDurationDD-r18", ENUMERATED("m1", "m2")),
    OPT("aperiodicResourceOffset-r18", INTEGER(1, 2)),
    OPT("tdCQI-r18", ENUMERATED("n11", "n12", "n2", "spare1")));

static const struct rrc_type cjt = SEQUENCE(
    REQ("n1-n2-codebookSubsetRestrictionList-r18", cjt_shape),
    REQ("paramCombination-CJT-r18", INTEGER(1, 7)),
    REQ("paramCombination-CJT-L-r18", LIST(4, INTEGER(1, 5))),
    REQ("restrictedCMR-Selection-r18", ENUMERATED("enable")),
    OPT("valueOfO3-r18", value_of_o3),
    REQ("numberOfPMI-SubbandsPerCQI-Subband-r18", INTEGER(1, 2)),
    REQ("typeII-RI-Restriction-r18", BITS(4)),
    REQ("codebookMode-r18", INTEGER(1, 2)));

static const struct rrc_type cjt_port_selection = SEQUENCE(
    REQ("paramCombination-CJT-PS-r18", INTEGER(1, 5)),
    REQ("paramCombination-CJT-PS-alpha-r18", LIST(4, INTEGER(1, 8))),
    REQ("restrictedCMR-Selection-r18", ENUMERATED("enable")),
    OPT("valueOfO3-r18", value_of_o3),
    OPT("valueOfN-CJT-r18", value_of_n),
    REQ("numberOfPMI-SubbandsPerCQI-Subband-r18", INTEGER(1, 2)),
    REQ("typeII-PortSelectionRI-Restriction-r18", BITS(4)),
    REQ("codebookMode-r18", INTEGER(1, 2)));

static const struct rrc_type doppler = SEQUENCE(
    REQ("n1-n2-codebookSubsetRestriction-r18", doppler_shape),
    REQ("paramCombination-Doppler-r18", INTEGER(1, 9)),
    REQ("td-dd-config-r18", td_dd_config),
    REQ("numberOfPMI-SubbandsPerCQI-Subband-r18", INTEGER(1, 2)),
    REQ("predictionDelay-r18", prediction_delay),
    REQ("typeII-RI-Restriction-r18", BITS(4)));

static const struct rrc_type doppler_port_selection = SEQUENCE(
    REQ("paramCombinationDoppler-PS-r18", INTEGER(1, 8)),
    REQ("td-dd-config-r18", td_dd_config),
    OPT("valueOfN-Doppler-r18", value_of_n),
    REQ("numberOfPMI-SubbandsPerCQI-Subband-r18", INTEGER(1, 2)),
    REQ("predictionDelay-r18", prediction_delay),
    REQ("typeII-PortSelectionRI-Restriction-r18", BITS(4)));

static const struct rrc_type type2_r18 = CHOICE(
    ALT("typeII-CJT-r18", cjt),
    ALT("typeII-CJT-PortSelection-r18", cjt_port_selection),
    ALT("typeII-Doppler-r18", doppler),
    ALT("typeII-DopplerPortSelection-r18", doppler_port_selection));

const struct rrc_type rrc_codebook_r18 = CODEBOOK(ALT("type2", type2_r18));
