#include "server/messages/precoder.h"

#include "core/model/occasion.h"
#include "core/model/uci.h"
#include "core/slot.h"
#include "nr/codebook/type2/precoder/precoder.h"

#include <assert.h>
#include <endian.h>

enum {
    MATRIX_PAGE_OCTETS = 64 << 10
};

static void put_fixed_weights(struct wire_out *restrict out, struct wire_sized_field field,
                              const float _Complex *weights, size_t count)
{
    struct nr_fixed_weight fixed[NR_MAX_PRECODER_WEIGHTS];
    assert(count <= COUNT_OF(fixed));
    nr_weights_to_fixed(weights, count, fixed);
    for (size_t i = 0; i < count; i++) {
        fixed[i].re = (int16_t)htole16((uint16_t)fixed[i].re);
        fixed[i].im = (int16_t)htole16((uint16_t)fixed[i].im);
    }
    put_bytes(out, field, fixed, count * sizeof *fixed);
}

void put_precoder(struct wire_out *restrict out, struct wire_sized_field field, const struct core *core,
                  const struct precoder *precoder, bool fixed_point)
{
    const struct core_precoder *found = &precoder->found;
    uint8_t *message = put_begin(out, field);
    put_uint(out, FIELD(Precoder, ue), precoder->request.ue);
    put_uint(out, FIELD(Precoder, cell), precoder->request.cell_id);
    put_uint(out, FIELD(Precoder, report), found->report_id);
    put_slot(out, FIELD(Precoder, measured), core, precoder->request.cell_id, found->measured_slot);
    put_uint(out, FIELD(Precoder, ports), found->shape.ports);
    put_uint(out, FIELD(Precoder, layers), found->shape.layers);
    struct nr_prb_range prbs[NR_MAX_PMI_SUBBANDS];
    nr_pmi_subbands(found->layout, prbs);
    for (unsigned s = 0, subbands = found->shape.subbands; s < subbands; s++)
        put_band(out, FIELD(Precoder, subbands), prbs[s].first, prbs[s].count);
    put_uint(out, FIELD(Precoder, filled), found->shape.filled);
    size_t count = nr_precoder_weights(&found->shape);
    if (fixed_point)
        put_fixed_weights(out, FIELD(Precoder, fixed_weights), precoder->weights, count);
    else /* a complex number is an array of its two parts */
        put_floats(out, FIELD(Precoder, weights), (const float *)precoder->weights, 2 * count);
    put_uint(out, FIELD(Precoder, interval), found->interval);
    put_uint(out, FIELD(Precoder, groups), found->groups);
    put_end(out, message);
}

/* The interval of a predicted PMI that holds in the measured cell's latest slot. */
static uint8_t current_interval(const struct service *service, struct core_time time,
                                const struct core_report *report)
{
    int64_t slot;
    if (!nr_layout_is_type2(report->layout) || core_unwrap(service->core, time, &slot, NULL) != CORE_OK)
        return 0;
    const struct shm_cell *carrier = shm_find_cell(service->shm, time.cell);
    const struct shm_cell *measured = shm_find_cell(service->shm, report->cell_id);
    slot = (((slot << measured->info.timing.mu) - 1) >> carrier->info.timing.mu) + 1;
    return (uint8_t)nr_type2_interval(&report->layout->type2, slot, report->reference_slot,
                                      service_cell_now(measured));
}

bool report_has_precoder(const struct core_received *received, unsigned index)
{
    const struct core_report *report = &received->reports[index];
    return report->updated && received->decoded[index].verdict != NR_REFUSED &&
           report->layout->pmi_subbands > 0;
}

/* Of a report with several sub-reports, this uses the one on which the UE's decision rests, if it rests on
 * this report. Otherwise it uses the first with a whole PMI. */
static bool find_reported(const struct service *service, const struct core_received *received, unsigned index,
                          struct precoder *precoder)
{
    const struct core_report *report = &received->reports[index];
    const struct nr_csi *csi = &received->decoded[index].csi;
    struct core_precoder *found = &precoder->found;
    if (!shm_find_cell(service->shm, report->cell_id))
        return false;
    precoder->request = (struct core_precoder_request){.ue = received->ue, .cell_id = report->cell_id};
    if (csi->sub_report_count > 1 &&
        core_precoder(service->core, &precoder->request, found, precoder->weights, NULL) == CORE_OK &&
        found->report_id == report->id && found->measured_slot == report->reference_slot)
        return true;
    *found = (struct core_precoder){.layout = report->layout,
                                    .measured_slot = report->reference_slot,
                                    .report_id = report->id,
                                    .interval = current_interval(service, received->time, report)};
    for (uint8_t entry = 0; entry < csi->sub_report_count; entry++) {
        struct nr_precoder_request wanted = {entry, 0, found->interval, true};
        found->groups = csi->sub_reports[entry].groups;
        if (csi->sub_reports[entry].has_pmi && nr_precoder(report->layout, csi, wanted, &found->shape,
                                                           precoder->weights, NR_MAX_PRECODER_WEIGHTS))
            return true;
    }
    return false;
}

bool put_reported_precoder(struct wire_out *restrict out, struct wire_sized_field field,
                           const struct service *service, const struct core_received *received,
                           unsigned index, bool fixed_point)
{
    struct precoder precoder;
    if (!find_reported(service, received, index, &precoder))
        return false;
    put_precoder(out, field, service->core, &precoder, fixed_point);
    return true;
}

void put_matrices(struct wire_out *out, const struct nr_matrix_table *table, uint32_t first)
{
    size_t octets = 0;
    for (uint32_t index = first; index <= table->matrix_count && octets < MATRIX_PAGE_OCTETS; index++) {
        float _Complex weights[NR_MAX_MATRIX_WEIGHTS];
        const struct nr_matrix_block *block = nr_matrix_at(table, index, weights);
        size_t count = (size_t)block->codebook.ports * block->rank;
        uint8_t *matrix = put_begin(out, FIELD(PhyTables, matrices));
        put_uint(out, FIELD(Matrix, index), index);
        put_uint(out, FIELD(Matrix, ports), block->codebook.ports);
        put_uint(out, FIELD(Matrix, layers), block->rank);
        put_fixed_weights(out, FIELD(Matrix, fixed_weights), weights, count);
        put_end(out, matrix);
        octets += count * sizeof(struct nr_fixed_weight) + 16;
    }
}
