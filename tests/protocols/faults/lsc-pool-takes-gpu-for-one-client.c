// The pool takes the GPU for one client, and grants it again a mutex that it already holds.
// Harm: two wavefronts do an Rmw on x. The second is granted x's mutex before the first one's write
// has drained, so both hold it, both read 0, and one update is lost.
#include "lsc.c"

PER_LINE(pool, gpu, COUNTER(max(waves, 1) + 1) grants;);

CONTROLLER(pool) {
  REPLACE(Free | Held, GpuRequest) {
    if (state == Free || (gpu.grants > 0 && gpu.grants <= waves)) {
      gpu.grants++;
      send(sender, Grant);
      next(Held);
    } else {
      send(sender, Nack);
    }
  }
  REPLACE(Held, GiveBack) {
    if (gpu.grants > 0) gpu.grants--;
    if (gpu.grants == 0) {
      if (length(waiters) > 0) {
        send(waiters.core, Grant);
        pop(waiters);
      } else {
        next(Free);
      }
    }
  }
}
