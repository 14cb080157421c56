#include "ctl/report/grant_file.h"

#include "base/macros.h"
#include "nr/uci/grant.h"
#include "text/fields/object.h"

#include <math.h>

enum {
    LAST_SYMBOL = 27,
    MAX_SYMBOLS = 14
};

struct symbols_members {
    uint8_t start, count;
    uint8_t dmrs[MAX_SYMBOLS], ptrs[MAX_SYMBOLS];
    size_t dmrs_count, ptrs_count;
};

/* One value or index for all payload sizes, or a list with one for each range of sizes. */
struct beta_members {
    const cJSON *value, *index;
};

struct grant_members {
    struct ctl_grant grant;
    struct symbols_members nominal, actual;
    double code_rate_x1024, alpha;
    struct beta_members ack, csi1, csi2, cg_uci;
    bool has_dmrs_res;
};

static const struct text_field symbols_fields[] = {
    {"start_symbol", TEXT_INTEGER, TEXT_AT(struct symbols_members, start), .max = 13, .required = true},
    {"symbols", TEXT_INTEGER, TEXT_AT(struct symbols_members, count), .min = 1, .max = MAX_SYMBOLS,
     .required = true},
    {"dmrs_symbols", TEXT_INTEGER, TEXT_LIST(struct symbols_members, dmrs, dmrs_count), .max = LAST_SYMBOL,
     .required = true},
    {"ptrs_symbols", TEXT_INTEGER, TEXT_LIST(struct symbols_members, ptrs, ptrs_count), .max = LAST_SYMBOL},
    {0},
};

#define AT(member) TEXT_AT(struct grant_members, member)

static const struct text_field grant_fields[] = {
    {"prbs", TEXT_INTEGER, AT(grant.pusch.prbs), .min = 1, .max = NR_PUSCH_MAX_PRBS, .required = true},
    {TEXT_GROUP(struct grant_members, nominal, symbols_fields)},
    {"actual", TEXT_OBJECT, AT(actual), .fields = symbols_fields},
    {"ptrs_subcarriers", TEXT_INTEGER, AT(grant.pusch.ptrs_subcarriers), .max = 12 * NR_PUSCH_MAX_PRBS},
    {"layers", TEXT_INTEGER, AT(grant.pusch.layers), .min = 1, .max = 4, .required = true},
    {"qm", TEXT_INTEGER, AT(grant.pusch.qm), .min = 1, .max = 8, .required = true},
    {"code_rate_x1024", TEXT_REAL, AT(code_rate_x1024), .min = 1, .max = 1023, .required = true},
    {"tbs", TEXT_INTEGER, AT(grant.pusch.tbs), .min = 1, .max = 1 << 22},
    {"base_graph", TEXT_INTEGER, AT(grant.pusch.base_graph), .min = 1, .max = 2},
    {"skipped_code_blocks", TEXT_INTEGER, AT(grant.pusch.skipped_code_blocks), .max = UINT8_MAX},
    {"tboms_slots", TEXT_INTEGER, AT(grant.pusch.tboms_slots), .min = 1, .max = 8},
    {"alpha", TEXT_REAL, AT(alpha), .min = 0.001, .max = 1, .required = true},
    {"beta_ack", TEXT_NODE, AT(ack.value)},
    {"beta_ack_index", TEXT_NODE, AT(ack.index)},
    {"beta_csi1", TEXT_NODE, AT(csi1.value)},
    {"beta_csi1_index", TEXT_NODE, AT(csi1.index)},
    {"beta_csi2", TEXT_NODE, AT(csi2.value)},
    {"beta_csi2_index", TEXT_NODE, AT(csi2.index)},
    {"beta_cg_uci", TEXT_NODE, AT(cg_uci.value)},
    {"beta_cg_uci_index", TEXT_NODE, AT(cg_uci.index)},
    {"harq_ack_bits", TEXT_INTEGER, AT(grant.pusch.harq_ack_bits), .max = NR_UCI_MAX_BITS},
    {"cg_uci_bits", TEXT_INTEGER, AT(grant.pusch.cg_uci_bits), .max = NR_UCI_MAX_BITS},
    {"dmrs_res", TEXT_INTEGER, AT(grant.sizing.dmrs_res), .min = 1, .max = 12 * MAX_SYMBOLS,
     TEXT_GIVEN(struct grant_members, has_dmrs_res)},
    {"overhead", TEXT_INTEGER, AT(grant.sizing.overhead), .max = 18},
    {"transform_precoding", TEXT_FLAG, AT(grant.sizing.transform_precoding)},
    {0},
};

static struct nr_pusch_symbols symbols_of(const struct symbols_members *members)
{
    struct nr_pusch_symbols symbols = {.start = members->start, .count = members->count};
    for (size_t i = 0; i < members->dmrs_count; i++)
        symbols.dmrs |= 1U << members->dmrs[i];
    for (size_t i = 0; i < members->ptrs_count; i++)
        symbols.ptrs |= 1U << members->ptrs[i];
    return symbols;
}

/* The arithmetic is exact, so a number between two steps is refused and not rounded. */
static bool count_steps(const char *name, double value, unsigned per_unit, uint32_t *steps,
                        struct error *error)
{
    double nearest = round(value * per_unit);
    *steps = (uint32_t)nearest;
    return fabs(value * per_unit - nearest) < 1e-4 ||
           refuse(error, "%s is %.10g, must be a multiple of %g", name, value, 1.0 / per_unit);
}

struct beta_kind {
    const char *name;
    size_t ranges;
    bool (*look_up)(unsigned index, uint32_t *beta_x1000, struct error *error);
};

static bool read_beta(const struct text_json *json, const cJSON *node, bool is_index,
                      const struct beta_kind *kind, uint32_t *beta, struct error *error)
{
    int64_t index = 0;
    double value = 0;
    if (is_index ? !text_get_integer(json, node, 0, 31, &index, error)
                 : !text_get_real(json, node, 0.001, 126, &value, error))
        return false;
    if (is_index ? kind->look_up((unsigned)index, beta, error)
                 : count_steps(kind->name, value, 1000, beta, error))
        return true;
    text_json_locate(json, node, error);
    return false;
}

static bool read_betas(const struct text_json *json, struct beta_members members, struct beta_kind kind,
                       uint32_t *betas, struct error *error)
{
    if (!members.value == !members.index)
        return refuse(error, "%s: give either %s or %s_index",
                      members.value ? "a beta offset is there twice" : "a beta offset is missing", kind.name,
                      kind.name);
    const cJSON *node = members.value ? members.value : members.index;
    bool is_list = cJSON_IsArray(node);
    if (is_list && !text_check_array(json, node, kind.ranges, kind.ranges, error))
        return false;
    for (size_t i = 0; i < kind.ranges; i++) {
        const cJSON *item = is_list ? cJSON_GetArrayItem(node, (int)i) : node;
        if (!read_beta(json, item, members.index != NULL, &kind, &betas[i], error))
            return false;
    }
    return true;
}

static bool read_all_betas(const struct text_json *json, const struct grant_members *members,
                           struct nr_pusch *pusch, struct error *error)
{
    struct nr_betas *betas = &pusch->betas;
    bool has_cg_uci =
        members->cg_uci.value || members->cg_uci.index || (pusch->cg_uci_bits && !pusch->harq_ack_bits);
    return read_betas(json, members->ack, (struct beta_kind){"beta_ack", 3, nr_beta_ack}, betas->ack,
                      error) &&
           read_betas(json, members->csi1, (struct beta_kind){"beta_csi1", 2, nr_beta_csi}, betas->csi1,
                      error) &&
           read_betas(json, members->csi2, (struct beta_kind){"beta_csi2", 2, nr_beta_csi}, betas->csi2,
                      error) &&
           (!has_cg_uci ||
            read_betas(json, members->cg_uci, (struct beta_kind){"beta_cg_uci", 1, nr_beta_ack},
                       &betas->cg_uci, error));
}

static bool parse_grant(const struct text_json *json, void *result, struct error *error)
{
    struct grant_members members = {.grant.sizing.level = NR_ALL_LEVELS};
    struct nr_pusch *pusch = &members.grant.pusch;
    struct nr_sizing *sizing = &members.grant.sizing;
    uint32_t rate, alpha;
    if (!text_read_object(json, json->root, grant_fields, &members, error) ||
        !count_steps("code_rate_x1024", members.code_rate_x1024, 2, &rate, error) ||
        !count_steps("alpha", members.alpha, 1000, &alpha, error) ||
        !read_all_betas(json, &members, pusch, error))
        return false;
    if (!cJSON_GetObjectItemCaseSensitive(json->root, "tbs"))
        return refuse(error, "the member \"tbs\" is missing: give its bits, or null without UL-SCH");
    if (sizing->overhead % 6 != 0)
        return refuse(error, "overhead is %u, must be 0, 6, 12 or 18", sizing->overhead);

    pusch->symbols = symbols_of(&members.nominal);
    pusch->actual = symbols_of(&members.actual);
    pusch->code_rate_x2048 = (uint16_t)rate;
    pusch->alpha_x1000 = (uint16_t)alpha;
    if (!members.has_dmrs_res)
        sizing->dmrs_res = (uint8_t)(12 * __builtin_popcount(pusch->symbols.dmrs));
    *(struct ctl_grant *)result = members.grant;
    return nr_pusch_check(pusch, error);
}

struct pucch_members {
    struct nr_pucch_resource resource;
    double max_code_rate;
    uint16_t harq_ack_bits, sr_bits;
};

#undef AT
#define AT(member) TEXT_AT(struct pucch_members, member)

static const struct text_field pucch_fields[] = {
    {"format", TEXT_INTEGER, AT(resource.format), .min = 3, .max = 4, .required = true},
    {"prbs", TEXT_INTEGER, AT(resource.prbs), .min = 1, .max = 22, .fallback = "1"},
    {"symbols", TEXT_INTEGER, AT(resource.symbols), .min = 4, .max = MAX_SYMBOLS, .required = true},
    {"max_code_rate", TEXT_REAL, AT(max_code_rate), .min = 0.08, .max = 0.8, .required = true},
    {"occ_length", TEXT_INTEGER, AT(resource.occ_length), .min = 1, .max = 4},
    {"hopping", TEXT_FLAG, AT(resource.hopping)},
    {"additional_dmrs", TEXT_FLAG, AT(resource.additional_dmrs)},
    {"pi2_bpsk", TEXT_FLAG, AT(resource.pi2_bpsk)},
    {"harq_ack_bits", TEXT_INTEGER, AT(harq_ack_bits), .max = NR_UCI_MAX_BITS},
    {"sr_bits", TEXT_INTEGER, AT(sr_bits), .max = 4},
    {0},
};

static bool parse_pucch(const struct text_json *json, void *result, struct error *error)
{
    struct ctl_pucch *pucch = result;
    struct pucch_members members = {0};
    uint32_t percent;
    if (!text_read_object(json, json->root, pucch_fields, &members, error) ||
        !count_steps("max_code_rate", members.max_code_rate, 100, &percent, error))
        return false;
    members.resource.max_code_rate_percent = (uint8_t)percent;
    pucch->other_bits = (uint32_t)members.harq_ack_bits + members.sr_bits;
    return nr_pucch_capacity(&members.resource, &pucch->capacity, error);
}

bool ctl_read_grant(const char *path, struct ctl_grant *grant, struct error *error)
{
    return text_json_read_file(path, parse_grant, grant, error);
}

bool ctl_read_pucch(const char *path, struct ctl_pucch *pucch, struct error *error)
{
    return text_json_read_file(path, parse_pucch, pucch, error);
}
