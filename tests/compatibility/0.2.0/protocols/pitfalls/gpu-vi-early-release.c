// Fails: litmus SB-acqrel
#include "../gpu-vi.c"

PROTOCOL("A release awaits the earlier acks, and then completes at the L1 like any store");

CONTROLLER(l1) {
  REPLACE(I | V, Release) {
    await_completions();
    perform(line.data);
    next(V);
    write_through();
  }
}
