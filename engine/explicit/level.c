#include "engine/explicit/level.h"

#include "base/memory.h"
#include "engine/explicit/candidates.h"
#include "engine/explicit/ranks.h"

#include <inttypes.h>
#include <stdlib.h>

/* A level is expanded in rounds, each of which ends when a worker has no room for candidates. */
typedef struct {
  size_t batch_successors;
  atomic_bool over;
  atomic_bool flagged; /* This level is the last, so its successors are not needed. */
  /* The limit of states is met. The level is still checked to its end, so that the verdict does
     not depend on where its rounds ended. */
  bool full;
} Round;

static bool wants_successors(const Round *round) { return !round->flagged && !round->full; }

static void note_flags(Run *run, Worker *worker, Round *round, const uint64_t *states,
                       uint32_t count) {
  const uint32_t watched = run->request->watched;
  const uint32_t marked = run->request->on_marked ? FLAG_MARKED : 0;
  for (uint32_t index = 0; index < count; index++) {
    const uint32_t flags = worker->expansion.expanded[index].flags;
    if (!(flags & (watched | marked))) continue;
    const uint64_t *state = states + (size_t)index * run->words;
    if (flags & watched) {
      choice_offer(&worker->choice, run->words, flags & watched, state);
      round->flagged = true;
    } else {
      if ((worker->marked_count + 1) * run->words > worker->marked_capacity) {
        const size_t more = worker->marked_capacity + 64 * (size_t)run->words;
        budget_count(&run->budget, (int64_t)(more * sizeof(uint64_t)));
        worker->marked_capacity += more;
        worker->marked = heap_resize(worker->marked, worker->marked_capacity, sizeof(uint64_t));
      }
      state_copy(run->words, worker->marked + worker->marked_count++ * run->words, state);
    }
  }
}

static void expand_task(Run *run, Worker *worker, void *context) {
  Round *round = context;
  Candidates *candidates = &worker->candidates;
  const uint64_t *states;
  for (uint32_t count; !round->over && (count = worker_expand(run, worker, &states));) {
    const uint32_t successors = worker->expansion.expanded[count - 1].end;
    worker->transitions += successors;
    note_flags(run, worker, round, states, count);
    if (!wants_successors(round)) continue;
    candidates_sift(run, candidates, worker->expansion.successors, successors);
    if (candidates->count + candidates->new_count + round->batch_successors > candidates->capacity)
      round->over = true;
  }
  if (!run->transport) candidates_sort(run, candidates);
}

static bool admit_across_ranks(Run *run, const Round *round, Pile *next) {
  Parcel parcels[PARTS];
  for (uint32_t index = 0; index < run->active; index++)
    parcels[index] =
        (Parcel){run->workers[index].candidates.states, run->workers[index].candidates.count};
  size_t received;
  if (!ranks_route(run, parcels, run->words, &received)) return false;
  if (wants_successors(round)) candidates_admit_states(run, run->inbox.start, received, next);
  return true;
}

enum { TOTAL_UNREAD, TOTAL_FLAGGED, TOTAL_NEW, TOTAL_TRANSITIONS, TOTALS };

static bool run_round(Run *run, Round *round, Pile *next, uint64_t *totals) {
  enum { USUAL_SUCCESSORS = 8 };
  round->over = false;
  if (candidates_prepare(run, USUAL_SUCCESSORS * run->reading->records, round->batch_successors))
    run_workers(run, expand_task, round);
  if (run->transport && !admit_across_ranks(run, round, next)) return false;
  if (!run->transport && wants_successors(round)) candidates_admit(run, next);
  totals[TOTAL_FLAGGED] = round->flagged;
  totals[TOTAL_UNREAD] = run_has_unread(run);
  totals[TOTAL_NEW] = next->records;
  totals[TOTAL_TRANSITIONS] = 0;
  for (uint32_t index = 0; index < run->ready; index++)
    totals[TOTAL_TRANSITIONS] += run->workers[index].transitions;
  return ranks_combine(run, COMBINE_SUM, totals, TOTALS);
}

static int compare_states(const void *left, const void *right, void *run) {
  return state_compare(((const Run *)run)->words, left, right);
}

/* Sorted, so that the caller sees the same order with any number of jobs and ranks. */
static bool show_marked(Run *run) {
  size_t words = 0;
  for (uint32_t index = 0; index < run->ready; index++)
    words += run->workers[index].marked_count * run->words;
  uint64_t *mine = heap_resize(NULL, words + 1, sizeof *mine), *end = mine;
  for (Worker *worker = run->workers; worker < run->workers + run->ready; worker++) {
    state_copy(worker->marked_count * run->words, end, worker->marked);
    end += worker->marked_count * run->words;
    worker->marked_count = 0;
  }
  const bool gathered = ranks_gather(run, mine, words, &words);
  free(mine);
  if (!gathered) return false;
  uint64_t *all = run->inbox.start;
  qsort_r(all, words / run->words, run->words * sizeof *all, compare_states, run);
  for (size_t word = 0; word < words; word += run->words)
    if (run->request->on_marked(run->request->context, all + word)) {
      choice_offer(&run->workers[0].choice, run->words, FLAG_MARKED, all + word);
      break;
    }
  return ranks_choose(run);
}

static bool expand_level(Run *run, Pile *next) {
  Round round = {.batch_successors = (size_t)EXPAND_MAX_STATES * run->explorer->max_successors + 1};
  const uint64_t known = run->progress.states, limit = run->request->state_limit;
  uint64_t totals[TOTALS] = {0};
  run_read(run, &run->levels[run->level_count - 1].states, run->forgetful);
  do {
    if (!run_round(run, &round, next, totals)) return false;
    round.flagged = totals[TOTAL_FLAGGED] != 0;
    round.full |= limit && known + totals[TOTAL_NEW] > limit;
    run->progress.states = round.flagged ? known : round.full ? limit : known + totals[TOTAL_NEW];
    run->progress.transitions = totals[TOTAL_TRANSITIONS];
  } while (totals[TOTAL_UNREAD]);
  run->last_level_states = run->progress.queued;
  run->progress.queued = totals[TOTAL_NEW];
  if (round.flagged) return ranks_choose(run);
  if (round.full)
    return halt_raise(&run->halt, SEARCH_INCOMPLETE, "the limit of %" PRIu64 " states was reached",
                      limit);
  if (run->request->on_marked && !show_marked(run)) return false;
  if (run->found.flags) run->progress.states = known;
  return true;
}

bool level_next(Run *run) {
  Pile next = {.record_words = run->words};
  const bool expanded = expand_level(run, &next);
  if (!expanded || run->found.flags) {
    pile_clear(&run->store, &next);
    return expanded;
  }
  Level *level = run_add_level(run);
  level->states = next;
  run_tally(run, level->tallies);
  run->progress.depth += run->progress.queued != 0;
  return true;
}

bool level_first(Run *run) {
  Expansion *expansion = &run->workers[0].expansion;
  run->explorer->initial(expansion);
  Pile first = {.record_words = run->words};
  const StateHash hash = state_hash(run->words, expansion->successors, run->visited.seed);
  if (hash_rank(hash, run->ranks) == run->rank)
    candidates_admit_states(run, expansion->successors, 1, &first);
  if (!ranks_agree(run)) {
    pile_clear(&run->store, &first);
    return false;
  }
  run_add_level(run)->states = first;
  run->progress.states = run->progress.queued = 1;
  return true;
}
