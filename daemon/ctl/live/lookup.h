/* From what a user types to what the protocol needs: UEs, cells, slots and files. */
#ifndef CTL_LIVE_LOOKUP_H
#define CTL_LIVE_LOOKUP_H

#include "ctl/live/daemon.h"

/* "17", or "rnti:0x4601". */
struct ctl_ue_name {
    uint64_t number;
    bool is_rnti;
};

/* "512.19" for SFN 512 and slot 19, or "+4" for so many slots after the cell's latest. */
struct ctl_slot_name {
    bool relative;
    uint32_t sfn, slot;
};

/* A number that need not be given. */
struct ctl_optional {
    uint32_t value;
    bool given;
};

bool ctl_parse_ue(const char *text, void *name, struct error *error);
bool ctl_parse_slot(const char *text, void *name, struct error *error);

/* Rows of an option table. */
#define CTL_UE_ARGUMENT(type, member)                                                                        \
    "UE", TEXT_CUSTOM, TEXT_AT(type, member), .parse = ctl_parse_ue, .positional = true, .required = true,   \
                                              .help = "the UE's id, or rnti:NUMBER"
#define CTL_CELL_ARGUMENT(type, member)                                                                      \
    "CELL", TEXT_INTEGER, TEXT_AT(type, member), .max = UINT32_MAX, .positional = true,                      \
                                                 .help = "the cell's id"
#define CTL_SLOT_OPTION(name, type, member)                                                                  \
    name, TEXT_CUSTOM, TEXT_AT(type, member), .parse = ctl_parse_slot, .value_name = "SFN.SLOT|+N"
/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is a member's name */
#define CTL_CELL_OPTION(type, member)                                                                        \
    "cell", TEXT_INTEGER, TEXT_AT(type, member.value), TEXT_GIVEN(type, member.given), .max = UINT32_MAX,    \
                                                                                       .value_name = "ID"
/* NOLINTEND(bugprone-macro-parentheses) */

/* Calls `visit` for every UE, or for those of one cell. A summary lives only during its call. */
bool ctl_each_ue(struct ctl_daemon *daemon, struct ctl_optional cell,
                 void (*visit)(void *context, const Csid__V1__UeSummary *ue), void *context);

bool ctl_find_ue_id(struct ctl_daemon *daemon, struct ctl_ue_name name, uint64_t *id);

/* A UE's status, which is sure to have its `ue` and at least one serving cell. NULL with the cause. */
Csid__V1__UeStatus *ctl_find_ue(struct ctl_daemon *daemon, struct ctl_ue_name name);

/* The UE's serving cell with this id; by default its primary one. */
Csid__V1__ServingStatus *ctl_find_serving(struct ctl_daemon *daemon, const Csid__V1__UeStatus *ue,
                                          struct ctl_optional cell);

/* The daemon's status, with its cells in the order of their ids. Each is sure to have its `cell`. */
Csid__V1__Status *ctl_get_status(struct ctl_daemon *daemon);

/* NULL if there is no such cell. */
Csid__V1__CellStatus *ctl_cell_in(const Csid__V1__Status *status, uint32_t id);

/* The cell with this id or, if none is given, the daemon's only cell. NULL with the cause. */
Csid__V1__CellStatus *ctl_find_cell(struct ctl_daemon *daemon, struct ctl_optional cell);

/* Turns a slot as the user typed it into a time. Before a cell's first slot, "+N" counts from slot 0.0. */
bool ctl_slot_in(struct ctl_daemon *daemon, const Csid__V1__CellStatus *cell, struct ctl_slot_name name,
                 Csid__V1__Time *time);
bool ctl_find_slot(struct ctl_daemon *daemon, uint32_t cell, struct ctl_slot_name name, Csid__V1__Time *time);
void ctl_advance(const Csid__V1__Cell *cell, Csid__V1__Time *time, uint32_t slots);

/* A JSON file as a message in the daemon's arena. A UeChange is written as wire_ue_from_json() takes it. */
void *ctl_read_message(struct ctl_daemon *daemon, const char *path, const ProtobufCMessageDescriptor *type);

#endif
