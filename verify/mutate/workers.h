/* Checks mutants side by side, each in a process of its own. */
#pragma once

#include "verify/mutate/suite.h"

/* Sees how many faults have each fate so far, and NULL at the end. */
typedef void MutationProgress(const int *fates);

/* `progress` may be NULL. Gives a finding for each fault. Those that a signal or the time limit cut
 * off are FATE_UNCHECKED. */
const Finding *check_mutants(const MutationSuite *suite, const Faults *faults,
                             MutationProgress *progress);
