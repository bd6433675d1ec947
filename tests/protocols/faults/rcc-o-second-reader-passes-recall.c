// While a recall is under way, the L2 answers other readers from its own copy.
// Harm: A stores x=1 and releases f=1. B loads x, and the recall is delayed. C acquires f=1 and
// loads x, and the L2 gives it the old 0.
#include "rcc-o.c"

CONTROLLER(l2) {
  ON(AWAITING(O, Data), GetV) { send(sender, Data, .data = block.data); }
}
