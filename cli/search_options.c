#include "cli/search_options.h"

#include "base/files.h"
#include "base/output.h"
#include "engine/explicit/mpi.h"
#include "report/terminal.h"

#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

enum { MAX_JOBS = 256, CHECKPOINT_SECONDS = 10 };

const Flag search_flags[] = {
    {"exact", NULL, "store whole states, not their hashes"},
    {"jobs", "N", "search threads (default: all cores)"},
    {"memory", "SIZE", "the most memory for a search, such as 4G"},
    {"archive-from", "SIZE", "save memory, at a cost in time, past a table of this size"},
    {"time-limit", "SECONDS", "stop after this long"},
    {"hash-seed", "N", "another seed for hash compaction"},
    {"explorer-tier", "TIER", "bytecode, jit, compiled, or auto: compile only long searches"},
    {0},
};

const Flag long_run_flags[] = {
    {"checkpoint", "DIR", "save the search there as it goes"},
    {"resume", "DIR", "go on from that checkpoint, and keep saving there"},
    {"checkpoint-interval", "SECONDS", "the time between checkpoints (default 10)"},
    {"mpi", NULL, "share the search among the ranks of mpirun"},
    {0},
};

static int available_cores(const Transport *transport) {
  cpu_set_t cores;
  long count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
  const long share =
      transport ? sysconf(_SC_NPROCESSORS_ONLN) / transport->ranks_on_machine : count;
  if (count > share) count = share;
  return count < 1 ? 1 : count < MAX_JOBS ? (int)count : MAX_JOBS;
}

static void add_checkpoint_options(const Arguments *arguments, SearchSettings *settings) {
  const char *const save = flag_text(arguments, "checkpoint");
  const char *const resume = flag_text(arguments, "resume");
  const double interval = flag_seconds(arguments, "checkpoint-interval");
  if (interval > 0 && !save && !resume)
    fatal("--checkpoint-interval needs --checkpoint or --resume");
  if ((save && !*save) || (resume && !*resume)) fatal("--checkpoint and --resume need a folder");
  const char *error = NULL;
  if (save || resume)
    check_output_folder(save ? "--checkpoint" : "--resume", save ? save : resume, "search-");
  if (save && !make_directories(save, &error)) fatal("%s", error);
  if (resume && !is_directory(resume))
    fatal("cannot resume from %s: there is no such folder", printable(resume));
  if (resume) note_input_folders(resume, "search-");
  settings->checkpoint_path = save ? save : resume;
  settings->resume_path = resume;
  settings->checkpoint_interval = interval > 0 ? interval : CHECKPOINT_SECONDS;
}

static Tier chosen_tier(const Arguments *arguments) {
  static const char *const names[] = {[TIER_AUTOMATIC] = "auto",
                                      [TIER_BYTECODE] = "bytecode",
                                      [TIER_JIT] = "jit",
                                      [TIER_COMPILED] = "compiled"};
  const char *const flag = flag_text(arguments, "explorer-tier");
  const char *const name = flag ? flag : getenv("PROTOCHECK_TIER");
  EACH (tier, COUNT_OF(names))
    if (!name || (!flag && !*name) || equal(name, names[tier])) return (Tier)tier;
  fatal("%s must be auto, bytecode, jit or compiled, not '%s'",
        flag ? "--explorer-tier" : "PROTOCHECK_TIER", printable(name));
}

SearchSettings search_settings(const Arguments *arguments) {
  SearchSettings settings = {.exact = has_flag(arguments, "exact"),
                             .tier = chosen_tier(arguments),
                             .hash_seed =
                                 (uint64_t)flag_integer(arguments, "hash-seed", 0, INT64_MAX, 0),
                             .archived_from = flag_bytes(arguments, "archive-from"),
                             .memory_limit = flag_bytes(arguments, "memory")};
  const int jobs = (int)flag_integer(arguments, "jobs", 1, MAX_JOBS, 0);
  add_checkpoint_options(arguments, &settings);
  if (has_flag(arguments, "mpi"))
    settings.transport = join_ranks();
  else
    mention_idle_launcher();
  settings.jobs = jobs ? jobs : available_cores(settings.transport);
  if (isatty(STDERR_FILENO) && !has_flag(arguments, "quiet") && is_first_rank())
    settings.progress = show_search_progress;
  return settings;
}
