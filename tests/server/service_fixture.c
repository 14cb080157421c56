#include "server/service_fixture.h"

#include "server/service/frame.h"
#include "server/service/output.h"
#include "server/service/own_client.h"
#include "text/digits.h"
#include "wire/oracle.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct service_fixture service_fixture;

static void *take(size_t size)
{
    void *memory = wire_alloc(&service_fixture.arena, size);
    if (!memory)
        abort();
    return memory;
}

__attribute__((format(printf, 1, 0))) static char *text_of(const char *format, va_list arguments)
{
    char *text = take(0);
    take((size_t)vsnprintf(text, service_fixture.arena.size - service_fixture.arena.used, format, arguments) +
         1);
    return text;
}

#define FORMATTED(text, format)                                                                              \
    va_list arguments;                                                                                       \
    va_start(arguments, format);                                                                             \
    const char *(text) = text_of(format, arguments);                                                         \
    va_end(arguments)

FIXTURE_PRINTF(1) static const char *print(const char *format, ...)
{
    FORMATTED(text, format);
    return text;
}

static struct text_json parse(const char *text)
{
    char *copy = (char *)print("%s", text);
    for (char *quote = copy; (quote = strchr(quote, '\''));)
        *quote = '"';
    struct text_json json;
    struct error error;
    ck_assert_msg(text_json_parse(copy, strlen(copy), &json, &error), "%s: %.900s", error.text, text);
    return json;
}

void *fixture_message(const ProtobufCMessageDescriptor *type, const char *format, ...)
{
    FORMATTED(text, format);
    struct text_json json = parse(text);
    struct error error;
    void *message =
        wire_from_json(&(struct wire_reader){&json, &service_fixture.arena, SOURCE_DIR "/config/ue/"},
                       json.root, type, &error);
    ck_assert_msg(message, "%s: %.900s", error.text, text);
    text_json_free(&json);
    return message;
}

const char *fixture_hex(ProtobufCBinaryData octets)
{
    return text_format_hex(octets.data, octets.len, take(2 * octets.len + 1));
}

static void feed(struct service_peer *peer, const ProtobufCMessage *frame)
{
    ProtobufCBinaryData packed = wire_pack(&service_fixture.arena, frame);
    service_feed(peer, packed.data, packed.len, service_fixture.now_ms);
}

void fixture_send_events(struct service_peer *peer, const char *format, ...)
{
    FORMATTED(events, format);
    feed(peer, fixture_message(&csid__v1__client_frame__descriptor, "{'events': [%s]}", events));
}

const char *fixture_time_json(int number)
{
    return print("{'cell': 1, 'sfn': %d, 'slot': %d}", number / 20 % 1024, number % 20);
}

void fixture_slot(int number)
{
    fixture_send_events(service_fixture.phy, "{'slot': {'time': %s}}", fixture_time_json(number));
}

/* Protobuf merges messages that stand in a row. */
const Csid__V1__DaemonFrame *fixture_read(struct service_peer *peer)
{
    uint8_t *all = take(0);
    size_t size = 0;
    for (struct core_bytes output; (output = service_output(peer)).size > 0;
         service_sent(peer, output.size)) {
        struct wire_span frames = {output.data, (const uint8_t *)output.data + output.size};
        for (struct wire_span frame; wire_get_sized(&frames, &frame); size += wire_left(frame))
            memcpy(all + size, frame.at, wire_left(frame));
        ck_assert_uint_eq(wire_left(frames), 0);
    }
    take(size);
    ck_assert_pstr_eq(oracle_judge_frame(&service_fixture.arena, &csid__v1__daemon_frame__descriptor,
                                         wire_span_of(all, size)),
                      NULL);
    const Csid__V1__DaemonFrame *frame =
        wire_unpack(&service_fixture.arena, &csid__v1__daemon_frame__descriptor, all, size, NULL);
    ck_assert_ptr_nonnull(frame);
    return frame;
}

const Csid__V1__Reply *fixture_ask(struct service_peer *peer, const char *format, ...)
{
    FORMATTED(members, format);
    feed(peer, fixture_message(&csid__v1__client_frame__descriptor, "{'request': {%s}}", members));
    const Csid__V1__Reply *reply = fixture_read(peer)->reply;
    ck_assert_ptr_nonnull(reply);
    return reply;
}

const Csid__V1__Reply *fixture_call(const char *format, ...)
{
    FORMATTED(members, format);
    const Csid__V1__Reply *reply = fixture_ask(service_fixture.scheduler, "%s", members);
    ck_assert_msg(!reply->error, "%s: %.900s", reply->error->text, members);
    return reply;
}

const Csid__V1__Reply *fixture_add_ue(unsigned id, const char *file)
{
    return fixture_call("'add_ue': {'ue': {'id': %u, 'rnti': %u, 'cells': [{'cell': 1}]}, "
                        "'configurations': [{'rrc': '%s'}]}",
                        id, 100 + id, file);
}

void fixture_open_with(const struct service_limits *limits, const struct service_settings *settings,
                       struct recorder *recorder)
{
    struct error error;
    service_fixture = (struct service_fixture){
        .service = service_new(&(struct service_setup){limits, settings, .instance = 77}, &error)};
    ck_assert_msg(service_fixture.service && wire_arena_init(&service_fixture.arena, 256 << 20, &error), "%s",
                  error.text);
    service_record(service_fixture.service, recorder);
    service_fixture.scheduler = service_open(service_fixture.service, 1, RUNTIME_SCHEDULER);
    service_fixture.phy = service_open(service_fixture.service, 2, RUNTIME_PHY);
    fixture_call("'hello': {}");
    fixture_ask(service_fixture.phy, "'hello': {}");
    fixture_call("'set_cell': {'id': 1}");
}

void fixture_open(void)
{
    struct service_limits limits;
    struct service_settings settings;
    service_defaults(&limits, &settings);
    fixture_open_with(&limits, &settings, NULL);
}

void fixture_close(void)
{
    service_free(service_fixture.service);
    wire_arena_free(&service_fixture.arena);
}

static bool is_like(const cJSON *found, const cJSON *expected)
{
    if (!found || cJSON_IsNull(expected))
        return !found && cJSON_IsNull(expected);
    if (cJSON_IsString(expected) && expected->valuestring[0] == '~')
        return cJSON_IsString(found) && strstr(found->valuestring, expected->valuestring + 1);
    if (cJSON_IsNumber(expected))
        return cJSON_IsNumber(found) && fabs(found->valuedouble - expected->valuedouble) < 1e-4;
    if (!cJSON_IsObject(expected) && !cJSON_IsArray(expected))
        return cJSON_Compare(found, expected, true);
    if (cJSON_IsArray(expected) && cJSON_GetArraySize(found) != cJSON_GetArraySize(expected))
        return false;
    int index = 0;
    for (const cJSON *item = expected->child; item; item = item->next)
        if (!is_like(item->string ? cJSON_GetObjectItemCaseSensitive(found, item->string)
                                  : cJSON_GetArrayItem(found, index++),
                     item))
            return false;
    return true;
}

void fixture_assert_like(const void *message, const char *expected, const char *file, int line)
{
    ck_assert_msg(message, "%s:%d: there is no such message", file, line);
    struct text_json wanted = parse(expected);
    cJSON *found = wire_to_json(message);
    char *text = cJSON_PrintUnformatted(found);
    ck_assert_msg(is_like(found, wanted.root), "%s:%d: found %.2500s", file, line, text);
    free(text);
    cJSON_Delete(found);
    text_json_free(&wanted);
}
