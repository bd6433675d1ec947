// A line whose write is in flight does not see its lease end, and takes the ack as still valid.
// Harm: A leases x and stores x=1. The lease ends before the ack arrives, but the line stays in V.
// B stores x=2, which the expired block performs at once, and A then hits on x=1.
#include "tc.c"

CONTROLLER(l1) {
  REPLACE(WAITING(V), Tick) {}
}
