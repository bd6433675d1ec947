/* What can be said of a property, a test or a whole run. */
#pragma once

#include "base/memory.h"

/* A verdict starts as undecided, and only a finished search makes it "holds". Of two others, the
   later one here outweighs the earlier. */
typedef enum {
  VERDICT_UNDECIDED,
  VERDICT_SKIPPED,
  VERDICT_HOLDS,
  VERDICT_INCOMPLETE,
  VERDICT_ERROR, /* The input is bad. */
  VERDICT_VIOLATED,
  VERDICT_COUNT,
} Verdict;

/* To these three, a verdict that is still undecided is an internal error. The first gives the
   weightiest verdict whose count is not 0, or skipped if there is none. */
Verdict overall_verdict(const int counts[VERDICT_COUNT]);
const char *verdict_name(Verdict verdict);
ExitStatus verdict_status(Verdict verdict);
