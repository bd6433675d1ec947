#include "cli/search_options.h"

#include "base/process.h"

#include <sched.h>
#include <stdio.h>
#include <unistd.h>

enum { MAX_JOBS = 256 };

const Flag search_flags[] = {
    {"exact", NULL, "store whole states, not their hashes"},
    {"jobs", "N", "search threads (default: all cores)"},
    {"memory", "SIZE", "the most memory for a search, such as 4G"},
    {"time-limit", "SECONDS", "stop after this long"},
    {"hash-seed", "N", "another seed for hash compaction"},
    {0},
};

static void show_progress(void *context, const SearchProgress *progress) {
  (void)context;
  fprintf(stderr, "\r\033[K%.1f M states, %.1f M queued, depth %u, %.0f MiB, %.0f s",
          (double)progress->states / 1e6, (double)progress->queued / 1e6, progress->depth,
          (double)progress->bytes / (1 << 20), progress->seconds);
}

static int available_cores(void) {
  cpu_set_t cores;
  const int count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
  return count < MAX_JOBS ? count : MAX_JOBS;
}

SearchRequest search_options(const Arguments *arguments) {
  const double limit = flag_seconds(arguments, "time-limit");
  return (SearchRequest){
      .exact = has_flag(arguments, "exact"),
      .jobs = (int)flag_integer(arguments, "jobs", 1, MAX_JOBS, available_cores()),
      .hash_seed = (uint64_t)flag_integer(arguments, "hash-seed", 0, INT64_MAX, 0),
      .memory_limit = flag_bytes(arguments, "memory"),
      .deadline = limit > 0 ? now_seconds() + limit : 0,
      .progress = isatty(STDERR_FILENO) && !has_flag(arguments, "quiet") ? show_progress : NULL};
}

SearchResult run_search(const Native *native, SearchRequest request) {
  if (!native->explorer)
    return (SearchResult){.outcome = SEARCH_INCOMPLETE,
                          .cause = interrupted ? "interrupted" : "the time limit was reached"};
  const SearchResult result = search(&request);
  if (request.progress) fputs("\r\033[K", stderr);
  if (result.outcome == SEARCH_FAILED) fatal("%s", result.cause);
  return result;
}
