#include "rrc/syntax/read.h"

#include "rrc/syntax/jer_decode.h"
#include "rrc/syntax/uper_decode.h"
#include "text/digits.h"
#include "text/input.h"

#include <string.h>
#include <strings.h>

/* What a search of a larger message has found. */
struct search {
    const struct rrc_type *type;
    const char *name; /* of the member that holds such a value */
    const cJSON *found[2];
    unsigned count;
};

static bool names_a_member(const struct rrc_type *type, const cJSON *object)
{
    for (const cJSON *member = cJSON_IsObject(object) ? object->child : NULL; member; member = member->next)
        if (rrc_type_find(type, member->string) >= 0)
            return true;
    return false;
}

static const cJSON *only_member(const cJSON *object, const char *name)
{
    const cJSON *first = cJSON_IsObject(object) ? object->child : NULL;
    return first && !first->next && strcmp(first->string, name) == 0 ? first : NULL;
}

/* The parser has bounded the depth. A holder that says `release` holds no CSI-MeasConfig. */
static void search_below(struct search *search, const cJSON *parent)
{
    for (const cJSON *node = parent->child; node; node = node->next) {
        if (!node->string || strcasecmp(node->string, search->name) != 0) {
            search_below(search, node);
        } else if (search->type->setup_release || !only_member(node, "release")) {
            if (search->count < 2)
                search->found[search->count] = node;
            search->count++;
        }
    }
}

static bool refuse_several(const struct text_json *json, const struct search *search, struct error *error)
{
    struct error first = {"the first"};
    struct error second = {"the second"};
    text_json_locate(json, search->found[0], &first);
    text_json_locate(json, search->found[1], &second);
    return refuse(error, "the message holds %s %u times; keep only one, or cut it out (%s; %s)", search->name,
                  search->count, first.text, second.text);
}

static bool read_hex(struct rrc_arena *arena, const struct rrc_type *type, const char *hex,
                     struct rrc_value *value, const struct warnings *warnings, struct error *error)
{
    size_t size = strlen(hex);
    uint8_t *octets = rrc_arena_alloc(arena, size);
    if (!octets)
        return refuse(error, "out of memory");
    return text_parse_hex(hex, octets, size, &size, error) &&
           rrc_uper_decode(arena, type, (struct rrc_octets){octets, size}, value, warnings, error);
}

static bool read_json(struct rrc_arena *arena, const struct rrc_type *type, const struct text_json *json,
                      struct rrc_value *value, const struct warnings *warnings, struct error *error)
{
    /* What `csictl convert --to uper --json` prints. */
    const char *hex = cJSON_GetStringValue(only_member(json->root, "uper"));
    if (hex)
        return read_hex(arena, type, hex, value, warnings, error) || refuse_in(error, "uper");

    struct search search = {
        .type = type,
        .name = type == &rrc_lte_cqi_report_periodic ? "cqi-ReportPeriodic-r10" : "csi-MeasConfig",
    };
    if (!names_a_member(type, json->root))
        search_below(&search, json->root);
    if (search.count > 1)
        return refuse_several(json, &search, error);

    const cJSON *source = search.count ? search.found[0] : json->root;
    if (!type->setup_release && only_member(source, "setup"))
        source = source->child;
    if (rrc_jer_decode(arena, type, json, source, value, warnings, error))
        return true;
    if (!search.count && !names_a_member(type, source))
        error_prefix(error, "no %s is set up in this JSON, and it is not one itself", search.name);
    return false;
}

bool rrc_read(struct rrc_arena *arena, const struct rrc_type *type, struct rrc_octets content,
              struct rrc_value *value, const struct warnings *warnings, struct error *error)
{
    enum text_form form;
    struct text_bytes bytes;
    if (!text_classify(content.data, content.size, &form, &bytes, error))
        return false;
    bool read = false;
    struct text_json json;
    if (form != TEXT_FORM_JSON) {
        read = rrc_uper_decode(arena, type, (struct rrc_octets){bytes.data, bytes.size}, value, warnings,
                               error) ||
               refuse_in(error, "read as %s", form == TEXT_FORM_HEX ? "UPER in hex" : "binary UPER");
    } else if (text_json_parse(bytes.data, bytes.size, &json, error)) {
        read = read_json(arena, type, &json, value, warnings, error);
        text_json_free(&json);
    }
    text_bytes_free(&bytes);
    return read;
}

bool rrc_read_file(struct rrc_arena *arena, const struct rrc_type *type, const char *path,
                   struct rrc_value *value, const struct warnings *warnings, struct error *error)
{
    struct text_bytes file;
    if (!text_read_file(path, TEXT_FILE_LIMIT, &file, error))
        return false;
    bool read = rrc_read(arena, type, (struct rrc_octets){file.data, file.size}, value, warnings, error);
    text_bytes_free(&file);
    return read || refuse_in(error, "%s", text_file_name(path));
}
