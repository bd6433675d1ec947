// Each thread of a cache leaves a mark. Three caches of two threads are needed for the fault.
// property: few
// any: --caches any --threads-per-cache 2
// holds: --caches 2
// violated: --caches 3
#include "protocheck.h"

OPERATIONS(Load);
CACHE(l1, Fresh, Used);
HOME(home, Idle);
PER_THREAD(l1, thread, bool marked;);

CONTROLLER(l1) {
  ON(ANY, Load) {
    perform(memory);
    thread.marked = true;
    if (COUNT(threads, thread.marked) == 2) next(Used);
  }
}

INVARIANT(few) { return COUNT(l1, state == Used) < 3; }
