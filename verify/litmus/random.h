/* Random programs on a protocol, judged by its memory models. */
#pragma once

#include "verify/litmus/runner.h"

/* Each thousand programs run on one system, and so share an explorer. */
enum { PROGRAMS_A_SYSTEM = 1000 };

/* Draws the program with this number, and the counts that the subject's seats leave open. A program
   that fails is made small. Of the runner's bounds and effort it takes none. */
LitmusResult run_random_program(LitmusRunner *runner, uint64_t number);
