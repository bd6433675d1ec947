// Fails: livelock --cpus 0 --waves 2 --addrs 2
#include "../lsc.c"

PROTOCOL("The pending-store counter counts every issued store, granted or not");

static bool REPLACED(stores_pending)(void) {
  return pending.stores > 0 || SOME(lines, ungranted.stores > 0);
}
