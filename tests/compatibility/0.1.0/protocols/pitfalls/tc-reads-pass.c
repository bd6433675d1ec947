// Fails: write-waits-one-lease --caches 2 --addrs 1
#include "../tc.c"

PROTOCOL("Reads pass a stalled write and extend the lease, so the write can starve");

// Starvation is no built-in property, so a timer measures the wait.
PER_LINE(l2, patience, TIMER(lease) left;);

static void REPLACED(write_at_expiry)(void) {
  patience.left = lease;
  WAIT_UNTIL(state == Exp);
  patience.left = 0;
  write_and_ack();
}

INVARIANT(write_waits_one_lease) { return EVERY(l2, !busy || patience.left > 0 || state == Exp); }

CONTROLLER(l2) {
  ON(WAITING(P | S), GetV) {
    send_data();
    next(S);
  }
}
