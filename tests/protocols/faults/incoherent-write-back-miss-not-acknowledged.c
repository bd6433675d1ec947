// A write-back that misses in the L2 is passed on to memory, and nobody acknowledges it.
// Harm: T0 stores x, and the L2 evicts its clean block. T0 then releases x, which first writes the
// line back, and waits for the Ack for ever.
#include "incoherent.c"

CONTROLLER(l2) {
  REPLACE(I, WriteBack) { memory = msg.data; }
}
