// Fails: deadlock --caches 2 --addrs 2 --ways 1
#include "../rcc-multi-gpu.c"

PROTOCOL("RCC on several GPUs whose system fence purges all lines at once, with no way for them");

static void REPLACED(purge_lines)(void) { purge_at_once(); }
