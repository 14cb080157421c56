/* MAC CEs: parsed and built again, then committed to a UE state among DCIs and BWP switches. */
#include "nr/signalling/mac_ce.h"
#include "core/ue_state/events.h"
#include "core/ue_state/query.h"
#include "core/ue_state/saved.h"
#include "fuzz/examples.h"
#include "timing/commits/commit.h"

enum {
    MAX_STEPS = 64,
    STEP_DCI = 4, /* the first four are MAC CEs */
    STEP_SP_DCI,
    STEP_BWP,
    STEP_ANY_LCID,
    STEP_KINDS,
};

static void require_round_trip(const struct nr_mac_ce *ce)
{
    struct nr_mac_ce_fields fields;
    struct nr_mac_ce built;
    struct nr_mac_ce again;
    if (nr_mac_ce_parse(ce, &fields) != NR_RULING_OK)
        return;
    require(nr_mac_ce_build(&fields, &built) == NR_RULING_OK && built.length <= ce->length);
    require(nr_mac_ce_parse(&built, &fields) == NR_RULING_OK &&
            nr_mac_ce_build(&fields, &again) == NR_RULING_OK);
    require(again.length == built.length && memcmp(again.payload, built.payload, built.length) == 0);
}

static void read_commit(struct wire_span *input, struct nr_commit *commit)
{
    static const uint16_t lcids[] = {NR_LCID_SP_REPORTS, NR_LCID_SUBSELECTION, NR_LCID_SP_SETS,
                                     NR_LCID_SP_SUB_REPORTS};
    unsigned kind = fuzz_next(input) % STEP_KINDS;
    uint8_t value = fuzz_next(input);
    if (kind == STEP_BWP) {
        commit->kind = NR_COMMIT_BWP;
        commit->bwp.dl = value % 8;
        commit->bwp.ul = value / 8 % 8;
    } else if (kind == STEP_DCI || kind == STEP_SP_DCI) {
        commit->kind = kind == STEP_DCI ? NR_COMMIT_DCI : NR_COMMIT_SP_DCI;
        commit->dci = (struct nr_dci){.csi_request = value % 8,
                                      .row = value / 8 % 8,
                                      .pusch_count = 1,
                                      .pusch = {{.symbols = NR_SLOT_SYMBOLS}},
                                      .sp = {.fdra = 5, .fdra_bits = 16, .allocation = NR_RA_TYPE1}};
    } else {
        commit->kind = NR_COMMIT_MAC_CE;
        commit->mac_ce.lcid = kind == STEP_ANY_LCID ? 2 * fuzz_next(input) + 1 : lcids[kind];
        commit->mac_ce.length = value;
        for (unsigned i = 0; i < value && i < NR_MAC_CE_MAX_OCTETS; i++)
            commit->mac_ce.payload[i] = fuzz_next(input);
        require_round_trip(&commit->mac_ce);
    }
}

static fuzz_octets csi_state_of(const struct ue_state *ue)
{
    return fuzz_copy(ue_state_csi_state(ue), ue_state_csi_state(ue)->size);
}

static bool commit(struct ue_state *ue, const struct nr_commit *commit)
{
    fuzz_octets before = csi_state_of(ue);
    struct error error = {""};
    struct nr_effect effect = ue_state_commit(ue, commit, &error);
    require(effect.ruling == NR_RULING_OK || error.text[0]);
    /* A request that the UE may ignore is refused, but logged in case its reports come. */
    bool may_be_logged = nr_ruling_stands(effect.ruling) || effect.ruling == NR_RULING_MAY_IGNORE ||
                         effect.ruling == NR_RULING_INACTIVE_BWP;
    require(effect.changed ? may_be_logged : fuzz_equal(csi_state_of(ue), before));
    require(ue_state_csi_state(ue)->size <= ue_state_capacity(ue));
    return effect.changed;
}

static void look_ahead(const struct ue_state *ue, int64_t slot)
{
    struct ue_state_occasion occasion;
    struct nr_transmission transmissions[8];
    struct ue_state_status status;
    ue_state_occasion(ue, 0, slot, false, &occasion);
    require(ue_state_transmissions(ue, 0, slot, transmissions, NULL, COUNT_OF(transmissions)) <=
            COUNT_OF(transmissions));
    require(ue_state_status(ue, 0, slot, &status));
    require((status.suspended_reports & ~status.active_reports) == 0);
}

static void require_restorable(const struct ue_state *ue, const struct rrc_config *config)
{
    struct ue_state_saved *saved = memset(fuzz_take(2 * sizeof *saved), 0, 2 * sizeof *saved);
    struct ue_state *other = example_ue(config, 0);
    struct error error;
    require(ue_state_save(ue, 0, &saved[0]));
    require_or(ue_state_restore(other, &saved[0], &error), error.text);
    require(ue_state_save(other, 0, &saved[1]));
    require(fuzz_equal(fuzz_copy(&saved[0], sizeof *saved), fuzz_copy(&saved[1], sizeof *saved)));
    ue_state_free(other);
}

/* The input is an octet that picks the example and the UL BWP, and then steps: the slots that pass, a kind,
 * and a length with its payload or else a value. */
static bool run(struct wire_span input)
{
    uint8_t first = fuzz_next(&input);
    const struct rrc_config *config = example_config(first / 2 % example_count());
    struct ue_state *ue = example_ue(config, first % 2);
    require(ue);
    bool changed = false;
    int64_t now = 0;
    for (unsigned step = 0; step < MAX_STEPS && wire_left(input) > 0; step++) {
        uint8_t timing = fuzz_next(&input);
        now += timing % 32;
        ue_state_prune_log(ue, 0, now);
        struct nr_commit next = {.slot = now + timing / 32};
        read_commit(&input, &next);
        changed |= commit(ue, &next);
        look_ahead(ue, now + 9);
    }
    require_restorable(ue, config);
    ue_state_free(ue);
    return changed;
}

static void seed(void (*add)(fuzz_octets input))
{
    static const uint8_t triggered[] = {2 * EXAMPLE_TRIGGERED,
                                        0,
                                        1,
                                        2,
                                        0x00,
                                        0x11,
                                        1,
                                        0,
                                        2,
                                        0x00,
                                        0x01,
                                        1,
                                        2,
                                        4,
                                        0x80,
                                        0x42,
                                        0x02,
                                        0x05,
                                        8,
                                        STEP_DCI,
                                        1,
                                        10,
                                        STEP_SP_DCI,
                                        0,
                                        10,
                                        2,
                                        3,
                                        0x00,
                                        0x42,
                                        0x02,
                                        5,
                                        STEP_BWP,
                                        9};
    const uint8_t sub_reports[] = {(uint8_t)(2 * example_count() - 1),
                                   0,
                                   3,
                                   3,
                                   0x01,
                                   0x01,
                                   0x05,
                                   1,
                                   2,
                                   3,
                                   0x80,
                                   0x0f,
                                   0x03,
                                   31,
                                   0,
                                   2,
                                   0x01,
                                   0x03};
    add(fuzz_copy(triggered, sizeof triggered));
    add(fuzz_copy(sub_reports, sizeof sub_reports));
}

const struct fuzz_target fuzz_mac_ce = {"mac_ce", run, seed, NULL, false};
