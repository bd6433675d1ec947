// The L2 takes the data of any PutM that meets S, supposing that it crossed a FwdGetS.
// Harm: A stores x=1 and evicts; its PutM is delayed. B takes x from A, stores x=2 and evicts. A's
// PutM then arrives and overwrites the L2's copy, so B loads x=1.
#include "msi.c"

CONTROLLER(l2) {
  REPLACE(S, PutM) {
    block.data = msg.data;
    block.sharers &= ~sender;
    send(sender, PutAck);
  }
}
