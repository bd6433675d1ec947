/* Checks mutants side by side, each in a process of its own. */
#pragma once

#include "cli/mutate_checks.h"

/* A finding for each fault. Those that an interrupt or the deadline cut off are FATE_UNCHECKED. */
const Finding *check_mutants(const Gauntlet *gauntlet, const Faults *faults, bool shows_progress);
