#include "engine/explicit/candidates.h"

#include "engine/explicit/direct.h"

#include <string.h>

enum {
  SMALLEST_ROUND = 1 << 15,        /* Candidates for each worker. */
  SMALLEST_SHARED_ROUND = 1 << 17, /* Between ranks, each round costs four round trips. */
  LARGEST_ROUND = 1 << 26,
  SLOTS_PER_CANDIDATE = 48, /* A larger round probes each page more often, but takes memory. */
  LARGEST_FILTER = 1 << 17, /* In words. It must stay in the processor's caches. */
  PARTS_PER_CLAIM = 4,
  GROUP = 128, /* States that are hashed while their filter slots are fetched. */
};

static size_t candidate_bytes(const Run *run) {
  return ((1 + run->adds_directly) * run->words + run->visited.key_words + !run->visited.exact) *
             sizeof(uint64_t) +
         2;
}

static size_t wanted_capacity(const Run *run, uint64_t expected) {
  const uint64_t slots = run->visited.part_slots + run->visited.archive.part_capacity / 2;
  uint64_t capacity = PARTS * slots / SLOTS_PER_CANDIDATE / run->active;
  const uint64_t smallest = run->transport ? SMALLEST_SHARED_ROUND : SMALLEST_ROUND;
  if (run->transport) capacity /= 2; /* The outbox and inbox take as much again. */
  if (capacity < smallest || run->adds_directly) capacity = smallest;
  if (capacity > LARGEST_ROUND) capacity = LARGEST_ROUND;
  if (capacity > expected) capacity = expected;
  const size_t bytes = candidate_bytes(run) * run->jobs;
  return budget_share(&run->budget, run->transport ? 16 : 8, capacity * bytes) / bytes;
}

static bool resize(Run *run, Candidates *candidates, size_t capacity) {
  candidates->capacity = 0;
  if (!region_take(&run->budget, &candidates->region, capacity * candidate_bytes(run)))
    return false;
  candidates->capacity = capacity;
  candidates->states = candidates->region.start;
  candidates->new_states = candidates->states + capacity * run->words;
  candidates->hashes = candidates->new_states + (run->adds_directly ? capacity * run->words : 0);
  candidates->keys = candidates->hashes + (run->visited.exact ? 0 : capacity);
  candidates->parts = (uint8_t *)(candidates->keys + capacity * run->visited.key_words);
  candidates->fresh = candidates->parts + capacity;
  return true;
}

static bool resize_filter(Run *run, Candidates *candidates, uint64_t expected) {
  const size_t key_words = run->visited.key_words;
  const size_t most_words = budget_share(&run->budget, 128 * run->jobs, LARGEST_FILTER);
  size_t slots = PARTS;
  while (4 * slots < expected && 2 * slots * key_words <= most_words) slots *= 2;
  if (slots <= candidates->filter_slots) return true;
  candidates->filter_slots = slots;
  return region_take_zeroed(&run->budget, &candidates->filter,
                            slots * key_words * sizeof(uint64_t));
}

bool candidates_prepare(Run *run, uint64_t expected, size_t least) {
  /* A rank has only its share of the set, and a whole state cannot be added in one atomic step. */
  const bool directly = !run->transport && !run->visited.exact && !visited_is_large(&run->visited);
  if (directly != run->adds_directly) candidates_free(run);
  run->adds_directly = directly;
  const size_t wanted = wanted_capacity(run, expected) + least;
  for (uint32_t index = 0; index < run->active; index++) {
    Candidates *candidates = &run->workers[index].candidates;
    candidates->count = candidates->new_count = 0;
    if (run->adds_directly) direct_start(run, candidates);
    if (!run->adds_directly && !resize_filter(run, candidates, expected)) return false;
    if (candidates->capacity >= least && wanted <= candidates->capacity * 5 / 4) continue;
    /* A larger round is a luxury: the last of the memory goes to the visited set. */
    const size_t bytes = 2 * wanted * candidate_bytes(run) * run->active;
    const bool is_short = budget_room(&run->budget, bytes) < bytes;
    if (is_short && candidates->capacity >= least) continue;
    const size_t modest = wanted < SMALLEST_ROUND + least ? wanted : SMALLEST_ROUND + least;
    if (!resize(run, candidates, is_short ? modest : wanted)) return false;
  }
  return true;
}

void candidates_free(Run *run) {
  for (uint32_t index = 0; index < run->ready; index++) {
    region_free(&run->budget, &run->workers[index].candidates.region);
    run->workers[index].candidates.capacity = 0;
  }
}

/* Every state is written, and the count moves on only for those that stay: no branch to miss. */
SPECIALISED void append_group(size_t words, bool exact, bool sifting, uint64_t seed,
                              Candidates *candidates, const uint64_t *states, size_t count) {
  uint64_t *const kept_states = candidates->states, *const hashes = candidates->hashes;
  uint8_t *const parts = candidates->parts;
  uint64_t *const filter = candidates->filter.start;
  const size_t mask = candidates->filter_slots - 1;
  size_t kept = candidates->count;
  StateHash group[GROUP];
  for (size_t index = 0; index < count; index++) {
    group[index] = state_hash(words, states + index * words, seed);
    if (sifting) __builtin_prefetch(filter + (group[index].route & mask) * (exact ? words : 1));
  }
  for (size_t index = 0; index < count; index++) {
    const uint64_t *state = states + index * words;
    const StateHash hash = group[index];
    bool stays = true;
    if (sifting && exact) {
      uint64_t *recent = filter + (hash.route & mask) * words;
      stays = !state_equal(words, recent, state) || state_is_zero(words, state);
      state_copy(words, recent, state);
    } else if (sifting) {
      stays = filter[hash.route & mask] != hash.key;
      filter[hash.route & mask] = hash.key;
    }
    state_copy(words, kept_states + kept * words, state);
    if (!exact) hashes[kept] = hash.key;
    parts[kept] = (uint8_t)hash_part(hash);
    kept += stays;
  }
  candidates->count = kept;
}

SPECIALISED void append(size_t words, bool exact, bool sifting, uint64_t seed,
                        Candidates *candidates, const uint64_t *states, size_t count) {
  for (size_t first = 0; first < count; first += GROUP)
    append_group(words, exact, sifting, seed, candidates, states + first * words,
                 count - first < GROUP ? count - first : GROUP);
}

FLATTENED void candidates_sift(const Run *run, Candidates *candidates, const uint64_t *states,
                               size_t count) {
  const uint64_t seed = run->visited.seed;
  if (run->adds_directly)
    direct_add(run, candidates, states, count);
  else if (run->visited.exact)
    WITH_CONSTANT_WORDS(append, run->words, true, true, seed, candidates, states, count);
  else
    WITH_CONSTANT_WORDS(append, run->words, false, true, seed, candidates, states, count);
}

SPECIALISED void scatter(size_t key_words, Candidates *candidates, const uint64_t *keys) {
  uint32_t next[PARTS];
  memcpy(next, candidates->starts, sizeof next);
  const uint8_t *const parts = candidates->parts;
  uint64_t *const sorted = candidates->keys;
  for (size_t index = 0, count = candidates->count; index < count; index++) {
    uint64_t *target = sorted + next[parts[index]]++ * key_words;
    __builtin_prefetch(target + 16, 1);
    state_copy(key_words, target, keys + index * key_words);
  }
}

void candidates_sort(const Run *run, Candidates *candidates) {
  uint32_t sizes[PARTS] = {0};
  for (size_t index = 0; index < candidates->count; index++) sizes[candidates->parts[index]]++;
  for (uint32_t part = 0; part < PARTS; part++) {
    candidates->added[part] = candidates->starts[part];
    candidates->starts[part + 1] = candidates->starts[part] + sizes[part];
  }
  WITH_CONSTANT_WORDS(scatter, run->visited.key_words, candidates,
                      run->visited.exact ? candidates->states : candidates->hashes);
}

typedef struct {
  atomic_uint next_part;
  atomic_bool full;
} Sweep;

/* A sweep of a small table is over too soon to be worth a look at the clock. */
static bool may_sweep(Run *run, const Worker *worker) {
  return run->visited.table.bytes < 16 * MEBIBYTE || run_poll(run, worker);
}

static bool claim_parts(Run *run, const Worker *worker, Sweep *sweep, uint32_t *first) {
  *first = atomic_fetch_add(&sweep->next_part, PARTS_PER_CLAIM);
  return *first < PARTS && may_sweep(run, worker);
}

static void probe_task(Run *run, Worker *worker, void *context) {
  Sweep *sweep = context;
  for (uint32_t first; !sweep->full && claim_parts(run, worker, sweep, &first);)
    for (uint32_t part = first; part < first + PARTS_PER_CLAIM; part++)
      for (uint32_t index = 0; index < run->active; index++) {
        Candidates *candidates = &run->workers[index].candidates;
        const size_t start = candidates->added[part], count = candidates->starts[part + 1] - start;
        if (!count) continue;
        const size_t added =
            visited_add(&run->visited, part, candidates->keys + start * run->visited.key_words,
                        count, candidates->fresh + start);
        candidates->added[part] += (uint32_t)added;
        if (added < count) sweep->full = true;
      }
}

static void grow_task(Run *run, Worker *worker, void *growth) {
  while (may_sweep(run, worker) && visited_move_part(&run->visited, growth, worker->index))
    continue;
}

static void grow(Run *run) {
  Growth growth = {0};
  visited_grow(&run->visited, &growth, run->active);
  run_workers(run, grow_task, &growth);
  region_free(&run->budget, &growth.space);
}

/* Retraces the sort to find each candidate's answer, and closes up the new states in place. */
SPECIALISED size_t keep_fresh(size_t words, Candidates *candidates) {
  uint32_t next[PARTS];
  memcpy(next, candidates->starts, sizeof next);
  uint64_t *const states = candidates->states;
  const uint8_t *const parts = candidates->parts, *const fresh = candidates->fresh;
  size_t kept = 0;
  for (size_t index = 0, count = candidates->count; index < count; index++) {
    state_copy(words, states + kept * words, states + index * words);
    kept += fresh[next[parts[index]]++];
  }
  return kept;
}

/* The table's new states become candidates again, so that the archive too is read part by part. */
FLATTENED static void drop_archived(Run *run, Candidates *candidates) {
  const size_t fresh = candidates->count;
  const uint64_t seed = run->visited.seed;
  candidates->count = 0;
  WITH_CONSTANT_WORDS(append, run->words, false, false, seed, candidates, candidates->states,
                      fresh);
  WITH_CONSTANT_WORDS(append, run->words, false, false, seed, candidates, candidates->new_states,
                      candidates->new_count);
  candidates->new_count = 0;
  candidates_sort(run, candidates);
  for (uint32_t part = 0; part < PARTS; part++) {
    const size_t start = candidates->starts[part];
    visited_check_archive(&run->visited, part, candidates->keys + start,
                          candidates->starts[part + 1] - start, candidates->fresh + start);
  }
  candidates->count = WITH_CONSTANT_WORDS(keep_fresh, run->words, candidates);
}

static void collect_task(Run *run, Worker *worker, void *pile) {
  Candidates *const candidates = &worker->candidates;
  candidates->count = WITH_CONSTANT_WORDS(keep_fresh, run->words, candidates);
  if (run->visited.archive.part_capacity) drop_archived(run, candidates);
  pile_add(&run->store, pile, candidates->new_states, candidates->new_count);
  pile_add(&run->store, pile, candidates->states, candidates->count);
}

static void archive_task(Run *run, Worker *worker, void *growth) {
  while (may_sweep(run, worker) && visited_archive_part(&run->visited, growth, worker->index))
    continue;
}

static void archive_if_due(Run *run) {
  const uint64_t round = run->active * run->workers[0].candidates.capacity;
  Growth growth = {0};
  const bool merges =
      !halted(&run->halt) && visited_start_archiving(&run->visited, &growth, run->active, round);
  if (merges) run_workers(run, archive_task, &growth);
  region_free(&run->budget, &growth.space);
  if (merges) visited_end_archiving(&run->visited);
}

void candidates_admit(Run *run, Pile *pile) {
  if (run->adds_directly) direct_end(run);
  while (!halted(&run->halt)) {
    Sweep sweep = {0};
    run_workers(run, probe_task, &sweep);
    if (!sweep.full) break;
    grow(run);
  }
  if (pile && !halted(&run->halt)) run_workers(run, collect_task, pile);
  archive_if_due(run);
}

typedef struct {
  const uint64_t *states;
  size_t count, share;
} Delivery;

FLATTENED static void deliver_task(Run *run, Worker *worker, void *context) {
  const Delivery *delivery = context;
  const size_t first = worker->index * delivery->share;
  if (first < delivery->count) {
    const size_t left = delivery->count - first;
    WITH_CONSTANT_WORDS(append, run->words, run->visited.exact, false, run->visited.seed,
                        &worker->candidates, delivery->states + first * run->words,
                        left < delivery->share ? left : delivery->share);
  }
  candidates_sort(run, &worker->candidates);
}

void candidates_admit_states(Run *run, const uint64_t *states, size_t count, Pile *pile) {
  while (count && !halted(&run->halt) && candidates_prepare(run, count, 1)) {
    Delivery delivery = {
        .states = states, .count = count, .share = (count + run->active - 1) / run->active};
    for (uint32_t index = 0; index < run->active; index++)
      if (delivery.share > run->workers[index].candidates.capacity)
        delivery.share = run->workers[index].candidates.capacity;
    if (delivery.count > delivery.share * run->active)
      delivery.count = delivery.share * run->active;
    run_workers(run, deliver_task, &delivery);
    candidates_admit(run, pile);
    states += delivery.count * run->words;
    count -= delivery.count;
  }
}
