#include "fuzz/examples.h"
#include "fuzz/mutate.h"
#include "rrc/syntax/read.h"
#include "rrc/syntax/syntax_support.h"
#include "rrc/syntax/uper_decode.h"

/* The trees are this file's own, so it may write to their nodes. */
struct place {
    const struct rrc_type *type;
    struct rrc_node *node;
    bool optional;
};

struct pick {
    struct place place;
    unsigned seen;
};

/* Each node has the same chance, and so has each member that is absent. */
static void pick_within(struct place place, struct pick *pick)
{
    if (fuzz_roll(++pick->seen) == 0)
        pick->place = place;
    if (!place.node->present)
        return;
    const struct rrc_type *type = place.type;
    struct rrc_node *items = (struct rrc_node *)place.node->items;
    if (type->kind == RRC_CHOICE)
        pick_within((struct place){type->members[place.node->number].type, items, false}, pick);
    for (uint32_t i = 0; type->kind == RRC_SEQUENCE && i < type->count; i++)
        pick_within((struct place){type->members[i].type, &items[i], type->members[i].need != RRC_MANDATORY},
                    pick);
    for (int32_t i = 0; type->kind == RRC_LIST && i < place.node->number; i++)
        pick_within((struct place){type->element, &items[i], false}, pick);
}

/* A subset restriction that bars at random mostly leaves nothing to report. */
static void allow_all(struct place place)
{
    if (place.type->kind == RRC_CHOICE)
        allow_all((struct place){place.type->members[place.node->number].type,
                                 (struct rrc_node *)place.node->items, false});
    if (place.type->kind != RRC_BIT_STRING)
        return;
    struct bit_writer writer = {fuzz_take(RRC_MAX_BITS / 8), RRC_MAX_BITS, 0};
    for (int32_t i = 0; i < place.type->max; i++)
        bits_put(&writer, 1, 1);
    place.node->octets = writer.data;
}

/* A longer list repeats its last entry, under ids that count on. */
static void resize(struct place place)
{
    const struct rrc_type *type = place.type;
    const struct rrc_type *element = type->element;
    int32_t old = place.node->number;
    int32_t count = fuzz_roll(8) == 0 ? type->max : old - 1 + (int32_t)fuzz_roll(5);
    count = MIN(MAX(count, type->min), type->max);
    struct rrc_node *items = fuzz_take((size_t)count * sizeof *items);
    for (int32_t i = 0; i < count; i++) {
        items[i] = place.node->items[MIN(i, old - 1)];
        struct place id = {element, &items[i], false};
        if (i >= old && element->kind == RRC_SEQUENCE) {
            id.type = element->members[0].type;
            id.node = (void *)fuzz_copy(items[i].items, element->count * sizeof *items).data;
            items[i].items = id.node;
        }
        if (i >= old && id.type->kind == RRC_INTEGER)
            id.node->number = MIN(id.node->number + i - old + 1, id.type->max);
    }
    *place.node = (struct rrc_node){.items = items, .number = count, .present = true};
}

static void change(struct place place)
{
    const struct rrc_type *type = place.type;
    struct rrc_node *node = place.node;
    if (node->present && place.optional && fuzz_roll(3) == 0) {
        node->present = false;
    } else if (node->present && type->kind == RRC_LIST && node->number > 0) {
        resize(place);
    } else if (node->present && type->kind == RRC_INTEGER && fuzz_roll(2)) {
        int32_t near = node->number - 2 + (int32_t)fuzz_roll(5);
        node->number = MIN(MAX(near, type->min), type->max);
    } else {
        *node = *syntax_random(type, &fuzz_dice).node;
        if (fuzz_roll(2))
            allow_all(place);
    }
}

static void mutate_value(struct rrc_value value)
{
    if (value.type == &rrc_csi_meas_config && fuzz_roll(2)) {
        struct rrc_value reports = rrc_get(value, "csi-ReportConfigToAddModList");
        value = rrc_has(reports) ? reports : value;
    }
    struct pick pick = {{value.type, (struct rrc_node *)value.node, false}, 0};
    pick_within(pick.place, &pick);
    change(pick.place);
}

static fuzz_octets mutate(struct wire_span input, bool as_jer)
{
    const struct rrc_type *const types[] = {&rrc_csi_meas_config, &rrc_lte_cqi_report_periodic};
    struct rrc_octets octets = {input.at, wire_left(input)};
    fuzz_octets result = {0};
    for (size_t i = 0; i < COUNT_OF(types) && result.len == 0; i++) {
        struct rrc_value value;
        if (!(as_jer ? rrc_read : rrc_uper_decode)(&syntax_arena, types[i], octets, &value, NULL, NULL))
            continue;
        mutate_value(value);
        result = as_jer ? example_jer(value) : example_uper(value);
    }
    rrc_arena_free(&syntax_arena);
    return result;
}

fuzz_octets mutate_uper(struct wire_span uper)
{
    return mutate(uper, false);
}

fuzz_octets mutate_jer(struct wire_span jer)
{
    return mutate(jer, true);
}
