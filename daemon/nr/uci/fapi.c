#include "nr/uci/fapi.h"

#include "base/macros.h"

static bool append(struct nr_fapi_parts *parts, const struct nr_fapi_piece *piece, unsigned report,
                   uint32_t offset, const struct nr_fapi_limits *limits, struct error *error)
{
    unsigned most = MIN(limits->parts, NR_FAPI_MAX_PARTS);
    if (parts->count == most)
        return refuse(error, "the payload needs more than the %u maps that the PHY takes in one PDU", most);
    if (offset + piece->part1_bits > UINT16_MAX)
        return refuse(error, "Part 1 has over %d bits, which FAPI's offsets cannot reach", UINT16_MAX);

    struct nr_fapi_part *part = &parts->parts[parts->count++];
    *part = piece->part;
    part->priority = (uint16_t)report;
    for (unsigned i = 0; i < part->parameters; i++)
        part->offsets[i] = (uint16_t)(part->offsets[i] + offset);
    return true;
}

/* Whether the pieces together can come to the one or two bits that a PUCCH pads (TS 38.212 §6.3.1.1.2). */
static bool may_need_padding(const struct nr_fapi_piece *const pieces[], unsigned count)
{
    unsigned least = 0;
    for (unsigned i = 0; i < count; i++)
        least += pieces[i]->least_bits;
    for (unsigned i = 0; i < count; i++)
        if (least - pieces[i]->least_bits + pieces[i]->least_sent < 3)
            return true;
    return false;
}

bool nr_fapi_parts_of(const struct nr_fapi_report reports[], unsigned count, bool on_pucch,
                      const struct nr_fapi_limits *limits, struct nr_fapi_parts *parts, struct error *error)
{
    const struct nr_fapi_piece *used[NR_FAPI_MAX_PARTS];
    unsigned used_count = 0;
    uint32_t offset = 0;
    parts->count = 0;
    for (unsigned n = 0; n < count; n++) {
        for (unsigned i = 0; i < reports[n].binding->count; i++) {
            const struct nr_fapi_piece *piece = &reports[n].binding->pieces[i];
            if (reports[n].sub_mask != 0 && !(reports[n].sub_mask >> piece->sub_id & 1))
                continue;
            if (piece->least_sent > 0) {
                if (!append(parts, piece, n, offset, limits, error))
                    return false;
                used[used_count++] = piece;
            }
            offset += piece->part1_bits;
        }
    }
    if (on_pucch && used_count == 1)
        parts->parts[0].map = used[0]->padded_map;
    else if (on_pucch && may_need_padding(used, used_count))
        return refuse(error, "Part 2 of these reports may be padded to 3 bits, which no sum of maps can say");
    return true;
}
