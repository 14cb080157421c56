#include "rrc/syntax/syntax_support.h"

#include "base/macros.h"
#include "rrc/syntax/jer_encode.h"
#include "rrc/syntax/read.h"
#include "rrc/syntax/uper_encode.h"
#include "text/digits.h"

#include <stdio.h>
#include <stdlib.h>

struct rrc_arena syntax_arena;
static char warned[4096];

static void *take(size_t size)
{
    void *memory = rrc_arena_alloc(&syntax_arena, size);
    if (!memory)
        abort();
    return memory;
}

static char *copy_swapping(const char *text, char from, char to)
{
    char *copy = take(strlen(text) + 1);
    for (size_t i = 0; text[i]; i++)
        copy[i] = text[i] == from ? to : text[i];
    return copy;
}

static void collect(void *context, const char *text)
{
    (void)context;
    size_t used = strlen(warned);
    (void)snprintf(warned + used, sizeof warned - used, "%s\n", text);
}

const struct warnings syntax_warnings = {.add = collect};

const char *syntax_warned(void)
{
    const char *copy = copy_swapping(warned, 0, 0);
    warned[0] = '\0';
    return copy;
}

static bool try_read(const char *text, struct rrc_value *value, struct error *error)
{
    struct rrc_octets content = {(const uint8_t *)copy_swapping(text, '\'', '"'), strlen(text)};
    return rrc_read(&syntax_arena, &rrc_csi_meas_config, content, value, &syntax_warnings, error);
}

struct rrc_value syntax_read(const char *text)
{
    struct rrc_value value = {0};
    struct error error;
    bool read = try_read(text, &value, &error);
    ck_assert_msg(read, "%s", error.text);
    return value;
}

const char *syntax_refusal(const char *text)
{
    struct rrc_value value;
    struct error *error = take(sizeof *error);
    ck_assert_msg(!try_read(text, &value, error), "accepted: %s", text);
    return error->text;
}

struct rrc_octets syntax_uper(struct rrc_value value)
{
    struct rrc_octets uper = {0};
    ck_assert(rrc_uper_encode(&syntax_arena, value, &uper, NULL));
    return uper;
}

const char *syntax_jer(struct rrc_value value)
{
    cJSON *jer = rrc_jer_encode(value);
    char *text = cJSON_PrintUnformatted(jer);
    const char *copy = copy_swapping(text, '"', '\'');
    cJSON_free(text);
    cJSON_Delete(jer);
    return copy;
}

const char *syntax_hex(const char *bits)
{
    size_t count = strlen(bits);
    uint8_t *octets = take(count / 8 + 1);
    ck_assert(text_parse_bits(bits, octets, count, &count, NULL));
    return text_format_hex(octets, (count + 7) / 8, take(count / 4 + 3));
}

static int32_t random_between(struct random *random, int32_t min, int32_t max)
{
    if (random_below(random, 2))
        return random_below(random, 2) ? min : max;
    return min + (int32_t)random_below(random, (uint32_t)(max - min + 1));
}

static void fill(const struct rrc_type *type, struct random *random, struct rrc_node *node)
{
    struct rrc_node *items = NULL;
    node->present = true;
    if (type->kind == RRC_ENUMERATED || type->kind == RRC_CHOICE)
        node->number = (int32_t)random_below(random, type->count);
    if (type->kind == RRC_INTEGER || type->kind == RRC_BOOLEAN) {
        node->number = random_between(random, type->min, type->max);
    } else if (type->kind == RRC_BIT_STRING) {
        struct bit_writer writer = {take(RRC_MAX_BITS / 8), RRC_MAX_BITS, 0};
        for (int32_t i = 0; i < type->max; i++)
            bits_put(&writer, random_below(random, 2), 1);
        node->octets = writer.data;
    } else if (type->kind == RRC_CHOICE) {
        node->items = items = take(sizeof *items);
        fill(type->members[node->number].type, random, items);
    } else if (type->kind == RRC_SEQUENCE) {
        node->items = items = take(type->count * sizeof *items);
        for (uint32_t i = 0; i < type->count; i++)
            if (type->members[i].need == RRC_MANDATORY || random_below(random, 2))
                fill(type->members[i].type, random, &items[i]);
    } else if (type->kind == RRC_LIST) {
        int32_t most = random_below(random, 50) ? MIN(type->min + 2, type->max) : type->max;
        node->number = random_between(random, type->min, most);
        node->items = items = take((size_t)node->number * sizeof *items);
        for (int32_t i = 0; i < node->number; i++)
            fill(type->element, random, &items[i]);
    }
}

struct rrc_value syntax_random(const struct rrc_type *type, struct random *random)
{
    struct rrc_node *root = take(sizeof *root);
    fill(type, random, root);
    return (struct rrc_value){type, root};
}
