/* Each state is numbered by its slot in the visited set. One more expansion of every state lists
   the involuntary edges; passes over that list then spread "drains" backwards through a bitmap, and
   drop the edges that are settled. The list is only streamed, so it can lie on disk. */
#include "engine/explicit/livelock.h"

#include "base/memory.h"
#include "engine/explicit/candidates.h"
#include "engine/explicit/ranks.h"

#include <stdlib.h>
#include <string.h>

enum { CHUNK = 512, STEPS_PER_ROUND = 1 << 14 };

typedef struct {
  /* Involuntary steps whose target is not yet numbered: that state, then the source's number. */
  Region steps;
  size_t step_count;
  Region edges; /* Each has the source's number in its upper half, and the target's in the lower. */
  size_t edge_count;
  char apart[64]; /* Keeps two workers off one cache line. */
} Notes;

typedef struct {
  bool measuring; /* Least distances are wanted, so a pass may use only what earlier ones found. */
  uint64_t first, own_words, all_words; /* This rank's first number, and the bitmap's extents. */
  Region drained_region, reached_region, distances;
  /* Read, and written, during a pass. They are the same unless measuring. */
  _Atomic uint64_t *drained, *reached;
  uint64_t drained_count;
  Notes *notes;
  Pile edges;
  size_t received;
} Drain;

static inline bool has_bit(const _Atomic uint64_t *bits, uint64_t number) {
  return atomic_load_explicit(&bits[number / 64], memory_order_relaxed) >> number % 64 & 1;
}

static inline void set_bit(_Atomic uint64_t *bits, uint64_t number) {
  if (!has_bit(bits, number))
    atomic_fetch_or_explicit(&bits[number / 64], UINT64_C(1) << number % 64, memory_order_relaxed);
}

static void number_states(const Run *run, const Drain *drain, const uint64_t *states, size_t stride,
                          size_t count, uint64_t *numbers) {
  visited_number(&run->visited, run->words, states, stride, count, numbers);
  for (size_t index = 0; index < count; index++) numbers[index] += drain->first;
}

static void flush_edges(Run *run, Drain *drain, Notes *notes) {
  pile_add(&run->store, &drain->edges, notes->edges.start, notes->edge_count);
  notes->edge_count = 0;
}

static void follow_edges(Drain *drain, const uint64_t *edges, size_t count) {
  for (size_t index = 0; index < count; index++) {
    __builtin_prefetch(&drain->drained[(uint32_t)edges[index] / 64]);
    __builtin_prefetch(&drain->reached[(edges[index] >> 32) / 64]);
  }
  for (size_t index = 0; index < count; index++)
    if (has_bit(drain->drained, (uint32_t)edges[index]))
      set_bit(drain->reached, edges[index] >> 32);
}

static void keep_unsettled(Run *run, Drain *drain, Notes *notes, const uint64_t *edges,
                           size_t count) {
  uint64_t *const kept = notes->edges.start;
  const size_t capacity = notes->edges.bytes / sizeof *kept;
  for (size_t index = 0; index < count; index++) {
    kept[notes->edge_count] = edges[index];
    notes->edge_count += !has_bit(drain->reached, edges[index] >> 32);
    if (notes->edge_count == capacity) flush_edges(run, drain, notes);
  }
}

static void link_steps(Run *run, Drain *drain, Notes *notes, const uint64_t *steps, size_t count) {
  const size_t stride = run->words + 1;
  for (size_t first = 0; first < count; first += CHUNK) {
    const size_t size = count - first < CHUNK ? count - first : CHUNK;
    uint64_t edges[CHUNK];
    number_states(run, drain, steps + first * stride, stride, size, edges);
    for (size_t index = 0; index < size; index++)
      edges[index] |= steps[(first + index) * stride + run->words] << 32;
    if (!drain->measuring) follow_edges(drain, edges, size);
    keep_unsettled(run, drain, notes, edges, size);
  }
}

static void note_steps(const Run *run, Drain *drain, const Worker *worker, const uint64_t *states,
                       uint32_t count) {
  Notes *notes = &drain->notes[worker->index];
  const size_t words = run->words;
  uint64_t numbers[EXPAND_MAX_STATES];
  number_states(run, drain, states, words, count, numbers);
  for (uint32_t index = 0, start = 0; index < count; index++) {
    const Expanded expanded = worker->expansion.expanded[index];
    if (!(expanded.flags & FLAG_OUTSTANDING))
      set_bit(drain->reached, numbers[index]);
    else
      for (uint32_t successor = start; successor < expanded.involuntary_end; successor++) {
        uint64_t *step = (uint64_t *)notes->steps.start + notes->step_count++ * (words + 1);
        state_copy(words, step, worker->expansion.successors + successor * words);
        step[words] = numbers[index];
      }
    start = expanded.end;
  }
}

static void step_task(Run *run, Worker *worker, void *context) {
  Drain *drain = context;
  Notes *notes = &drain->notes[worker->index];
  notes->step_count = 0;
  const uint64_t *states;
  for (uint32_t count;
       notes->step_count < STEPS_PER_ROUND && (count = worker_expand(run, worker, &states));) {
    note_steps(run, drain, worker, states, count);
    if (run->transport) continue;
    link_steps(run, drain, notes, notes->steps.start, notes->step_count);
    notes->step_count = 0;
  }
}

static void link_received_task(Run *run, Worker *worker, void *context) {
  Drain *drain = context;
  const size_t first = drain->received * worker->index / run->active;
  const size_t end = drain->received * (worker->index + 1) / run->active;
  link_steps(run, drain, &drain->notes[worker->index],
             (const uint64_t *)run->inbox.start + first * (run->words + 1), end - first);
}

static bool equip_notes(Run *run, Drain *drain) {
  const size_t steps = (size_t)EXPAND_MAX_STATES * run->explorer->max_successors +
                       (run->transport ? STEPS_PER_ROUND : 0);
  for (Notes *notes = drain->notes; notes < drain->notes + run->active; notes++)
    if (!notes->edges.start &&
        !(region_take(&run->budget, &notes->steps, steps * (run->words + 1) * sizeof(uint64_t)) &&
          region_take(&run->budget, &notes->edges, run->store.block_bytes)))
      return false;
  return true;
}

static bool link_level(Run *run, Drain *drain, Level *level) {
  run_read(run, &level->states, false);
  for (uint64_t unread = 1; unread;) {
    if (equip_notes(run, drain)) run_workers(run, step_task, drain);
    if (run->transport) {
      Parcel parcels[PARTS];
      for (uint32_t index = 0; index < run->active; index++)
        parcels[index] = (Parcel){drain->notes[index].steps.start, drain->notes[index].step_count};
      if (!ranks_route(run, parcels, run->words + 1, &drain->received)) return false;
      run_workers(run, link_received_task, drain);
    }
    unread = run_has_unread(run);
    if (!ranks_combine(run, COMBINE_OR, &unread, 1)) return false;
  }
  return true;
}

static void pass_task(Run *run, Worker *worker, void *context) {
  Drain *drain = context;
  const uint64_t *edges;
  for (uint32_t count; (count = worker_take(run, worker, CHUNK, &edges));) {
    follow_edges(drain, edges, count);
    keep_unsettled(run, drain, &drain->notes[worker->index], edges, count);
  }
}

/* Ends the pass that reached the states at `distance`, and counts those that are known to drain. */
static bool settle(Run *run, Drain *drain, uint32_t distance) {
  for (uint32_t index = 0; index < run->ready; index++)
    flush_edges(run, drain, &drain->notes[index]);
  uint64_t *const drained = drain->drained_region.start;
  uint64_t *const reached = drain->measuring ? drain->reached_region.start : drained;
  if (!ranks_combine(run, COMBINE_OR, reached, drain->all_words)) return false;
  drain->drained_count = 0;
  for (uint64_t word = 0; word < drain->all_words; word++)
    drain->drained_count += (uint64_t)__builtin_popcountll(reached[word]);
  if (!drain->measuring) return true;
  uint32_t *distances = drain->distances.start;
  for (uint64_t own = 0, word = drain->first / 64; own < drain->own_words; own++, word++)
    for (uint64_t bits = reached[word] & ~drained[word]; bits; bits &= bits - 1)
      distances[own * 64 + (uint64_t)__builtin_ctzll(bits)] = distance;
  memcpy(drained, reached, drain->all_words * sizeof *drained);
  return true;
}

static bool spread(Run *run, Drain *drain) {
  /* Most steps lead deeper, so from the deepest level up their targets are often settled. */
  for (uint32_t depth = run->level_count; depth-- > 0;)
    if (!link_level(run, drain, &run->levels[depth])) return false;
  uint64_t before = 0;
  for (uint32_t distance = 0; settle(run, drain, distance); distance++) {
    if (drain->drained_count == before || drain->drained_count == run->progress.states) return true;
    before = drain->drained_count;
    Pile unsettled = drain->edges;
    drain->edges = (Pile){.record_words = 1};
    run_read(run, &unsettled, true);
    if (equip_notes(run, drain)) run_workers(run, pass_task, drain);
    pile_clear(&run->store, &unsettled);
  }
  return false;
}

static void trap_task(Run *run, Worker *worker, void *context) {
  const Drain *drain = context;
  const uint64_t *states;
  uint64_t numbers[CHUNK];
  for (uint32_t count; (count = worker_take(run, worker, CHUNK, &states));) {
    number_states(run, drain, states, run->words, count, numbers);
    for (size_t index = 0; index < count; index++)
      if (!has_bit(drain->drained, numbers[index]))
        choice_offer(&worker->choice, run->words, run->request->livelock_flag,
                     states + index * run->words);
  }
}

static bool find_trap(Run *run, Drain *drain, uint32_t *depth) {
  for (*depth = 0; *depth < run->level_count; ++*depth) {
    run_read(run, &run->levels[*depth].states, false);
    run_workers(run, trap_task, drain);
    if (!ranks_choose(run)) return false;
    if (run->found.flags) return true;
  }
  return halt_raise(&run->halt, SEARCH_FAILED, "the explorer does not repeat its steps");
}

static void show_level(Run *run, const Drain *drain, Level *level) {
  const ExploreRequest *request = run->request;
  const uint32_t *distances = drain->distances.start;
  const uint64_t *states;
  uint64_t numbers[CHUNK];
  run_read(run, &level->states, false);
  for (uint32_t count; (count = worker_take(run, run->workers, CHUNK, &states));) {
    visited_number(&run->visited, run->words, states, run->words, count, numbers);
    for (size_t index = 0; index < count; index++) numbers[index] = distances[numbers[index]];
    for (size_t index = 0; index < count; index++)
      if (!request->on_distance(request->context, states + index * run->words,
                                (uint32_t)numbers[index])) {
        halt_raise(&run->halt, SEARCH_FAILED, "the states' distances could not be recorded");
        return;
      }
  }
}

static bool lay_out_numbers(Run *run, Drain *drain) {
  drain->own_words = (visited_numbers(&run->visited) + 63) / 64;
  size_t ranks;
  if (!ranks_gather(run, &drain->own_words, 1, &ranks)) return false;
  for (size_t rank = 0; rank < ranks; rank++) {
    if (rank == run->rank) drain->first = 64 * drain->all_words;
    drain->all_words += ((const uint64_t *)run->inbox.start)[rank];
  }
  if (64 * drain->all_words > UINT32_MAX) {
    halt_raise(&run->halt, SEARCH_INCOMPLETE,
               "there are too many states to check for livelock (about 3 billion at most)");
    return false;
  }
  const size_t bytes = drain->all_words * sizeof(uint64_t);
  if (region_take_zeroed(&run->budget, &drain->drained_region, bytes) && drain->measuring &&
      region_take_zeroed(&run->budget, &drain->reached_region, bytes))
    region_take(&run->budget, &drain->distances, 64 * drain->own_words * sizeof(uint32_t));
  drain->drained = drain->drained_region.start;
  drain->reached = drain->measuring ? drain->reached_region.start : drain->drained;
  return ranks_agree(run);
}

static bool judge(Run *run, Drain *drain, uint32_t *depth) {
  if (drain->drained_count != run->progress.states) return find_trap(run, drain, depth);
  for (uint32_t level = 0; drain->measuring && level < run->level_count; level++)
    show_level(run, drain, &run->levels[level]);
  return ranks_agree(run);
}

bool livelock_check(Run *run, uint32_t *depth) {
  candidates_free(run);
  const uint32_t jobs = run->jobs;
  Drain drain = {.measuring = run->request->on_distance != NULL,
                 .notes = heap_zeroed(jobs, sizeof(Notes)),
                 .edges.record_words = 1};
  const bool checked =
      lay_out_numbers(run, &drain) && spread(run, &drain) && judge(run, &drain, depth);
  for (uint32_t index = 0; index < jobs; index++) {
    region_free(&run->budget, &drain.notes[index].steps);
    region_free(&run->budget, &drain.notes[index].edges);
  }
  free(drain.notes);
  pile_clear(&run->store, &drain.edges);
  region_free(&run->budget, &drain.drained_region);
  region_free(&run->budget, &drain.reached_region);
  region_free(&run->budget, &drain.distances);
  return checked;
}
