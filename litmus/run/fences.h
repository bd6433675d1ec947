/* What fences promise under a model that knows only race-free programs. */
#pragma once

#include "litmus/read/test.h"

/* Whether the test has two threads, and on every way from an access to another, a fence whose scope
   includes both. A load that only repeats, as in a spin loop, needs none.

   Such a test must be SC wherever a fence means anything at all. With a third thread that would
   also take writes that reach everyone at once, which a fence does not give. */
bool is_fully_fenced(const LitmusTest *test);
