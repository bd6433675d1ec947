// Consistency-directed temporal coherence: Tables 10.8 and 10.9 of the Primer, as the cells that
// differ from Tables 10.5 and 10.6. Plain writes are not atomic, so it promises SC only to programs
// without races.
#include "tc.c"

PROTOCOL("Weak temporal coherence: a write returns when the leases end, and a fence stalls");
CLAIMS(deadlock, livelock, ordering);
MEMORY_MODEL(hrf0);

PER_THREAD(l1, thread, TIMER(lease) stall_time;);
PER_MESSAGE(ack, TIMER(lease) gwct;);
PER_MESSAGE(request, bool releases;);

static void REPLACED(await_ack)(void) {
  AWAIT(WriteAck) {
    if (state == V) line.data = msg.data;
    thread.stall_time = max(thread.stall_time, ack.gwct);
  }
}

static void fence(void) {
  if (thread.stall_time > 0) WAIT_UNTIL(thread.stall_time == 0);
}

static void write_through(bool releases) {
  if (state == V)
    send(l2, WriteV, .t = line.ts, .releases = releases);
  else
    send(l2, Write, .releases = releases);
  await_ack();
}

// Table 10.8, whose stores differ only in await_ack.
CONTROLLER(l1) {
  REPLACE(ANY, Fence | FenceCta) { fence(); }

  // Extension: a release is a fence and then a write that stalls at the L2, as in Table 10.6, which
  // makes it atomic. Leases know no scopes.
  REPLACE(I | V, Release | ReleaseCta | Rmw | RmwCta) {
    fence();
    write_through(true);
  }
}

static void write_under_lease(void) {
  if (request.releases) {
    write_at_expiry();
  } else {
    write_block();
    send(requester, WriteAck, .data = block.data, .gwct = block.ts);
  }
}

// Table 10.9.
CONTROLLER(l2) {
  REPLACE(P | S, Write) { write_under_lease(); }
  REPLACE(S, WriteV) { write_under_lease(); }
}
