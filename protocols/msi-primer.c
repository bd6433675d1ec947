// The baseline MSI directory protocol: Tables 8.1 and 8.2 of Nagarajan, Sorin, Hill and Wood, "A
// Primer on Memory Consistency and Cache Coherence", 2nd edition, with its three networks. Where
// the book splits a message into columns by its count or its sender, the cell tests a function.
#include "protocheck.h"

PROTOCOL("The Primer's directory MSI, with named transient states and three finite networks");
CLAIMS(swmr, single_owner, data_value, deadlock);
MEMORY_MODEL(sc);
OPERATIONS(Load | Store);
PARAMETER(slots, 2, 1, 8, "messages that each input buffer holds");
COVERS(words, ways, slots);

CACHE(l1, I, IS_D, IM_AD, IM_A, S, SM_AD, SM_A, M, MI_A, SI_A, II_A);
RIGHTS(l1, S | SM_AD | SM_A, Read);
RIGHTS(l1, M, Read | Write | Own);
PER_LINE(l1, line, value data; COUNTER(-caches, caches) acks;);
HOME(dir, I, S, M, S_D);
PER_LINE(dir, entry, cache owner; cache_set sharers;);

MESSAGES(GetS, GetM, PutS, PutM, FwdGetS, FwdGetM, Inv, PutAck, Data, InvAck);
NETWORK(request, Unordered, slots, GetS | GetM | PutS | PutM);
NETWORK(forward, Ordered, slots, FwdGetS | FwdGetM | Inv | PutAck);
NETWORK(response, Unordered, slots, Data | InvAck);
PER_MESSAGE(msg, value data; COUNTER(caches) acks; cache req;);

static bool from_dir(void) { return sender == dir; }
static bool has_all_acks(void) { return line.acks + msg.acks == 0; }
static bool more_acks_due(void) { return line.acks != 1; }
static bool others_share(void) { return (entry.sharers & ~sender) != nobody; }
static bool from_owner(void) { return sender == entry.owner; }

// clang-format off
// Table 8.1.
CONTROLLER(l1) {
  ON(I, Load) { send(dir, GetS); next(IS_D); }
  ON(I, Store) { send(dir, GetM); next(IM_AD); }
  ON(S | SM_AD | SM_A | M, Load) { perform(line.data); }
  ON(S, Store) { send(dir, GetM); next(SM_AD); }
  ON(M, Store) { perform(line.data); }
  ON(S, Evict) { send(dir, PutS); next(SI_A); }
  ON(M, Evict) { send(dir, PutM, .data = line.data); next(MI_A); }
  ON(IS_D | IM_AD | IM_A | MI_A | SI_A | II_A, Load | Store | Evict) { stall(); }
  ON(SM_AD | SM_A, Store | Evict) { stall(); }

  ON(IM_AD | IM_A | SM_AD | SM_A, FwdGetS | FwdGetM) { stall(); }
  ON(M | MI_A, FwdGetS) {
    send(msg.req | dir, Data, .data = line.data);
    next(state == M ? S : SI_A);
  }
  ON(M | MI_A, FwdGetM) {
    send(msg.req, Data, .data = line.data);
    next(state == M ? I : II_A);
  }
  ON(IS_D, Inv) { stall(); }
  ON(S, Inv) { send(msg.req, InvAck); next(I); }
  ON(SM_AD, Inv) { send(msg.req, InvAck); next(IM_AD); }
  ON(SI_A, Inv) { send(msg.req, InvAck); next(II_A); }
  ON(MI_A | SI_A | II_A, PutAck) { next(I); }

  ON(IS_D, Data) {
    assert(!from_dir() || has_all_acks());
    line.data = msg.data; perform(line.data); next(S);
  }
  ON(IM_AD | SM_AD, Data) {
    if (from_dir() && !has_all_acks()) {
      line.data = msg.data; line.acks += msg.acks; next(state == IM_AD ? IM_A : SM_A);
    } else {
      line.data = msg.data; line.acks = 0; perform(line.data); next(M);
    }
  }
  ON(IM_AD | SM_AD, InvAck) { assert(more_acks_due()); line.acks--; }
  ON(IM_A | SM_A, InvAck) {
    if (more_acks_due()) line.acks--;
    else { line.acks = 0; perform(line.data); next(M); }
  }
}

// Table 8.2.
CONTROLLER(dir) {
  ON(I | S, GetS) { send(sender, Data, .data = memory); entry.sharers |= sender; next(S); }
  ON(M, GetS) {
    send(entry.owner, FwdGetS, .req = sender);
    entry.sharers = entry.owner | sender;
    entry.owner = nobody;
    next(S_D);
  }
  ON(I, GetM) { send(sender, Data, .data = memory); entry.owner = sender; next(M); }
  ON(S, GetM) {
    send(sender, Data, .data = memory, .acks = size(entry.sharers & ~sender));
    send(entry.sharers & ~sender, Inv, .req = sender);
    entry.sharers = nobody;
    entry.owner = sender;
    next(M);
  }
  ON(M, GetM) { send(entry.owner, FwdGetM, .req = sender); entry.owner = sender; }
  ON(S_D, GetS | GetM) { stall(); }

  ON(I | M, PutS) { send(sender, PutAck); }
  ON(S, PutS) {
    if (others_share()) { entry.sharers &= ~sender; send(sender, PutAck); }
    else { entry.sharers = nobody; send(sender, PutAck); next(I); }
  }
  ON(S_D, PutS) { entry.sharers &= ~sender; send(sender, PutAck); }
  ON(I, PutM) { assert(!from_owner()); send(sender, PutAck); }
  ON(S | S_D, PutM) { assert(!from_owner()); entry.sharers &= ~sender; send(sender, PutAck); }
  ON(M, PutM) {
    if (from_owner()) { memory = msg.data; entry.owner = nobody; send(sender, PutAck); next(I); }
    else send(sender, PutAck);
  }

  ON(S_D, Data) { memory = msg.data; next(S); }
}
