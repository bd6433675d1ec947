// A GPU has one thread for each CPU. The third busy thread trips an assertion.
// property: protocol
// any: --cpus any --addrs 1
// holds: --cpus 2
// violated: --cpus 3
#include "protocheck.h"
PARAMETER(cpus, 1, 1, 8, "CPUs");
CLAIMS(deadlock);
OPERATIONS(Load);
CACHE(cpu, I);
CACHE(gpu, I);
INSTANCES(cpu, cpus, 1);
INSTANCES(gpu, 1, caches);
HOME(home, Open);
PER_THREAD(gpu, thread, bool seen;);
CONTROLLER(cpu) {
  ON(I, Load) { perform(memory); }
}
CONTROLLER(gpu) {
  ON(I, Load) {
    thread.seen = true;
    assert(COUNT(threads, thread.seen) < 3);
    perform(memory);
  }
}
