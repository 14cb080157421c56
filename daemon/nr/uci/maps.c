#include "nr/uci/maps.h"

#include "base/macros.h"
#include "nr/report/bits/read_part1.h"
#include "nr/report/size.h"
#include "nr/uci/omission.h"

#include <limits.h>

_Static_assert((int)NR_FAPI_MAX_PIECES >= (int)NR_MAX_SUB_REPORTS,
               "a binding has a piece for every sub-report");

enum {
    MAX_REPORTS = 48,
    MAX_REPORT_OCTETS = 128, /* eight sub-reports with 4-bit CQI on 19 subbands take 86 */
    IMPOSSIBLE = -1,
};

/* What one map tabulates. */
struct source {
    const struct nr_payload_report *reports;
    unsigned count;
    struct nr_part2_capacity capacity;
    struct nr_fapi_part part;
    unsigned index_bits;
};

static const struct nr_part2_capacity unlimited = {.small = UINT32_MAX, .large = UINT32_MAX};

struct run {
    uint32_t first, end;
};

/* Lists the bits of Part 1 that decide the size, with neighbours joined. */
static unsigned deciding_runs(const struct source *source, struct run runs[])
{
    unsigned count = 0;
    uint32_t offset = 0;
    for (unsigned n = 0; n < source->count; n++) {
        const struct nr_payload_report *report = &source->reports[n];
        struct nr_size_field fields[NR_MAX_SIZE_FIELDS];
        unsigned field_count = nr_layout_size_fields(report->layout, report->sub_mask, fields);
        for (unsigned i = 0; i < field_count; i++) {
            uint32_t first = offset + fields[i].offset;
            if (count > 0 && runs[count - 1].end == first)
                runs[count - 1].end += fields[i].width;
            else if (fields[i].width > 0)
                runs[count++] = (struct run){first, first + fields[i].width};
        }
        offset += nr_layout_part1_bits(report->layout, report->sub_mask);
    }
    /* A fixed size still gets a parameter, since a PHY may not expect a map without one. */
    if (count == 0 && offset > 0)
        runs[count++] = (struct run){0, 1};
    return count;
}

/* Spends index bits to save a parameter. */
static void join_nearest(struct run runs[], unsigned count)
{
    unsigned nearest = 1;
    for (unsigned i = 2; i < count; i++)
        if (runs[i].first - runs[i - 1].end < runs[nearest].first - runs[nearest - 1].end)
            nearest = i;
    runs[nearest - 1].end = runs[nearest].end;
    for (unsigned i = nearest; i + 1 < count; i++)
        runs[i] = runs[i + 1];
}

static bool choose_parameters(struct source *source, const struct nr_fapi_limits *limits, struct error *error)
{
    struct run runs[MAX_REPORTS * NR_MAX_SIZE_FIELDS];
    unsigned needed = deciding_runs(source, runs);
    unsigned most = MIN(limits->parameters, NR_FAPI_MAX_PARAMETERS);
    unsigned count = MIN(needed, MAX(most, 1));
    for (unsigned left = needed; left > count; left--)
        join_nearest(runs, left);

    source->index_bits = 0;
    source->part = (struct nr_fapi_part){.parameters = (uint8_t)count};
    for (unsigned i = 0; i < count; i++) {
        source->index_bits += runs[i].end - runs[i].first;
        source->part.offsets[i] = (uint16_t)runs[i].first;
        source->part.bits[i] = (uint8_t)(runs[i].end - runs[i].first);
    }
    unsigned most_bits = MIN(limits->index_bits, NR_FAPI_MAX_INDEX_BITS);
    if (needed > most && (count > most || source->index_bits > most_bits))
        return refuse(error, "the map needs %u parameters, the PHY takes %u", needed, most);
    return source->index_bits <= most_bits ||
           refuse(error, "the map needs an index of %u bits, the PHY takes %u", source->index_bits,
                  most_bits);
}

/* Sets, in a report's zeroed Part 1 that starts at `offset` of the payload, the bits that `index` gives it.
 */
static void scatter(const struct source *source, uint32_t index, uint32_t offset, uint8_t *octets)
{
    unsigned shift = source->index_bits;
    for (unsigned i = 0; i < source->part.parameters; i++) {
        for (unsigned bit = 0; bit < source->part.bits[i]; bit++) {
            uint32_t at = source->part.offsets[i] + bit - offset; /* wraps for an earlier report's */
            if ((index >> --shift & 1) && at < 8 * MAX_REPORT_OCTETS)
                octets[at / 8] |= (uint8_t)(0x80 >> at % 8);
        }
    }
}

/* The decoder itself sizes every entry, so a map cannot disagree with it. */
static int32_t size_at(const struct source *source, uint32_t index)
{
    struct nr_part2_size sizes[MAX_REPORTS];
    uint32_t offset = 0;
    for (unsigned n = 0; n < source->count; n++) {
        struct nr_payload alone = {.reports = &source->reports[n], .count = 1};
        uint8_t octets[MAX_REPORT_OCTETS] = {0};
        struct bits part1 = {octets, nr_payload_part1_bits(&alone)};
        struct nr_decoded decoded;
        scatter(source, index, offset, octets);
        offset += part1.count;
        sizes[n] = (struct nr_part2_size){.known = true};
        if (alone.reports->layout->two_part)
            (void)nr_payload_read_part1(&alone, part1, &sizes[n], &decoded);
        if (!sizes[n].known)
            return IMPOSSIBLE;
    }
    return (int32_t)nr_sent_bits(nr_omit(sizes, source->count, &source->capacity), &source->capacity);
}

static uint16_t entry_at(const struct source *source, uint32_t index)
{
    int32_t size = size_at(source, index);
    return size == IMPOSSIBLE ? 0 : (uint16_t)size;
}

static bool is_map_of(const struct nr_fapi_table *table, const struct nr_fapi_map *map,
                      const struct source *source)
{
    for (unsigned i = 0; i < NR_FAPI_MAX_PARAMETERS; i++)
        if (map->parameter_bits[i] != source->part.bits[i])
            return false;
    for (uint32_t index = 0; index < map->count; index++)
        if (table->entries[map->first + index] != entry_at(source, index))
            return false;
    return true;
}

static bool append_map(struct nr_fapi_table *table, const struct source *source, struct error *error)
{
    uint32_t count = 1U << source->index_bits;
    if (table->map_count >= table->limits.maps)
        return refuse(error, "it needs one more map, and the PHY takes %u", table->limits.maps);
    if (count > table->limits.entries - table->entry_count)
        return refuse(error, "its map needs %u entries, and %u of the PHY's %u are left", count,
                      table->limits.entries - table->entry_count, table->limits.entries);

    struct nr_fapi_map *map = &table->maps[table->map_count++];
    *map = (struct nr_fapi_map){
        .parameters = source->part.parameters, .first = table->entry_count, .count = count};
    for (unsigned i = 0; i < map->parameters; i++)
        map->parameter_bits[i] = source->part.bits[i];
    for (uint32_t index = 0; index < count; index++)
        table->entries[table->entry_count++] = entry_at(source, index);
    return true;
}

static bool find_or_add_map(struct nr_fapi_table *table, const struct source *source, bool may_add,
                            uint16_t *map, struct error *error)
{
    for (*map = 0; *map < table->map_count; ++*map)
        if (is_map_of(table, &table->maps[*map], source))
            return true;
    if (!may_add)
        return refuse(error, "its map is not among the %u that the PHY has loaded", table->map_count);
    return append_map(table, source, error);
}

static void find_least(const struct source *source, struct nr_fapi_piece *piece)
{
    piece->least_bits = UINT16_MAX;
    for (uint32_t index = 0; index >> source->index_bits == 0; index++) {
        int32_t size = size_at(source, index);
        if (size != IMPOSSIBLE && size < piece->least_bits)
            piece->least_bits = (uint16_t)size;
        if (size > 0 && (piece->least_sent == 0 || size < piece->least_sent))
            piece->least_sent = (uint16_t)size;
    }
}

/* `report` sends at most one sub-configuration. */
static bool bind_piece(struct nr_fapi_table *table, struct nr_payload_report report, bool may_add,
                       struct nr_fapi_piece *piece, struct error *error)
{
    piece->part1_bits = (uint16_t)nr_layout_part1_bits(report.layout, report.sub_mask);
    if (nr_layout_part2_worst(report.layout, report.sub_mask, 0, NR_PART2_GROUPS) == 0)
        return true;

    struct source source = {.reports = &report, .count = 1, .capacity = unlimited};
    if (!choose_parameters(&source, &table->limits, error) ||
        !find_or_add_map(table, &source, may_add, &source.part.map, error))
        return false;
    find_least(&source, piece);
    piece->part = source.part;
    piece->padded_map = source.part.map;
    source.capacity.pucch = true;
    return !report.layout->for_pucch || piece->least_sent >= 3 ||
           find_or_add_map(table, &source, may_add, &piece->padded_map, error);
}

/* Binds the sub-configurations of `sub_mask`. The others get empty pieces. */
static bool bind_report(struct nr_fapi_table *table, const struct nr_layout *layout, unsigned sub_mask,
                        bool may_add, struct nr_fapi_binding *binding, struct error *error)
{
    if (!nr_layout_has_sub_configs(layout)) {
        *binding = (struct nr_fapi_binding){.count = 1};
        return bind_piece(table, (struct nr_payload_report){layout, 0}, may_add, binding->pieces, error);
    }
    *binding = (struct nr_fapi_binding){.count = layout->sub_report_count};
    for (unsigned i = 0; i < layout->sub_report_count; i++) {
        uint8_t id = layout->sub_reports[i].id;
        struct nr_payload_report report = {layout, (uint8_t)(1U << id)};
        binding->pieces[i].sub_id = id;
        if (nr_sub_report_is_sent(&layout->sub_reports[i], sub_mask) &&
            !bind_piece(table, report, may_add, &binding->pieces[i], error))
            return refuse_in(error, "sub-configuration %u", id);
    }
    return true;
}

/* The public functions work on a copy of the table's counts, which they keep only if all went well. */
bool nr_fapi_add(struct nr_fapi_table *table, const struct nr_layout *layout, struct nr_fapi_binding *binding,
                 struct error *error)
{
    struct nr_fapi_table draft = *table;
    if (!bind_report(&draft, layout, 0, true, binding, error))
        return false;
    *table = draft;
    return true;
}

bool nr_fapi_find(const struct nr_fapi_table *table, const struct nr_layout *layout,
                  struct nr_fapi_binding *binding, struct error *error)
{
    struct nr_fapi_table draft = *table;
    return bind_report(&draft, layout, 0, false, binding, error);
}

static bool add_map_per_report(struct nr_fapi_table *table, const struct nr_payload *payload, bool on_pucch,
                               struct nr_fapi_parts *parts, struct error *error)
{
    struct nr_fapi_table draft = *table;
    struct nr_fapi_binding bindings[MAX_REPORTS];
    struct nr_fapi_report reports[MAX_REPORTS];
    for (unsigned n = 0; n < payload->count; n++) {
        const struct nr_payload_report *report = &payload->reports[n];
        if (!bind_report(&draft, report->layout, report->sub_mask, true, &bindings[n], error))
            return false;
        reports[n] = (struct nr_fapi_report){&bindings[n], report->sub_mask};
    }
    if (!nr_fapi_parts_of(reports, payload->count, on_pucch, &table->limits, parts, error))
        return false;
    *table = draft;
    return true;
}

static bool add_joint_map(struct nr_fapi_table *table, const struct nr_payload *payload,
                          const struct nr_part2_capacity *capacity, struct nr_fapi_parts *parts,
                          struct error *error)
{
    struct source source = {.reports = payload->reports, .count = payload->count, .capacity = *capacity};
    if (table->limits.parts == 0)
        return refuse(error, "the PHY takes no map in a PDU");
    if (!choose_parameters(&source, &table->limits, error) ||
        !find_or_add_map(table, &source, true, &source.part.map, error))
        return false;
    *parts = (struct nr_fapi_parts){.count = 1, .parts = {source.part}};
    return true;
}

bool nr_fapi_add_for_grant(struct nr_fapi_table *table, const struct nr_payload *payload,
                           const struct nr_part2_capacity *capacity, struct nr_fapi_parts *parts,
                           struct error *error)
{
    if (payload->count > MAX_REPORTS)
        return refuse(error, "the payload has %u reports, maps are built for up to %d", payload->count,
                      MAX_REPORTS);
    uint32_t worst = nr_payload_part2_worst(payload, NULL, UINT_MAX);
    if (worst > UINT16_MAX)
        return refuse(error, "Part 2 may have %u bits, and an entry of a map holds %d", worst, UINT16_MAX);

    uint32_t small = MIN(worst, NR_UCI_SMALL_BITS);
    if (nr_part2_fits(capacity, worst, worst) && nr_part2_fits(capacity, small, small))
        return add_map_per_report(table, payload, capacity->pucch, parts, error) ||
               add_joint_map(table, payload, capacity, parts, NULL);
    return add_joint_map(table, payload, capacity, parts, error) ||
           refuse_in(error, "part of Part 2 may be omitted, so one map has to cover all reports");
}

unsigned nr_fapi_prbs_without_omission(const struct nr_payload *payload, const struct nr_pusch *grant,
                                       const struct nr_sizing *sizing)
{
    struct nr_size_table tables[MAX_REPORTS];
    if (payload->count > MAX_REPORTS)
        return 0;
    for (unsigned n = 0; n < payload->count; n++)
        nr_size_table_fill(&tables[n], payload->reports[n].layout, payload->reports[n].sub_mask);

    struct nr_sizing everything = *sizing;
    everything.rank = 0;
    everything.level = NR_ALL_LEVELS;
    struct nr_pusch widest = nr_pusch_resized(grant, NR_PUSCH_MAX_PRBS);
    return nr_pusch_fewest_prbs(&widest, tables, payload->count, &everything);
}
