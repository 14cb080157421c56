#include "rrc/compile/spec/job.h"

bool rrc_check_cri_ports(const struct rrc_job *job, unsigned resources, unsigned ports)
{
    unsigned most = resources == 1 ? 32 : resources == 2 ? 16 : 8;
    return ports <= most ||
           refuse(
               job->error,
               "a choice among %u resources of NZP CSI-RS set %u allows each %u ports, and their nrofPorts "
               "is %u (TS 38.214 §5.2.1.4.2)",
               resources, job->channel->id, most, ports);
}
