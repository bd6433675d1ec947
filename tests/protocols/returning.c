// Revision 1 of the lowering lost the message at this return, and so never reached V. Stored files
// hold this text: do not edit it.
#include "protocheck.h"

OPERATIONS(Load);
CACHE(l1, I, V);
HOME(home, Idle);
PER_LINE(l1, line, bool answered;);
MESSAGES(Get, Done);
PER_MESSAGE(msg, bool granted;);

static void ask(message request) {
  send(home, request);
  AWAIT(Done) { return; }
}

CONTROLLER(l1) {
  ON(I, Load) {
    perform(memory);
    ask(Get);
    line.answered = true;
    if (msg.granted) next(V);
  }
  ON(V, Load) { perform(memory); }
}

CONTROLLER(home) {
  ON(Idle, Get) { send(sender, Done, .granted = true); }
}

INVARIANT(granted) { return EVERY(l1, !line.answered || state == V); }
