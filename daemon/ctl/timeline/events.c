#include "ctl/timeline/events.h"

#include "base/macros.h"
#include "ctl/output.h"
#include "text/digits.h"
#include "text/fields/object.h"
#include "text/input.h"

#include <stdlib.h>
#include <string.h>

struct pusch {
    struct nr_grant grant;
    uint8_t row;
    bool has_k2;
    bool has_row;
};

struct event {
    struct nr_commit commit;
    const char *type;
    struct pusch puschs[NR_MAX_GRANTED_PUSCHS];
    bool has_dl;
    bool has_ul;
};

static bool parse_payload(const char *text, void *value, struct error *error)
{
    struct nr_mac_ce *ce = value;
    uint8_t octets[1024];
    size_t size = 0;
    if (*text && !text_parse_hex(text, octets, sizeof octets, &size, error))
        return false;
    ce->length = (uint16_t)size;
    memcpy(ce->payload, octets, MIN(size, sizeof ce->payload));
    return true;
}

static bool parse_fdra(const char *text, void *value, struct error *error)
{
    struct nr_sp_fields *fields = value;
    size_t bits = strlen(text);
    if (bits == 0 || bits > 32 || strspn(text, "01") != bits)
        return refuse(error, "expected 1 to 32 digits, each 0 or 1");
    fields->fdra = (uint32_t)strtoul(text, NULL, 2);
    fields->fdra_bits = (uint8_t)bits;
    return true;
}

#define AT(member) TEXT_AT(struct event, commit.member)

static const struct text_field pusch_fields[] = {
    {"start_symbol", TEXT_INTEGER, TEXT_AT(struct pusch, grant.start_symbol), .max = 13, .required = true},
    {"symbols", TEXT_INTEGER, TEXT_AT(struct pusch, grant.symbols), .min = 1, .max = 14, .required = true},
    {"k2", TEXT_INTEGER, TEXT_AT(struct pusch, grant.k2), TEXT_GIVEN(struct pusch, has_k2), .max = 128},
    {"row", TEXT_INTEGER, TEXT_AT(struct pusch, row), TEXT_GIVEN(struct pusch, has_row), .max = 63},
    {0},
};

static const struct text_field common_fields[] = {
    {"type", TEXT_STRING, TEXT_AT(struct event, type)},
    {"slot", TEXT_INTEGER, AT(slot), .max = CTL_TIMELINE_LAST_SLOT, .required = true},
    {0},
};

static const struct text_field grant_fields[] = {
    {"", TEXT_INLINE, .fields = common_fields},
    {"format", TEXT_CHOICE, AT(dci.format), TEXT_CHOICES("0_1", "0_2", "0_3")},
    {"last_symbol", TEXT_INTEGER, AT(dci.last_symbol), .max = 13, .required = true},
    {"csi_request", TEXT_INTEGER, AT(dci.csi_request), .max = 255, .required = true},
    {"pusch", TEXT_OBJECT, TEXT_LIST(struct event, puschs, commit.dci.pusch_count), .fields = pusch_fields,
     .required = true},
    {0},
};

static const struct text_field dci_fields[] = {
    {"", TEXT_INLINE, .fields = grant_fields},
    {"ul_sch", TEXT_FLAG, AT(dci.ul_sch)},
    {"harq_ack", TEXT_FLAG, AT(dci.harq_ack)},
    {0},
};

static const struct text_field sp_dci_fields[] = {
    {"", TEXT_INLINE, .fields = grant_fields},
    {"harq_process", TEXT_INTEGER, AT(dci.sp.harq_process), .max = 31},
    {"rv", TEXT_INTEGER, AT(dci.sp.rv), .max = 3},
    {"mcs", TEXT_INTEGER, AT(dci.sp.mcs), .max = 31, .required = true},
    {"fdra", TEXT_CUSTOM, AT(dci.sp), .parse = parse_fdra, .required = true},
    {"resource_allocation", TEXT_CHOICE, AT(dci.sp.allocation),
     TEXT_CHOICES("type0", "type1", "dynamic", "type2"), .required = true},
    {0},
};

static const struct text_field mac_ce_fields[] = {
    {"", TEXT_INLINE, .fields = common_fields},
    {"lcid", TEXT_INTEGER, AT(mac_ce.lcid), .max = UINT16_MAX, .required = true},
    {"payload", TEXT_CUSTOM, AT(mac_ce), .parse = parse_payload, .required = true},
    {0},
};

static const struct text_field bwp_fields[] = {
    {"", TEXT_INLINE, .fields = common_fields},
    {"dl", TEXT_INTEGER, AT(bwp.dl), TEXT_GIVEN(struct event, has_dl), .max = CSI_STATE_BWPS - 1},
    {"ul", TEXT_INTEGER, AT(bwp.ul), TEXT_GIVEN(struct event, has_ul), .max = CSI_STATE_BWPS - 1},
    {0},
};

/* By enum nr_commit_kind. */
static const char *const type_names[] = {"dci", "sp_dci", "mac_ce", "bwp", NULL};
static const struct text_field *const type_fields[] = {dci_fields, sp_dci_fields, mac_ce_fields, bwp_fields};

static bool complete_dci(struct event *event, struct error *error)
{
    struct nr_dci *dci = &event->commit.dci;
    if (dci->pusch_count == 0 || (dci->pusch_count > 1 && !dci->ul_sch))
        return refuse(error, "%u PUSCHs: a DCI schedules one, or with UL-SCH up to 8", dci->pusch_count);
    for (unsigned i = 0; i < dci->pusch_count; i++) {
        const struct pusch *pusch = &event->puschs[i];
        bool requests = dci->csi_request || event->commit.kind == NR_COMMIT_SP_DCI;
        if (dci->ul_sch ? !pusch->has_k2 : requests && !pusch->has_row)
            return refuse(error, "pusch[%u] needs %s", i,
                          dci->ul_sch ? "\"k2\"" : "\"row\", as it has no UL-SCH");
        if (pusch->grant.start_symbol + pusch->grant.symbols > NR_SLOT_SYMBOLS)
            return refuse(error, "pusch[%u]: %u symbols from symbol %u leave the slot", i,
                          pusch->grant.symbols, pusch->grant.start_symbol);
        dci->pusch[i] = pusch->grant;
    }
    dci->row = event->puschs[0].row;
    return true;
}

static bool complete(struct event *event, const struct rrc_context *cell, struct error *error)
{
    struct nr_commit *commit = &event->commit;
    commit->cell = cell->cell;
    if (commit->kind == NR_COMMIT_BWP) {
        if (event->has_dl && !cell->bwps[commit->bwp.dl].size)
            return refuse(error, "the cell has no DL BWP %u: no --bwp gives it", commit->bwp.dl);
        commit->bwp.dl = event->has_dl ? commit->bwp.dl : NR_NO_ID;
        commit->bwp.ul = event->has_ul ? commit->bwp.ul : NR_NO_ID;
        return event->has_dl || event->has_ul || refuse(error, "a BWP switch needs \"dl\", \"ul\" or both");
    }
    if (commit->kind != NR_COMMIT_MAC_CE)
        return complete_dci(event, error);
    if (commit->mac_ce.lcid == NR_LCID_SUBSELECTION) /* it may run on past the last state */
        commit->mac_ce.length = MIN(commit->mac_ce.length, NR_MAC_CE_MAX_OCTETS);
    return true;
}

static bool read_event(const struct text_json *json, const cJSON *node, const struct rrc_context *cell,
                       int64_t earliest, struct nr_commit *commit, struct error *error)
{
    const cJSON *type = cJSON_GetObjectItemCaseSensitive(node, "type");
    unsigned kind;
    if (!type)
        return text_json_refuse(json, node, error, "expected an object with a \"type\"");
    if (!text_get_choice(json, type, type_names, &kind, error))
        return false;
    struct event event;
    memset(&event, 0, sizeof event);
    event.commit.kind = (uint8_t)kind;
    if (!text_read_object(json, node, type_fields[kind], &event, error))
        return false;
    if (event.commit.slot < earliest)
        return text_json_refuse(json, node, error,
                                "slot %lld follows slot %lld: events must be in time order",
                                (long long)event.commit.slot, (long long)earliest);
    if (!complete(&event, cell, error)) {
        text_json_locate(json, node, error);
        return false;
    }
    *commit = event.commit;
    return true;
}

bool ctl_read_events(const char *path, const struct rrc_context *cell, struct ctl_events *events,
                     struct error *error)
{
    struct text_json json;
    if (!text_json_load(path, &json, error))
        return false;
    bool good = text_check_array(&json, json.root, 0, SIZE_MAX, error);
    struct nr_commit *commits = ctl_allocate(((size_t)cJSON_GetArraySize(json.root) + 1) * sizeof *commits);
    size_t count = 0;
    for (const cJSON *node = json.root->child; good && node; node = node->next, count++)
        good = read_event(&json, node, cell, count ? commits[count - 1].slot : 0, &commits[count], error);
    text_json_free(&json);
    if (!good) {
        free(commits);
        return refuse_in(error, "%s", text_file_name(path));
    }
    *events = (struct ctl_events){commits, count};
    return true;
}
