// Outside a shadow, a CPU's read-modify-write commits before its mutex is granted, like a store.
// Harm: a CPU's Rmw reads x=0 and buffers its write. A wavefront or another core gets the mutex
// first, and its Rmw also reads x=0. One update is lost.
#include "lsc.c"

CONTROLLER(cpu) {
  REPLACE(ANY, Rmw | RmwCta) { commit_store(in_shadow()); }
}
