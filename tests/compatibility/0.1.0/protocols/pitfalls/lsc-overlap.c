// Fails: deadlock --cpus 2 --waves 0 --addrs 2
#include "../lsc.c"

PROTOCOL("A CPU asks in program order, without awaiting the older grants");

static bool REPLACED(may_ask)(void) { return !full(request_fifo); }
