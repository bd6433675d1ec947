#include "mesi-draft.c"

CONTROLLER(l2) {
  REPLACE(I | S | M, PutE) {
    if (sender == block.owner) {
      block.owner = nobody;
      next(S);
    }
    block.sharers &= ~sender;
    send(sender, PutAck);
  }
}
