#include "rcc-common.h"

PROTOCOL("RCC with ownership: every store owns its line, and owned lines need no flush");
CLAIMS(single_owner, deadlock, ordering);
COVERS(words, ways);

CACHE(l1, O);
HOME(l2, O);
RIGHTS(l1, O, Read | Write | Own);
PER_LINE(l2, directory, cache owner;);

MESSAGES(GetO, ReqWriteBack);
PER_MESSAGE(write, bool owned;);

#include "rcc-o-words.h"

static void write_owned(void) {
  fetch(GetO);
  perform(line.data);
  next(O);
}

// The line gives up its rights now, and keeps its data until the Ack.
static void evict_owned(void) {
  send(l2, WriteBack, .data = line.data, .owned = true);
  next(I);
  AWAIT(Ack)
    ;
}

// Table 10.15.
CONTROLLER(l1) {
  ON(I, Load | AcquireCta) { read_miss(); }
  ON(V | O, Load | AcquireCta) { perform(line.data); }

  ON(I | V, Store | ReleaseCta | Release) { write_owned(); }
  ON(O, Store | ReleaseCta | Release) { perform(line.data); }

  ON(I | V, Acquire) {
    read_miss();
    self_invalidate();
  }
  ON(O, Acquire) { acquire_owned(); }

  ON(V, Evict) { next(I); }
  ON(O, Evict) { evict_owned(); }

  ON(O, ReqWriteBack) {
    send(l2, Data, .data = line.data);
    next(V);
  }
  // Departure: a recall that crosses the eviction is answered, or each would wait for the other.
  // One that overtakes the grant stalls until the grant is in.
  ON(AWAITING(I, Ack), ReqWriteBack) { send(l2, Data, .data = line.data); }

  // Extension: a read-modify-write owns its line. A later acquire that hits there will not
  // invalidate, so this one must, when ownership was just obtained.
  ON(I | V, Rmw | RmwCta) {
    write_owned();
    self_invalidate();
  }
  ON(O, Rmw | RmwCta) { acquire_owned(); }

  // Extension: every earlier store is owned, so a fence only acquires.
  ON(ANY, Fence) { self_invalidate(); }

  // Extension: the threads of a CTA share the L1.
  ON(ANY, FenceCta) {}
}

static void recall(void) {
  send(directory.owner, ReqWriteBack);
  AWAIT(Data) { take_write_back(msg.data); }
  directory.owner = nobody;
}

// Table 10.16.
CONTROLLER(l2) {
  ON(I | V | O, GetV) {
    if (state == O) recall();
    load_block();
    send(requester, Data, .data = block.data);
    next(V);
  }
  ON(I | V | O, GetO) {
    if (state == O) recall();
    load_block();
    send(requester, Data, .data = block.data);
    directory.owner = requester;
    next(O);
  }

  // Departure: only the owner's eviction ends ownership. A former owner's late Write-back is
  // acknowledged and dropped.
  ON(I | V, WriteBack) {
    if (!write.owned) take_write_back(written_back());
    send(sender, Ack);
  }
  ON(O, WriteBack) {
    if (write.owned && sender == directory.owner) {
      take_write_back(msg.data);
      directory.owner = nobody;
    }
    answer_write_back();
  }

  // Departure: a Write-back makes a V block dirty, so it goes to memory, as in Table 10.13.
  ON(V, Evict) { evict_block(); }
  ON(O, Evict) {
    recall();
    evict_block();
  }
}
