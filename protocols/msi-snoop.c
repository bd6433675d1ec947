// MSI snooping with non-atomic requests and atomic transactions: Tables 7.8 and 7.9 of Nagarajan,
// Sorin, Hill and Wood, "A Primer on Memory Consistency and Cache Coherence", 2nd edition.
//
// A request waits for the bus in a state that ends in A or AD, until the event in which its cache
// sees its own request. The book's (A) cells cannot happen, since the bus orders no request for a
// block while a transaction for it is under way; here they stall, which is what holds the bus back.
#include "protocheck.h"

PROTOCOL("The Primer's snooping MSI, whose requests queue for a bus");
CLAIMS(swmr, single_owner, data_value, deadlock);
COVERS(words, ways);
MEMORY_MODEL(sc);
OPERATIONS(Load | Store);

CACHE(l1, I, IS_AD, IS_D, IM_AD, IM_D, S, SM_AD, SM_D, M, MI_A, II_A);
RIGHTS(l1, S | SM_AD | SM_D, Read);
RIGHTS(l1, M | MI_A, Read | Write | Own);
PER_LINE(l1, line, value data;);
HOME(mem, IorS, IorS_D, M, M_D);

MESSAGES(GetS, GetM, PutM, Data, NoData);
BUS(bus, GetS | GetM | PutM);
AUTOMATIC(OwnGetS, OwnGetM, OwnPutM);
PER_MESSAGE(msg, value data;);

static void order(message request) { send(bus, request); }

// clang-format off
// Table 7.8. GetS, GetM and PutM are its columns for another cache's request.
CONTROLLER(l1) {
  ON(I, Load) { next(IS_AD); }
  ON(I, Store) { next(IM_AD); }
  ON(S | SM_AD | SM_D | M | MI_A, Load) { perform(line.data); }
  ON(S, Store) { next(SM_AD); }
  ON(M | MI_A, Store) { perform(line.data); }
  ON(S, Evict) { next(I); }
  ON(M, Evict) { next(MI_A); }
  ON(IS_AD | IS_D | IM_AD | IM_D | II_A, Load | Store | Evict) { stall(); }
  ON(SM_AD | SM_D, Store | Evict) { stall(); }
  ON(MI_A, Evict) { stall(); }

  ON(IS_AD, OwnGetS) { order(GetS); next(IS_D); }
  ON(IM_AD, OwnGetM) { order(GetM); next(IM_D); }
  ON(SM_AD, OwnGetM) { order(GetM); next(SM_D); }
  ON(MI_A, OwnPutM) { order(PutM); send(mem, Data, .data = line.data); next(I); }
  ON(II_A, OwnPutM) { order(PutM); send(mem, NoData); next(I); }

  ON(I | IS_AD | IM_AD | S | SM_AD | II_A, GetS) {}
  ON(M, GetS) { send(sender | mem, Data, .data = line.data); next(S); }
  ON(MI_A, GetS) { send(sender | mem, Data, .data = line.data); next(II_A); }
  ON(I | IS_AD | IM_AD | II_A, GetM) {}
  ON(S, GetM) { next(I); }
  ON(SM_AD, GetM) { next(IM_AD); }
  ON(M, GetM) { send(sender, Data, .data = line.data); next(I); }
  ON(MI_A, GetM) { send(sender, Data, .data = line.data); next(II_A); }
  ON(I | IS_AD | IM_AD | S | SM_AD | M | MI_A | II_A, PutM) {}
  ON(IS_D | IM_D | SM_D, GetS | GetM | PutM) { stall(); }

  ON(IS_D, Data) { line.data = msg.data; perform(line.data); next(S); }
  ON(IM_D | SM_D, Data) { line.data = msg.data; perform(line.data); next(M); }
}

// Table 7.9.
CONTROLLER(mem) {
  ON(IorS, GetS) { send(sender, Data, .data = memory); }
  ON(IorS, GetM) { send(sender, Data, .data = memory); next(M); }
  ON(IorS, PutM) { next(IorS_D); }
  ON(M, GetS) { next(IorS_D); }
  ON(M, GetM) {}
  ON(M, PutM) { next(M_D); }
  ON(IorS_D | M_D, GetS | GetM | PutM) { stall(); }

  ON(IorS_D | M_D, Data) { memory = msg.data; next(IorS); }
  ON(IorS_D, NoData) { next(IorS); }
  ON(M_D, NoData) { next(M); }
}
