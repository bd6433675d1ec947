// The L2 serves a new reader while it collects InvAcks, and lists it in the set that it waits on.
// Harm: A shares x, and B's store awaits A's InvAck. C loads x meanwhile and is listed, but is sent
// no Inv. The L2 waits for C's InvAck, and B hangs for ever.
#include "gpu-coherent.c"

CONTROLLER(l2) {
  ON(AWAITING(I | V, InvAck), GetV) {
    if (has(directory.sharers, sender)) stall();
    load_block();
    perform_for(sender, block.data);
    send(sender, Data, .data = block.data);
    directory.sharers |= sender;
  }
}
