#include "verify/verdict.h"

static _Noreturn void undecided(void) { internal_error("a verdict was left undecided"); }

Verdict overall_verdict(const int counts[VERDICT_COUNT]) {
  if (counts[VERDICT_UNDECIDED]) undecided();
  Verdict worst = VERDICT_VIOLATED;
  while (worst > VERDICT_SKIPPED && !counts[worst]) worst--;
  return worst;
}

const char *verdict_name(Verdict verdict) {
  switch (verdict) {
  case VERDICT_SKIPPED: return "skipped";
  case VERDICT_HOLDS: return "holds";
  case VERDICT_INCOMPLETE: return "incomplete";
  case VERDICT_ERROR: return "error";
  case VERDICT_VIOLATED: return "violated";
  default: undecided();
  }
}

ExitStatus verdict_status(Verdict verdict) {
  switch (verdict) {
  case VERDICT_SKIPPED:
  case VERDICT_HOLDS: return EXIT_HOLDS;
  case VERDICT_INCOMPLETE: return EXIT_INCOMPLETE;
  case VERDICT_ERROR: return EXIT_BAD_INPUT;
  case VERDICT_VIOLATED: return EXIT_VIOLATED;
  default: undecided();
  }
}
