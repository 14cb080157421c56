#include "rrc/compile/spec/type2.h"

#include "rrc/compile/spec/type1.h"

#include <string.h>

static void add_restriction(struct rrc_value bit_string, struct nr_type2_config *config)
{
    memcpy(config->restrictions[config->restriction_count++], bit_string.node->octets,
           (rrc_bits(bit_string).count + 7) / 8);
}

/* Each alternative names (N1, N2), and holds a restriction or, in Release 18, a choice of none or some. */
static void read_shape(struct rrc_value shape, struct nr_type2_config *config)
{
    config->n1 = rrc_spelled_number(rrc_name(shape), 0);
    config->n2 = rrc_spelled_number(rrc_name(shape), 1);
    struct rrc_value restriction = rrc_chosen(shape);
    if (restriction.type->kind == RRC_CHOICE)
        restriction = rrc_chosen(restriction);
    if (restriction.type->kind == RRC_BIT_STRING)
        add_restriction(restriction, config);
    else if (restriction.type->kind == RRC_LIST)
        rrc_each (one, restriction)
            add_restriction(one, config);
}

static uint8_t ranks_of(struct rrc_value restriction)
{
    return (uint8_t)rrc_mask(restriction);
}

static void read_r15(struct rrc_value type2, struct nr_type2_config *config)
{
    struct rrc_value value = rrc_chosen(rrc_get(type2, "subType"));
    if (rrc_is(rrc_get(type2, "subType"), "typeII")) {
        config->kind = NR_TYPE2_R15;
        read_shape(rrc_get(value, "n1-n2-codebookSubsetRestriction"), config);
        config->ranks = ranks_of(rrc_get(value, "typeII-RI-Restriction"));
    } else {
        config->kind = NR_TYPE2_R15_PS;
        config->sampling_size = rrc_name_octet(rrc_get(value, "portSelectionSamplingSize"));
        config->ranks = ranks_of(rrc_get(value, "typeII-PortSelectionRI-Restriction"));
    }
    config->phase_alphabet = rrc_name_octet(rrc_get(type2, "phaseAlphabetSize"));
    config->subband_amplitude = rrc_int(rrc_get(type2, "subbandAmplitude"));
    config->beams = rrc_spelled_number(rrc_name(rrc_get(type2, "numberOfBeams")), 0);
}

static void read_r16(struct rrc_value type2, struct nr_type2_config *config)
{
    struct rrc_value value = rrc_chosen(rrc_get(type2, "subType"));
    if (rrc_is(rrc_get(type2, "subType"), "typeII-r16")) {
        config->kind = NR_TYPE2_R16;
        read_shape(rrc_get(value, "n1-n2-codebookSubsetRestriction-r16"), config);
        config->ranks = ranks_of(rrc_get(value, "typeII-RI-Restriction-r16"));
    } else {
        config->kind = NR_TYPE2_R16_PS;
        config->sampling_size = rrc_name_octet(rrc_get(value, "portSelectionSamplingSize-r16"));
        config->ranks = ranks_of(rrc_get(value, "typeII-PortSelectionRI-Restriction-r16"));
    }
    config->r = rrc_octet(rrc_get(type2, "numberOfPMI-SubbandsPerCQI-Subband-r16"));
    config->param_combination = rrc_octet(rrc_get(type2, "paramCombination-r16"));
}

static void read_r17(struct rrc_value value, struct nr_type2_config *config)
{
    config->kind = NR_TYPE2_R17_PS;
    config->param_combination = rrc_octet(rrc_get(value, "paramCombination-r17"));
    config->n = rrc_name_octet(rrc_get(value, "valueOfN-r17"));
    config->r = rrc_octet(rrc_get(value, "numberOfPMI-SubbandsPerCQI-Subband-r17"));
    config->ranks = ranks_of(rrc_get(value, "typeII-PortSelectionRI-Restriction-r17"));
}

static void read_cjt(struct rrc_value value, struct rrc_value combinations, struct nr_type2_config *config)
{
    rrc_each (combination, combinations)
        config->combinations[config->combination_count++] = rrc_octet(combination);
    config->o3 = rrc_name_octet(rrc_get(value, "valueOfO3-r18"));
    config->mode = rrc_octet(rrc_get(value, "codebookMode-r18"));
}

static void read_prediction(struct rrc_value value, struct nr_type2_config *config)
{
    struct rrc_value time = rrc_get(value, "td-dd-config-r18");
    struct rrc_value delay = rrc_get(value, "predictionDelay-r18");
    config->n4 = rrc_name_octet(rrc_get(time, "vectorLengthDD-r18"));
    config->unit_duration = rrc_name_octet(rrc_get(time, "unitDurationDD-r18"));
    config->resource_offset = rrc_octet(rrc_get(time, "aperiodicResourceOffset-r18"));
    config->td_cqi = (uint8_t)(rrc_index(rrc_get(time, "tdCQI-r18")) + 1);
    config->prediction_delay =
        (int8_t)(rrc_is(delay, "m0") ? NR_TYPE2_DELAY_REFERENCE : rrc_name_number(delay));
}

static void read_r18(struct rrc_value type2, struct nr_type2_config *config)
{
    struct rrc_value value = rrc_chosen(type2);
    config->r = rrc_octet(rrc_get(value, "numberOfPMI-SubbandsPerCQI-Subband-r18"));
    if (rrc_is(type2, "typeII-CJT-r18")) {
        config->kind = NR_TYPE2_CJT;
        read_shape(rrc_get(value, "n1-n2-codebookSubsetRestrictionList-r18"), config);
        config->param_combination = rrc_octet(rrc_get(value, "paramCombination-CJT-r18"));
        config->ranks = ranks_of(rrc_get(value, "typeII-RI-Restriction-r18"));
        read_cjt(value, rrc_get(value, "paramCombination-CJT-L-r18"), config);
    } else if (rrc_is(type2, "typeII-CJT-PortSelection-r18")) {
        config->kind = NR_TYPE2_CJT_PS;
        config->param_combination = rrc_octet(rrc_get(value, "paramCombination-CJT-PS-r18"));
        config->n = rrc_name_octet(rrc_get(value, "valueOfN-CJT-r18"));
        config->ranks = ranks_of(rrc_get(value, "typeII-PortSelectionRI-Restriction-r18"));
        read_cjt(value, rrc_get(value, "paramCombination-CJT-PS-alpha-r18"), config);
    } else if (rrc_is(type2, "typeII-Doppler-r18")) {
        config->kind = NR_TYPE2_DOPPLER;
        read_shape(rrc_get(value, "n1-n2-codebookSubsetRestriction-r18"), config);
        config->param_combination = rrc_octet(rrc_get(value, "paramCombination-Doppler-r18"));
        config->ranks = ranks_of(rrc_get(value, "typeII-RI-Restriction-r18"));
        read_prediction(value, config);
    } else {
        config->kind = NR_TYPE2_DOPPLER_PS;
        config->param_combination = rrc_octet(rrc_get(value, "paramCombinationDoppler-PS-r18"));
        config->n = rrc_name_octet(rrc_get(value, "valueOfN-Doppler-r18"));
        config->ranks = ranks_of(rrc_get(value, "typeII-PortSelectionRI-Restriction-r18"));
        read_prediction(value, config);
    }
}

static struct rrc_value type2_of(struct rrc_value codebook)
{
    return rrc_get(rrc_get(codebook, "codebookType"), "type2");
}

void rrc_read_type2(struct rrc_job *job)
{
    struct nr_type2_config *config = &job->spec.type2;
    struct rrc_value r15 = rrc_get(job->value, "codebookConfig");
    struct rrc_value r16 = rrc_get(job->value, "codebookConfig-r16");
    struct rrc_value r17 = rrc_get(job->value, "codebookConfig-r17");
    if (rrc_has(r15))
        read_r15(type2_of(r15), config);
    else if (rrc_has(r16))
        read_r16(type2_of(r16), config);
    else if (rrc_has(r17))
        read_r17(rrc_get(type2_of(r17), "typeII-PortSelection-r17"), config);
    else
        read_r18(type2_of(rrc_get(job->value, "codebookConfig-r18")), config);

    const struct nr_set *set = job->channel;
    config->ports = job->ports;
    config->resources = set->count;
    config->resource_period_slots = set->time == NR_RS_APERIODIC ? 0 : set->resources[0]->period.period_slots;
    config->trp_selection = config->mode && job->build->context->cjt_trp_selection;
}
