#include "timing/reports/report_size.h"

#include "base/macros.h"
#include "timing/state/active.h"

/* NULL if it is not among the sub-configurations of `sub_mask`. */
static const struct csi_state_report_size *sent_size(const struct csi_state_reader *reader,
                                                     const struct csi_state_report *report, unsigned index,
                                                     unsigned sub_mask)
{
    const struct csi_state_report_size *size =
        nr_record(reader, CSI_SECTION_REPORT_SIZES, report->first_size + index);
    return !size->sub_mask || (size->sub_mask & sub_mask) ? size : NULL;
}

struct nr_due_report nr_sized_report(const struct csi_state_reader *reader,
                                     const struct csi_state_report *setting, unsigned sub_mask)
{
    bool whole = sub_mask == setting->sub_mask;
    struct nr_due_report report = {.setting = setting,
                                   .part1_bits = whole ? setting->part1_bits : 0,
                                   .map = setting->map,
                                   .cell = nr_config_of(reader, setting)->cell,
                                   .sub_mask = (uint8_t)sub_mask};
    for (unsigned i = 0; i < setting->size_count; i++) {
        const struct csi_state_report_size *size = sent_size(reader, setting, i, sub_mask);
        if (size && !whole)
            report.part1_bits += size->part1_bits;
        if (size)
            report.part2_max_bits += size->part2_bits[0][CSI_STATE_GROUPS - 1];
    }
    return report;
}

unsigned nr_report_cpus(const struct csi_state_reader *reader, const struct csi_state_report *report,
                        unsigned sub_mask)
{
    if (sub_mask == report->sub_mask)
        return report->cpus;
    unsigned cpus = 0;
    for (unsigned i = 0; i < report->size_count; i++) {
        const struct csi_state_report_size *size = sent_size(reader, report, i, sub_mask);
        cpus += size ? size->cpus : 0;
    }
    return cpus;
}

unsigned nr_due_part2_bits(const struct csi_state_reader *reader, const struct nr_due_report *report,
                           unsigned rank, unsigned groups)
{
    unsigned bits = 0;
    for (unsigned i = 0; rank <= CSI_STATE_RANKS && groups > 0 && i < report->setting->size_count; i++) {
        const struct csi_state_report_size *size = sent_size(reader, report->setting, i, report->sub_mask);
        bits += size ? size->part2_bits[rank][MIN(groups, CSI_STATE_GROUPS) - 1] : 0;
    }
    return bits;
}
