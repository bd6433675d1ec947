// Correct: a node may prefetch for ownership, and the home does not invalidate an upgrading sharer.
#include "german.c"
VOLUNTARY(Prefetch);
CONTROLLER(node) {
  ON(I | S, Prefetch) {
    send(home, ReqE);
    AWAIT(GntE) { line.data = msg.data; }
    next(E);
  }
  ON(E, Prefetch) { stall(); }
}
CONTROLLER(home) {
  REPLACE(Shared | Exclusive, ReqE) {
    entry.sharers &= ~requester;
    invalidate_sharers();
    send(requester, GntE, .data = memory);
    entry.sharers |= requester;
    next(Exclusive);
  }
}
