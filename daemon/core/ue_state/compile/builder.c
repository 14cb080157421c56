#include "core/ue_state/compile/builder.h"

#include <stdlib.h>
#include <string.h>

#include "base/macros.h"

uint16_t ue_state_add(struct ue_state_builder *builder, enum csi_section kind, const void *record)
{
    __typeof__(builder->sections[0]) *section = &builder->sections[kind];
    size_t size = nr_record_size(kind);
    if (section->count == section->capacity) {
        unsigned capacity = MIN(2 * section->capacity + 4, UINT16_MAX);
        uint8_t *grown = capacity > section->count ? realloc(section->records, capacity * size) : NULL;
        if (!grown) {
            builder->failed = true;
            return 0;
        }
        section->records = grown;
        section->capacity = capacity;
    }
    memcpy(section->records + section->count * size, record, size);
    return (uint16_t)section->count++;
}
