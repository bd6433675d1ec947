/* What fences promise under a model that knows only race-free programs. */
#pragma once

#include "litmus/read/test.h"

/* Whether the test asks only what any fence must give. It has two threads, each with a fence whose
   scope includes both, and such a fence lies on every way from an access to another of the same
   location; a load that only repeats, as in a spin loop, needs none.

   A third thread would ask for writes that reach everyone at once, and two accesses with no fence
   between them for racy ones to be coherent. A fence gives neither. */
bool is_about_fences(const LitmusTest *test);
