/* The notation of the schema tables, and the types that several of them share. Private to this folder. */
#ifndef RRC_SYNTAX_SCHEMA_NOTATION_H
#define RRC_SYNTAX_SCHEMA_NOTATION_H

#include "rrc/syntax/schema.h"

/* Name a type rather than nest more than two deep: each level multiplies clang-tidy's work by some 16. */
/* clang-format off */
#define TYPE(...) ((const struct rrc_type){__VA_ARGS__})
#define ROWS(field, row, ...) .field = (row[]){__VA_ARGS__}, .count = sizeof((row[]){__VA_ARGS__}) / sizeof(row)
#define MEMBERS(...) ROWS(members, const struct rrc_member, __VA_ARGS__)

#define NOTHING                  TYPE(.kind = RRC_NULL)
#define BOOLEAN                  TYPE(.kind = RRC_BOOLEAN, .max = 1)
#define INTEGER(low, high)       TYPE(.kind = RRC_INTEGER, .min = (low), .max = (high))
#define BITS(size)               TYPE(.kind = RRC_BIT_STRING, .min = (size), .max = (size))
#define ENUMERATED(...)          TYPE(.kind = RRC_ENUMERATED, ROWS(enumerators, const char *const, __VA_ARGS__))
#define LIST(most, type)         TYPE(.kind = RRC_LIST, .min = 1, .max = (most), .element = &(type))
#define EXACTLY(size, type)      TYPE(.kind = RRC_LIST, .min = (size), .max = (size), .element = &(type))
#define SEQUENCE(...)            TYPE(.kind = RRC_SEQUENCE, MEMBERS(__VA_ARGS__))
#define CHOICE(...)              TYPE(.kind = RRC_CHOICE, MEMBERS(__VA_ARGS__))
#define EXTENSIBLE_SEQUENCE(...) TYPE(.kind = RRC_SEQUENCE, .extensible = true, MEMBERS(__VA_ARGS__))
#define EXTENSIBLE_CHOICE(...)   TYPE(.kind = RRC_CHOICE, .extensible = true, MEMBERS(__VA_ARGS__))
#define SETUP_RELEASE(type) \
    TYPE(.kind = RRC_CHOICE, .setup_release = true, MEMBERS(ALT("release", NOTHING), ALT("setup", type)))

/* Members: mandatory; optional with Need R or S; optional with Need M; optional in the nth [[ ]] group. */
#define REQ(name, type)          {name, &(type), RRC_MANDATORY, 0}
#define OPT(name, type)          {name, &(type), RRC_NEED_R, 0}
#define KEEP(name, type)         {name, &(type), RRC_NEED_M, 0}
#define EXT(n, name, type)       {name, &(type), RRC_NEED_R, n}

/* Alternatives: in the root; the nth added. */
#define ALT(name, type)          {name, &(type), RRC_MANDATORY, 0}
#define EXT_ALT(n, name, type)   {name, &(type), RRC_MANDATORY, n}

/* A ToAddModList and its ToReleaseList, in the nth group or (0) in the root. */
#define ADD_AND_RELEASE(n, stem, suffix, most, entry, id) \
    {stem "ToAddModList" suffix, &LIST(most, entry), RRC_ADD_MOD, n}, \
    {stem "ToReleaseList" suffix, &LIST(most, id), RRC_RELEASE, n}

/* A periodicity, as an alternative that holds the offset. */
#define SLOTS(period)            ALT("slots" #period, INTEGER(0, (period) - 1))

#define BWP_ID                   INTEGER(0, 4)
#define TCI_STATE_ID             INTEGER(0, 127)
#define NZP_RESOURCE_ID          INTEGER(0, 191)
#define IM_RESOURCE_ID           INTEGER(0, 31)
#define SET_ID                   INTEGER(0, 63)
#define RESOURCE_CONFIG_ID       INTEGER(0, 111)
#define REPORT_CONFIG_ID         INTEGER(0, 47)
#define SUB_CONFIG_ID            INTEGER(0, 7)
/* clang-format on */

/* resource.c */
extern const struct rrc_type rrc_nzp_resource, rrc_nzp_resource_set, rrc_im_resource, rrc_im_resource_set,
    rrc_ssb_resource_set, rrc_resource_config;

/* codebook.c */
extern const struct rrc_type rrc_codebook, rrc_codebook_r16, rrc_codebook_r17, rrc_codebook_v1730,
    rrc_codebook_r18;

/* report.c */
extern const struct rrc_type rrc_report_config, rrc_ltm_report_config;

#endif
