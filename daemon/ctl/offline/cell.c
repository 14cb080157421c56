#include "ctl/offline/cell.h"

#include "ctl/band.h"
#include "text/digits.h"
#include "text/escape.h"

#include <ctype.h>
#include <string.h>

/* Reads numbers up to UINT16_MAX, parted by colons. Returns their count; 0 for any other text. */
static size_t parse_numbers(const char *text, unsigned *numbers, size_t capacity)
{
    for (size_t count = 0; count < capacity && text_read_decimal(&text, UINT16_MAX + 1, &numbers[count++]);)
        if (*text++ != ':')
            return text[-1] ? 0 : count;
    return 0;
}

static bool parse_tdd(const char *text, void *value, struct error *error)
{
    unsigned n[5];
    if (parse_numbers(text, n, 5) != 5 || !n[0] || n[2] >= NR_SLOT_SYMBOLS || n[4] >= NR_SLOT_SYMBOLS)
        return refuse(error, "a pattern is SLOTS:DL_SLOTS:DL_SYMBOLS:UL_SLOTS:UL_SYMBOLS with at most 13 "
                             "symbols each way, such as 10:7:6:2:4");
    *(struct nr_tdd_pattern *)value = (struct nr_tdd_pattern){
        .period_slots = (uint16_t)n[0],
        .dl_slots = (uint16_t)n[1],
        .dl_symbols = (uint8_t)n[2],
        .ul_slots = (uint16_t)n[3],
        .ul_symbols = (uint8_t)n[4],
    };
    return true;
}

static bool parse_ssb(const char *text, void *value, struct error *error)
{
    int letter = toupper((unsigned char)text[0]);
    size_t blocks = letter && text[1] == ':' ? strspn(text + 2, "01") : 0;
    unsigned n[5] = {0};
    if (letter < 'A' || letter > 'G' || !blocks || blocks > 64 || text[2 + blocks] != ':' ||
        parse_numbers(text + 3 + blocks, n, 5) < 3)
        return refuse(error,
                      "an SSB is CASE:BITMAP:PERIOD_MS:FIRST_PRB:PRBS[:HALF_FRAME[:FRAME]] with a case "
                      "from A to G, such as C:10000000:20:126:20");
    struct nr_ssb ssb = {.pattern = (uint32_t)(letter - 'A'),
                         .period_ms = n[0],
                         .first_prb = n[1],
                         .prbs = n[2],
                         .half_frame = n[3],
                         .frame_offset = n[4]};
    for (size_t i = 0; i < blocks; i++)
        ssb.positions |= (uint64_t)(text[2 + i] == '1') << i;
    *(struct nr_ssb *)value = ssb;
    return true;
}

static bool parse_bwp(const char *text, void *value, struct error *error)
{
    struct ctl_bwp_option *bwp = value;
    const char *equals = strchr(text, '=');
    if (equals && (equals != text + 1 || text[0] < '0' || text[0] >= '0' + NR_BWP_IDS))
        return refuse(error, "\"%s\" is not ID=START:SIZE with a BWP id of 0 to %d", TEXT_SHOWN(text),
                      NR_BWP_IDS - 1);
    bwp->id = equals ? (uint8_t)(text[0] - '0') : CTL_OTHER_BWPS;
    return ctl_parse_band(equals ? equals + 1 : text, &bwp->band, error);
}

static bool parse_scs(const char *text, void *value, struct error *error)
{
    uint8_t *mu = value;
    int64_t khz = 0;
    for (*mu = 0; text_to_int64(text, &khz) && *mu <= 6; ++*mu)
        if (*mu != 4 && khz == 15 << *mu)
            return true;
    return refuse(error, "\"%s\" is not one of 15, 30, 60, 120, 480 and 960", TEXT_SHOWN(text));
}

#define AT(member) TEXT_AT(struct ctl_cell_options, member)
#define LIST(array, counter) TEXT_LIST(struct ctl_cell_options, array, counter)

const struct text_field ctl_cell_fields[] = {
    {"bwp", TEXT_CUSTOM, LIST(bwps, bwp_count), .parse = parse_bwp, .fallback = "0:273",
     .value_name = "[ID=]START:SIZE",
     .help = "the downlink BWP of this id, in common resource blocks; without an id, of every other id"},
    {"scs", TEXT_CUSTOM, AT(mu), .parse = parse_scs, .fallback = "30", .value_name = "KHZ",
     .help = "the subcarrier spacing: 15, 30, 60, 120, 480 or 960"},
    {"serving-cell", TEXT_INTEGER, AT(serving_cell), .max = 31, .fallback = "0", .value_name = "INDEX",
     .help = "the cell's ServCellIndex, which a report's carrier may name"},
    {"cjt-trp-selection", TEXT_FLAG, AT(cjt_trp_selection),
     .help = "CJT reports carry the TRP selection bitmap"},
    {"tdd", TEXT_CUSTOM, LIST(patterns, pattern_count), .parse = parse_tdd, .value_name = "PATTERN",
     .help = "a TDD pattern at --scs, as SLOTS:DL_SLOTS:DL_SYMBOLS:UL_SLOTS:UL_SYMBOLS; again for pattern2"},
    {0},
};

const struct text_field ctl_ssb_fields[] = {
    {"ssb", TEXT_CUSTOM, AT(ssb), .parse = parse_ssb, .value_name = "SSB",
     .help = "the cell's SSB, as CASE:BITMAP:PERIOD_MS:FIRST_PRB:PRBS[:HALF_FRAME[:FRAME]]"},
    {0},
};

static bool place_bwps(struct ctl_call *call, const struct ctl_cell_options *options, struct ctl_cell *cell)
{
    struct nr_band given[NR_BWP_IDS + 1] = {{0}};
    for (size_t i = 0; i < options->bwp_count; i++) {
        unsigned id = options->bwps[i].id;
        if (given[id].size && id == CTL_OTHER_BWPS)
            return ctl_misuse(call, "--bwp is given twice without an id: give several BWPs as ID=START:SIZE");
        if (given[id].size)
            return ctl_misuse(call, "--bwp gives BWP %u twice", id);
        given[id] = options->bwps[i].band;
    }
    for (uint8_t id = NR_BWP_IDS; id-- > 0;) {
        cell->context.bwps[id] = given[id].size ? given[id] : given[CTL_OTHER_BWPS];
        if (cell->context.bwps[id].size)
            cell->first_bwp = id;
    }
    cell->four_bwps = given[1].size && given[2].size && given[3].size && given[4].size;
    return true;
}

bool ctl_cell_make(struct ctl_call *call, const struct ctl_cell_options *options, struct ctl_cell *cell)
{
    *cell = (struct ctl_cell){
        .context = {.cell = options->serving_cell,
                    .mu = options->mu,
                    .cjt_trp_selection = options->cjt_trp_selection},
        .radio.ssb = options->ssb,
    };
    if (!place_bwps(call, options, cell))
        return false;
    if (!nr_cell_timing_make(&cell->radio.timing, options->mu, options->mu,
                             options->pattern_count ? options->patterns : NULL, &call->error))
        return refuse_in(&call->error, "--tdd");
    return nr_ssb_check(&cell->radio.ssb, &call->error) || refuse_in(&call->error, "--ssb");
}
