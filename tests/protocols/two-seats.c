// The home lets two caches in, and only counts them. That is right at every size, but no view shows
// it until the home also names them.
#include "protocheck.h"

PARAMETER(named, 0, 0, 1, "1 assigns the ghost pointers");
OPERATIONS(Load);
CACHE(l1, Out, In, Refused);
HOME(home, Empty, Half, Full);
PER_LINE(home, ghost, cache first; cache second;);
MESSAGES(Join, Welcome, Refusal);

INVARIANT(two) { return COUNT(l1, state == In) <= 2; }

CONTROLLER(l1) {
  ON(Out, Load) {
    send(home, Join);
    AWAIT(Welcome | Refusal) { next(received_message == Welcome ? In : Refused); }
    perform(memory);
  }
  ON(In | Refused, Load) { perform(memory); }
}

CONTROLLER(home) {
  ON(Empty, Join) {
    if (named == 1) ghost.first = requester;
    send(requester, Welcome);
    next(Half);
  }
  ON(Half, Join) {
    if (named == 1) ghost.second = requester;
    send(requester, Welcome);
    next(Full);
  }
  ON(Full, Join) { send(requester, Refusal); }
}
