// Fails: litmus MP-sibling
#include "../hrf.c"

PROTOCOL("A global acquire invalidates group memory, and only then performs its load");

CONTROLLER(l1) {
  REPLACE(I | V, Acquire) {
    flush_group_memory();
    self_invalidate();
    perform_in_global_memory();
  }
}
