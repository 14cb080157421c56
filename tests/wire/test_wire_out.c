/* The streaming encoder and the queue of frames. All that the service writes with them is also compared with
 * protobuf-c, whenever a test in tests/server reads it. */
#include "support/test.h"
#include "wire/oracle.h"
#include "wire/queue.h"

#include <stdlib.h>

static _Alignas(WIRE_ALIGNMENT) uint8_t memory[1 << 20];
static struct wire_arena arena = {.base = memory, .size = sizeof memory};
static uint8_t buffer[1 << 18];
static const uint8_t zeros[1 << 16];

START_TEST(each_kind_of_field_has_protobufs_encoding)
{
    struct wire_out out = wire_out_of(buffer, sizeof buffer);
    put_uint(&out, FIELD(Signal, row), 300);
    put_nonzero(&out, FIELD(Signal, cdm_type), 0);
    put_sint(&out, FIELD(Signal, power_offset_db), -8);
    put_uint(&out, FIELD(Signal, tci), UINT64_MAX);
    put_float(&out, FIELD(Beam, level), -2);
    put_string(&out, FIELD(LteReport, type), "2a");
    static const uint16_t subcarriers[] = {3, 128};
    PUT_UINTS(&out, FIELD(Signal, subcarriers), subcarriers, 2);
    put_floats(&out, FIELD(McsChoice, bler), (const float[]){1}, 1);
    put_floats(&out, FIELD(McsChoice, bler), NULL, 0);
    static const char expected[] = "\x18\xac\x02"
                                   "\x50\x0f"
                                   "\x88\x01\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01"
                                   "\x2d\0\0\0\xc0"
                                   "\x0a\x02\x32\x61"
                                   "\x6a\x03\x03\x80\x01"
                                   "\x2a\x04\0\0\x80\x3f";
    ck_assert_int_eq(out.at - buffer, sizeof expected - 1);
    ck_assert_mem_eq(buffer, expected, sizeof expected - 1);
}

static void put_reply(struct wire_out *out, size_t snapshot_size)
{
    uint8_t *reply = put_begin(out, FIELD(DaemonFrame, reply));
    put_uint(out, FIELD(Reply, id), UINT64_MAX);
    uint8_t *state = put_begin(out, FIELD(Reply, ue_state));
    put_bytes(out, FIELD(UeState, snapshot), zeros, snapshot_size);
    put_uint(out, FIELD(UeState, snapshot_left_out), true);
    put_end(out, state);
    put_end(out, reply);
}

START_TEST(nested_lengths_grow_to_two_and_three_octets)
{
    for (size_t size = _i ? 16350 : 100, end = size + 50; size < end; size++) {
        struct wire_out out = wire_out_of(buffer, sizeof buffer);
        put_reply(&out, size);
        struct wire_span octets = {buffer, out.at};
        ck_assert_pstr_eq(oracle_judge_frame(&arena, &csid__v1__daemon_frame__descriptor, octets), NULL);
        const Csid__V1__DaemonFrame *frame = UNPACK(wire_arena_reset(&arena), daemon_frame, octets, NULL);
        ck_assert(frame->reply->ue_state->snapshot.len == size && frame->reply->ue_state->snapshot_left_out);
    }
}

START_TEST(a_full_buffer_is_flagged_and_never_overrun)
{
    enum {
        SIZE = 2 + 11 + 3 + 3 + 200 + 2 + 1, /* of the reply below, with its lengths */
        GUARD = 0xa5
    };
    for (size_t size = 0; size < SIZE + 2 * WIRE_SLACK; size++) {
        memset(buffer, GUARD, 2 * SIZE);
        struct wire_out out = wire_out_of(buffer, size);
        put_reply(&out, 200);
        ck_assert_int_eq(wire_is_full(&out), size <= SIZE + WIRE_SLACK);
        for (size_t i = size; i < 2 * SIZE; i++)
            ck_assert_uint_eq(buffer[i], GUARD);
    }
}

/* A field of `size` + 2 octets, if `size` is below 128. */
static bool add(struct wire_queue *queue, size_t size, size_t most)
{
    put_bytes(wire_queue_begin(queue, most), FIELD(DaemonFrame, notices), zeros, size);
    return wire_queue_end(queue);
}

static size_t send_frame(struct wire_queue *queue)
{
    struct wire_span sealed = wire_span_of(queue->data + queue->start, wire_sealed(queue)), frame = {0};
    ck_assert(wire_get_sized(&sealed, &frame));
    size_t size = wire_left(frame);
    for (struct wire_field field; wire_left(frame) > 0;)
        ck_assert(wire_get_field(&frame, &field) &&
                  field.tag == WIRE_TAG(FIELD_NUMBER(DaemonFrame, notices), WIRE_SIZED));
    wire_queue_sent(queue, wire_sealed(queue) - wire_left(sealed));
    return size;
}

START_TEST(a_field_beyond_its_limit_leaves_nothing_in_the_queue)
{
    struct wire_queue queue = {.data = buffer, .capacity = sizeof buffer};
    ck_assert(!add(&queue, 9, 10));
    ck_assert_uint_eq(wire_queued(&queue), 0);
    ck_assert(add(&queue, 8, 10) && !add(&queue, 9, 10) && add(&queue, 1, 10));
    ck_assert_uint_eq(wire_sealed(&queue), 0);
    wire_queue_seal(&queue);
    ck_assert_uint_eq(send_frame(&queue), 10 + 3);
    ck_assert_uint_eq(wire_queued(&queue), 0);
}

START_TEST(only_a_single_field_makes_a_frame_larger_than_usual)
{
    struct wire_queue queue = {.data = buffer, .capacity = sizeof buffer};
    ck_assert(add(&queue, 8, 50000) && add(&queue, 40000, 50000) && add(&queue, 200, 50000) &&
              add(&queue, 1, 50000));
    wire_queue_seal(&queue);
    ck_assert_uint_eq(send_frame(&queue), 10);
    ck_assert_uint_eq(send_frame(&queue), 40004);
    ck_assert_uint_eq(send_frame(&queue), 203 + 3);
}

START_TEST(a_queue_reuses_the_room_of_what_was_sent)
{
    enum {
        CAPACITY = 100
    };
    struct wire_queue queue = {.data = malloc(CAPACITY), .capacity = CAPACITY};
    ck_assert(add(&queue, 30, CAPACITY));
    for (int round = 0; round < 10; round++) {
        wire_queue_seal(&queue);
        ck_assert(add(&queue, 30, CAPACITY) && !add(&queue, 30, CAPACITY));
        ck_assert_uint_eq(send_frame(&queue), 32);
    }
    free(queue.data);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, each_kind_of_field_has_protobufs_encoding);
    tcase_add_loop_test(tests, nested_lengths_grow_to_two_and_three_octets, 0, 2);
    tcase_add_test(tests, a_full_buffer_is_flagged_and_never_overrun);
    tcase_add_test(tests, a_field_beyond_its_limit_leaves_nothing_in_the_queue);
    tcase_add_test(tests, only_a_single_field_makes_a_frame_larger_than_usual);
    tcase_add_test(tests, a_queue_reuses_the_room_of_what_was_sent);
}
