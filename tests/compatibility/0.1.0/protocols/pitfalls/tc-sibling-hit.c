// Fails: data-value --caches 2 --addrs 1 --threads-per-cache 2
#include "../tc.c"

PROTOCOL("A thread hits on a line while its sibling's write to it is in flight");

CONTROLLER(l1) {
  ON(AWAITING(V, WriteAck), Load) { perform(line.data); }
}
