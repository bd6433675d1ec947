#include "report/terminal.h"

#include "base/stop.h"
#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { HEADING_BYTES = 256, LOG_SECONDS = 3 };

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

/* What a search's figures follow. */
static char heading[HEADING_BYTES];

/* A line that wrapped could not be replaced. */
static void show_status(const char *line) {
  struct winsize size;
  const int width = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80;
  fprintf(stderr, "\r\033[K%.*s", width - 1, line);
}

void show_search_progress(const SearchProgress *progress) {
  show_status(progress ? format("%.1f M states, %.1f M queued, depth %u, %.0f MiB, %.0f s%s%s",
                                (double)progress->states / 1e6, (double)progress->queued / 1e6,
                                progress->depth, (double)progress->bytes / (1 << 20),
                                progress->seconds, *heading ? "; " : "", heading)
                       : heading);
}

void show_progress(const char *line) {
  static double logged_at;
  if (isatty(STDERR_FILENO)) {
    snprintf(heading, sizeof heading, "%s", line ? line : "");
    show_status(heading);
  } else if (logged_at == 0) {
    logged_at = now_seconds();
  } else if (line && now_seconds() - logged_at >= LOG_SECONDS) {
    logged_at = now_seconds();
    fprintf(stderr, "%s\n", line);
  }
}
