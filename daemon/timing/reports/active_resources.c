#include "timing/reports/active_resources.h"

/* Active NZP CSI-RS resources and ports: [0] on one cell, [1] on all. */
struct tally {
    unsigned cell;
    unsigned resources[2];
    unsigned ports[2];
};

static void count(struct tally *tally, unsigned cell, unsigned resources, unsigned ports)
{
    for (unsigned i = cell != tally->cell; i < 2; i++) {
        tally->resources[i] += resources;
        tally->ports[i] += ports;
    }
}

/* They count in every slot from the PDCCH's to the PUSCH's. */
static void count_request(struct tally *tally, const struct nr_request *request, int64_t tick)
{
    if (tick < nr_tick(request->pdcch->clock, request->dci_slot, 0) ||
        tick >= nr_tick(request->carrier->clock, request->record->slot + 1, 0))
        return;
    for (unsigned i = 0; i < request->count; i++) {
        const struct csi_state_report *report = nr_request_report(request, i);
        count(tally, report->measured_cell, report->rs_resources, report->rs_ports);
    }
}

static bool resources_fit_at(const struct nr_request *own, unsigned cell, int64_t tick)
{
    const struct csi_state_reader *reader = own->reader;
    struct tally tally = {.cell = cell};
    struct nr_request other;
    count_request(&tally, own, tick);
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_PUSCHS])
        if (nr_request_open(&other, reader, record))
            count_request(&tally, &other, tick);
    NR_EACH (csi_state_load, load, &reader->sections[CSI_SECTION_LOADS]) {
        const struct csi_state_config *config = nr_record(reader, CSI_SECTION_CONFIGS, load->config);
        const struct csi_state_carrier *carrier = nr_carrier(reader, load->cell);
        int64_t slot = nr_slot_at(carrier->clock, tick);
        struct nr_carrier_state state = nr_carrier_state(reader, carrier, slot);
        if (nr_config_holds(reader, config, nr_slot_at(nr_carrier(reader, config->cell)->clock, tick),
                            false) &&
            state.active && state.dl_bwp == load->dl_bwp &&
            (load->sp_set == NR_NO_ID || nr_set_activation(reader, load->cell, false, load->sp_set, slot)))
            count(&tally, load->cell, load->resources, load->ports);
    }
    const struct csi_state_trigger_list *limits =
        nr_trigger_list_of(reader, nr_config_by_serial(reader, own->record->cell, own->record->revision));
    return limits && tally.resources[0] <= limits->max_resources && tally.ports[0] <= limits->max_ports &&
           tally.resources[1] <= reader->header->max_resources && tally.ports[1] <= reader->header->max_ports;
}

/* TS 38.214 §5.2.1.6. The count can only rise where this request or another change begins. */
static bool resources_fit(const struct nr_request *own, unsigned cell)
{
    int64_t start = nr_tick(own->pdcch->clock, own->dci_slot, 0),
            end = nr_tick(own->carrier->clock, own->record->slot + 1, 0);
    struct nr_request other;
    NR_EACH (nr_log_record, record, &own->reader->log) {
        if (record->kind == NR_LOG_PUSCH && record->id == NR_NO_ID)
            continue;
        int64_t tick = nr_request_open(&other, own->reader, record)
                           ? nr_tick(other.pdcch->clock, other.dci_slot, 0)
                           : nr_tick(nr_carrier(own->reader, record->cell)->clock, record->slot, 0);
        if (tick > start && tick < end && !resources_fit_at(own, cell, tick))
            return false;
    }
    return resources_fit_at(own, cell, start);
}

bool nr_active_resources_fit(const struct nr_request *request)
{
    uint32_t checked = 0;
    for (unsigned i = 0; i < request->count; i++) {
        const struct csi_state_report *report = nr_request_report(request, i);
        uint32_t cell = 1U << report->measured_cell % NR_SERVING_CELLS;
        if (!report->rs_resources || (checked & cell))
            continue;
        checked |= cell;
        if (!resources_fit(request, report->measured_cell))
            return false;
    }
    return true;
}
