// Fails: litmus SB
#include "../lsc.c"

PROTOCOL("A store goes to the cache while its mutex request is in flight");

static bool REPLACED(may_drain)(void) { return true; }
