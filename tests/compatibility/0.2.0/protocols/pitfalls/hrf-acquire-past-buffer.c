// Fails: ordering --caches 2 --addrs 2
#include "../hrf.c"

PROTOCOL("A group acquire loads from group memory while the write buffer still holds a store");

CONTROLLER(l1) {
  REPLACE(I | V, AcquireCta) { read_group_memory(); }
}
