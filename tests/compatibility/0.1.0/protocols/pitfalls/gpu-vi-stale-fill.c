// Fails: litmus MP-sibling
#include "../gpu-vi.c"

PROTOCOL("An acquire resets the valid bits, and leaves a sibling's fill in flight alone");

static void REPLACED(invalidate)(void) { next(I); }
