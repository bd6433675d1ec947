/* Shortest paths without parent pointers: each level is scanned for a predecessor. */
#pragma once

#include "engine/explicit/run.h"

/* `path` has room for `depth` + 1 states and ends with one from that level. Fills in the rest from
   the earlier levels, taking the least predecessor each time. False after a halt. */
bool path_rebuild(Run *run, uint64_t *path, uint32_t depth);
