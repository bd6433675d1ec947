// The home forgets a fourth reader, with no race to help.
// property: data-value
// any: --caches any --atomic
// holds: --caches 3
// violated: --caches 4
#include "sharers.h"

static bool forgets(void) { return mended == 0 && size(entry.sharers) >= 3; }
