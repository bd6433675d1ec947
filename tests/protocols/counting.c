// An int in a field, a message and a local. Stored files hold this text: do not edit it.
#include "protocheck.h"

OPERATIONS(Load);
PARAMETER(debt, 0, 0, 1, "take the count below zero for a moment");
CACHE(l1, I);
HOME(home, Idle);
PER_LINE(l1, line, int wanted;);
MESSAGES(Get, Done);
PER_MESSAGE(msg, int count;);

CONTROLLER(l1) {
  ON(I, Load) {
    int asked = choose(1, 2);
    line.wanted += asked;
    send(home, Get, .count = asked);
    AWAIT(Done) { line.wanted -= msg.count + debt; }
    line.wanted += debt;
    assert(asked > line.wanted);
    perform(memory);
  }
}

CONTROLLER(home) {
  ON(Idle, Get) { send(sender, Done, .count = msg.count); }
}

INVARIANT(asks_once) { return EVERY(l1, line.wanted < 2); }
