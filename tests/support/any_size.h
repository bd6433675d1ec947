/* For tests that give the same options to the command and to the prover. */
#pragma once

#include "tests/support/harness.h"
#include "verify/any/attempts.h"

/* Knows the options of a size, and --property. */
Job job_with(const Protocol *protocol, const char *options);
