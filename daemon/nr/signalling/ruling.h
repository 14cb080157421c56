/* A ruling is csid's verdict on a DCI, MAC CE or other step that the MAC has taken or proposes. */
#ifndef NR_SIGNALLING_RULING_H
#define NR_SIGNALLING_RULING_H

#include <stdbool.h>
#include <stdint.h>

/* X(NAME, number, "name", "text"). Numbers never change. Those from 1 to 31 are flags: something is amiss,
 * but the UE acts on what was sent, so csid records it. From 32 on, the step is refused and changes nothing.
 */
#define NR_RULINGS(X)                                                                                        \
    X(OK, 0, "ok", "accepted")                                                                               \
    X(PUSCH_ON_DOWNLINK, 1, "pusch_on_downlink", "the PUSCH lies on downlink symbols")                       \
    X(PDCCH_ON_UPLINK, 2, "pdcch_on_uplink", "the PDCCH lies on uplink symbols")                             \
    X(RS_ON_UPLINK, 3, "rs_on_uplink", "a triggered CSI-RS or CSI-IM lies on uplink symbols")                \
    X(SILENT, 4, "silent", "the UE is silent in the slot of the PDCCH, a CSI-RS or the PUSCH")               \
    X(PENDING, 5, "pending", "a configuration that is not yet confirmed changes this trigger state")         \
    X(OMITTED, 6, "omitted", "a report is left out, as its cell or DL BWP is not active")                    \
    X(NOT_MEASURED, 7, "not_measured", "a report has no CSI-RS occasion by its reference resource")          \
    X(NO_CPU, 8, "no_cpu", "a report finds too few free CPUs, and need not be updated")                      \
    X(LATE, 9, "late", "the PUSCH comes before Z or Z', so a report need not be updated")                    \
    X(RS_TOO_SOON, 10, "rs_too_soon", "a CSI-RS of another numerology follows the PDCCH too closely")        \
    X(STARVES, 11, "starves", "it takes CPUs that a later report needs")                                     \
    X(TOO_MANY_RESOURCES, 12, "too_many_resources", "it exceeds the UE's active CSI-RS resources or ports")  \
    X(TOO_MANY_STATES, 13, "too_many_states", "it selects more trigger states than the CSI request holds")   \
    X(DISABLED, 14, "disabled", "it names a disabled report, so the size of its CSI is unknown")             \
    X(BAD_VALUE, 32, "bad_value", "a field is out of range")                                                 \
    X(UNKNOWN_CELL, 33, "unknown_cell", "the UE has no such serving cell")                                   \
    X(INACTIVE_CELL, 34, "inactive_cell", "the serving cell is deactivated")                                 \
    X(NOT_CONFIGURED, 35, "not_configured", "the serving cell has no CSI configuration")                     \
    X(NO_ROOM, 36, "no_room", "too many commits of this UE lie ahead")                                       \
    X(UNKNOWN_LCID, 37, "unknown_lcid", "the LCID is not that of a MAC CE for CSI")                          \
    X(WRONG_LENGTH, 38, "wrong_length", "the MAC CE has the wrong length")                                   \
    X(NOT_SEMI_PERSISTENT, 39, "not_semi_persistent", "the BWP has no such semi-persistent set or report")   \
    X(UNMAPPED, 40, "unmapped", "the codepoint maps to no trigger state")                                    \
    X(EMPTY_GRANT, 41, "empty_grant", "the DCI has neither UL-SCH nor a CSI request")                        \
    X(NO_SLOT_OFFSET, 42, "no_slot_offset", "a report's slot-offset list has no entry for this row")         \
    X(SECOND_IN_SLOT, 43, "second_in_slot", "another CSI request is sent in the same slot")                  \
    X(SECOND_FOR_SLOT, 44, "second_for_slot", "another CSI request is answered in the same slot")            \
    X(INACTIVE_BWP, 45, "inactive_bwp", "a requested report belongs to a DL BWP that is not active")         \
    X(RS_BEFORE_PDCCH, 46, "rs_before_pdcch", "an aperiodic CSI-RS would precede the PDCCH")                 \
    X(MAY_IGNORE, 47, "may_ignore", "the PUSCH comes before Z or Z', so the UE may ignore the DCI")          \
    X(NOT_VALIDATED, 48, "not_validated", "the DCI fits neither the activation nor the release pattern")     \
    X(ALREADY_ACTIVE, 49, "already_active", "the report is already active")                                  \
    X(NOT_PENDING, 50, "not_pending", "no configuration is pending")                                         \
    X(NO_OCCASION, 51, "no_occasion", "no report of that channel falls in the slot")                         \
    X(NO_STATE, 52, "no_state", "no trigger state holds all the wanted reports")                             \
    X(NEEDS_SUBSELECTION, 53, "needs_subselection", "the trigger state must first be mapped by a MAC CE")

enum nr_ruling {
#define X(NAME, number, name, text) NR_RULING_##NAME = (number),
    NR_RULINGS(X)
#undef X
};

/* Whether the UE acts on the step: the ruling is NR_RULING_OK or a flag. */
static inline bool nr_ruling_stands(enum nr_ruling ruling)
{
    return ruling < NR_RULING_BAD_VALUE;
}

/* Several flags may apply at once. A mask of them has bit r for flag r, and the ruling is the lowest. */
static inline uint32_t nr_flag_bit(enum nr_ruling ruling)
{
    return ruling != NR_RULING_OK && nr_ruling_stands(ruling) ? UINT32_C(1) << ruling : 0;
}

static inline enum nr_ruling nr_first_flag(uint32_t flags)
{
    return flags ? (enum nr_ruling)__builtin_ctz(flags) : NR_RULING_OK;
}

const char *nr_ruling_name(enum nr_ruling ruling);
const char *nr_ruling_text(enum nr_ruling ruling);

#endif
