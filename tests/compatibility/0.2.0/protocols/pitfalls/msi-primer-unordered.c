// Fails: protocol --caches 2 --addrs 1
#include "../msi-primer.c"

PROTOCOL("The forward network reorders, so a Put-Ack can overtake a forwarded request");

NETWORK(forward, Unordered, slots, FwdGetS | FwdGetM | Inv | PutAck);
