// What most of these protocols share: a cache joins at its first load, and stays. The including
// file gives the home its cell for Join, which calls admit().
#include "protocheck.h"

PARAMETER(mended, 0, 0, 1, "1 removes the fault");
OPERATIONS(Load);
CACHE(l1, Out, In);
HOME(home, Open, Shut);
PER_LINE(home, entry, cache_set members;);
MESSAGES(Join, Welcome);

static void admit(void) {
  entry.members |= requester;
  send(requester, Welcome);
}

CONTROLLER(l1) {
  ON(Out, Load) {
    send(home, Join);
    AWAIT(Welcome)
      ;
    perform(memory);
    next(In);
  }
  ON(In, Load) { perform(memory); }
}
