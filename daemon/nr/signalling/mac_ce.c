#include "nr/signalling/mac_ce.h"

#include "base/macros.h"

#include <string.h>

enum {
    TOP_BIT = 0x80, /* of the first octet: A/D, L or R */
    IM_BIT = 0x40,
    SET_ID_MASK = 0x3f,
    TCI_MASK = 0x7f,
    REPORTS_MASK = 0x0f,
};

static void put(struct nr_mac_ce *ce, unsigned octet)
{
    ce->payload[ce->length++] = (uint8_t)octet;
}

static bool build_subselection(const struct nr_mac_ce_fields *fields, struct nr_mac_ce *ce)
{
    if (fields->subselection.octets == 0 || fields->subselection.octets > NR_SUBSELECTION_OCTETS)
        return false;
    for (unsigned i = 0; i < fields->subselection.octets; i++)
        put(ce, fields->subselection.states[i]);
    return true;
}

static bool build_reports(const struct nr_mac_ce_fields *fields, struct nr_mac_ce *ce)
{
    bool enhanced = fields->lcid == NR_LCID_SP_SUB_REPORTS;
    if (fields->reports.ltm)
        ce->payload[0] |= TOP_BIT;
    put(ce, fields->reports.active);
    for (unsigned i = 0; enhanced && i < NR_MAC_CE_REPORTS; i++)
        if (fields->reports.active >> i & 1)
            put(ce, fields->reports.sub_configs[i]);
    return fields->reports.active <= REPORTS_MASK && !(enhanced && fields->reports.ltm);
}

static bool build_sets(const struct nr_mac_ce_fields *fields, struct nr_mac_ce *ce)
{
    unsigned count = fields->sets.tci_count;
    if (fields->sets.nzp_set > SET_ID_MASK || (fields->sets.has_im && fields->sets.im_set > SET_ID_MASK) ||
        count > NR_MAC_CE_MAX_TCI || fields->sets.activate != (count > 0))
        return false;
    if (fields->sets.activate)
        ce->payload[0] |= TOP_BIT;
    put(ce, (fields->sets.has_im ? (unsigned)IM_BIT : 0) | fields->sets.nzp_set);
    if (fields->sets.has_im)
        put(ce, fields->sets.im_set);
    for (unsigned i = 0; i < count; i++) {
        if (fields->sets.tci[i] > TCI_MASK)
            return false;
        put(ce, fields->sets.tci[i]);
    }
    return true;
}

/* Octets beyond the longest list hold only bits that the UE ignores. */
static bool parse_subselection(const struct nr_mac_ce *ce, struct nr_mac_ce_fields *fields)
{
    fields->subselection.octets = (uint8_t)MIN(ce->length - 1, NR_SUBSELECTION_OCTETS);
    memcpy(fields->subselection.states, ce->payload + 1, fields->subselection.octets);
    return true;
}

static bool parse_reports(const struct nr_mac_ce *ce, struct nr_mac_ce_fields *fields)
{
    bool enhanced = ce->lcid == NR_LCID_SP_SUB_REPORTS;
    unsigned at = 2;
    fields->reports.ltm = !enhanced && (ce->payload[0] & TOP_BIT);
    fields->reports.active = ce->payload[1] & REPORTS_MASK;
    for (unsigned i = 0; enhanced && i < NR_MAC_CE_REPORTS; i++)
        if (fields->reports.active >> i & 1)
            fields->reports.sub_configs[i] = ce->payload[at++];
    return at == ce->length;
}

static bool parse_sets(const struct nr_mac_ce *ce, struct nr_mac_ce_fields *fields)
{
    unsigned at = 2;
    fields->sets.activate = ce->payload[0] & TOP_BIT;
    fields->sets.has_im = ce->payload[1] & IM_BIT;
    fields->sets.nzp_set = ce->payload[1] & SET_ID_MASK;
    if (fields->sets.has_im)
        fields->sets.im_set = ce->payload[at++] & SET_ID_MASK;
    if (!fields->sets.activate)
        return at == ce->length;
    if (ce->length <= at || ce->length - at > NR_MAC_CE_MAX_TCI)
        return false;
    while (at < ce->length)
        fields->sets.tci[fields->sets.tci_count++] = ce->payload[at++] & TCI_MASK;
    return true;
}

static const struct form {
    uint16_t lcid;
    bool (*build)(const struct nr_mac_ce_fields *fields, struct nr_mac_ce *ce);
    bool (*parse)(const struct nr_mac_ce *ce, struct nr_mac_ce_fields *fields);
} forms[] = {
    {NR_LCID_SP_REPORTS, build_reports, parse_reports},
    {NR_LCID_SP_SUB_REPORTS, build_reports, parse_reports},
    {NR_LCID_SUBSELECTION, build_subselection, parse_subselection},
    {NR_LCID_SP_SETS, build_sets, parse_sets},
};

static const struct form *find_form(unsigned lcid)
{
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        if (forms[i].lcid == lcid)
            return &forms[i];
    return NULL;
}

enum nr_ruling nr_mac_ce_build(const struct nr_mac_ce_fields *fields, struct nr_mac_ce *ce)
{
    const struct form *form = find_form(fields->lcid);
    if (!form)
        return NR_RULING_UNKNOWN_LCID;
    struct nr_mac_ce built = {.lcid = fields->lcid};
    put(&built, (unsigned)fields->serving_cell << 2 | fields->bwp);
    if (fields->serving_cell > 31 || fields->bwp > 3 || !form->build(fields, &built))
        return NR_RULING_BAD_VALUE;
    *ce = built;
    return NR_RULING_OK;
}

enum nr_ruling nr_mac_ce_parse(const struct nr_mac_ce *ce, struct nr_mac_ce_fields *fields)
{
    const struct form *form = find_form(ce->lcid);
    if (!form)
        return NR_RULING_UNKNOWN_LCID;
    if (ce->length < 2 || ce->length > NR_MAC_CE_MAX_OCTETS)
        return NR_RULING_WRONG_LENGTH;
    memset(fields, 0, sizeof *fields);
    fields->lcid = ce->lcid;
    fields->serving_cell = ce->payload[0] >> 2 & 31;
    fields->bwp = ce->payload[0] & 3;
    return form->parse(ce, fields) ? NR_RULING_OK : NR_RULING_WRONG_LENGTH;
}
