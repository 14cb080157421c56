#include "client/convert/setup.h"

#include "base/macros.h"

static Csid__V1__Bwp *write_bwp(struct wire_arena *arena, const struct csid_bwp *bwp)
{
    Csid__V1__Bwp *message = MAKE(arena, bwp);
    SET(message, id, bwp->id);
    SET(message, start, bwp->prbs.start);
    SET(message, size, bwp->prbs.size);
    return message;
}

static Csid__V1__Tdd__Pattern *write_pattern(struct wire_arena *arena, const struct csid_tdd_pattern *pattern)
{
    Csid__V1__Tdd__Pattern *message = MAKE(arena, tdd__pattern);
    COPY(message, pattern, period_slots);
    COPY(message, pattern, dl_slots);
    COPY(message, pattern, dl_symbols);
    COPY(message, pattern, ul_slots);
    COPY(message, pattern, ul_symbols);
    return message;
}

static Csid__V1__Tdd *write_tdd(struct wire_arena *arena, const struct csid_tdd *tdd)
{
    if (!tdd->patterns[0].period_slots && !tdd->patterns[1].period_slots)
        return NULL;
    Csid__V1__Tdd *message = MAKE(arena, tdd);
    COPY(message, tdd, reference_scs_khz);
    size_t count = tdd->patterns[1].period_slots ? 2 : 1;
    WRITE_LIST(arena, message, patterns, tdd->patterns, count, write_pattern);
    return message;
}

static Csid__V1__Ssb *write_ssb(struct wire_arena *arena, const struct csid_ssb *ssb)
{
    if (!ssb->pattern)
        return NULL;
    Csid__V1__Ssb *message = MAKE(arena, ssb);
    message->pattern = (char *)ssb->pattern;
    message->positions = (char *)ssb->positions;
    COPY(message, ssb, period_ms);
    COPY(message, ssb, sfn_offset);
    COPY(message, ssb, second_half_frame);
    message->prbs = client_write_band(arena, ssb->prbs);
    return message;
}

static Csid__V1__RrcMessage *write_rrc(struct wire_arena *arena, const struct csid_rrc *rrc)
{
    Csid__V1__RrcMessage *message = MAKE(arena, rrc_message);
    if (rrc->jer) {
        message->form_case = CSID__V1__RRC_MESSAGE__FORM_JER;
        message->jer = (char *)rrc->jer;
    } else if (rrc->uper.data) {
        message->form_case = CSID__V1__RRC_MESSAGE__FORM_UPER;
        message->uper = client_write_bytes(rrc->uper.data, rrc->uper.size);
    }
    return message;
}

Csid__V1__PhyLimits *client_write_limits(struct wire_arena *arena, const struct csid_phy_limits *limits)
{
    Csid__V1__PhyLimits *message = MAKE(arena, phy_limits);
    SET_IF(limits->no_maps || limits->maps, message, maps, limits->no_maps ? 0 : limits->maps);
    SET_IF(limits->no_matrices || limits->matrices, message, matrices,
           limits->no_matrices ? 0 : limits->matrices);
    COPY(message, limits, map_entries);
    COPY(message, limits, map_parameters);
    COPY(message, limits, map_index_bits);
    COPY(message, limits, parts);
    COPY(message, limits, ports);
    COPY(message, limits, layers);
    return message;
}

Csid__V1__Cell *client_write_cell(struct wire_arena *arena, const struct csid_cell *cell)
{
    Csid__V1__Cell *message = MAKE(arena, cell);
    SET(message, id, cell->id);
    message->name = (char *)cell->name;
    SET_IF(cell->scs_khz && !(cell->lte_prbs && cell->scs_khz == 15), message, scs_khz, cell->scs_khz);
    WRITE_LIST(arena, message, bwps, cell->bwps, cell->bwp_count, write_bwp);
    message->tdd = write_tdd(arena, &cell->tdd);
    message->ssb = write_ssb(arena, &cell->ssb);
    if (cell->intended_count) {
        Csid__V1__PhySetup *phy = message->phy = MAKE(arena, phy_setup);
        phy->limits = client_write_limits(arena, &cell->phy);
        WRITE_LIST(arena, phy, intended, cell->intended, cell->intended_count, write_rrc);
    }
    if (cell->lte_prbs) {
        Csid__V1__LteCell *lte = message->lte = MAKE(arena, lte_cell);
        SET(lte, prbs, cell->lte_prbs);
        SET_IF(cell->lte_tdd, lte, tdd_config, cell->lte_tdd_config);
    }
    return message;
}

static struct csid_rrc read_rrc(struct wire_arena *arena, const Csid__V1__RrcMessage *message)
{
    (void)arena;
    if (message->form_case == CSID__V1__RRC_MESSAGE__FORM_JER)
        return (struct csid_rrc){.jer = message->jer};
    return (struct csid_rrc){.uper = {message->uper.data, message->uper.len}};
}

static void read_phy(struct wire_arena *arena, const Csid__V1__PhySetup *phy, struct csid_cell *cell)
{
    READ_LIST(arena, cell->intended, cell->intended_count, phy, intended, read_rrc);
    const Csid__V1__PhyLimits *limits = phy->limits;
    if (limits)
        cell->phy = (struct csid_phy_limits){.no_maps = !limits->maps,
                                             .no_matrices = !limits->matrices,
                                             .maps = limits->maps,
                                             .map_entries = limits->map_entries,
                                             .map_parameters = limits->map_parameters,
                                             .map_index_bits = limits->map_index_bits,
                                             .parts = limits->parts,
                                             .matrices = limits->matrices,
                                             .ports = limits->ports,
                                             .layers = limits->layers};
}

static struct csid_tdd read_tdd(const Csid__V1__Tdd *message)
{
    struct csid_tdd tdd = {.reference_scs_khz = (uint16_t)message->reference_scs_khz};
    for (size_t i = 0; i < MIN(message->n_patterns, COUNT_OF(tdd.patterns)); i++) {
        const Csid__V1__Tdd__Pattern *pattern = message->patterns[i];
        tdd.patterns[i] = (struct csid_tdd_pattern){
            (uint16_t)pattern->period_slots, (uint16_t)pattern->dl_slots, (uint16_t)pattern->dl_symbols,
            (uint16_t)pattern->ul_slots, (uint16_t)pattern->ul_symbols};
    }
    return tdd;
}

struct csid_cell client_read_cell(struct wire_arena *arena, const Csid__V1__Cell *message)
{
    if (!message)
        return (struct csid_cell){0};
    struct csid_cell cell = {.id = message->id,
                             .name = message->name,
                             .scs_khz = (uint16_t)(message->lte ? 15 : message->scs_khz),
                             .bwp_count = (uint8_t)MIN(message->n_bwps, CSID_MAX_BWPS)};
    for (size_t i = 0; i < cell.bwp_count; i++) {
        const Csid__V1__Bwp *bwp = message->bwps[i];
        cell.bwps[i] = (struct csid_bwp){(uint8_t)bwp->id, {(uint16_t)bwp->start, (uint16_t)bwp->size}};
    }
    if (message->tdd)
        cell.tdd = read_tdd(message->tdd);
    const Csid__V1__Ssb *ssb = message->ssb;
    if (ssb)
        cell.ssb = (struct csid_ssb){ssb->pattern,
                                     ssb->positions,
                                     (uint16_t)ssb->period_ms,
                                     (uint16_t)ssb->sfn_offset,
                                     ssb->second_half_frame,
                                     client_read_band(ssb->prbs)};
    if (message->phy)
        read_phy(arena, message->phy, &cell);
    if (message->lte) {
        cell.lte_prbs = (uint8_t)message->lte->prbs;
        cell.lte_tdd = message->lte->has_tdd_config;
        cell.lte_tdd_config = (uint8_t)message->lte->tdd_config;
    }
    return cell;
}

/* A part that holds only defaults is left out, since every snapshot repeats it. */
static void *unless_empty(void *message, const struct wire_arena *arena)
{
    return arena->full || protobuf_c_message_get_packed_size(message) == 0 ? NULL : message;
}

static Csid__V1__Capabilities *write_capabilities(struct wire_arena *arena,
                                                  const struct csid_capabilities *caps)
{
    Csid__V1__Capabilities *message = MAKE(arena, capabilities);
    COPY(message, caps, cpus_per_carrier);
    COPY(message, caps, cpus);
    COPY(message, caps, resources_per_carrier);
    COPY(message, caps, ports_per_carrier);
    COPY(message, caps, resources);
    COPY(message, caps, ports);
    COPY(message, caps, beam_report_symbols);
    COPY(message, caps, beam_switch_symbols);
    COPY(message, caps, beam_switch_r16_symbols);
    COPY(message, caps, inactive_bwp_triggers);
    COPY(message, caps, ncjt_pair_cpus);
    COPY(message, caps, cjt_half_cpus);
    COPY(message, caps, tdcp_cpus);
    COPY(message, caps, doppler_y1);
    COPY(message, caps, doppler_y2);
    COPY(message, caps, doppler_kp);
    COPY(message, caps, doppler_short_window);
    COPY(message, caps, doppler_fast);
    COPY(message, caps, cjt_fast);
    return unless_empty(message, arena);
}

static Csid__V1__QclSetup *write_qcl(struct wire_arena *arena, const struct csid_qcl_setup *qcl)
{
    Csid__V1__QclSetup *message = MAKE(arena, qcl_setup);
    COPY(message, qcl, default_per_pool);
    COPY(message, qcl, two_default_tci);
    COPY(message, qcl, unified_tci);
    COPY(message, qcl, other_pci);
    COPY(message, qcl, no_coreset);
    COPY(message, qcl, default_for_ccs);
    COPY(message, qcl, beam_switch_r16);
    return unless_empty(message, arena);
}

Csid__V1__PucchFormat *client_write_pucch(struct wire_arena *arena, const struct csid_pucch_format *shape)
{
    Csid__V1__PucchFormat *message = MAKE(arena, pucch_format);
    COPY(message, shape, format);
    COPY(message, shape, prbs);
    COPY(message, shape, max_code_rate_percent);
    COPY(message, shape, occ_length);
    COPY(message, shape, hopping);
    COPY(message, shape, additional_dmrs);
    COPY(message, shape, pi2_bpsk);
    message->symbols = client_write_symbols(arena, shape->symbols);
    return message;
}

static Csid__V1__PucchResource *write_resource(struct wire_arena *arena,
                                               const struct csid_pucch_resource *resource)
{
    Csid__V1__PucchResource *message = MAKE(arena, pucch_resource);
    SET(message, id, resource->id);
    COPY(message, resource, ul_bwp);
    COPY(message, resource, multi_csi);
    message->shape = client_write_pucch(arena, &resource->shape);
    return message;
}

static Csid__V1__LteUe *write_lte(struct wire_arena *arena, const struct csid_serving_cell *cell)
{
    Csid__V1__LteUe *message = MAKE(arena, lte_ue);
    SET_IF(cell->lte_transmission_mode != 0, message, transmission_mode, cell->lte_transmission_mode);
    SET_IF(cell->lte_ports != 0, message, ports, cell->lte_ports);
    SET_IF(cell->lte_layers != 0, message, layers, cell->lte_layers);
    SET_IF(cell->lte_first_rank != 0, message, first_rank, cell->lte_first_rank);
    SET_IF(cell->lte_without_pmi, message, without_pmi, true);
    return unless_empty(message, arena);
}

static Csid__V1__ServingCell *write_serving(struct wire_arena *arena, const struct csid_serving_cell *cell)
{
    Csid__V1__ServingCell *message = MAKE(arena, serving_cell);
    SET(message, cell, cell->cell);
    COPY(message, cell, index);
    SET_IF(cell->has_pucch_index, message, pucch_index, cell->pucch_index);
    SET_IF(cell->has_pdcch_index, message, pdcch_index, cell->pdcch_index);
    WRITE_LIST(arena, message, bwps, cell->bwps, cell->bwp_count, write_bwp);
    COPY(message, cell, dl_bwp);
    COPY(message, cell, ul_bwp);
    COPY(message, cell, deactivated);
    SET_IF(cell->mcs_table != 0, message, mcs_table, (Csid__V1__McsTable)cell->mcs_table);
    SET_IF(cell->controller != 0, message, controller, (Csid__V1__Controller)cell->controller);
    COPY(message, cell, bler_ceiling);
    WRITE_LIST(arena, message, pucch, cell->pucch, cell->pucch_count, write_resource);
    COPY(message, cell, ca_slot_offset);
    COPY(message, cell, ca_slot_offset_scs_khz);
    message->qcl = write_qcl(arena, &cell->qcl);
    message->lte = write_lte(arena, cell);
    return message;
}

static Csid__V1__Ue *write_ue(struct wire_arena *arena, uint64_t id, const struct csid_ue *ue)
{
    Csid__V1__Ue *message = MAKE(arena, ue);
    SET(message, id, id);
    SET(message, rnti, ue->rnti);
    WRITE_LIST(arena, message, cells, ue->cells, ue->cell_count, write_serving);
    message->capabilities = write_capabilities(arena, &ue->capabilities);
    COPY(message, ue, timing_advance_us);
    COPY(message, ue, cjt_trp_selection);
    return message;
}

static Csid__V1__Configuration *write_configuration(struct wire_arena *arena,
                                                    const struct csid_configuration *given)
{
    Csid__V1__Configuration *message = MAKE(arena, configuration);
    COPY(message, given, index);
    SET(message, onto, (Csid__V1__Configuration__Base)given->base);
    SET_IF(given->base == CSID_COPY, message, copy_ue, given->copy_ue);
    if (given->rrc.jer || given->rrc.uper.data)
        message->rrc = write_rrc(arena, &given->rrc);
    return message;
}

Csid__V1__UeChange *client_write_change(struct wire_arena *arena, const struct csid_ue_change *change)
{
    Csid__V1__UeChange *message = MAKE(arena, ue_change);
    if (change->ue)
        message->ue = write_ue(arena, change->id, change->ue);
    else
        SET(message, id, change->id);
    WRITE_LIST(arena, message, configurations, change->configurations, change->configuration_count,
               write_configuration);
    COPY(message, change, pending);
    if (change->disable_faulty_reports)
        SET(message, disable_faulty_reports, true);
    if (change->has_from)
        message->from = client_write_time(arena, change->from);
    return message;
}
