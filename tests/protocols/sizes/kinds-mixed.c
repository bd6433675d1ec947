// The fault needs three CPUs and two GPUs.
// property: protocol
// any: --cpus any --gpus any
// holds: --cpus 2 --gpus 2
// violated: --cpus 3 --gpus 2
// proved: --mended 1
#include "kinds.h"

static bool is_sound(void) {
  return mended == 1 || size(entry.cpu_members) < 3 || size(entry.gpu_members) < 2;
}
