// Each drain of a wavefront gives back the mutexes that no queued store needs, a load's included.
// Harm: a wavefront queues x=1 and then z=1, and loads y=0 under y's mutex. x drains, which frees
// y. A CPU stores y=1, drains it, and loads z=0 before z drains: store buffering, not SC.
#include "lsc.c"

static bool guards_queued_store(void) {
  return SOME(write_through, alias(write_through.where, mutexes) == here);
}

CONTROLLER(wave) {
  REPLACE(ALWAYS(ANY), Drain) {
    if (length(write_through) == 0 || write_through.where != here) stall();
    memory = write_through.data;
    pop(write_through);
    pending.stores--;
    bool lane_waits = SOME(lines, busy);
    FOR_EACH(lines) {
      if (state == Acquired && (!stores_pending() || (!lane_waits && !guards_queued_store())))
        give_back();
    }
  }
}
