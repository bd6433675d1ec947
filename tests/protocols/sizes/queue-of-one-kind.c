// A queue has room for every CPU, and GPUs wait there too.
// property: protocol
// any: --cpus any --gpus any
// holds: --cpus 2 --gpus 0
// violated: --cpus 2 --gpus 1
#include "kinds.h"

LINE_QUEUE(home, waiting, max(cpus, 1), cache who;);
AUTOMATIC(Serve);

static bool is_sound(void) { return true; }

CONTROLLER(home) {
  REPLACE(Open, CpuJoin | GpuJoin) { push(waiting, .who = sender); }
  ON(Open, Serve) {
    if (length(waiting) == 0) stall();
    send(waiting.who, Welcome);
    pop(waiting);
  }
}
