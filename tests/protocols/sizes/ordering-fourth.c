// With four caches or more, a cache keeps its copies at an acquire.
// property: ordering
// any: --caches any
// holds: --caches 3
// violated: --caches 4
// proved: --mended 1
#include "protocheck.h"

PARAMETER(mended, 0, 0, 1, "1 removes the fault");
OPERATIONS(Load | Store | Acquire | Release);
CACHE(l1, I, V);
HOME(home, Idle);
PER_LINE(l1, line, value data;);
MESSAGES(Ask, Answer);
PER_MESSAGE(msg, bool keeps;);

CONTROLLER(l1) {
  ON(ANY, Load) {
    if (state == I) line.data = memory;
    perform(line.data);
    next(V);
  }
  ON(ANY, Store | Release) {
    perform(memory);
    next(I);
  }
  ON(ANY, Acquire) {
    send(home, Ask);
    AWAIT(Answer) {
      perform(memory);
      if (!msg.keeps)
        FOR_EACH(lines) { next(I); }
    }
  }
}

CONTROLLER(home) {
  ON(Idle, Ask) { send(sender, Answer, .keeps = mended == 0 && size(everyone) >= 4); }
}
