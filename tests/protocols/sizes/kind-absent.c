// The fault needs a system with no GPU.
// property: both
// any: --cpus any --gpus any
// holds: --cpus 1 --gpus 1
// violated: --cpus 1 --gpus 0
#include "kinds.h"

static bool is_sound(void) { return true; }

INVARIANT(both) { return SOME(gpu, true); }
