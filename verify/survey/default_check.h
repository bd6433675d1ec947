/* The default check, for the question "is this protocol right?". After the job's own searches, it
   grows each dimension of the system, tests the memory model, and makes random runs at sizes that
   the protocol's branches steer. docs/default-check.md describes it. */
#pragma once

#include "verify/survey/survey.h"

Report check_by_default(const Job *job, const SearchSettings *settings, Observer observer);
