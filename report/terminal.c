#include "report/terminal.h"

#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

bool wants_colour(void) {
  const char *const refused = getenv("NO_COLOR"), *const terminal = getenv("TERM");
  return isatty(STDOUT_FILENO) && !(refused && *refused) && !(terminal && equal(terminal, "dumb"));
}

const char *painted(Verdict verdict, bool colour) {
  static const int codes[VERDICT_COUNT] = {[VERDICT_SKIPPED] = 36,
                                           [VERDICT_HOLDS] = 32,
                                           [VERDICT_INCOMPLETE] = 33,
                                           [VERDICT_ERROR] = 31,
                                           [VERDICT_VIOLATED] = 31};
  return colour ? format("\033[1;%dm%s\033[0m", codes[verdict], verdict_name(verdict))
                : verdict_name(verdict);
}

void show_status(const char *line) { fprintf(stderr, "\r\033[K%s", line); }

void show_search_progress(const SearchProgress *progress) {
  show_status(progress
                  ? format("%.1f M states, %.1f M queued, depth %u, %.0f MiB, %.0f s",
                           (double)progress->states / 1e6, (double)progress->queued / 1e6,
                           progress->depth, (double)progress->bytes / (1 << 20), progress->seconds)
                  : "");
}
