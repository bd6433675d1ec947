#include "cli/search_options.h"

#include "base/files.h"
#include "base/process.h"
#include "cli/ranks.h"

#include <inttypes.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { MAX_JOBS = 256, CHECKPOINT_SECONDS = 10 };

#define CLEAR_LINE "\r\033[K"

const Flag search_flags[] = {
    {"exact", NULL, "store whole states, not their hashes"},
    {"jobs", "N", "search threads (default: all cores)"},
    {"memory", "SIZE", "the most memory for a search, such as 4G"},
    {"time-limit", "SECONDS", "stop after this long"},
    {"hash-seed", "N", "another seed for hash compaction"},
    {0},
};

const Flag long_run_flags[] = {
    {"checkpoint", "DIR", "save the search there as it goes"},
    {"resume", "DIR", "go on from that checkpoint, and keep saving there"},
    {"checkpoint-interval", "SECONDS", "the time between checkpoints (default 10)"},
    {"mpi", NULL, "share the search among the ranks of mpirun"},
    {0},
};

static void show_progress(void *context, const SearchProgress *progress) {
  (void)context;
  fprintf(stderr, CLEAR_LINE "%.1f M states, %.1f M queued, depth %u, %.0f MiB, %.0f s",
          (double)progress->states / 1e6, (double)progress->queued / 1e6, progress->depth,
          (double)progress->bytes / (1 << 20), progress->seconds);
}

static int available_cores(const Transport *transport) {
  cpu_set_t cores;
  long count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
  const long share =
      transport ? sysconf(_SC_NPROCESSORS_ONLN) / transport->ranks_on_machine : count;
  if (count > share) count = share;
  return count < 1 ? 1 : count < MAX_JOBS ? (int)count : MAX_JOBS;
}

static void add_checkpoint_options(const Arguments *arguments, SearchRequest *request) {
  const char *const save = flag_text(arguments, "checkpoint");
  const char *const resume = flag_text(arguments, "resume");
  const double interval = flag_seconds(arguments, "checkpoint-interval");
  if (interval > 0 && !save && !resume)
    fatal("--checkpoint-interval needs --checkpoint or --resume");
  if ((save && !*save) || (resume && !*resume)) fatal("--checkpoint and --resume need a folder");
  const char *error = NULL;
  if (save && !make_directories(save, &error)) fatal("%s", error);
  if (resume && !is_directory(resume))
    fatal("cannot resume from %s: there is no such folder", printable(resume));
  request->checkpoint_path = save ? save : resume;
  request->resume_path = resume;
  request->checkpoint_interval = interval > 0 ? interval : CHECKPOINT_SECONDS;
}

SearchRequest search_options(const Arguments *arguments) {
  const double limit = flag_seconds(arguments, "time-limit");
  SearchRequest request = {.exact = has_flag(arguments, "exact"),
                           .hash_seed =
                               (uint64_t)flag_integer(arguments, "hash-seed", 0, INT64_MAX, 0),
                           .memory_limit = flag_bytes(arguments, "memory"),
                           .deadline = limit > 0 ? now_seconds() + limit : 0};
  const int jobs = (int)flag_integer(arguments, "jobs", 1, MAX_JOBS, 0);
  add_checkpoint_options(arguments, &request);
  if (has_flag(arguments, "mpi")) request.transport = join_ranks();
  request.jobs = jobs ? jobs : available_cores(request.transport);
  if (isatty(STDERR_FILENO) && !has_flag(arguments, "quiet") && is_first_rank())
    request.progress = show_progress;
  /* A write past `ulimit -f` then fails with a cause, as on a full disk. */
  signal(SIGXFSZ, SIG_IGN);
  return request;
}

static uint64_t model_hash(const Native *native, const SearchRequest *request) {
  return XXH3_64bits_withSeed(request->inputs,
                              (size_t)native->layout->input_count * sizeof *request->inputs,
                              native->fingerprint);
}

/* Differs for any two searches that cannot share states or a checkpoint. */
static uint64_t search_hash(const Native *native, const SearchRequest *request) {
  const uint64_t words[] = {model_hash(native, request),
                            request->watched,
                            request->livelock_flag,
                            request->hash_seed,
                            request->exact,
                            request->transport ? request->transport->ranks : 1};
  return XXH3_64bits(words, sizeof words);
}

/* Whether every rank has its explorer. Ranks read their own copies of the protocol, and a mixture
   of models could give any verdict. */
static bool all_ranks_ready(const Native *native, const SearchRequest *request) {
  const Transport *const transport = request->transport;
  if (!transport) return native->explorer != NULL;
  const uint64_t hash = search_hash(native, request) << 2 | (request->checkpoint_path ? 2 : 0) |
                        (request->resume_path ? 1 : 0);
  uint64_t bits[] = {!native->explorer, hash, ~hash};
  if (!transport->combine(transport, COMBINE_OR, bits, COUNT_OF(bits)))
    fatal("contact with another rank was lost");
  if (bits[1] & bits[2]) fatal_on_all_ranks("the ranks were given different protocols or options");
  return !bits[0];
}

/* Each search of a run has a folder. The first has a fixed name, so that another model is refused.
   A later name depends on the searches before it and what they found, since that decides which
   search comes next; what another run left there is thus not taken for this one's. */
static SearchResult saved_search(const Native *native, SearchRequest request) {
  static int number;
  static uint64_t history;
  const char *const name =
      ++number == 1 ? "search-1" : format("search-%d-%08" PRIx32, number, (uint32_t)history);
  const char *const resumed = request.resume_path;
  request.identity = format("%016" PRIx64, model_hash(native, &request));
  request.checkpoint_path = format("%s/%s", request.checkpoint_path, name);
  if (resumed) request.resume_path = format("%s/%s", resumed, name);
  const SearchResult result = search(&request);
  const uint64_t words[] = {history, search_hash(native, &request), result.flags};
  history = XXH3_64bits(words, sizeof words);
  if (number == 1 && result.resumption == RESUME_AFRESH && result.states && is_first_rank())
    fprintf(stderr, "%sprotocheck: %s had no checkpoint yet, so the search started afresh\n",
            request.progress ? CLEAR_LINE : "", printable(resumed));
  return result;
}

SearchResult run_search(const Native *native, SearchRequest request) {
  if (!all_ranks_ready(native, &request))
    return (SearchResult){.outcome = SEARCH_INCOMPLETE,
                          .cause = interrupted ? "interrupted" : "the time limit was reached"};
  const SearchResult result =
      request.checkpoint_path ? saved_search(native, request) : search(&request);
  if (request.progress) fputs(CLEAR_LINE, stderr);
  if (result.outcome == SEARCH_FAILED) fatal_on_all_ranks(result.cause);
  return result;
}
