// German's directory protocol, with data, as in Chou, Mannava and Park, "A Simple Method for
// Parameterized Verification of Cache Coherence Protocols" (FMCAD 2004). A comment names each rule
// as the paper does. The home serves one request at a time, and nothing is ever evicted.
//
// Departure: a cache asks only for an operation that misses, and has one request for a line at a
// time. The paper's caches have no threads, and may ask again while a request is being served.
// Departure: the home sends all its invalidations in one step. They arrive in any order, so that
// hides no race.
#include "protocheck.h"

PROTOCOL("German's protocol: a home that serves one request at a time, over three channels");
CLAIMS(swmr, single_owner, data_value, deadlock);
COVERS(words, ways);
MEMORY_MODEL(sc);
OPERATIONS(Load | Store);

CACHE(node, I, S, E);
RIGHTS(node, S, Read);
RIGHTS(node, E, Read | Write | Own);
PER_LINE(node, line, value data;);

// Exclusive is the paper's ExGntd. A busy line stands for CurCmd, and `requester` for CurPtr.
HOME(home, Shared, Exclusive);
PER_LINE(home, entry, cache_set sharers;);

MESSAGES(ReqS, ReqE, Inv, GntS, GntE, InvAck);
ORDERED(chan2, 2 * addrs, Inv | GntS | GntE);
PER_MESSAGE(msg, value data;);

CONTROLLER(node) {
  // SendReqS, RecvGntS.
  ON(I, Load) {
    send(home, ReqS);
    AWAIT(GntS) { line.data = msg.data; }
    next(S);
    perform(line.data);
  }
  ON(S | E, Load) { perform(line.data); }

  // SendReqE, RecvGntE, Store.
  ON(I | S, Store) {
    send(home, ReqE);
    AWAIT(GntE) { line.data = msg.data; }
    next(E);
    perform(line.data);
  }
  ON(E, Store) { perform(line.data); }

  // SendInvAck.
  ON(ALWAYS(S | E), Inv) {
    send(home, InvAck, .data = state == E ? line.data : NO_VALUE);
    line.data = NO_VALUE;
    next(I);
  }
}

// SendInv, RecvInvAck.
static void invalidate_sharers(void) {
  send(entry.sharers, Inv);
  while (entry.sharers != nobody) {
    AWAIT(InvAck) {
      entry.sharers &= ~sender;
      if (state == Exclusive) memory = msg.data;
      next(Shared);
    }
  }
}

CONTROLLER(home) {
  // RecvReqS, SendGntS.
  ON(Shared | Exclusive, ReqS) {
    if (state == Exclusive) invalidate_sharers();
    send(requester, GntS, .data = memory);
    entry.sharers |= requester;
  }

  // RecvReqE, SendGntE.
  ON(Shared | Exclusive, ReqE) {
    invalidate_sharers();
    send(requester, GntE, .data = memory);
    entry.sharers |= requester;
    next(Exclusive);
  }
}

// CtrlProp.
INVARIANT(exclusive_is_alone) {
  return !SOME(node, state == E) || (COUNT(node, state == E) <= 1 && !SOME(node, state == S));
}
