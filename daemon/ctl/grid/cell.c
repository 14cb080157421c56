#include "ctl/grid/cell.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Reads numbers up to UINT16_MAX, parted by colons. Returns their count; 0 for any other text. */
static size_t parse_numbers(const char *text, unsigned *numbers, size_t capacity)
{
    for (size_t count = 0; count < capacity && isdigit((unsigned char)*text);) {
        char *end;
        unsigned long number = strtoul(text, &end, 10);
        if (number > UINT16_MAX || (*end && *end != ':'))
            return 0;
        numbers[count++] = (unsigned)number;
        if (!*end)
            return count;
        text = end + 1;
    }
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

const struct text_field ctl_cell_fields[] = {
    {"tdd", TEXT_CUSTOM, TEXT_LIST(struct ctl_cell_options, patterns, pattern_count), .parse = parse_tdd,
     .value_name = "PATTERN",
     .help = "a TDD pattern at --scs, as SLOTS:DL_SLOTS:DL_SYMBOLS:UL_SLOTS:UL_SYMBOLS; again for pattern2"},
    {"ssb", TEXT_CUSTOM, TEXT_AT(struct ctl_cell_options, ssb), .parse = parse_ssb, .value_name = "SSB",
     .help = "the cell's SSB, as CASE:BITMAP:PERIOD_MS:FIRST_PRB:PRBS[:HALF_FRAME[:FRAME]]"},
    {0},
};

bool ctl_cell_make(struct nr_rs_cell *cell, const struct ctl_cell_options *options, unsigned mu,
                   struct error *error)
{
    *cell = (struct nr_rs_cell){.ssb = options->ssb};
    if (!nr_cell_timing_make(&cell->timing, mu, mu, options->pattern_count ? options->patterns : NULL, error))
        return refuse_in(error, "--tdd");
    return nr_ssb_check(&cell->ssb, error) || refuse_in(error, "--ssb");
}
