// Fails: deadlock --caches 2 --addrs 1
#include "../msi-primer.c"

PROTOCOL("All messages share one network, so a response can queue behind a stalled request");

NETWORK(shared, Ordered, slots,
        GetS | GetM | PutS | PutM | FwdGetS | FwdGetM | Inv | PutAck | Data | InvAck);
