// Fails: deadlock --cpus 2 --waves 0 --addrs 2
#include "../lsc.c"

PROTOCOL("A younger access may ask for its mutex before an older one");

AUTOMATIC(Ask);

static bool REPLACED(may_ask)(void) { return !full(request_fifo); }

static void REPLACED(request)(void) {}

// One request at a time, for any entry of the FIFO.
CONTROLLER(cpu) {
  ON(ALWAYS(Invalid), Ask) {
    if (vector.requests == 0 || SOME(lines, state == Requested)) stall();
    send(pool, CpuRequest);
    next(Requested);
  }
}
