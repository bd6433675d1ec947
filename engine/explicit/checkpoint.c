#include "engine/explicit/checkpoint.h"

#include "base/files.h"
#include "base/process.h"
#include "engine/explicit/candidates.h"
#include "engine/explicit/ranks.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* A result record starts with these words. The counters and then the path follow. */
enum { RESULT_FLAGS, RESULT_STATES, RESULT_TRANSITIONS, RESULT_DEPTH, RESULT_WORDS };

static size_t tally_words(const Run *run) { return 1 + (size_t)run->explorer->counters; }

const char *checkpoint_file(const char *folder, uint32_t rank) {
  return format("%s/rank-%u.checkpoint", folder, rank);
}

static bool lock_folder(Checkpoint *checkpoint, const char *folder) {
  enum { ATTEMPTS = 100, PAUSE_MICROSECONDS = 10000 };
  Run *run = checkpoint->run;
  const char *error;
  if (!make_directories(folder, &error)) return halt_raise(&run->halt, SEARCH_FAILED, "%s", error);
  checkpoint->lock =
      open(format("%s/rank-%u.lock", folder, run->rank), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (checkpoint->lock < 0)
    return halt_raise(&run->halt, SEARCH_FAILED, "cannot write a checkpoint in %s: %s", folder,
                      strerror(errno));
  /* A run that was just killed takes a moment to let go. Some file systems have no locks. */
  EACH (attempt, ATTEMPTS) {
    if (flock(checkpoint->lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return true;
    usleep(PAUSE_MICROSECONDS);
  }
  return halt_raise(&run->halt, SEARCH_FAILED, "another run is writing checkpoints in %s", folder);
}

bool same_file(const char *left, const char *right) {
  struct stat one, other;
  return stat(left, &one) == 0 && stat(right, &other) == 0 && one.st_dev == other.st_dev &&
         one.st_ino == other.st_ino;
}

/* A result has a path just if it has found something, and finds only what is looked for. */
static bool is_result(const Run *run, const uint64_t *record, bool has_path) {
  const uint64_t flags = record[RESULT_FLAGS];
  return record[RESULT_STATES] && (flags != 0) == has_path &&
         !(flags & ~(uint64_t)(run->request->watched | run->request->livelock_flag));
}

/* Counts the file's levels, or reads its result. */
static void survey(Journal *source, uint64_t *levels, uint64_t **result, size_t *result_words) {
  const Run *run = source->run;
  const size_t fixed = RESULT_WORDS + run->explorer->counters;
  JournalRecord record;
  for (uint64_t offset = source->end; offset < source->committed; offset = record_end(&record)) {
    if (!journal_peek(source, offset, &record)) return;
    const size_t head = record.kind == RECORD_LEVEL ? tally_words(run) : fixed;
    if (record.words < head || (record.words - head) % run->words != 0 ||
        (record.kind != RECORD_LEVEL && (record.kind != RECORD_RESULT || *levels))) {
      journal_damaged(source);
      return;
    }
    if (record.kind == RECORD_RESULT) {
      *result = NEW_ARRAY(uint64_t, record.words);
      if (journal_read_head(source, &record) && journal_read(source, *result, record.words) &&
          journal_read_checksum(source) &&
          (is_result(run, *result, record.words > fixed) || journal_damaged(source)) &&
          !run->request->on_distance)
        *result_words = record.words;
      return;
    }
    ++*levels;
  }
}

/* Every rank records the same result, so one that was killed first can take another's. */
static bool restore_result(Run *run, const uint64_t *mine, size_t words, uint64_t longest,
                           ExploreResult *result) {
  size_t received;
  if (!ranks_gather(run, mine, words == longest ? words : 0, &received)) return false;
  const uint64_t *record = arena_copy(run->inbox.start, longest * sizeof *record);
  const size_t fixed = RESULT_WORDS + run->explorer->counters;
  *result = (ExploreResult){.outcome = record[RESULT_FLAGS] ? SEARCH_FOUND : SEARCH_COMPLETE,
                            .flags = (uint32_t)record[RESULT_FLAGS],
                            .states = record[RESULT_STATES],
                            .transitions = record[RESULT_TRANSITIONS],
                            .depth = (uint32_t)record[RESULT_DEPTH],
                            .counts = record + RESULT_WORDS,
                            .path = longest > fixed ? record + fixed : NULL,
                            .path_states = (uint32_t)((longest - fixed) / run->words),
                            .resumption = RESUME_FINISHED,
                            .resumed_states = record[RESULT_STATES]};
  return true;
}

static bool restore_level(Run *run, Journal *source, Region *buffer) {
  Level *level = run_add_level(run);
  JournalRecord record;
  if (!journal_read_head(source, &record) ||
      !journal_read(source, level->tallies, tally_words(run)))
    return false;
  const size_t state_bytes = run->words * sizeof(uint64_t);
  const uint64_t states = (record.words - tally_words(run)) / run->words;
  const uint64_t most = budget_share(&run->budget, 32, 16 * MEBIBYTE) / state_bytes + 1;
  pile_borrow(&run->store, &level->states, source->file, source->position, states);
  run_enlist(run, states);
  for (uint64_t left = states, count; left; left -= count) {
    count = left < most ? left : most;
    if (!run_poll(run, run->workers) ||
        !region_reserve(&run->budget, buffer, count * state_bytes) ||
        !journal_read(source, buffer->start, count * run->words))
      return false;
    candidates_admit_states(run, buffer->start, count, NULL);
    run->progress.states += count;
  }
  return journal_read_checksum(source);
}

static bool restore_levels(Checkpoint *checkpoint, uint64_t levels, ExploreResult *result) {
  Run *run = checkpoint->run;
  Region buffer = {0};
  while (run->level_count < levels && restore_level(run, &checkpoint->source, &buffer)) continue;
  region_free(&run->budget, &buffer);
  const Level *last = &run->levels[run->level_count - 1];
  uint64_t totals[] = {run->progress.states, last->states.records};
  run->progress.states = 0;
  if (!ranks_combine(run, COMBINE_SUM, totals, COUNT_OF(totals))) return false;
  if (!totals[0]) {
    journal_damaged(&checkpoint->source);
    return ranks_agree(run);
  }
  run->progress.states = result->resumed_states = totals[0];
  run->progress.queued = totals[1];
  run->progress.depth = run->level_count - (totals[1] ? 1 : 2);
  run->workers[0].transitions = last->tallies[0];
  state_copy(run->explorer->counters, run->workers[0].expansion.counts, last->tallies + 1);
  result->resumption = RESUME_CONTINUED;
  return true;
}

static bool resume(Checkpoint *checkpoint, ExploreResult *result) {
  Run *run = checkpoint->run;
  Journal *source = &checkpoint->source;
  const char *path = checkpoint_file(run->request->resume_path, run->rank);
  const bool in_place = checkpoint->path && same_file(path, checkpoint->path);
  uint64_t levels = 0, *record = NULL;
  size_t words = 0;
  if (!halted(&run->halt) && journal_open(source, run, path, in_place) && source->run)
    survey(source, &levels, &record, &words);
  /* Ranks commit on their own, so they go on from the last level that all of them have. */
  uint64_t most[] = {words, ~levels};
  if (!ranks_combine(run, COMBINE_MAX, most, COUNT_OF(most))) return false;
  if (most[0]) {
    if (in_place && words) checkpoint->path = NULL;
    return restore_result(run, record, words, most[0], result);
  }
  if (!~most[1]) return true;
  if (!restore_levels(checkpoint, ~most[1], result)) return false;
  if (in_place) {
    checkpoint->target = source;
    checkpoint->saved_levels = run->level_count;
    journal_commit(source); /* Gives up later levels before they are overwritten. */
  }
  return true;
}

bool checkpoint_open(Checkpoint *checkpoint, Run *run, ExploreResult *result) {
  const ExploreRequest *request = run->request;
  checkpoint->run = run;
  checkpoint->lock = -1;
  checkpoint->next_commit = now_seconds() + request->checkpoint_interval;
  if (request->resume_path) result->resumption = RESUME_AFRESH;
  if (request->on_marked) return ranks_agree(run);
  if (request->checkpoint_path && lock_folder(checkpoint, request->checkpoint_path))
    checkpoint->path = checkpoint_file(request->checkpoint_path, run->rank);
  return (!request->resume_path || resume(checkpoint, result)) && ranks_agree(run);
}

static bool save_level(Run *run, Journal *target, Level *level) {
  Pile *states = &level->states;
  const uint64_t count = states->records;
  if (!journal_write_head(target, RECORD_LEVEL, tally_words(run) + count * run->words) ||
      !journal_write(target, level->tallies, tally_words(run)))
    return false;
  const uint64_t offset = target->position;
  for (const Block *block = states->blocks; block < states->blocks + states->count; block++) {
    const uint64_t *words = block_read(&run->store, states, block, run->workers[0].block_buffer);
    if (!words || !run_poll(run, run->workers) ||
        !journal_write(target, words, (size_t)block->records * run->words))
      return false;
  }
  if (!journal_write_checksum(target)) return false;
  pile_clear(&run->store, states);
  pile_borrow(&run->store, states, target->file, offset, count);
  return true;
}

void checkpoint_save_levels(Checkpoint *checkpoint) {
  Run *run = checkpoint->run;
  if (!checkpoint->path) return;
  if (!checkpoint->target) {
    if (!journal_create(&checkpoint->own, run, checkpoint->path)) return;
    checkpoint->target = &checkpoint->own;
  }
  for (; checkpoint->saved_levels < run->level_count; checkpoint->saved_levels++)
    if (!save_level(run, checkpoint->target, &run->levels[checkpoint->saved_levels])) return;
  if (now_seconds() < checkpoint->next_commit) return;
  journal_commit(checkpoint->target);
  checkpoint->next_commit = now_seconds() + run->request->checkpoint_interval;
}

static void save_result(Checkpoint *checkpoint, const ExploreResult *result) {
  Run *run = checkpoint->run;
  const uint64_t head[RESULT_WORDS] = {[RESULT_FLAGS] = result->flags,
                                       [RESULT_STATES] = result->states,
                                       [RESULT_TRANSITIONS] = result->transitions,
                                       [RESULT_DEPTH] = result->depth};
  const size_t counters = run->explorer->counters, path = (size_t)result->path_states * run->words;
  Journal *journal = &checkpoint->own;
  journal_close(journal);
  if (journal_create(journal, run, checkpoint->path) &&
      journal_write_head(journal, RECORD_RESULT, RESULT_WORDS + counters + path) &&
      journal_write(journal, head, RESULT_WORDS) &&
      journal_write(journal, result->counts, counters) &&
      journal_write(journal, result->path, path) && journal_write_checksum(journal))
    journal_commit(journal);
}

/* A failure to commit matters more than the interrupt or limit that led to the commit. */
static void commit_after_halt(Journal *journal, Halt *halt) {
  halt->raised = false;
  journal_commit(journal);
  halt->raised = true;
}

void checkpoint_close(Checkpoint *checkpoint, const ExploreResult *result) {
  Run *run = checkpoint->run;
  if (checkpoint->path && !halted(&run->halt) && !run->request->on_distance)
    save_result(checkpoint, result);
  else if (checkpoint->saved_levels && !halted(&run->halt))
    journal_commit(checkpoint->target);
  else if (checkpoint->saved_levels && run->halt.outcome == SEARCH_INCOMPLETE)
    commit_after_halt(checkpoint->target, &run->halt);
  journal_close(&checkpoint->source);
  journal_close(&checkpoint->own);
  if (checkpoint->lock >= 0) close(checkpoint->lock);
  ranks_agree(run);
}
