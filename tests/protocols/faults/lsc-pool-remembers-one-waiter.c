// The pool has room for one waiting core for each mutex, and a second one replaces the first.
// Harm: a wavefront or a third core holds x's mutex while cores A and B store to x. B's request
// replaces A's, so A is never granted, its store never drains, and its next fence hangs.
#include "lsc.c"

CONTROLLER(pool) {
  REPLACE(Held, CpuRequest) {
    if (length(waiters) > 0) pop(waiters);
    push(waiters, .core = sender);
  }
}
