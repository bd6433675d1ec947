// What the two GPUs of Puthoor and Lipasti, "Systems-on-Chip with Strong Ordering", share: valid-
// invalid L1s under a write-through L2 that is not inclusive.
//
// Departure, in both: there is no CPU, so the system directory is just memory, which the L2 reads
// and writes within its step. An Ack is the directory's completion acknowledgement.
#pragma once
#include "protocheck.h"

CACHE(l1, I, V);
HOME(l2, I, V);
RIGHTS(l1, V, Read);
// `overtaken`: the line was invalidated while its fill was in flight.
PER_LINE(l1, line, value data; bool overtaken;);
PER_LINE(l2, block, value data;);

MESSAGES(GetV, Data, Access, Ack);
// `clean` has the words of a line that a write leaves alone.
PER_MESSAGE(msg, value data; word_set clean;);

// Departure: a fill that an invalidation has overtaken may be stale, so it is not kept.
static void fill(void) {
  send(l2, GetV);
  line.overtaken = false;
  AWAIT(Data) { line.data = msg.data; }
  if (!line.overtaken) next(V);
}

static void invalidate(void) {
  line.overtaken = true;
  next(I);
}

// The L2 performs the thread's operation, and the L1 keeps no copy.
static void access_at_l2(void) {
  next(I);
  send(l2, Access);
  AWAIT(Ack)
    ;
}

// At the L2.
static void load_block(void) {
  if (state == I) block.data = memory;
  next(V);
}

static void write_block_through(cache writer) {
  memory = block.data;
  send(writer, Ack);
}

static void perform_access(cache requesting) {
  load_block();
  perform_for(requesting, block.data);
  write_block_through(requesting);
}

CONTROLLER(l2) {
  ON(V, Evict) { next(I); }
}
