#include "ctl/grid/json.h"

#include "ctl/output.h"

static cJSON *pair_json(double first, double second)
{
    return cJSON_CreateDoubleArray((const double[]){first, second}, 2);
}

static void add_ports(cJSON *object, const struct ctl_picture *picture, const struct nr_rs_signal *signal)
{
    cJSON *groups = cJSON_AddArrayToObject(object, "cdm_groups");
    cJSON *places = cJSON_AddArrayToObject(object, "res");
    cJSON *values = picture->has_slot && picture->has_prb ? cJSON_AddArrayToObject(object, "values") : NULL;
    unsigned slot_in_frame = (unsigned)(picture->slot % (10 << picture->mu));
    for (unsigned number = 0; number < nr_rs_ports(signal); number++) {
        struct nr_rs_port port = nr_rs_port_of(signal, number);
        ctl_append_number(groups, port.cdm_group);
        cJSON *port_places = ctl_append(places, cJSON_CreateArray());
        cJSON *port_values = values ? ctl_append(values, cJSON_CreateArray()) : NULL;
        for (unsigned i = 0; i < port.count; i++) {
            ctl_append(port_places, pair_json(port.elements[i].subcarrier, port.elements[i].symbol));
            if (!port_values)
                continue;
            struct nr_rs_value value = nr_rs_value_of(signal, port.elements[i], slot_in_frame, picture->prb);
            ctl_append(port_values, pair_json(value.re, value.im));
        }
    }
}

/* CSI-IM has no ports: its elements stand as those of one. */
static void add_im(cJSON *object, const struct nr_resource *resource, const struct nr_rs_elements *elements)
{
    cJSON_AddNumberToObject(object, "pattern", resource->im_pattern);
    cJSON *places = ctl_append(cJSON_AddArrayToObject(object, "res"), cJSON_CreateArray());
    for (unsigned symbol = 0; symbol < NR_RS_SYMBOLS; symbol++)
        for (unsigned subcarrier = 0; subcarrier < NR_RS_SUBCARRIERS; subcarrier++)
            if (elements->subcarriers[symbol] >> subcarrier & 1)
                ctl_append(places, pair_json(subcarrier, symbol));
}

static void add_pdu(cJSON *object, const struct nr_rs_pdu *pdu)
{
    static const char *const types[] = {"trs", "nzp", "zp"};
    const struct nr_rs_signal *signal = &pdu->signal;
    cJSON_AddStringToObject(object, "csi_type", types[pdu->type]);
    cJSON_AddNumberToObject(object, "start_rb", signal->band.start);
    cJSON_AddNumberToObject(object, "rbs", signal->band.size);
    cJSON_AddNumberToObject(object, "row", signal->row);
    cJSON_AddNumberToObject(object, "freq_domain", signal->freq_domain);
    cJSON_AddNumberToObject(object, "symbol_l0", signal->l0);
    cJSON_AddNumberToObject(object, "symbol_l1", signal->l1);
    cJSON_AddNumberToObject(object, "cdm_type", signal->cdm_type);
    cJSON_AddNumberToObject(object, "freq_density", signal->density);
    cJSON_AddNumberToObject(object, "scrambling_id", signal->scrambling_id);
    cJSON_AddNumberToObject(object, "power_offset_db", pdu->power_offset_db);
    cJSON_AddNumberToObject(object, "power_offset_ss_db", signal->power_offset_ss_db);
}

cJSON *ctl_item_json(const struct ctl_picture *picture, const struct ctl_item *item)
{
    const struct nr_rs_signal *signal = &item->pdu.signal;
    struct nr_rs_elements elements = nr_rs_elements_of(signal);
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "kind", signal->zero_power ? "im" : "nzp");
    cJSON_AddNumberToObject(object, "id", item->resource->id);
    cJSON_AddNumberToObject(object, "row", signal->row);
    if (signal->zero_power)
        add_im(object, item->resource, &elements);
    else
        add_ports(object, picture, signal);
    cJSON *masks = cJSON_AddArrayToObject(object, "subcarrier_masks");
    for (unsigned symbol = 0; symbol < NR_RS_SYMBOLS; symbol++)
        ctl_append_number(masks, elements.subcarriers[symbol]);
    add_pdu(cJSON_AddObjectToObject(object, "pdu"), &item->pdu);
    return object;
}

cJSON *ctl_picture_json(const struct ctl_picture *picture)
{
    cJSON *root = cJSON_CreateObject();
    cJSON_AddNumberToObject(root, "slot", (double)picture->slot);
    cJSON_AddNumberToObject(root, "prb", picture->prb);
    cJSON *resources = cJSON_AddArrayToObject(root, "resources");
    for (unsigned i = 0; i < picture->count; i++)
        ctl_append(resources, ctl_item_json(picture, &picture->items[i]));
    cJSON *conflicts = cJSON_AddArrayToObject(root, "conflicts");
    for (unsigned symbol = 0; symbol < NR_RS_SYMBOLS; symbol++)
        for (unsigned subcarrier = 0; subcarrier < NR_RS_SUBCARRIERS; subcarrier++)
            if (ctl_picture_at(picture, subcarrier, symbol).conflict)
                ctl_append(conflicts, pair_json(subcarrier, symbol));
    return root;
}
