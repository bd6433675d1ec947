// Fails: protocol --caches 2 --addrs 1
#include "../msi-snoop.c"

PROTOCOL("Requests are broadcast with no bus, so controllers see them in different orders");

UNORDERED(1, GetS | GetM | PutM);

static void REPLACED(order)(message request) { send((everyone & ~self) | mem, request); }
