// The early GPU of "A Primer on Memory Consistency and Cache Coherence", 2nd edition, section
// 10.1.1: write-back L1s that nothing ever flushes or invalidates. Acquire and Release stand for
// Ld.GPU and St.GPU, which go past the L1 and order nothing else.
#include "rcc-common.h"

PROTOCOL("An early GPU: no coherence, fences within a CTA, and accesses that bypass the L1");
CLAIMS(deadlock);
COVERS(words, ways);
MEMORY_MODEL(none);

MESSAGES(Bypass);

CONTROLLER(l1) {
  ON(I, Load | AcquireCta) { read_miss(); }
  ON(V, Load | AcquireCta) { perform(line.data); }

  // Extension: RmwCta is atomic in the L1.
  ON(I | V, Store | ReleaseCta | RmwCta) {
    if (state == I) fetch_for_store();
    write_dirty();
  }

  // Departure: the L1's own copy goes first, so that a thread sees its own stores in order.
  // Extension: Rmw is atomic in the L2.
  ON(I | V, Acquire | Release | Rmw) {
    keep_own_store();
    next(I);
    send(l2, Bypass);
    AWAIT(Ack)
      ;
  }

  // A thread waits for each access, which is all the order that a fence gives.
  ON(ANY, Fence | FenceCta) {}

  ON(V, Evict) {
    keep_own_store();
    next(I);
  }
}

CONTROLLER(l2) {
  ON(I | V, Bypass) {
    load_block();
    perform_for(sender, block.data);
    take_write_back(block.data);
    send(sender, Ack);
  }
  ON(I | V, WriteBack) {
    take_write_back(written_back());
    send(sender, Ack);
  }
  ON(I | V, GetV) {
    load_block();
    send(sender, Data, .data = block.data);
    next(V);
  }
  ON(V, Evict) { evict_block(); }
}
