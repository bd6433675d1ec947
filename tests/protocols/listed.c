// The invariant is violated: the home lists a reader that is still in I. Stored files hold this
// text: do not edit it.
#include "protocheck.h"

OPERATIONS(Load);
CACHE(l1, I, S);
HOME(home, Idle);
PER_LINE(home, entry, cache_set readers;);
MESSAGES(Get, Done);

CONTROLLER(l1) {
  ON(I, Load) {
    send(home, Get);
    AWAIT(Done) { perform(memory); }
    next(S);
  }
  ON(S, Load) { perform(memory); }
}

CONTROLLER(home) {
  ON(Idle, Get) {
    entry.readers |= sender;
    send(sender, Done);
  }
}

INVARIANT(invalid_is_not_listed) {
  return EVERY(l1, state != I || SOME(home, !has(entry.readers, self)));
}
