// The GPU of "Systems-on-Chip with Strong Ordering", section 6.1: the L2 forwards invalidations
// to the L1s that its directory names. lsc.c has the mutexes that the paper builds on top.
//
// Departure: without those mutexes a thread waits for each access, which gives SC.
// Departure: the directory keeps a set for each address, in place of hashes. Evictions that go
// unreported put false positives in it, at any cache and address, as a collision of hashes would.
#include "gpu-common.h"

PROTOCOL("A write-through GPU whose L2 invalidates a set of sharers with false positives");
CLAIMS(swmr, data_value, deadlock);
COVERS(words, ways);
MEMORY_MODEL(sc);

PER_LINE(l2, directory, cache_set sharers;);
MESSAGES(Inv, InvAck, Evicted);

// Departure: a report of an eviction must not arrive after the next miss on that line.
ORDERED(requests, 2 * addrs, GetV | Evicted);

CONTROLLER(l1) {
  // The L2 performs a load that misses, since the fill may be stale when it arrives.
  ON(I, Load | Acquire | AcquireCta) { fill(); }
  ON(V, Load | Acquire | AcquireCta) { perform(line.data); }

  // Extension: a read-modify-write is atomic in the L2, and a fence has nothing to wait for.
  ON(I | V, Store | Release | ReleaseCta | Rmw | RmwCta) { access_at_l2(); }
  ON(ANY, Fence | FenceCta) {}

  // The paper reports every Nth eviction. Any may be that one.
  ON(V, Evict) {
    next(I);
    if (choose(0, 1) == 1) send(l2, Evicted);
  }

  // A false positive is acknowledged too. Departure: so is one that meets a miss, whose request
  // may be waiting behind this very write.
  ON(V | ALWAYS(I), Inv) {
    invalidate();
    send(l2, InvAck);
  }
}

CONTROLLER(l2) {
  ON(I | V, GetV) {
    load_block();
    perform_for(sender, block.data);
    send(sender, Data, .data = block.data);
    directory.sharers |= sender;
  }

  ON(I | V, Access) {
    directory.sharers &= ~requester;
    send(directory.sharers, Inv);
    while (size(directory.sharers) > 0) {
      AWAIT(InvAck) { directory.sharers &= ~sender; }
    }
    perform_access(requester);
  }

  ON(I | V, Evicted) { directory.sharers &= ~sender; }
}
