/* Conversions between the structs of csid.h and protobuf-c's structs for the protocol: lists and small
 * values.
 *
 * In all of convert/, client_write_*() makes a message and client_read_*() reads one. A result lies in the
 * arena, whose `full` the caller checks, and may point into what it was made from. A message to read may be
 * NULL where the protocol lets it be absent. */
#ifndef CLIENT_CONVERT_COMMON_H
#define CLIENT_CONVERT_COMMON_H

#include "client/csid.h"
#include "csid/v1/csid.pb-c.h"
#include "wire/make.h"

/* Fills a message's list from `count` values, each through `write(arena, &value)`. */
#define WRITE_LIST(arena, message, field, values, count, write)                                              \
    do {                                                                                                     \
        __typeof__((message)->field) list_;                                                                  \
        size_t count_ = (message)->n_##field = ALLOC(arena, list_, count);                                   \
        (message)->field = list_;                                                                            \
        for (size_t i_ = 0; i_ < count_; i_++)                                                               \
            list_[i_] = write(arena, &(values)[i_]);                                                         \
    } while (0)

/* Fills a message's list of numbers from `count` values. */
#define WRITE_NUMBERS(arena, message, field, values, count)                                                  \
    WRITE_LIST(arena, message, field, values, count, CLIENT_AS_IS)
#define CLIENT_AS_IS(arena, value) (*(value))

/* Points `values` at a message's list, each element through `read(arena, element)`, and sets `count`. */
#define READ_LIST(arena, values, count, message, field, read)                                                \
    do {                                                                                                     \
        __typeof__(read(arena, (message)->field[0])) *list_;                                                 \
        (count) = (__typeof__(count))ALLOC(arena, list_, (message)->n_##field);                              \
        (values) = list_;                                                                                    \
        for (size_t i_ = 0; i_ < (count); i_++)                                                              \
            list_[i_] = read(arena, (message)->field[i_]);                                                   \
    } while (0)

/* Copies as much of a message's list of numbers as fits an array. */
#define READ_NUMBERS(array, message, field)                                                                  \
    do {                                                                                                     \
        for (size_t n_ = 0; n_ < (message)->n_##field && n_ < sizeof(array) / sizeof *(array); n_++)         \
            (array)[n_] = (__typeof__(*(array)))(message)->field[n_];                                        \
    } while (0)

/* The enum csid_result for csid's refusal of a request; CSID_OK if `error` is NULL. */
static inline int client_result_of(const Csid__V1__Error *error)
{
    if (!error)
        return CSID_OK;
    int code = (int)error->code;
    return code > 0 && code < -CSID_ERR_DOWN ? -code : CSID_ERR_INVALID;
}

/* A message's string, or "" if it is absent. */
static inline const char *client_text(const char *text)
{
    return text ? text : "";
}

Csid__V1__Time *client_write_time(struct wire_arena *arena, struct csid_time time);
Csid__V1__Band *client_write_band(struct wire_arena *arena, struct csid_band band);
Csid__V1__Symbols *client_write_symbols(struct wire_arena *arena, struct csid_symbols symbols);
struct csid_time client_read_time(const Csid__V1__Time *time);
struct csid_band client_read_band(const Csid__V1__Band *band);
struct csid_choice client_read_choice(const Csid__V1__McsChoice *message);

static inline ProtobufCBinaryData client_write_bytes(const void *data, size_t size)
{
    return (ProtobufCBinaryData){size, (uint8_t *)data};
}

/* Reads little-endian Q1.15 numbers. NULL unless there are exactly `count`. */
const int16_t *client_read_fixed(struct wire_arena *arena, ProtobufCBinaryData octets, size_t count);

/* Fills in the beta offsets that were left as 0, each from the one before. */
struct csid_betas client_complete_betas(struct csid_betas betas);

#endif
