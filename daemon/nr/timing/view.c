#include "nr/timing/occasions/schedule.h"

#include <string.h>

const int64_t nr_no_record[16];

#define SHAPE(type)                                                                                          \
    {                                                                                                        \
        sizeof(type), _Alignof(type)                                                                         \
    }
static const struct shape {
    uint8_t size;
    uint8_t alignment;
} shapes[NR_SECTIONS] = {
    [NR_SECTION_CARRIERS] = SHAPE(struct nr_fact_carrier),
    [NR_SECTION_CONFIGS] = SHAPE(struct nr_fact_config),
    [NR_SECTION_ROWS] = SHAPE(struct nr_fact_report),
    [NR_SECTION_SIGNALS] = SHAPE(struct nr_fact_signal),
    [NR_SECTION_PARTS] = SHAPE(struct nr_fact_part),
    [NR_SECTION_PUCCHS] = SHAPE(struct nr_fact_pucch),
    [NR_SECTION_SETS] = SHAPE(struct nr_fact_set),
    [NR_SECTION_OFFERS] = SHAPE(struct nr_fact_offers),
    [NR_SECTION_STATES] = SHAPE(struct nr_fact_state),
    [NR_SECTION_ENTRIES] = SHAPE(struct nr_fact_report),
    [NR_SECTION_NUMBERS] = SHAPE(uint16_t),
    [NR_SECTION_LOADS] = SHAPE(struct nr_fact_load),
    [NR_SECTION_CPU_PATTERNS] = SHAPE(struct nr_cpu_pattern),
};

unsigned nr_record_size(enum nr_section section)
{
    return shapes[section].size;
}

static const struct nr_table no_records = {(const uint8_t *)nr_no_record, 0, 0};

/* Returns the offset after the sections, or SIZE_MAX if one does not fit. */
static size_t open_sections(struct nr_view *view, const uint8_t *facts, const struct nr_facts_section *next,
                            const struct nr_facts_section *end, size_t at, size_t size)
{
    for (; next < end; next++) {
        struct nr_facts_section section = *next;
        if (at > size)
            return SIZE_MAX;
        if (section.kind < NR_SECTIONS) {
            struct shape shape = shapes[section.kind];
            if (section.stride < shape.size || (section.stride & (shape.alignment - 1)))
                return SIZE_MAX;
            view->sections[section.kind] = (struct nr_table){facts + at, section.count, section.stride};
        }
        at += nr_facts_align((size_t)section.count * section.stride);
    }
    return at;
}

void nr_view_hide_log(struct nr_view *view)
{
    view->changes = no_records;
    for (unsigned topic = 0; topic < NR_LOG_TOPICS; topic++)
        view->log_of[topic] = no_records;
}

static void open_log(struct nr_view *view, struct nr_table log)
{
    nr_view_hide_log(view);
    view->changes = log;
    uint32_t starts[NR_LOG_TOPICS] = {0};
    for (uint32_t i = 0; i < log.count; i++) {
        const uint8_t *record = log.first + (size_t)i * log.stride;
        enum nr_log_topic topic = nr_log_topic_of(((const struct nr_change *)record)->kind);
        if (topic == NR_LOG_TOPICS)
            continue;
        struct nr_table *stretch = &view->log_of[topic];
        if (stretch->count == 0) {
            *stretch = (struct nr_table){record, 0, log.stride};
            starts[topic] = i;
        }
        stretch->count = i + 1 - starts[topic];
    }
}

void nr_view_reopen_log(struct nr_view *view)
{
    struct nr_table log = view->changes;
    size_t start = (size_t)(log.first - (const uint8_t *)view->header);
    log.count = (uint32_t)(view->header->size - start) / log.stride;
    open_log(view, log);
}

bool nr_view_open(struct nr_view *view, const void *facts, size_t available, const struct nr_cells *cells)
{
    const struct nr_facts *header = facts;
    if (available < sizeof *header)
        return false;
    const struct nr_facts_section *directory = (const struct nr_facts_section *)(header + 1);
    size_t size = header->size;
    unsigned count = header->section_count, change_stride = header->change_stride;
    size_t at = nr_facts_align(sizeof *header + count * sizeof *directory);
    if (header->version != NR_FACTS_VERSION || size > available || at > size ||
        change_stride < sizeof(struct nr_change) || change_stride % 8 != 0)
        return false;
    view->header = header;
    view->cells = *cells;
    for (unsigned i = 0; i < NR_SECTIONS; i++)
        view->sections[i] = no_records;
    at = open_sections(view, facts, directory, directory + count, at, size);
    if (at > size)
        return false;
    open_log(view, (struct nr_table){(const uint8_t *)facts + at, (uint32_t)(size - at) / change_stride,
                                     change_stride});
    return nr_records(view, NR_SECTION_ROWS) <= NR_FACTS_MAX_ROWS &&
           view->changes.count <= NR_FACTS_MAX_CHANGES;
}

int nr_serving_cell(const struct nr_view *view, unsigned timing)
{
    NR_EACH (nr_fact_carrier, carrier, &view->sections[NR_SECTION_CARRIERS])
        if (carrier->timing == timing)
            return carrier->cell;
    return -1;
}

bool nr_is_pending(const struct nr_view *view)
{
    NR_EACH (nr_fact_config, config, &view->sections[NR_SECTION_CONFIGS])
        if (config->stage == NR_CONFIG_PENDING)
            return true;
    return false;
}

struct key_list {
    struct nr_key *keys;
    unsigned count;
    unsigned capacity;
};

static void add_key(struct key_list *list, const struct nr_fact_carrier *carrier, unsigned period,
                    int64_t slot)
{
    struct nr_key key = {carrier->timing, (uint16_t)period, (uint16_t)nr_phase(slot, period)};
    for (unsigned i = 0; i < list->count; i++)
        if (memcmp(&list->keys[i], &key, sizeof key) == 0)
            return;
    if (list->count < list->capacity)
        list->keys[list->count++] = key;
}

static void add_row_keys(const struct nr_view *view, const struct nr_fact_report *row, struct key_list *list)
{
    const struct nr_fact_carrier *carrier = nr_row_carrier(view, row);
    if (row->type != NR_REPORTING_SP_PUSCH) {
        add_key(list, carrier, row->period_slots, row->offset_slots);
        return;
    }
    NR_EACH (nr_change, change, &view->log_of[NR_LOG_REPORTS])
        if (nr_activates(view, change, row))
            add_key(list, carrier, row->period_slots, change->report.phase);
}

unsigned nr_keys(const struct nr_view *view, struct nr_key *keys, unsigned capacity)
{
    struct key_list list = {keys, 0, capacity};
    NR_EACH (nr_fact_report, row, &view->sections[NR_SECTION_ROWS])
        if (row->period_slots && !(row->flags & NR_FACT_UNSENT) &&
            nr_config_of(view, row)->stage != NR_CONFIG_GONE)
            add_row_keys(view, row, &list);
    NR_EACH (nr_change, change, &view->changes) {
        if (change->kind == NR_CHANGE_PUSCH || change->kind == NR_CHANGE_IGNORABLE_REQUEST)
            add_key(&list, nr_carrier(view, change->cell), NR_ONE_SHOT_PERIOD, change->slot);
        else if (change->kind == NR_CHANGE_RESTATED && change->restated.channel != NR_FACTS_NONE)
            add_key(&list, nr_carrier(view, change->restated.to_cell), NR_ONE_SHOT_PERIOD,
                    nr_restated_slot(view, change));
    }
    return list.count;
}
