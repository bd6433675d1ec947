// An owner calls a recalled line dirty only if it is in M, which a line under eviction has left.
// Harm: A stores x=1 and evicts it; the PutM is delayed. The L2 evicts x, A answers the recall as
// clean, and memory keeps 0. The PutM then comes from no owner and is dropped, so A loads x=0.
#include "mesi.c"

PER_MESSAGE(recalled, bool dirty;);

static void REPLACED(hand_over_line)(cache writer) {
  if (writer == nobody)
    send(l2, Data, .data = line.data, .dirty = state == M);
  else
    send(writer, Data, .data = line.data);
  break_links();
  next(I);
}

CONTROLLER(l2) {
  REPLACE(M, Evict) {
    send(block.owner, FwdGetM);
    block.owner = nobody;
    AWAIT(Data) {
      if (recalled.dirty) block.data = msg.data;
    }
    evict_block();
  }
}
