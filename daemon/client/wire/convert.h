/* Between the structs of csid.h and the protocol's messages. Results lie in the arena, and may point into
 * what they were made from. A message to read may be NULL where the protocol lets it be absent. */
#ifndef CLIENT_WIRE_CONVERT_H
#define CLIENT_WIRE_CONVERT_H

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

/* The same for numbers. */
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

/* ---- common.c ---- */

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

/* Little-endian Q1.15; NULL unless there are exactly `count`. */
const int16_t *client_read_fixed(struct wire_arena *arena, ProtobufCBinaryData octets, size_t count);

/* ---- setup.c ---- */

/* The counts of their arrays have been checked. */
Csid__V1__Cell *client_write_cell(struct wire_arena *arena, const struct csid_cell *cell);
Csid__V1__UeChange *client_write_change(struct wire_arena *arena, const struct csid_ue_change *change);

Csid__V1__PhyLimits *client_write_limits(struct wire_arena *arena, const struct csid_phy_limits *limits);
Csid__V1__PucchFormat *client_write_pucch(struct wire_arena *arena, const struct csid_pucch_format *shape);
struct csid_cell client_read_cell(struct wire_arena *arena, const Csid__V1__Cell *message);

/* ---- reports.c ---- */

Csid__V1__Report *client_write_report(struct wire_arena *arena, const struct csid_report *report);
void client_read_received(struct wire_arena *arena, const Csid__V1__Received *message,
                          struct csid_received *received);
void client_read_precoder(struct wire_arena *arena, const Csid__V1__Precoder *message,
                          struct csid_precoder *precoder);

/* ---- schedule.c ---- */

Csid__V1__Dci *client_write_dci(struct wire_arena *arena, const struct csid_dci *dci);
struct csid_dci client_read_dci(const Csid__V1__Dci *message);
struct csid_mac_ce client_read_mac_ce(const Csid__V1__MacCe *message);
struct csid_size_part client_read_size_part(struct wire_arena *arena, const Csid__V1__SizePart *message);
void client_read_schedule(struct wire_arena *arena, const Csid__V1__Schedule *message,
                          struct csid_schedule *schedule);
void client_read_plan(struct wire_arena *arena, const Csid__V1__Plan *message, struct csid_plan *plan);

#endif
