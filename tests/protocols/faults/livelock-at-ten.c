// Claims livelock. With 10 or more caches the home Nacks every Get for ever. A use counter in each
// line makes smaller searches large.
#include "lock.h"
CLAIMS(swmr, data_value, deadlock, livelock);
MESSAGES(Nack, Note, NoteAck);
PER_LINE(home, entry, cache holder;);
PER_LINE(l1, stats, COUNTER(3) uses;);
static void REPLACED(give_back)(void) {
  send(home, Back, .data = line.data);
  next(I);
  AWAIT(Ack)
    ;
  if (stats.uses < 3)
    stats.uses++;
  else {
    stats.uses = 0;
    send(home, Note);
    AWAIT(NoteAck)
      ;
  }
}
CONTROLLER(l1) {
  ON(AWAITING(I, Data), Nack) { send(home, Get); }
}
CONTROLLER(home) {
  ON(Free, Get) {
    if (size(everyone) > 9)
      send(sender, Nack);
    else {
      send(sender, Data, .data = memory);
      entry.holder = sender;
      next(Lent);
    }
  }
  ON(Lent, Get) { stall(); }
  ON(Lent, Back) {
    memory = msg.data;
    send(sender, Ack);
    entry.holder = nobody;
    next(Free);
  }
  ON(ANY, Note) { send(sender, NoteAck); }
}
