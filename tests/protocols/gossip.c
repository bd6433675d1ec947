// A token that caches pass among themselves. Its messages relate two caches, so that symmetry
// cannot sort; it also has a stored address, an ordered channel and a choice.
#include "protocheck.h"

OPERATIONS(Load);
CACHE(peer, Without, With);
HOME(broker, New, Given);
PER_LINE(broker, entry, cache holder;);
PER_CONTROLLER(broker, latest, address topic; COUNTER(1) mood;);
MESSAGES(Ask, Pass, Token);
PER_MESSAGE(msg, cache to;);
ORDERED(orders, addrs, Pass);

CONTROLLER(peer) {
  ON(Without, Load) {
    send(broker, Ask);
    AWAIT(Token)
      ;
    next(With);
    perform(memory);
  }
  ON(With, Load) { perform(memory); }
  ON(With, Pass) {
    send(msg.to, Token);
    next(Without);
  }
}

CONTROLLER(broker) {
  ON(ANY, Ask) {
    if (state == New) send(sender, Token);
    if (state == Given) send(entry.holder, Pass, .to = sender);
    if (latest.topic == here) latest.mood = choose(0, 1);
    latest.topic = here;
    entry.holder = sender;
    next(Given);
  }
}

INVARIANT(one_token) {
  return COUNT(peer, state == With) <= COUNT(broker, state == Given || latest.mood == 1);
}
