#include "timing/reports/report_slots.h"

#include "timing/reports/periodic.h"

#include <string.h>

struct key_list {
    struct nr_key *keys;
    unsigned count;
    unsigned capacity;
};

static void add_key(struct key_list *list, const struct csi_state_carrier *carrier, unsigned period,
                    int64_t slot)
{
    struct nr_key key = {carrier->timing, (uint16_t)period, (uint16_t)nr_phase(slot, period)};
    for (unsigned i = 0; i < list->count; i++)
        if (memcmp(&list->keys[i], &key, sizeof key) == 0)
            return;
    if (list->count < list->capacity)
        list->keys[list->count++] = key;
}

static void add_periodic_keys(const struct csi_state_reader *reader, const struct csi_state_report *report,
                              struct key_list *list)
{
    const struct csi_state_carrier *carrier = nr_periodic_carrier(reader, report);
    if (report->type != NR_REPORTING_SP_PUSCH) {
        add_key(list, carrier, report->period_slots, report->offset_slots);
        return;
    }
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_REPORTS])
        if (nr_activates(reader, record, report))
            add_key(list, carrier, report->period_slots, record->report.phase);
}

unsigned nr_keys(const struct csi_state_reader *reader, struct nr_key *keys, unsigned capacity)
{
    struct key_list list = {keys, 0, capacity};
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS])
        if (report->period_slots && !(report->flags & NR_REPORT_QUANTITY_NONE) &&
            nr_config_of(reader, report)->stage != NR_CONFIG_GONE)
            add_periodic_keys(reader, report, &list);
    NR_EACH (nr_log_record, record, &reader->log) {
        if (record->kind == NR_LOG_PUSCH || record->kind == NR_LOG_IGNORABLE_REQUEST)
            add_key(&list, nr_carrier(reader, record->cell), NR_ONE_SHOT_PERIOD, record->slot);
        else if (record->kind == NR_LOG_RESTATED && record->restated.channel != NR_NO_ID)
            add_key(&list, nr_carrier(reader, record->restated.to_cell), NR_ONE_SHOT_PERIOD,
                    nr_restated_slot(reader, record));
    }
    return list.count;
}
