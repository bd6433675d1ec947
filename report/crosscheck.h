/* Our verdicts beside a peer's. */
#pragma once

#include "report/style.h"
#include "verify/crosscheck/crosscheck.h"

void print_crosscheck(const Crosscheck *check, OutputStyle style);
