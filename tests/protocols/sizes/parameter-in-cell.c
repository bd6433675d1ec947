// A cell reads the parameter that counts CPUs.
// property: protocol
// any: --cpus any --gpus 0
// holds: --cpus 5 --gpus 0
// violated: --cpus 6 --gpus 0
#include "kinds.h"

static bool is_sound(void) { return cpus < 6; }
