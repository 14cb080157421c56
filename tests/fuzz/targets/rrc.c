/* JER and UPER: through the round trips, validation and compilation, and into a UE state. */
#include "fuzz/examples.h"
#include "fuzz/mutate.h"
#include "rrc/lte/periodic.h"
#include "rrc/syntax/read.h"
#include "rrc/syntax/uper_decode.h"
#include "text/digits.h"

static const struct rrc_type *const types[] = {&rrc_csi_meas_config, &rrc_lte_cqi_report_periodic};

static void require_text(void *context, const char *text)
{
    (void)context;
    require(strlen(text) > 0);
}

static const struct warnings warnings = {require_text, NULL};

static struct rrc_octets octets_of(fuzz_octets octets)
{
    return (struct rrc_octets){octets.data, octets.len};
}

static void require_round_trips(struct rrc_arena *arena, struct rrc_value value)
{
    fuzz_octets uper = example_uper(value);
    fuzz_octets jer = example_jer(value);
    struct rrc_value again;
    struct error error;
    require_or(rrc_uper_decode(arena, value.type, octets_of(uper), &again, NULL, &error), error.text);
    require(fuzz_equal(example_jer(again), jer));
    require_or(rrc_read(arena, value.type, octets_of(jer), &again, NULL, &error), error.text);
    require(fuzz_equal(example_uper(again), uper));
}

typedef bool reader(struct rrc_arena *arena, const struct rrc_type *type, struct rrc_octets octets,
                    struct rrc_value *value, const struct warnings *warnings, struct error *error);

static bool parse(reader *read, struct rrc_octets octets)
{
    bool parsed = false;
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        struct rrc_arena arena = {0};
        struct rrc_value value;
        struct error error = {""};
        bool good = read(&arena, types[i], octets, &value, &warnings, &error);
        require(good || error.text[0]);
        if (good)
            require_round_trips(&arena, value);
        parsed |= good;
        rrc_arena_free(&arena);
    }
    return parsed;
}

/* The canonical UPER is what a snapshot keeps, so it must give the same configuration again. */
static void require_restorable(struct rrc_pool *pool, const struct rrc_config *config,
                               const struct rrc_context *context)
{
    struct error error;
    struct rrc_input uper = rrc_config_uper(config);
    struct rrc_config *again = rrc_config_make(pool, NULL, uper, context, NULL, &error);
    require_or(again, error.text);
    struct rrc_input same = rrc_config_uper(again);
    require(same.size == uper.size && memcmp(same.bytes, uper.bytes, uper.size) == 0);
    require(rrc_config_meas(again)->shared == rrc_config_meas(config)->shared);
    rrc_config_unref(again);
}

/* Compiles the input, as a delta to `base` if that has octets. */
static void compile(fuzz_octets base, struct rrc_input input, const struct rrc_context *context)
{
    struct rrc_pool *pool = rrc_pool_new();
    struct rrc_input first = {RRC_FORM_UPER, base.data, base.len};
    struct rrc_config *old = base.len ? rrc_config_make(pool, NULL, first, context, NULL, NULL) : NULL;
    struct error error = {""};
    struct rrc_config *config = rrc_config_make(pool, old, input, context, &warnings, &error);
    rrc_config_unref(old);
    require(config || error.text[0]);
    if (config) {
        require_restorable(pool, config, context);
        ue_state_free(example_ue(config, 0));
    }
    rrc_config_unref(config);
    struct rrc_pool_usage usage = pool->usage;
    require(usage.configs == 0 && usage.pieces == 0);
    rrc_pool_free(pool);
}

/* The input is a file as people save it: JER in any encoding, hex, or binary. */
static bool run_jer(struct wire_span input)
{
    struct rrc_context context = example_context();
    compile((fuzz_octets){0}, (struct rrc_input){RRC_FORM_JER, input.at, wire_left(input)}, &context);
    return parse(rrc_read, (struct rrc_octets){input.at, wire_left(input)});
}

static fuzz_octets text(const char *characters)
{
    return fuzz_copy(characters, strlen(characters));
}

static void seed_jer(void (*add)(fuzz_octets input))
{
    example_files(add);
    struct rrc_arena arena = {0};
    fuzz_octets jer = {0};
    for (size_t i = example_count(); i-- > EXAMPLE_4_PORTS;) {
        struct rrc_value value;
        require(rrc_uper_decode(&arena, types[0], octets_of(example_at(i)), &value, NULL, NULL));
        add(jer = example_jer(value));
    }
    rrc_arena_free(&arena);
    fuzz_octets wrapped =
        fuzz_join(fuzz_join(text("/* c */ {\"a\": [-1.5e3, \"\\ud83d\\ude00\\n\", true],\r\n// c\r\n"
                                 "\"csi-MeasConfig\": {\"setup\": "),
                            jer),
                  text("},}"));
    add(fuzz_join(text("\xef\xbb\xbf"), wrapped));
    fuzz_octets utf16 = {2 * wrapped.len, memset(fuzz_take(2 * wrapped.len), 0, 2 * wrapped.len)};
    for (size_t i = 0; i < wrapped.len; i++)
        utf16.data[2 * i] = wrapped.data[i];
    add(fuzz_join(text("\xff\xfe"), utf16));
    fuzz_octets uper = example_at(EXAMPLE_4_PORTS);
    add(uper);
    add(fuzz_join(text("0x"), text(text_format_hex(uper.data, uper.len, fuzz_take(2 * uper.len + 1)))));
}

const struct fuzz_target fuzz_jer = {"jer", run_jer, seed_jer, mutate_jer, false};

enum {
    HEAD_SIZE = 2
};

/* The input is an octet that picks the cell, one that picks what it is a delta to, and the UPER. */
static bool run_uper(struct wire_span input)
{
    static const struct nr_band bwps[] = {{0, 273}, {0, 275}, {15, 275}, {0, 106},
                                          {3, 72},  {30, 24}, {0, 11},   {2400, 52}};
    static const unsigned numerologies[] = {1, 0, 2, 3, 5, 6, 1, 1};
    uint8_t cell = fuzz_next(&input);
    uint8_t base = fuzz_next(&input);
    struct rrc_context context = rrc_context_single(bwps[cell % 8], numerologies[cell / 8 % 8]);
    context.cjt_trp_selection = cell / 64 % 2;
    context.disable_faulty_reports = cell / 128;
    struct rrc_octets uper = {input.at, wire_left(input)};
    compile(base < example_count() ? example_at(base) : (fuzz_octets){0},
            (struct rrc_input){RRC_FORM_UPER, uper.data, uper.size}, &context);
    rrc_lte_read_uper(uper, &(struct rrc_lte){0}, &warnings, NULL);
    return parse(rrc_uper_decode, uper);
}

static void seed_uper(void (*add)(fuzz_octets input))
{
    fuzz_octets head = fuzz_copy("\x00\xff", HEAD_SIZE);
    for (size_t i = 0; i < example_count(); i++)
        add(fuzz_join(head, example_at(i)));
    add(fuzz_join(head, example_lte("lte-8-port.json")));
    add(fuzz_join(fuzz_copy("\x00\x00", HEAD_SIZE), example_at(EXAMPLE_4_PORTS)));
}

static fuzz_octets mutate_behind_head(struct wire_span input)
{
    struct wire_span head;
    if (!wire_get_octets(&input, HEAD_SIZE, &head))
        return (fuzz_octets){0};
    fuzz_octets first = fuzz_rest(head);
    if (fuzz_roll(8) == 0)
        first.data[fuzz_roll(HEAD_SIZE)] = (uint8_t)fuzz_roll(256);
    fuzz_octets uper = mutate_uper(input);
    return uper.len > 0 ? fuzz_join(first, uper) : uper;
}

const struct fuzz_target fuzz_uper = {"uper", run_uper, seed_uper, mutate_behind_head, false};
