// A MOESI directory protocol in the style of printed tables, with three-hop forwarding.
#include "protocheck.h"

PROTOCOL("MOESI directory with named transient states");
CLAIMS(swmr, single_owner, data_value, deadlock);
MEMORY_MODEL(sc);
OPERATIONS(Load | Store);

// XY_Z goes from X to Y and waits for Z: D is data, A acks, C the count of acks.
CACHE(l1, I, S, E, O, M, IS_D, IM_AD, IM_A, SM_AD, SM_A, OM_AC, OM_A, MI_A, OI_A, EI_A, SI_A, II_A);
RIGHTS(l1, S | SM_AD | SM_A, Read);
RIGHTS(l1, O | OM_AC | OM_A, Read | Own);
RIGHTS(l1, E | M, Read | Write | Own);
// Acks may come before their count, so the balance can be negative.
PER_LINE(l1, line, value data; COUNTER(-caches, caches) acks;);

HOME(dir, I, S, E, O, M);
PER_LINE(dir, entry, cache owner; cache_set sharers;);

MESSAGES(GetS, GetM, PutS, PutE, PutO, PutM);
MESSAGES(FwdGetS, FwdGetM, Inv, PutAck, AckCount);
MESSAGES(Data, DataE, InvAck);
PER_MESSAGE(msg, value data; cache req; COUNTER(caches) acks;);

NETWORK(requests, Unordered, 2, GetS | GetM | PutS | PutE | PutO | PutM);
// Ordered, so that PutAck and AckCount tell an owner which forwards came before its request.
NETWORK(forwards, Ordered, 2, FwdGetS | FwdGetM | Inv | PutAck | AckCount);
NETWORK(responses, Unordered, 2, Data | DataE | InvAck);

static void finish_store(void) {
  perform(line.data);
  next(M);
}

static void count_acks(state_name waiting) {
  line.acks += msg.acks;
  if (line.acks == 0)
    finish_store();
  else
    next(waiting);
}

static void supply(void) { send(msg.req, Data, .data = line.data, .acks = msg.acks); }

CONTROLLER(l1) {
  ON(I, Load) {
    send(dir, GetS);
    next(IS_D);
  }
  ON(I, Store) {
    send(dir, GetM);
    next(IM_AD);
  }
  ON(S, Store) {
    send(dir, GetM);
    next(SM_AD);
  }
  ON(O, Store) {
    send(dir, GetM);
    next(OM_AC);
  }
  ON(E | M, Store) { finish_store(); }
  ON(S | E | O | M | SM_AD | SM_A | OM_AC | OM_A, Load) { perform(line.data); }
  ON(SM_AD | SM_A | OM_AC | OM_A, Store | Evict) { stall(); }
  ON(IS_D | IM_AD | IM_A | MI_A | OI_A | EI_A | SI_A | II_A, Load | Store | Evict) { stall(); }

  ON(S, Evict) {
    send(dir, PutS);
    next(SI_A);
  }
  ON(E, Evict) {
    send(dir, PutE);
    next(EI_A);
  }
  ON(O, Evict) {
    send(dir, PutO, .data = line.data);
    next(OI_A);
  }
  ON(M, Evict) {
    send(dir, PutM, .data = line.data);
    next(MI_A);
  }
  ON(MI_A | OI_A | EI_A | SI_A | II_A, PutAck) { next(I); }

  ON(IS_D, Data | DataE) {
    line.data = msg.data;
    perform(line.data);
    next(event == DataE ? E : S);
  }
  ON(IM_AD, Data) {
    line.data = msg.data;
    count_acks(IM_A);
  }
  ON(SM_AD, Data) {
    line.data = msg.data;
    count_acks(SM_A);
  }
  ON(OM_AC, AckCount) { count_acks(OM_A); }
  ON(IM_AD | SM_AD | OM_AC, InvAck) { line.acks--; }
  ON(IM_A | SM_A | OM_A, InvAck) {
    line.acks--;
    if (line.acks == 0) finish_store();
  }

  // These were ordered after our own request, which must finish first.
  ON(IS_D, Inv | FwdGetS | FwdGetM) { stall(); }
  ON(IM_AD | IM_A | SM_AD | SM_A | OM_A, FwdGetS | FwdGetM) { stall(); }

  ON(S, Inv) {
    send(msg.req, InvAck);
    next(I);
  }
  ON(SM_AD, Inv) {
    send(msg.req, InvAck);
    next(IM_AD);
  }
  ON(SI_A, Inv) {
    send(msg.req, InvAck);
    next(II_A);
  }
  ON(E | O | M, FwdGetS) {
    supply();
    next(O);
  }
  ON(OM_AC, FwdGetS) { supply(); }
  ON(MI_A | OI_A | EI_A, FwdGetS) {
    supply();
    next(OI_A);
  }
  ON(E | O | M, FwdGetM) {
    supply();
    next(I);
  }
  ON(OM_AC, FwdGetM) {
    supply();
    next(IM_AD);
  }
  ON(MI_A | OI_A | EI_A, FwdGetM) {
    supply();
    next(II_A);
  }
}

static cache_set other_sharers(void) { return entry.sharers & ~sender; }
static bool from_owner(void) { return sender == entry.owner; }

static void make_owner(void) {
  send(other_sharers(), Inv, .req = sender);
  entry.sharers = nobody;
  entry.owner = sender;
  next(M);
}

CONTROLLER(dir) {
  ON(I, GetS) {
    send(sender, DataE, .data = memory);
    entry.owner = sender;
    next(E);
  }
  ON(S, GetS) {
    send(sender, Data, .data = memory);
    entry.sharers |= sender;
  }
  ON(E | O | M, GetS) {
    send(entry.owner, FwdGetS, .req = sender, .acks = 0);
    entry.sharers |= sender;
    next(O);
  }

  ON(I | S, GetM) {
    send(sender, Data, .data = memory, .acks = size(other_sharers()));
    make_owner();
  }
  ON(E | O | M, GetM) {
    if (from_owner())
      send(sender, AckCount, .acks = size(other_sharers()));
    else
      send(entry.owner, FwdGetM, .req = sender, .acks = size(other_sharers()));
    make_owner();
  }

  // A Put may be stale: it is judged by what its sender is now, not by its name.
  ON(ANY, PutS | PutE | PutO | PutM) {
    if (from_owner()) {
      if (event_in(PutO | PutM)) memory = msg.data;
      entry.owner = nobody;
    }
    entry.sharers &= ~sender;
    if (entry.owner == nobody) next(size(entry.sharers) == 0 ? I : S);
    send(sender, PutAck);
  }
}
