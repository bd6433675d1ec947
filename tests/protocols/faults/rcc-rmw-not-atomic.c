// A read-modify-write reads and writes in two transactions.
#include "rcc.c"

CONTROLLER(l1) {
  REPLACE(I | V, Rmw) {
    keep_own_store();
    flush();
    fetch(GetV);
    write_dirty();
    write_back();
    flush_and_invalidate();
  }
}
