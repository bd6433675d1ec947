// A watchdog ends the stall of a fence after three ticks, so under a longer lease a reader sees
// the flag and then its old copy of the data.
#include "tc-weak.c"

PER_THREAD(l1, watchdog, TIMER(3) left;);

static void REPLACED(fence)(void) {
  if (thread.stall_time > 0) {
    watchdog.left = min(thread.stall_time, 3);
    WAIT_UNTIL(watchdog.left == 0);
  }
}
