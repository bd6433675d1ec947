// The baseline GPU of "Systems-on-Chip with Strong Ordering", sections 2.1 and 2.2.
#include "gpu-common.h"

PROTOCOL("A write-through GPU: an acquire invalidates the L1, a release awaits completion acks");
CLAIMS(deadlock, ordering);
COVERS(words, ways);
MEMORY_MODEL(hrf0);

RIGHTS(l1, V, Read | Write);
PER_LINE(l1, write, bool incomplete;);
MESSAGES(WriteThrough);

#include "gpu-vi-words.h"

// The thread goes on at once. Departure: a line has one write in flight, since two could overtake
// each other; a second store to it waits for the Ack.
static void write_through(void) {
  send(l2, WriteThrough, .data = line.data, .clean = ~this_word);
  write.incomplete = true;
  retire();
  AWAIT(Ack)
    ;
  write.incomplete = false;
}

static void await_completions(void) { WAIT_UNTIL(EVERY(other_lines, !write.incomplete)); }

static void invalidate_l1(void) {
  FOR_EACH(other_lines) { invalidate(); }
}

CONTROLLER(l1) {
  // Departure: an acquire of CTA scope is a plain load, since the threads of a CTA share the L1. In
  // section 2.2 every acquire invalidates the L1.
  ON(I, Load | AcquireCta) {
    fill();
    perform(line.data);
  }
  ON(V | AWAITING(V, Ack), Load | AcquireCta) { perform(line.data); }

  ON(I | V, Store | ReleaseCta) {
    perform(line.data);
    keep_if_covered();
    write_through();
  }

  // Departure: the invalidation follows the load, since a sibling may fill a line in between.
  ON(I | V, Acquire) {
    access_at_l2();
    invalidate_l1();
  }

  // Departure: a release also awaits its own Ack, or a later acquire could pass it.
  // Departure: the writer drops its own copy, since the L2 performs the write. In section 2.2 a
  // store completes at the L1.
  ON(I | V, Release) {
    await_completions();
    access_at_l2();
  }

  ON(V, Evict) { next(I); }

  // Extension: a read-modify-write or a fence releases and acquires. RmwCta is atomic in the L1.
  ON(I | V, Rmw) {
    await_completions();
    access_at_l2();
    invalidate_l1();
  }
  ON(I | V, RmwCta) {
    if (state == I) fill();
    perform(line.data);
    write_through();
  }
  ON(ANY, Fence) {
    await_completions();
    invalidate_l1();
  }
  ON(ANY, FenceCta) {}
}

CONTROLLER(l2) {
  ON(I | V, GetV) {
    load_block();
    send(sender, Data, .data = block.data);
  }
  ON(I | V, WriteThrough) {
    merge_write();
    next(V);
    write_block_through(sender);
  }
  ON(I | V, Access) { perform_access(sender); }
}
