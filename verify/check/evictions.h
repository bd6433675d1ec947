/* Evictions that are missing or do nothing. The races of a real one are then never searched. */
#pragma once

#include "base/text.h"
#include "gen/terms.h"

/* The names of those that can hold a line, and have no cell for Evict. */
Strings caches_without_eviction(const Protocol *protocol);
/* For each state whose Evict cell can run, and has no way to the first state. */
void warn_of_idle_evictions(const Protocol *protocol, Strings *warnings);
