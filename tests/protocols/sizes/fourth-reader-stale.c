// The home forgets a fourth reader, which then loads an old value.
// property: data-value
// any: --caches any
// holds: --caches 3
// violated: --caches 4
#include "sharers.h"

static bool forgets(void) { return mended == 0 && size(entry.sharers) >= 3; }
