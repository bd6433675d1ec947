// A wavefront asks again after a Nack only for a store; a load that is refused goes on without.
// Harm: a CPU buffers y=1 and holds y's mutex. A wavefront buffers x=1, is refused y, and loads
// y=0. The CPU drains y and loads x=0 before the wavefront drains: store buffering, not SC.
#include "lsc.c"

static bool REPLACED(may_load)(void) {
  return (AT(mutex_here(), state != Requested) || !stores_pending()) &&
         !SOME(write_through, write_through.where == here);
}

CONTROLLER(wave) {
  REPLACE(ALWAYS(Requested), Nack) {
    if (ungranted.stores > 0) {
      send(pool, GpuRequest);
    } else {
      pending.requests--;
      next(Invalid);
    }
  }
}
