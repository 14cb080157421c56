/* A subscriber that has stopped reading costs the others nothing. The linker's --wrap, which meson.build asks
 * for, lets this program count the messages that the service builds. */
#include "core/changed_slots.h"
#include "server/messages/notice.h"
#include "server/messages/offer.h"
#include "server/messages/precoder.h"
#include "server/messages/report.h"
#include "server/messages/schedule.h"
#include "server/service_fixture.h"

static unsigned built;

/* NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses): the linker chooses the names */
#define COUNTED(result, name, parameters, arguments)                                                         \
    __typeof__(name) __real_##name, __wrap_##name;                                                           \
    result __wrap_##name parameters                                                                          \
    {                                                                                                        \
        built++;                                                                                             \
        return __real_##name arguments;                                                                      \
    }
#define OUT_AND_FIELD struct wire_out *out, struct wire_sized_field field

COUNTED(void, put_received, (OUT_AND_FIELD, const struct core_received *received), (out, field, received))
COUNTED(bool, put_reported_precoder,
        (OUT_AND_FIELD, const struct service *service, const struct core_received *received, unsigned index,
         bool fixed_point),
        (out, field, service, received, index, fixed_point))
COUNTED(void, put_schedule,
        (OUT_AND_FIELD, struct call *call, struct core_time time, const uint64_t *ue_id, unsigned topics),
        (out, field, call, time, ue_id, topics))
COUNTED(void, core_mark_committed_slots,
        (struct core * core, const struct core_ue *ue, const struct nr_commit *commit,
         const struct nr_effect *effect, struct core_changed_slots *changed),
        (core, ue, commit, effect, changed))
COUNTED(void, put_offers,
        (OUT_AND_FIELD, struct call *call, const struct offer_target *target, const struct nr_search *search),
        (out, field, call, target, search))
COUNTED(void, put_notice, (struct wire_out * out, const struct notice *notice), (out, notice))
/* NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses) */

static const char *const subscriptions[] = {
    "'received': true", "'precoders': true", "'occasions': true",
    "'signals': true",  "'offers': {}",      "'notices': true",
};

/* One period of UE 1's report, with a cause for each kind of push: a slot, a report, bits that nothing
 * expects, and a commit that changes the UE. */
static void run_period(int period)
{
    int slot = 39 + 20 * period;
    wire_arena_reset(&service_fixture.arena);
    fixture_slot(slot);
    fixture_send_events(service_fixture.phy, "{'uci': {'time': %s, 'ue': 1, " FIXTURE_RANK_4 "}}",
                        fixture_time_json(slot));
    fixture_send_events(service_fixture.phy, "{'uci': {'time': %s, 'ue': 1, " FIXTURE_RANK_4 "}}",
                        fixture_time_json(slot - 1));
    fixture_send_events(service_fixture.scheduler,
                        "{'commit': {'ue': 1, 'time': %s, 'silence': {'kind': 'gap', 'slots': 1}}}",
                        fixture_time_json(slot + 2));
    fixture_read(service_fixture.scheduler);
}

static uint64_t dropped(void)
{
    return service_counters(service_fixture.service)[SERVICE_PUSHES_DROPPED];
}

START_TEST(nothing_is_built_for_a_subscriber_until_it_reads_again)
{
    struct service_limits limits;
    struct service_settings settings;
    service_defaults(&limits, &settings);
    limits.queue_bytes = 2048;
    fixture_open_with(&limits, &settings, NULL);
    fixture_add_ue(1, "4-port.json");
    struct service_peer *subscriber = service_open(service_fixture.service, 9, RUNTIME_SCHEDULER);
    fixture_ask(subscriber, "'hello': {}");
    fixture_ask(subscriber, "'subscribe': {%s}", subscriptions[_i]);
    int period = 0;
    while (dropped() == 0 && period < 1000)
        run_period(period++);
    ck_assert_uint_gt(built, 0);

    built = 0;
    uint64_t dropped_before = dropped();
    for (int i = 0; i < 10; i++)
        run_period(period++);
    ck_assert_uint_eq(built, 0);
    ck_assert_uint_ge(dropped(), dropped_before + 10);

    const Csid__V1__DaemonFrame *frame = fixture_read(subscriber);
    ck_assert_uint_gt(frame->n_notices, 0);
    assert_like(frame->notices[frame->n_notices - 1], "{'kind': 'dropped'}");
    built = 0;
    dropped_before = dropped();
    run_period(period);
    ck_assert_uint_gt(built, 0);
    ck_assert_uint_eq(dropped(), dropped_before);
    fixture_close();
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, nothing_is_built_for_a_subscriber_until_it_reads_again, 0,
                        COUNT_OF(subscriptions));
}
