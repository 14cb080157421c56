#include "server/requests/schedule.h"

#include "server/call/fields.h"
#include "server/messages/schedule.h"

void serve_schedule(struct call *call, const Csid__V1__ScheduleRequest *request)
{
    struct core_time time = TIME(call, request, time);
    put_schedule(&call->reply->answer, FIELD(Reply, schedule), call, time,
                 request->has_ue ? &request->ue : NULL, TOPIC_SCHEDULES);
}

void serve_avoid(struct call *call, const Csid__V1__AvoidRequest *request)
{
    struct core_time time = TIME(call, request, time);
    if (HAS(call, request, ue))
        put_signal_schedule(&call->reply->answer, FIELD(Reply, schedule), call, time,
                            request->standing ? CORE_SIGNALS_STANDING : CORE_SIGNALS_TO_AVOID, request->ue);
}
