// Two kinds of cache, which join two sets. The including file gives `is_sound()`, which the home
// asserts after each.
#include "protocheck.h"

PARAMETER(mended, 0, 0, 1, "1 removes the fault");
PARAMETER(cpus, 1, 0, 8, "CPUs");
PARAMETER(gpus, 1, 0, 8, "GPUs");
OPERATIONS(Load);
CACHE(cpu, Out, In);
CACHE(gpu, Out, In);
INSTANCES(cpu, cpus, 1);
INSTANCES(gpu, gpus, 1);
HOME(home, Open);
PER_LINE(home, entry, cache_set cpu_members; cache_set gpu_members;);
MESSAGES(CpuJoin, GpuJoin, Welcome);

static bool is_sound(void);

static void join(message request) {
  if (state == Out) {
    send(home, request);
    AWAIT(Welcome)
      ;
    next(In);
  }
  perform(memory);
}

CONTROLLER(cpu) {
  ON(ANY, Load) { join(CpuJoin); }
}

CONTROLLER(gpu) {
  ON(ANY, Load) { join(GpuJoin); }
}

CONTROLLER(home) {
  ON(Open, CpuJoin | GpuJoin) {
    if (event == CpuJoin) entry.cpu_members |= sender;
    if (event == GpuJoin) entry.gpu_members |= sender;
    assert(is_sound());
    send(sender, Welcome);
  }
}
