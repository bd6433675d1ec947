// Small enough to cross-check in a second, with a way to each verdict on livelock.
#include "protocheck.h"

PROTOCOL("One copy at a time, from a home that may refuse");
CLAIMS(single_owner, deadlock);
OPERATIONS(Load | Store);
PARAMETER(refusal, 0, 0, 2, "the home refuses never (0), at will (1) or once it has lent (2)");

CACHE(node, Absent, Present);
HOME(directory, Unused, Lent);
RIGHTS(node, Present, Read | Write | Own);
PER_LINE(node, copy, value contents;);
PER_LINE(directory, entry, cache holder;);
MESSAGES(Request, Recall, Reply);
PER_MESSAGE(packet, value contents; bool granted;);

CONTROLLER(node) {
  ON(Absent, Load | Store) {
    bool served = false;
    while (!served) {
      send(directory, Request);
      AWAIT(Reply) {
        served = packet.granted;
        copy.contents = packet.contents;
      }
    }
    perform(copy.contents);
    next(Present);
  }
  ON(Present, Load | Store) { perform(copy.contents); }
  ON(Present, Recall) {
    send(directory, Reply, .contents = copy.contents);
    next(Absent);
  }
}

CONTROLLER(directory) {
  ON(Unused | Lent, Request) {
    if (state == Lent && (refusal == 2 || (refusal == 1 && choose(0, 1) == 1))) {
      send(requester, Reply, .granted = false);
    } else {
      if (state == Lent) {
        send(entry.holder, Recall);
        AWAIT(Reply) { memory = packet.contents; }
      }
      send(requester, Reply, .contents = memory, .granted = true);
      entry.holder = requester;
      next(Lent);
    }
  }
}
