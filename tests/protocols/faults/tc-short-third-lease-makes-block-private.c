// A shared block returns to P when its second-longest lease ends, but each reader overwrites that
// timer, where it should keep the larger value.
// Harm: A and B lease x=0 for 2 ticks, then C for 1. A tick later the block is in P, so A's store
// x=1 matches the timestamp, is performed at once and completes. B then hits on x=0.
#include "tc.c"

PER_LINE(l2, runner_up, TIMER(lease) ts;);

CONTROLLER(l2) {
  REPLACE(P | S, GetV) {
    runner_up.ts = min(block.ts, msg.t);
    send_data();
    next(S);
  }

  REPLACE(ALWAYS(P | S), Tick) {
    if (block.ts == 0)
      next(Exp);
    else if (runner_up.ts == 0)
      next(P);
  }
}
