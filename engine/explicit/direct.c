#include "engine/explicit/direct.h"

#include "engine/explicit/bucket.h"

enum { IN_FLIGHT = 32, GROUP = 1024 }; /* Buckets that are being fetched; states at a time. */

/* Buckets are scanned while other threads fill them. A slot changes only once, from 0 to its key,
   so a scan can at worst miss a key, and the exchange below then fails. */
#define SCANS_RACE __attribute__((no_sanitize("thread")))

static uint32_t first_quota(const Run *run, uint32_t part) {
  const uint64_t share = (run->visited.part_limit - run->visited.held[part]) / run->active;
  return share < UINT32_MAX ? (uint32_t)share : UINT32_MAX;
}

void direct_start(const Run *run, Candidates *candidates) {
  for (uint32_t part = 0; part < PARTS; part++) candidates->quotas[part] = first_quota(run, part);
}

void direct_end(Run *run) {
  for (uint32_t part = 0; part < PARTS; part++) {
    const uint32_t given = first_quota(run, part);
    for (uint32_t index = 0; index < run->active; index++)
      run->visited.held[part] += given - run->workers[index].candidates.quotas[part];
  }
}

typedef struct {
  uint64_t key;
  uint64_t *bucket;
  uint32_t part, index;
} Lookup;

/* False if the bucket is full of other keys. The free slot is found first: all before it are then
   final, and the key is looked for in those. */
SPECIALISED bool settle(size_t words, BucketScan *scan, Candidates *candidates,
                        const Lookup *lookup, const uint64_t *states) {
  const uint32_t free_slots = scan(lookup->bucket, 0);
  atomic_signal_fence(memory_order_seq_cst);
  if (scan(lookup->bucket, lookup->key)) return true;
  if (!free_slots) return false;
  const uint64_t *const state = states + lookup->index * words;
  uint64_t empty = 0;
  if (candidates->quotas[lookup->part] &&
      __atomic_compare_exchange_n(lookup->bucket + __builtin_ctz(free_slots), &empty, lookup->key,
                                  false, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    candidates->quotas[lookup->part]--;
    state_copy(words, candidates->new_states + candidates->new_count++ * words, state);
  } else {
    candidates->hashes[candidates->count] = lookup->key;
    candidates->parts[candidates->count] = (uint8_t)lookup->part;
    state_copy(words, candidates->states + candidates->count++ * words, state);
  }
  return true;
}

static inline Lookup in_next_bucket(const Visited *visited, Lookup lookup) {
  const uint64_t *const end =
      (uint64_t *)visited->table.start + (lookup.part + 1) * visited->part_slots;
  lookup.bucket += BUCKET;
  if (lookup.bucket == end) lookup.bucket -= visited->part_slots;
  __builtin_prefetch(lookup.bucket);
  return lookup;
}

/* A state is hashed, and its bucket fetched, well before it is looked at. One that must go on to
   the next bucket waits until the end, for the same reason. */
SPECIALISED void add_group(size_t words, BucketScan *scan, const Visited *visited,
                           Candidates *candidates, const uint64_t *states, uint32_t count) {
  uint64_t *const table = visited->table.start;
  const uint64_t slots = visited->part_slots;
  const uint64_t seed = visited->seed;
  Lookup lookups[IN_FLIGHT], waiting[GROUP];
  uint32_t waiting_count = 0;
  for (uint32_t index = 0; index < count + IN_FLIGHT; index++) {
    Lookup *const lookup = &lookups[index % IN_FLIGHT];
    if (index >= IN_FLIGHT && !scan(lookup->bucket, lookup->key) &&
        !settle(words, scan, candidates, lookup, states))
      waiting[waiting_count++] = in_next_bucket(visited, *lookup);
    if (index >= count) continue;
    const StateHash hash = state_hash(words, states + index * words, seed);
    *lookup = (Lookup){.key = hash.key,
                       .bucket = table + hash_part(hash) * slots + home_bucket(hash.key, slots),
                       .part = hash_part(hash),
                       .index = index};
    __builtin_prefetch(lookup->bucket);
  }
  for (uint32_t left; (left = waiting_count);) {
    waiting_count = 0;
    for (const Lookup *lookup = waiting; lookup < waiting + left; lookup++)
      if (!settle(words, scan, candidates, lookup, states))
        waiting[waiting_count++] = in_next_bucket(visited, *lookup);
  }
}

SPECIALISED void add_all(size_t words, BucketScan *scan, const Visited *visited,
                         Candidates *candidates, const uint64_t *states, size_t count) {
  for (size_t first = 0; first < count; first += GROUP)
    add_group(words, scan, visited, candidates, states + first * words,
              count - first < GROUP ? (uint32_t)(count - first) : GROUP);
}

#ifdef __x86_64__
SCANS_RACE FLATTENED AVX2 static void add_all_avx2(const Run *run, Candidates *candidates,
                                                   const uint64_t *states, size_t count) {
  WITH_CONSTANT_WORDS(add_all, run->words, scan_avx2, &run->visited, candidates, states, count);
}
#endif

SCANS_RACE FLATTENED void direct_add(const Run *run, Candidates *candidates, const uint64_t *states,
                                     size_t count) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) {
    add_all_avx2(run, candidates, states, count);
    return;
  }
#endif
  WITH_CONSTANT_WORDS(add_all, run->words, scan_plain, &run->visited, candidates, states, count);
}
