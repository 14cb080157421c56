/*
 * An immutable ASN.1 value that has met every constraint of its type, and how to read it:
 *
 *     rrc_each (report, rrc_get(config, "csi-ReportConfigToAddModList")) {
 *         int id = rrc_int(rrc_get(report, "reportConfigId"));
 *         struct rrc_value slots = rrc_get(rrc_get(rrc_get(report, "reportConfigType"), "periodic"),
 *                                          "reportSlotConfig");
 *         if (rrc_has(slots))
 *             schedule(id, rrc_name_number(slots), rrc_int(rrc_chosen(slots)));
 *     }
 *
 * Every accessor takes an absent value, and all that lies below an absent value is absent. Members of
 * [[ ]] groups are ordinary members. A name that the type lacks, or an accessor for another kind of type, is
 * a bug of ours and aborts, even when the value is absent. test_syntax_names.py fails if no test runs some
 * rrc_get or rrc_is.
 */
#ifndef RRC_SYNTAX_VALUE_H
#define RRC_SYNTAX_VALUE_H

#include "base/bits.h"
#include "rrc/syntax/schema.h"

#include <assert.h>
#include <stdatomic.h>

/* Storage, for the code that builds trees. */
struct rrc_node {
    union {
        const struct rrc_node *items; /* one per member; a list's entries; the one chosen alternative */
        const uint8_t *octets;        /* of a BIT STRING, padded with zeros */
    };
    int32_t number; /* an INTEGER or BOOLEAN; the index of an enumerator or alternative; a list's length */
    bool present;
};

/* Passed by value. Lives as long as the arena that it was built in. */
struct rrc_value {
    const struct rrc_type *type;
    const struct rrc_node *node; /* NULL when absent */
};

static inline bool rrc_has(struct rrc_value value)
{
    return value.node != NULL;
}

/* The member of a SEQUENCE, or the alternative of a CHOICE (absent unless chosen). `name` is a literal. */
#define rrc_get(value, name) rrc_get_memo((value), "" name, RRC_MEMO(name))

/* Whether an ENUMERATED holds, or a CHOICE chose, the literal `name`. False when absent. */
#define rrc_is(value, name) rrc_is_memo((value), "" name, RRC_MEMO(name))

/* rrc_get by index, from 0 and below the type's count. */
static inline struct rrc_value rrc_get_at(struct rrc_value value, uint32_t index)
{
    assert((value.type->kind == RRC_SEQUENCE || value.type->kind == RRC_CHOICE) && index < value.type->count);
    struct rrc_value member = {value.type->members[index].type, NULL};
    if (!value.node)
        return member;
    if (value.type->kind == RRC_CHOICE)
        member.node = value.node->number == (int32_t)index ? value.node->items : NULL;
    else if (value.node->items[index].present)
        member.node = &value.node->items[index];
    return member;
}

/* An INTEGER, or a BOOLEAN as 0 or 1. */
static inline int rrc_int_or(struct rrc_value value, int if_absent)
{
    assert(value.type->kind == RRC_INTEGER || value.type->kind == RRC_BOOLEAN);
    return value.node ? value.node->number : if_absent;
}

/* An INTEGER or BOOLEAN; 0 when absent. */
static inline int rrc_int(struct rrc_value value)
{
    return rrc_int_or(value, 0);
}

/* The index of an enumerator or of the chosen alternative, from 0; -1 when absent. */
static inline int rrc_index(struct rrc_value value)
{
    assert(value.type->kind == RRC_ENUMERATED || value.type->kind == RRC_CHOICE);
    return value.node ? value.node->number : -1;
}

/* The name of an enumerator or of the chosen alternative; "" when absent. */
const char *rrc_name(struct rrc_value value);

/* The first run of digits in rrc_name(): 20 for slots20, 4 for p4 or table4-r17. 0 when absent or without
 * any.
 */
int rrc_name_number(struct rrc_value value);

/* The alternative that a CHOICE chose. For an absent CHOICE: its first alternative, absent. */
static inline struct rrc_value rrc_chosen(struct rrc_value value)
{
    assert(value.type->kind == RRC_CHOICE);
    return rrc_get_at(value, value.node ? (uint32_t)value.node->number : 0);
}

/* A BIT STRING, its leading (left-most) bit first. No bits when absent. */
static inline struct bits rrc_bits(struct rrc_value value)
{
    assert(value.type->kind == RRC_BIT_STRING);
    return value.node ? (struct bits){value.node->octets, (uint32_t)value.type->max} : (struct bits){NULL, 0};
}

/* A BIT STRING of at most 57 bits as a number: its right-most bit is bit 0. 0 when absent. */
static inline uint64_t rrc_mask(struct rrc_value value)
{
    struct bit_reader reader = {.bits = rrc_bits(value)};
    assert(value.type->max <= 57);
    return bits_get(&reader, reader.bits.count);
}

/* The length of a list; 0 when absent. */
static inline unsigned rrc_count(struct rrc_value list)
{
    assert(list.type->kind == RRC_LIST);
    return list.node ? (unsigned)list.node->number : 0;
}

/* Absent past the end. */
static inline struct rrc_value rrc_item(struct rrc_value list, unsigned index)
{
    if (index >= rrc_count(list))
        return (struct rrc_value){list.type->element, NULL};
    assert(list.node && list.node->items);
    return (struct rrc_value){list.type->element, &list.node->items[index]};
}

/* A `for` that declares `item` and runs it over a list. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `item` is a name being declared. */
#define rrc_each(item, list)                                                                                 \
    for (struct rrc_value item##_list = (list), item = rrc_item(item##_list, 0); rrc_has(item);              \
         item = rrc_item(item##_list, (unsigned)(item.node - item##_list.node->items) + 1))
/* NOLINTEND(bugprone-macro-parentheses) */

/*
 * How rrc_get and rrc_is avoid comparing strings: each call site remembers, in one word that threads may
 * share, the type that it was last given (above the low octet) and its name's index in that type (in the low
 * octet).
 */
struct rrc_site {
    _Atomic uint64_t memo; /* 0 until the site has run */
    const char *place;
};

#define RRC_QUOTE(text) #text
/* NOLINTNEXTLINE(bugprone-macro-parentheses): `name` is a string literal to be joined */
#define RRC_PLACE(line, counter, name) (__FILE__ ":" RRC_QUOTE(line) ": site " RRC_QUOTE(counter) ": " name)

/* The sites lie in a section of their own, from which test_syntax_names.py learns that the tests run them
 * all. */
#define RRC_MEMO(name)                                                                                       \
    __extension__({                                                                                          \
        static struct rrc_site rrc_site                                                                      \
            __attribute__((section("rrc_sites"))) = {0, RRC_PLACE(__LINE__, __COUNTER__, name)};             \
        &rrc_site.memo;                                                                                      \
    })

/* rrc_type_find for a name that must exist. */
uint32_t rrc_index_of(const struct rrc_type *type, const char *name);

static inline uint32_t rrc_index_of_memo(const struct rrc_type *type, const char *name,
                                         _Atomic uint64_t *memo)
{
    uint64_t key = (uint64_t)(uintptr_t)type << 8;
    uint64_t index = atomic_load_explicit(memo, memory_order_relaxed) ^ key;
    if (index > UINT8_MAX) {
        index = rrc_index_of(type, name);
        atomic_store_explicit(memo, key | index, memory_order_relaxed);
    }
    return (uint32_t)index;
}

static inline struct rrc_value rrc_get_memo(struct rrc_value value, const char *name, _Atomic uint64_t *memo)
{
    return rrc_get_at(value, rrc_index_of_memo(value.type, name, memo));
}

static inline bool rrc_is_memo(struct rrc_value value, const char *name, _Atomic uint64_t *memo)
{
    return rrc_index(value) == (int)rrc_index_of_memo(value.type, name, memo);
}

#endif
