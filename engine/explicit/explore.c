#include "engine/explicit/explore.h"

#include "base/audit.h"
#include "base/process.h"
#include "engine/explicit/checkpoint.h"
#include "engine/explicit/level.h"
#include "engine/explicit/livelock.h"
#include "engine/explicit/path.h"
#include "engine/explicit/ranks.h"

#include <math.h>

/* Up to this size all levels are kept for the path. Most violations lie within it. */
#define KEPT_BYTES (32 * MEBIBYTE)

static void forget_expanded_levels(Run *run) {
  const uint32_t last = run->level_count - 1;
  for (uint32_t depth = run->forgetful ? last - 1 : 0; depth < last; depth++)
    pile_clear(&run->store, &run->levels[depth].states);
  run->forgetful = true;
}

/* Adds levels until one is empty or has what is looked for. */
static bool explore(Run *run, Checkpoint *checkpoint) {
  const bool may_forget = !run->request->livelock_flag && !checkpoint->path;
  if (!run->level_count && !level_first(run)) return false;
  for (;;) {
    checkpoint_save_levels(checkpoint);
    if (!run->progress.queued) return ranks_agree(run);
    if (may_forget && run->progress.states * run->words * sizeof(uint64_t) > KEPT_BYTES)
      forget_expanded_levels(run);
    if (!level_next(run)) return false;
    if (run->found.flags) return true;
  }
}

/* Two of n states share all 72 bits with a chance below n^2 / 2^73. */
static double omission_probability(uint64_t states) {
  return fmin(1, ldexp((double)states * (double)states, -(64 + PART_BITS + 1)));
}

static void report_counts(Run *run, ExploreResult *result) {
  const size_t count = 1 + (size_t)run->explorer->counters;
  uint64_t *tallies = NEW_ARRAY(uint64_t, count);
  run_tally(run, tallies);
  ranks_sum_regardless(run, tallies, count);
  result->transitions = tallies[0];
  result->counts = tallies + 1;
  result->states = run->progress.states;
  result->depth = run->progress.depth;
}

static void finish(Run *run, ExploreResult *result) {
  uint64_t sent = run->bytes_sent;
  ranks_sum_regardless(run, &sent, 1);
  result->bytes_sent += sent;
  if (run->budget.peak > result->peak_bytes) result->peak_bytes = run->budget.peak;
  if (halted(&run->halt)) {
    result->outcome = run->halt.outcome;
    result->cause = format("%s%s", printable(run->halt.cause),
                           result->flags ? ", before the path to a failing state was rebuilt" : "");
    result->flags = result->path_states = 0;
    result->path = NULL;
  }
  run_end(run);
}

/* Makes the forgotten levels again, and rebuilds the path from those. */
static void search_again(const ExploreRequest *request, uint64_t *path, ExploreResult *result) {
  ExploreRequest again = *request;
  again.on_marked = NULL;
  Run run;
  run_start(&run, &again);
  const uint32_t depth = result->path_states - 1;
  bool going = ranks_agree(&run) && level_first(&run);
  while (going && run.level_count < depth) going = level_next(&run);
  if (going) path_rebuild(&run, path, depth);
  finish(&run, result);
}

/* If a state is found, returns its path, which is whole unless the run forgot its levels. */
static uint64_t *decide(Run *run, Checkpoint *checkpoint, ExploreResult *result) {
  bool going = explore(run, checkpoint);
  report_counts(run, result);
  if (going && !run->found.flags && is_auditing()) {
    const uint64_t states = visited_audit(&run->visited);
    ASSERT(run->transport ? states <= result->states : states == result->states);
  }
  uint32_t depth = run->progress.depth;
  if (going && !run->found.flags && run->request->livelock_flag)
    going = livelock_check(run, &depth);
  if (going && !run->found.flags) result->outcome = SEARCH_COMPLETE;
  if (!going || !run->found.flags) return NULL;
  uint64_t *path = NEW_ARRAY(uint64_t, ((size_t)depth + 1) * run->words);
  result->outcome = SEARCH_FOUND;
  result->flags = run->found.flags;
  result->path = path;
  result->path_states = depth + 1;
  state_copy(run->words, path + (size_t)depth * run->words, run->found.state);
  if (!run->forgetful) path_rebuild(run, path, depth);
  return path;
}

ExploreResult explore_states(const ExploreRequest *request) {
  const double started = now_seconds();
  ExploreResult result = {.counts = NEW_ARRAY(uint64_t, request->explorer->counters)};
  Run run;
  Checkpoint checkpoint = {0};
  uint64_t *path = NULL;
  run_start(&run, request);
  if (checkpoint_open(&checkpoint, &run, &result) && result.resumption != RESUME_FINISHED)
    path = decide(&run, &checkpoint, &result);
  checkpoint_close(&checkpoint, &result);
  const bool forgot = run.forgetful;
  finish(&run, &result);
  if (result.outcome == SEARCH_FOUND && forgot) search_again(request, path, &result);
  if (!request->exact) result.omission_probability = omission_probability(result.states);
  result.seconds = now_seconds() - started;
  return result;
}
