// Correct: an upgrade that was never invalidated keeps its own copy and ignores the data of the
// reply.
#include "msi-primer.c"
CONTROLLER(l1) {
  REPLACE(SM_AD, Data) {
    if (from_dir() && !has_all_acks()) {
      line.acks += msg.acks;
      next(SM_A);
    } else {
      line.acks = 0;
      perform(line.data);
      next(M);
    }
  }
}
