#include "rcc-common.h"

PROTOCOL("Release consistency-directed coherence: flush on release, self-invalidate on acquire");
CLAIMS(deadlock, ordering);
COVERS(words, ways);

MESSAGES(Atomic);

// Table 10.12.
CONTROLLER(l1) {
  ON(I, Load | AcquireCta) { read_miss(); }
  ON(V, Load | AcquireCta) { perform(line.data); }

  // Extension: RmwCta is atomic in the L1.
  ON(I, Store | ReleaseCta | RmwCta) {
    fetch_for_store();
    write_dirty();
  }
  ON(V, Store | ReleaseCta | RmwCta) { write_dirty(); }

  ON(I | V, Acquire) {
    keep_own_store();
    read_miss();
    flush_and_invalidate();
  }

  ON(I | V, Release) {
    keep_own_store();
    flush();
    if (state == I) fetch_for_store();
    write_dirty();
    write_back();
  }

  ON(V, Evict) {
    if (line.dirty) write_back();
    next(I);
  }
  ON(V, Flush) { write_back(); }

  // Extension: a read-modify-write releases, is performed at the L2, and acquires.
  ON(I | V, Rmw) {
    keep_own_store();
    flush();
    next(I);
    send(l2, Atomic);
    AWAIT(Ack)
      ;
    flush_and_invalidate();
  }

  // Extension: a fence releases and acquires. The threads of a CTA share the L1, and need nothing.
  ON(ANY, Fence) { flush_and_invalidate(); }
  ON(ANY, FenceCta) {}
}

// Table 10.13.
CONTROLLER(l2) {
  ON(I | V, GetV) {
    load_block();
    send(sender, Data, .data = block.data);
    next(V);
  }
  ON(I | V, WriteBack) {
    take_write_back(written_back());
    send(sender, Ack);
  }
  ON(V, Evict) { evict_block(); }

  // Extension: the L2 performs a read-modify-write.
  ON(I | V, Atomic) {
    load_block();
    perform_for(sender, block.data);
    block.dirty = true;
    send(sender, Ack);
    next(V);
  }
}
