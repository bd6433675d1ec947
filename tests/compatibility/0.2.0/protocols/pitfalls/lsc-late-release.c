// Fails: deadlock --cpus 2 --waves 0 --addrs 2
#include "../lsc.c"

PROTOCOL("A CPU keeps its mutexes until the load that waits in the shadow is done too");

static bool REPLACED(in_shadow)(void) { return length(request_fifo) > 0; }

static bool REPLACED(may_pop)(void) {
  const bool load_waits =
      SOME(request_fifo, !request_fifo.pending_store && AT(request_fifo.mutex, state == Requested));
  return length(request_fifo) > 0 && !request_fifo.pending_store && !load_waits;
}
