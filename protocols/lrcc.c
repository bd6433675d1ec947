// LRCC has the L2 of RCC-O (Table 10.16), and its L1 wherever a cell is not replaced here.
#include "rcc-o.c"

PROTOCOL("Lazy RCC: only a release owns its line, and the flush waits for a remote acquire");
CLAIMS(single_owner, deadlock, ordering);

// Table 10.19.
CONTROLLER(l1) {
  // As in Table 10.12. Extension: RmwCta is atomic in the L1.
  REPLACE(I, Store | ReleaseCta | RmwCta) {
    fetch_for_store();
    write_dirty();
  }
  REPLACE(V, Store | ReleaseCta | RmwCta) { write_dirty(); }

  REPLACE(I | V, Acquire) {
    keep_own_store();
    read_miss();
    flush_and_invalidate();
  }

  REPLACE(I | V, Release) {
    keep_own_store();
    write_owned();
  }

  REPLACE(V, Evict) {
    if (line.dirty) write_back();
    next(I);
  }
  REPLACE(O, Evict) {
    flush();
    evict_owned();
  }

  REPLACE(O, ReqWriteBack) {
    flush();
    send(l2, Data, .data = line.data);
    next(V);
  }
  ON(V, Flush) { write_back(); }

  // Extension: as a release, and then as an acquire that has missed.
  REPLACE(I | V, Rmw) {
    keep_own_store();
    write_owned();
    flush_and_invalidate();
  }

  // Extension: a fence leaves no flag to be lazy with, so it flushes at once.
  REPLACE(ANY, Fence) { flush_and_invalidate(); }
}

CONTROLLER(l2) {
  // Departure: a plain Write-back is acknowledged during a recall. If it stalled, two owners that
  // each flush the other's line would wait for ever. Only the owner's stalls: it is newer than
  // the Data that it has overtaken.
  ON(AWAITING(O, Data), WriteBack) {
    if (write.owned || sender == directory.owner) stall();
    answer_write_back();
  }
}

// Departure: an L2 that can be full sends a Write-back that misses straight to memory. If that
// needed a way, the recall that frees one could wait for it.
static void REPLACED(take_write_back)(value data) {
  if (ways < addrs && state == I) {
    memory = data;
  } else {
    block.data = data;
    block.dirty = true;
    next(V);
  }
}

#include "lrcc-words.h"
