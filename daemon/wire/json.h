/* Any message of the protocol as JSON, and back, by its descriptor.
 *
 * Members have the names of the .proto files. An enum is its value's name in lower case, without the prefix
 * that all share ("outer_loop"); in reading, case, "-" and "_" count for nothing. Octets are hex. A 64-bit
 * number above 2^53 is written as a string, and any may be read from one. */
#ifndef WIRE_JSON_H
#define WIRE_JSON_H

#include "csid/v1/ue.pb-c.h"
#include "text/json.h"
#include "wire/arena.h"

enum {
    WIRE_RRC_FILE_LIMIT = 1 << 20
};

/* Leaves out what is absent, unless the protocol gives it a default. NULL when out of memory. */
cJSON *wire_to_json(const ProtobufCMessage *message);

/* An enum's value as JSON has it, or "unknown". Returns `text`. */
const char *wire_enum_name(const ProtobufCEnumDescriptor *type, int value, char text[static 48]);

struct wire_reader {
    const struct text_json *json;
    struct wire_arena *arena; /* receives the messages, which do not point into the JSON */
    const char *path;         /* of the JSON file, to find those that it names; NULL for the working folder */
};

/* NULL, with the line, the path and the cause. A string in the place of an RrcMessage names its file. */
void *wire_from_json(const struct wire_reader *reader, const cJSON *node,
                     const ProtobufCMessageDescriptor *type, struct error *error);

/* The UeChange that adds a UE, from a Ue in which each serving cell may have a member "config": its
 * RrcMessage. */
Csid__V1__UeChange *wire_ue_from_json(const struct wire_reader *reader, const cJSON *node,
                                      struct error *error);

/* A configuration from a file of JER, hex or binary UPER. Only its form is checked. */
Csid__V1__RrcMessage *wire_rrc_from_file(struct wire_arena *arena, const char *path, struct error *error);

/* Resolves the path `name`, as written in the file `from`, which may be NULL. Returns `path`, or NULL if that
 * is too short. */
const char *wire_path_from(const char *from, const char *name, char *path, size_t size);

#endif
