// Fails: deadlock --cpus 2 --waves 0 --addrs 2
#include "../lsc.c"

PROTOCOL("A CPU keeps a grant that arrives after the shadow has ended");

CONTROLLER(cpu) {
  REPLACE(ALWAYS(Requested), Grant) { next(Acquired); }
}
