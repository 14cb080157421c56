/* What the engine takes for granted of the tables, and random values of all of them. */
#include "base/macros.h"
#include "rrc/syntax/delta.h"
#include "rrc/syntax/read.h"
#include "rrc/syntax/syntax_support.h"
#include "rrc/syntax/tree_building.h"
#include "rrc/syntax/uper_decode.h"

static const struct rrc_type *const roots[] = {&rrc_csi_meas_config, &rrc_lte_cqi_report_periodic};

static uint64_t check_type(const struct rrc_type *type, bool merged);

/* `merged`: deltas look inside the type. Returns a bound on the member's size in bits. */
static uint64_t check_member(const struct rrc_type *type, uint32_t index, bool merged)
{
    const struct rrc_member *member = &type->members[index];
    ck_assert_int_eq(rrc_type_find(type, member->name), index);
    ck_assert(merged || member->need == RRC_MANDATORY || member->need == RRC_NEED_R);
    ck_assert(member->need == RRC_MANDATORY || member->type->kind != RRC_NULL);
    ck_assert(!member->extension ||
              (type->extensible && (type->kind == RRC_CHOICE || member->need != RRC_MANDATORY)));
    ck_assert_uint_le(member->extension - (index ? member[-1].extension : 0), index ? 1 : 0);
    if (member->need == RRC_ADD_MOD) {
        const struct rrc_type *id = member->type->element->members[0].type;
        ck_assert(id->kind == RRC_INTEGER && id->min >= 0 && id->max <= UINT8_MAX);
        ck_assert_int_eq(id->max - id->min + 1, member->type->max); /* so a merged list never overflows */
        ck_assert(member[1].need == RRC_RELEASE && member[1].type->element->max == id->max);
    }
    return 1 + check_type(member->type, member->need == RRC_ADD_MOD);
}

static uint64_t check_members(const struct rrc_type *type, bool merged)
{
    uint64_t bits = 0;
    for (uint32_t first = 0, end = 0; first < type->count; first = end) {
        end = rrc_group_end(type, first);
        uint64_t group = 0;
        for (uint32_t i = first; i < end; i++) {
            uint64_t member = check_member(type, i, merged);
            group = type->kind == RRC_CHOICE ? MAX(group, member) : group + member;
        }
        ck_assert_uint_le(end - first, 32);
        if (type->members[first].extension) {
            ck_assert_uint_lt(group, 8 * (RRC_FRAGMENT_OCTETS - 1));
            group += 32;
        }
        bits += group;
    }
    return bits + type->extensible + (type->kind == RRC_CHOICE ? ceil_log2(type->count) : 0);
}

static uint64_t check_type(const struct rrc_type *type, bool merged)
{
    ck_assert_uint_le(type->count, 64);
    switch (type->kind) {
    case RRC_SEQUENCE:
    case RRC_CHOICE:
        return check_members(type, merged);
    case RRC_LIST:
        return rrc_range_bits(type) + (uint64_t)type->max * check_type(type->element, merged);
    case RRC_BIT_STRING:
        ck_assert_int_le(type->max, RRC_MAX_BITS);
        return (uint64_t)type->max;
    default:
        return rrc_range_bits(type) + ceil_log2(type->count);
    }
}

START_TEST(the_tables_stay_within_what_the_engine_handles)
{
    ck_assert_uint_le(check_type(roots[_i], true), 8 * RRC_UPER_MAX_OCTETS);
}
END_TEST

static void assert_same(struct rrc_octets a, struct rrc_octets b)
{
    ck_assert(a.size == b.size && memcmp(a.data, b.data, a.size) == 0);
}

START_TEST(random_values_pass_through_both_encodings)
{
    struct random random = {1};
    for (int round = 0; round < 300; round++) {
        struct rrc_value value = syntax_random(roots[_i], &random);
        const char *jer = syntax_jer(value);
        struct rrc_octets uper = syntax_uper(value);
        ck_assert(rrc_uper_decode(&syntax_arena, roots[_i], uper, &value, &syntax_warnings, NULL));
        ck_assert(strcmp(syntax_jer(value), jer) == 0);
        if (roots[_i] == &rrc_csi_meas_config) {
            assert_same(syntax_uper(syntax_read(jer)), uper);
            ck_assert(rrc_read(&syntax_arena, roots[_i], uper, &value, &syntax_warnings, NULL));
            assert_same(syntax_uper(value), uper);
        }
        ck_assert_str_eq(syntax_warned(), "");
        rrc_arena_free(&syntax_arena);
    }
}
END_TEST

START_TEST(a_merged_configuration_is_its_own_first_configuration)
{
    struct random random = {2};
    struct rrc_value full = {0};
    unsigned applied = 0;
    for (int round = 0; round < 300; round++) {
        if (!rrc_delta_apply(&syntax_arena, full, syntax_random(roots[0], &random), &full, NULL, NULL))
            continue; /* an id came twice */
        struct rrc_value stored;
        ck_assert(rrc_uper_decode(&syntax_arena, roots[0], syntax_uper(full), &stored, NULL, NULL));
        ck_assert(rrc_delta_apply(&syntax_arena, (struct rrc_value){0}, stored, &stored, NULL, NULL));
        assert_same(syntax_uper(stored), syntax_uper(full));
        applied++;
    }
    ck_assert_uint_gt(applied, 30);
}
END_TEST

START_TEST(damaged_octets_are_refused_or_give_a_valid_value)
{
    struct random random = {3};
    unsigned refused = 0;
    for (int round = 0; round < 1000; round++) {
        struct rrc_octets uper = syntax_uper(syntax_random(roots[0], &random));
        ((uint8_t *)uper.data)[random_below(&random, uper.size)] ^= 1 << random_below(&random, 8);
        struct rrc_value value;
        if (rrc_uper_decode(&syntax_arena, roots[0], uper, &value, NULL, NULL))
            assert_same(syntax_uper(syntax_read(syntax_jer(value))), syntax_uper(value));
        else
            refused++;
        rrc_arena_free(&syntax_arena);
    }
    ck_assert(refused > 100 && refused < 900);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_tables_stay_within_what_the_engine_handles, 0, COUNT_OF(roots));
    tcase_add_loop_test(tests, random_values_pass_through_both_encodings, 0, COUNT_OF(roots));
    tcase_add_test(tests, a_merged_configuration_is_its_own_first_configuration);
    tcase_add_test(tests, damaged_octets_are_refused_or_give_a_valid_value);
}
