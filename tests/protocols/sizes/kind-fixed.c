// With two GPUs, the fault needs four CPUs.
// property: protocol
// any: --cpus any --gpus 2
// holds: --cpus 3 --gpus 2
// violated: --cpus 4 --gpus 2
#include "kinds.h"

static bool is_sound(void) { return size(entry.cpu_members | entry.gpu_members) < 6; }
