// Fails: deadlock --caches 2 --addrs 3 --ways 2
#include "../lrcc.c"

PROTOCOL("LRCC whose L2 needs a way for every Write-back, and so deadlocks when it is full");

static void REPLACED(take_write_back)(value data) {
  block.data = data;
  block.dirty = true;
  next(V);
}
