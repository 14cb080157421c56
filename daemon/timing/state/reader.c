#include "timing/state/reader.h"

const int64_t nr_no_record[16];

#define SHAPE(type)                                                                                          \
    {                                                                                                        \
        sizeof(type), _Alignof(type)                                                                         \
    }
static const struct shape {
    uint8_t size;
    uint8_t alignment;
} shapes[CSI_SECTIONS] = {
    [CSI_SECTION_CARRIERS] = SHAPE(struct csi_state_carrier),
    [CSI_SECTION_CONFIGS] = SHAPE(struct csi_state_config),
    [CSI_SECTION_PERIODIC_REPORTS] = SHAPE(struct csi_state_report),
    [CSI_SECTION_SIGNALS] = SHAPE(struct csi_state_signal),
    [CSI_SECTION_REPORT_SIZES] = SHAPE(struct csi_state_report_size),
    [CSI_SECTION_PUCCHS] = SHAPE(struct csi_state_pucch),
    [CSI_SECTION_SETS] = SHAPE(struct csi_state_set),
    [CSI_SECTION_TRIGGER_LISTS] = SHAPE(struct csi_state_trigger_list),
    [CSI_SECTION_TRIGGER_STATES] = SHAPE(struct csi_state_trigger_state),
    [CSI_SECTION_APERIODIC_REPORTS] = SHAPE(struct csi_state_report),
    [CSI_SECTION_NUMBERS] = SHAPE(uint16_t),
    [CSI_SECTION_LOADS] = SHAPE(struct csi_state_load),
    [CSI_SECTION_CPU_PATTERNS] = SHAPE(struct nr_cpu_pattern),
};

unsigned nr_record_size(enum csi_section section)
{
    return shapes[section].size;
}

static const struct record_array no_records = {(const uint8_t *)nr_no_record, 0, 0};

/* Returns the offset after the sections, or SIZE_MAX if one does not fit. */
static size_t open_sections(struct csi_state_reader *reader, const uint8_t *csi_state,
                            const struct csi_state_section *next, const struct csi_state_section *end,
                            size_t at, size_t size)
{
    for (; next < end; next++) {
        struct csi_state_section section = *next;
        if (at > size)
            return SIZE_MAX;
        if (section.kind < CSI_SECTIONS) {
            struct shape shape = shapes[section.kind];
            if (section.stride < shape.size || (section.stride & (shape.alignment - 1)))
                return SIZE_MAX;
            reader->sections[section.kind] =
                (struct record_array){csi_state + at, section.count, section.stride};
        }
        at += csi_state_align((size_t)section.count * section.stride);
    }
    return at;
}

void csi_state_hide_log(struct csi_state_reader *reader)
{
    reader->log = no_records;
    for (unsigned topic = 0; topic < NR_TOPICS; topic++)
        reader->log_of[topic] = no_records;
}

static void open_log(struct csi_state_reader *reader, struct record_array log)
{
    csi_state_hide_log(reader);
    reader->log = log;
    uint32_t starts[NR_TOPICS] = {0};
    for (uint32_t i = 0; i < log.count; i++) {
        const uint8_t *record = log.first + (size_t)i * log.stride;
        enum nr_log_topic topic = nr_log_topic_of(((const struct nr_log_record *)record)->kind);
        if (topic == NR_TOPICS)
            continue;
        struct record_array *stretch = &reader->log_of[topic];
        if (stretch->count == 0) {
            *stretch = (struct record_array){record, 0, log.stride};
            starts[topic] = i;
        }
        stretch->count = i + 1 - starts[topic];
    }
}

void csi_state_reopen_log(struct csi_state_reader *reader)
{
    struct record_array log = reader->log;
    size_t start = (size_t)(log.first - (const uint8_t *)reader->header);
    log.count = (uint32_t)(reader->header->size - start) / log.stride;
    open_log(reader, log);
}

bool csi_state_open(struct csi_state_reader *reader, const void *csi_state, size_t available,
                    const struct nr_cells *cells)
{
    const struct csi_state *header = csi_state;
    if (available < sizeof *header)
        return false;
    const struct csi_state_section *directory = (const struct csi_state_section *)(header + 1);
    size_t size = header->size;
    unsigned count = header->section_count, log_stride = header->log_stride;
    size_t at = csi_state_align(sizeof *header + count * sizeof *directory);
    if (header->version != CSI_STATE_VERSION || size > available || at > size ||
        log_stride < sizeof(struct nr_log_record) || log_stride % 8 != 0)
        return false;
    reader->header = header;
    reader->cells = *cells;
    reader->is_own = false;
    for (unsigned i = 0; i < CSI_SECTIONS; i++)
        reader->sections[i] = no_records;
    at = open_sections(reader, csi_state, directory, directory + count, at, size);
    if (at > size)
        return false;
    open_log(reader, (struct record_array){(const uint8_t *)csi_state + at,
                                           (uint32_t)(size - at) / log_stride, log_stride});
    return nr_record_count(reader, CSI_SECTION_PERIODIC_REPORTS) <= CSI_STATE_MAX_PERIODIC &&
           reader->log.count <= CSI_STATE_MAX_LOG;
}

int nr_serving_cell(const struct csi_state_reader *reader, unsigned timing)
{
    NR_EACH (csi_state_carrier, carrier, &reader->sections[CSI_SECTION_CARRIERS])
        if (carrier->timing == timing)
            return carrier->cell;
    return -1;
}

bool nr_is_pending(const struct csi_state_reader *reader)
{
    NR_EACH (csi_state_config, config, &reader->sections[CSI_SECTION_CONFIGS])
        if (config->stage == NR_CONFIG_PENDING)
            return true;
    return false;
}
