// Fails data-value: Store A; Store B; Load A returns the word of B. Stored files hold this text: do
// not edit it.
#include "protocheck.h"
CLAIMS(data_value, deadlock);
MEMORY_MODEL(sc);
OPERATIONS(Load | Store);

// A write-through L2 with one frame, which all addresses share.
CACHE(l1, I);
HOME(l2, Absent, Present);
PER_CONTROLLER(l2, frame, value data;);
MESSAGES(Get, Put, Done);

CONTROLLER(l1) {
  ON(I, Load) {
    send(l2, Get);
    AWAIT(Done)
      ;
  }
  ON(I, Store) {
    send(l2, Put);
    AWAIT(Done)
      ;
  }
}

CONTROLLER(l2) {
  ON(ANY, Get) {
    if (state == Absent) {
      FOR_EACH(other_lines) { next(Absent); }
      frame.data = memory;
      next(Present);
    }
    perform_for(sender, frame.data);
    send(sender, Done);
  }
  // The fault: a store takes the frame, and leaves the line that had it Present.
  ON(ANY, Put) {
    perform_for(sender, frame.data);
    memory = frame.data;
    next(Present);
    send(sender, Done);
  }
}
