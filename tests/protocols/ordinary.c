// A home that refuses a few times, written with as much of ordinary C as the DSL has.
#include "protocheck.h"

#include <stdbool.h>
#include <stdint.h>

#ifndef PATIENCE
#define PATIENCE 2
#endif
#define REMEMBER_THE_HOLDER_AND_START_AGAIN                                                        \
  entry.holder = requester;                                                                        \
  entry.refusals = NEVER

enum { NEVER, ONCE, LAST = PATIENCE };
static const bool COUNTS = LAST > ONCE;

PROTOCOL("Ordinary C");
CLAIMS(swmr, data_value, deadlock, livelock);
OPERATIONS(Load | Store);

CACHE(l1, I, M);
HOME(home, Free, Lent);
RIGHTS(l1, M, Read | Write | Own);
PER_LINE(l1, line, value data;);
PER_LINE(home, entry, cache holder; uint8_t refusals;);
MESSAGES(Get, Recall, Data, Nack);
PER_MESSAGE(msg, value data;);

static bool is_patient(int refusals);

CONTROLLER(l1) {
  ON(I, Load | Store) {
    bool served = false, unused = COUNTS;
    (void)unused;
    while (!served) {
      send(home, Get);
      AWAIT(Data | Nack) {
        served = received_message == Data;
        if (served) line.data = msg.data;
      }
    }
    perform(line.data);
    next(M);
  }
  ON(M, Load | Store) { perform(line.data); }
  ON(M, Recall) {
    send(home, Data, .data = line.data);
    next(I);
  }
}

CONTROLLER(home) {
  ON(Free | Lent, Get) {
    if (is_patient(entry.refusals)) {
      ++entry.refusals;
      send(requester, Nack);
      return;
    }
    if (state == Lent) {
      send(entry.holder, Recall);
      AWAIT(Data) { memory = msg.data; }
    }
    send(requester, Data, .data = memory);
    REMEMBER_THE_HOLDER_AND_START_AGAIN;
    next(Lent);
  }
}

static bool is_patient(int refusals) {
  switch (refusals) {
  case NEVER:
  case ONCE: return true;
  default: return false;
  }
}
