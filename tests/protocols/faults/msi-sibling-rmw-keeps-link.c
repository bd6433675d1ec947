// A read-modify-write that hits in M does not break the links to its line.
// Harm: T0 load-links x=0. Its sibling T1 does an Rmw on x that reads 0 and writes 1. T0's
// StoreConditional still succeeds, so both atomic updates have read 0.
#include "msi.c"

CONTROLLER(l1) {
  REPLACE(M, Rmw | RmwCta) { perform(line.data); }
}
