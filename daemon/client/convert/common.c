#include "client/convert/common.h"

#include "base/macros.h"

Csid__V1__Time *client_write_time(struct wire_arena *arena, struct csid_time time)
{
    Csid__V1__Time *message = MAKE(arena, time);
    SET(message, cell, time.cell);
    SET(message, sfn, time.sfn);
    SET(message, slot, time.slot);
    return message;
}

Csid__V1__Band *client_write_band(struct wire_arena *arena, struct csid_band band)
{
    Csid__V1__Band *message = MAKE(arena, band);
    SET(message, start, band.start);
    SET(message, size, band.size);
    return message;
}

Csid__V1__Symbols *client_write_symbols(struct wire_arena *arena, struct csid_symbols symbols)
{
    Csid__V1__Symbols *message = MAKE(arena, symbols);
    SET(message, start, symbols.start);
    SET(message, count, symbols.count);
    return message;
}

struct csid_time client_read_time(const Csid__V1__Time *time)
{
    return time ? (struct csid_time){time->cell, (uint16_t)time->sfn, (uint16_t)time->slot}
                : (struct csid_time){0};
}

struct csid_band client_read_band(const Csid__V1__Band *band)
{
    return band ? (struct csid_band){(uint16_t)band->start, (uint16_t)band->size} : (struct csid_band){0};
}

const int16_t *client_read_fixed(struct wire_arena *arena, ProtobufCBinaryData octets, size_t count)
{
    int16_t *values;
    if (count == 0 || octets.len != 2 * count || !ALLOC(arena, values, count))
        return NULL;
    for (size_t i = 0; i < count; i++)
        values[i] = (int16_t)(octets.data[2 * i] | octets.data[2 * i + 1] << 8);
    return values;
}

struct csid_choice client_read_choice(const Csid__V1__McsChoice *message)
{
    if (!message)
        return (struct csid_choice){0};
    struct csid_choice choice = {.rank = (uint8_t)message->rank,
                                 .codewords = (uint8_t)(message->n_mcs > 1 ? 2 : 1),
                                 .efficiency = message->efficiency,
                                 .goodput = message->goodput};
    READ_NUMBERS(choice.mcs, message, mcs);
    READ_NUMBERS(choice.tbs, message, tbs);
    READ_NUMBERS(choice.sinr_db, message, sinr_db);
    READ_NUMBERS(choice.bler, message, bler);
    return choice;
}

static void repeat_zeros(uint32_t *values, size_t count)
{
    for (size_t i = 1; i < count; i++)
        values[i] = values[i] ? values[i] : values[i - 1];
}

struct csid_betas client_complete_betas(struct csid_betas betas)
{
    if (!betas.indices) {
        repeat_zeros(betas.ack, COUNT_OF(betas.ack));
        repeat_zeros(betas.csi1, COUNT_OF(betas.csi1));
        repeat_zeros(betas.csi2, COUNT_OF(betas.csi2));
    }
    return betas;
}
