// Replacement spares a dirty line while any other line is valid: with 2 ways both in M, a miss on a
// 3rd address finds no victim.
#include "msi-primer.c"
CONTROLLER(l1) {
  REPLACE(M, Evict) {
    if (SOME(other_lines, in(S | M))) stall();
    send(dir, PutM, .data = line.data);
    next(MI_A);
  }
}
