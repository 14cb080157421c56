/* Reads and checks the fields of a client's message. A wrong field fails the call, with a text that names it,
 * and reads as a harmless value: so read a run of fields, then ask call_good() once, before acting on them.
 */
#ifndef SERVER_CALL_FIELDS_H
#define SERVER_CALL_FIELDS_H

#include "base/bits.h"
#include "server/call/call.h"

/* For the macros below. `field` is the name of a field of `message`. */
__attribute__((cold)) void call_fail_range(struct call *call, const void *message, const char *field,
                                           int64_t value, int64_t min, int64_t max);
__attribute__((cold)) void call_fail_absent(struct call *call, const void *message, const char *field);
size_t call_count(struct call *call, const void *message, const char *field, size_t count, size_t min,
                  size_t max);

static inline int64_t call_within(struct call *call, const void *message, const char *field, int64_t value,
                                  int64_t min, int64_t max)
{
    if (value >= min && value <= max)
        return value;
    call_fail_range(call, message, field, value, min, max);
    return min;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): `field` is a member's name */
/* A number from `min` to `max`. ITEM reads entry `i` of a list. */
#define WITHIN(call, message, field, min, max) call_within(call, message, #field, (message)->field, min, max)
#define U8(call, message, field, min, max) ((uint8_t)WITHIN(call, message, field, min, max))
#define U16(call, message, field, min, max) ((uint16_t)WITHIN(call, message, field, min, max))
#define ITEM(call, message, field, i, min, max)                                                              \
    call_within(call, message, #field " has an entry that", (message)->field[i], min, max)

/* The length of a list, or the number of octets in a field of bytes; never more than `max`. */
#define COUNT(call, message, field, min, max)                                                                \
    call_count(call, message, #field, (message)->n_##field, min, max)
#define OCTETS(call, message, field, min, max)                                                               \
    call_count(call, message, #field, (message)->field.len, min, max)

/* Whether a required number, or a required message, is present. TIME reads a required Time. */
#define HAS(call, message, field) ((message)->has_##field || (call_fail_absent(call, message, #field), false))
#define HAS_MESSAGE(call, message, field)                                                                    \
    ((message)->field || (call_fail_absent(call, message, #field), false))
#define TIME(call, message, field)                                                                           \
    (HAS_MESSAGE(call, message, field) ? call_time((message)->field) : (struct core_time){0})
/* NOLINTEND(bugprone-macro-parentheses) */

static inline struct core_time call_time(const Csid__V1__Time *time)
{
    return (struct core_time){time->cell, time->sfn, time->slot};
}

/* False for MCS_TABLE_UNSPECIFIED. */
bool call_read_mcs_table(struct call *call, const void *message, Csid__V1__McsTable value,
                         enum adapt_table *table);

/* Fills `prbs` from the bitmap in `octets`, and returns it. NULL without `has`. */
const struct adapt_prbs *call_read_prbs(struct call *call, const void *message, bool has,
                                        ProtobufCBinaryData octets, struct adapt_prbs *prbs);

/* Converts from the peer's bit order to the core's. `message` may be NULL; `name` is for the refusal. */
struct bits call_read_bits(struct call *call, const Csid__V1__Bits *message, const char *name);

/* Fills `bwps` by BWP id, with size 0 where the list has none. */
void call_read_bwps(struct call *call, Csid__V1__Bwp *const *list, size_t count,
                    struct nr_band bwps[NR_BWP_IDS]);

/* The µ of a subcarrier spacing. `name` is for the refusal. */
uint8_t call_read_numerology(struct call *call, const char *name, uint32_t scs_khz);

/* A NULL `symbols` stands for the whole slot. */
void call_read_symbols(struct call *call, const Csid__V1__Symbols *symbols, uint8_t *start, uint8_t *count);

struct rrc_input call_read_rrc(struct call *call, const Csid__V1__RrcMessage *message);
struct nr_pucch_resource call_read_pucch(struct call *call, const Csid__V1__PucchFormat *shape);
struct nr_fapi_limits call_read_map_limits(struct call *call, const Csid__V1__PhyLimits *limits);
void call_read_dci(struct call *call, const Csid__V1__Dci *message, struct nr_dci *dci);

#endif
