/* The generated readers, against protobuf-c and against octets worked by hand. */
#include "support/test.h"
#include "text/digits.h"
#include "wire/drawn.h"
#include "wire/oracle.h"

static _Alignas(WIRE_ALIGNMENT) uint8_t memory[16 << 20];
static struct wire_arena arena = {.base = memory, .size = sizeof memory};

#define OCTETS(text) wire_span_of(text, sizeof(text) - 1)

static void assert_read_alike(const ProtobufCMessageDescriptor *type, ProtobufCBinaryData octets)
{
    const char *fault = oracle_judge_reading(&arena, type, wire_span_of(octets.data, octets.len));
    if (fault)
        ck_abort_msg("%s %.900s: %s", type->name,
                     text_format_hex(octets.data, octets.len, wire_alloc(&arena, 2 * octets.len + 1)), fault);
}

START_TEST(every_message_is_read_as_protobuf_c_reads_it_whole_or_damaged)
{
    struct random random = {1};
    unsigned types = 0, refused = 0;
    for (const struct wire_message_type *type = wire_message_types; type->descriptor; type++, types++) {
        for (int round = 0; round < 300; round++) {
            wire_arena_reset(&arena);
            ProtobufCBinaryData octets =
                wire_pack(&arena, draw_message(&random, &arena, type->descriptor, 3000));
            if (!wire_unpack(&arena, type->descriptor, octets.data, octets.len, NULL))
                ck_abort_msg("a whole %s is refused", type->descriptor->name);
            assert_read_alike(type->descriptor, octets);
            if (octets.len == 0)
                continue;
            uint32_t index = random_below(&random, (uint32_t)octets.len);
            assert_read_alike(type->descriptor, (ProtobufCBinaryData){index, octets.data});
            octets.data[index] ^= (uint8_t)(1U << random_below(&random, 8));
            assert_read_alike(type->descriptor, octets);
            refused += !wire_unpack(&arena, type->descriptor, octets.data, octets.len, NULL);
        }
    }
    ck_assert_uint_gt(types, 100);
    ck_assert_uint_gt(refused, 5000);
}

START_TEST(fields_come_in_any_order_and_a_repeated_message_is_merged)
{
    /* mcs 7, time {sfn 300}, ue 5, time {slot 3}, mcs 9 */
    const Csid__V1__Harq *harq =
        UNPACK(&arena, harq, OCTETS("\x20\x07\x12\x03\x10\xac\x02\x08\x05\x12\x02\x18\x03\x20\x09"), NULL);
    ck_assert(harq->ue == 5 && harq->mcs == 9 && harq->time->sfn == 300 && harq->time->slot == 3);
    ck_assert(!harq->time->has_cell && !harq->has_rank && harq->rank == 1);
}

START_TEST(a_list_of_numbers_may_come_packed_or_not)
{
    /* -1, then 1 and -2 packed, then 2 */
    const Csid__V1__Cqi *cqi = UNPACK(&arena, cqi, OCTETS("\x10\x01\x12\x02\x02\x03\x10\x04"), NULL);
    static const int32_t expected[] = {-1, 1, -2, 2};
    ck_assert_uint_eq(cqi->n_subbands, COUNT_OF(expected));
    ck_assert_mem_eq(cqi->subbands, expected, sizeof expected);
}

START_TEST(the_last_member_of_a_oneof_wins_and_unknown_fields_are_kept)
{
    /* slot {restart}, harq {ue 5}, and 77 in a field 9 */
    const Csid__V1__Event *event =
        UNPACK(&arena, event, OCTETS("\x0a\x02\x10\x01\x1a\x02\x08\x05\x48\x4d"), NULL);
    ck_assert(event->kind_case == CSID__V1__EVENT__KIND_HARQ && event->harq->ue == 5 && !event->harq->time);
    ck_assert(event->base.n_unknown_fields == 1 && event->base.unknown_fields[0].tag == 9);
}

START_TEST(a_known_field_of_the_wrong_wire_type_is_refused)
{
    struct error error;
    ck_assert_ptr_null(UNPACK(&arena, slot, OCTETS("\x12\x01\x01"), &error));
    ck_assert_str_eq(error.text, "the 3 octets are not a csid.v1.Slot in protobuf's encoding");
}

START_TEST(unpacking_stops_at_the_end_of_its_arena)
{
    uint8_t empty_events[2000];
    for (size_t i = 0; i < sizeof empty_events; i++)
        empty_events[i] = i % 2 ? 0 : WIRE_TAG(1, WIRE_SIZED);
    struct wire_arena small = {.base = memory, .size = 4096};
    struct error error;
    ck_assert_ptr_null(UNPACK(&small, client_frame, wire_span_of(empty_events, sizeof empty_events), &error));
    ck_assert(small.full && small.used <= small.size);
    assert_contains(error.text, "ClientFrame of 2000 octets has too many members");
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_message_is_read_as_protobuf_c_reads_it_whole_or_damaged);
    tcase_add_test(tests, fields_come_in_any_order_and_a_repeated_message_is_merged);
    tcase_add_test(tests, a_list_of_numbers_may_come_packed_or_not);
    tcase_add_test(tests, the_last_member_of_a_oneof_wins_and_unknown_fields_are_kept);
    tcase_add_test(tests, a_known_field_of_the_wrong_wire_type_is_refused);
    tcase_add_test(tests, unpacking_stops_at_the_end_of_its_arena);
}
