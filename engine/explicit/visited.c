#include "engine/explicit/visited.h"

#include "base/audit.h"
#include "engine/explicit/bucket.h"

#include <sched.h>
#include <string.h>

enum {
  FIRST_PART_SLOTS = 2 * BUCKET,
  LOOK_AHEAD = 64,
  GROUP = 128,
  MOST_MOVERS = 8,
  ARCHIVE_TO_TABLE = 8,
};

/* A smaller table would lose to the archive's index most of what it gained. */
#define SMALLEST_ARCHIVED (512 * MEBIBYTE)
#define LARGE_SET (1536 * MEBIBYTE)

static size_t slot_bytes(const Visited *visited) { return visited->key_words * sizeof(uint64_t); }

static uint64_t *part_start(const Visited *visited, uint32_t part) {
  return (uint64_t *)visited->table.start + part * visited->part_slots * visited->key_words;
}

static uint64_t usual_limit(const Visited *visited) {
  return visited->part_slots * (visited->archive.part_capacity ? 85 : 75) / 100;
}

static bool empty_table(Visited *visited, uint64_t part_slots) {
  visited->part_slots = part_slots;
  visited->part_limit = usual_limit(visited);
  return region_take_zeroed(visited->budget, &visited->table,
                            PARTS * part_slots * slot_bytes(visited));
}

bool visited_start(Visited *visited, Budget *budget, bool exact, uint32_t words, uint64_t seed,
                   uint64_t archived_from) {
  *visited = (Visited){.budget = budget,
                       .exact = exact,
                       .key_words = exact ? words : 1,
                       .seed = seed,
                       .archived_from = archived_from};
  return empty_table(visited, FIRST_PART_SLOTS);
}

void visited_end(Visited *visited) {
  region_free(visited->budget, &visited->table);
  archive_end(&visited->archive, visited->budget);
}

/* The slot that holds the key, or the empty one in which it belongs. */
SPECIALISED uint64_t find_hash(BucketScan *scan, const uint64_t *table, uint64_t slots,
                               uint64_t key) {
  for (uint64_t bucket = home_bucket(key, slots);;) {
    const uint32_t stops = scan(table + bucket, key) | scan(table + bucket, 0);
    if (__builtin_expect(stops != 0, 1)) return bucket + (uint32_t)__builtin_ctz(stops);
    bucket = bucket + BUCKET == slots ? 0 : bucket + BUCKET;
  }
}

/* Most keys are known, and lie in their home bucket. A first pass without branches or writes to
   the table settles those, and fetches the next bucket for the others, which a second pass adds. */
SPECIALISED size_t add_hashes(BucketScan *scan, Visited *visited, uint32_t part,
                              const uint64_t *keys, size_t count, uint8_t *fresh) {
  uint64_t *const table = part_start(visited, part);
  const uint64_t slots = visited->part_slots;
  uint64_t room = visited->part_limit - visited->held[part];
  for (size_t index = 0; index < count && index < LOOK_AHEAD; index++)
    __builtin_prefetch(table + home_bucket(keys[index], slots));
  memset(fresh, 0, count);
  for (size_t first = 0; first < count; first += GROUP) {
    size_t unsettled[GROUP], unsettled_count = 0;
    const size_t end = first + GROUP < count ? first + GROUP : count;
    for (size_t index = first; index < end; index++) {
      if (index + LOOK_AHEAD < count)
        __builtin_prefetch(table + home_bucket(keys[index + LOOK_AHEAD], slots));
      const uint64_t *bucket = table + home_bucket(keys[index], slots);
      const size_t absent = !scan(bucket, keys[index]);
      __builtin_prefetch(bucket + (absent & (bucket[BUCKET - 1] != 0)) * BUCKET);
      unsettled[unsettled_count] = index;
      unsettled_count += absent;
    }
    for (const size_t *index = unsettled; index < unsettled + unsettled_count; index++) {
      if (!room) {
        count = *index;
        break;
      }
      uint64_t *const slot = table + find_hash(scan, table, slots, keys[*index]);
      const bool is_new = !*slot;
      *slot = keys[*index];
      fresh[*index] = is_new;
      room -= is_new;
    }
  }
  visited->held[part] = visited->part_limit - room;
  return count;
}

#ifdef __x86_64__
AVX2 static size_t add_hashes_avx2(Visited *visited, uint32_t part, const uint64_t *keys,
                                   size_t count, uint8_t *fresh) {
  return add_hashes(scan_avx2, visited, part, keys, count, fresh);
}
#endif

/* The slot, from `slot` on, that holds the state or nothing. */
SPECIALISED uint64_t find_state(size_t words, const uint64_t *table, uint64_t slots, uint64_t slot,
                                const uint64_t *state) {
  while (!(state_equal(words, table + slot * words, state) ||
           state_is_zero(words, table + slot * words)))
    slot = slot + 1 == slots ? 0 : slot + 1;
  return slot;
}

SPECIALISED size_t add_states(size_t words, Visited *visited, uint32_t part, const uint64_t *states,
                              size_t count, uint8_t *fresh) {
  uint64_t *const table = part_start(visited, part);
  const uint64_t slots = visited->part_slots, limit = visited->part_limit;
  uint64_t held = visited->held[part], homes[LOOK_AHEAD];
  size_t index = 0;
  for (size_t hashed = 0; index < count && held < limit; index++) {
    for (; hashed < count && hashed < index + LOOK_AHEAD; hashed++) {
      const StateHash hash = state_hash(words, states + hashed * words, visited->seed);
      homes[hashed % LOOK_AHEAD] = scale_to(hash.key, slots);
      const uint64_t *home = table + homes[hashed % LOOK_AHEAD] * words;
      __builtin_prefetch(home);
      __builtin_prefetch(home + BUCKET);
    }
    const uint64_t *state = states + index * words;
    if (state_is_zero(words, state)) {
      fresh[index] = !visited->holds_zero;
      visited->holds_zero = true;
      continue;
    }
    /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): `hashed` is always past `index`. */
    uint64_t *slot =
        table + words * find_state(words, table, slots, homes[index % LOOK_AHEAD], state);
    fresh[index] = state_is_zero(words, slot);
    held += fresh[index];
    state_copy(words, slot, state);
  }
  visited->held[part] = held;
  return index;
}

FLATTENED size_t visited_add(Visited *visited, uint32_t part, const uint64_t *keys, size_t count,
                             uint8_t *fresh) {
  if (visited->exact)
    return WITH_CONSTANT_WORDS(add_states, visited->key_words, visited, part, keys, count, fresh);
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) return add_hashes_avx2(visited, part, keys, count, fresh);
#endif
  return add_hashes(scan_plain, visited, part, keys, count, fresh);
}

/* Small tables grow fast, to save time; large ones slowly, to save memory. */
static uint64_t wanted_increase(uint64_t bytes) {
  if (bytes < MEBIBYTE / 2) return 3 * bytes;
  if (bytes < 32 * MEBIBYTE) return bytes;
  return bytes < 256 * MEBIBYTE ? bytes / 2 : bytes * 3 / 10;
}

/* A mover holds one part's keys, with a slot to spare, and a count for each new bucket. */
static size_t mover_bytes(const Visited *visited, uint64_t old_slots, uint64_t slots) {
  return (old_slots + BUCKET) * slot_bytes(visited) + (slots / BUCKET + 63) / 64 * 64;
}

void visited_grow(Visited *visited, Growth *growth, uint32_t threads) {
  Budget *budget = visited->budget;
  const uint64_t old_slots = visited->part_slots, bytes = visited->table.bytes;
  budget->wants_huge_pages = bytes >= MEBIBYTE / 2;
  const uint32_t movers = threads < MOST_MOVERS ? threads : MOST_MOVERS;
  const uint64_t space = movers * mover_bytes(visited, old_slots, 4 * old_slots);
  const uint64_t step = PARTS * BUCKET * slot_bytes(visited);
  const uint64_t room = budget_room(budget, wanted_increase(bytes) + space);
  const uint64_t steps = room > space ? (room - space) / step : 0;
  if (steps * step > bytes / 16) {
    if (!region_take(budget, &growth->space, space) ||
        !region_extend(budget, &visited->table, bytes + steps * step))
      return;
    growth->old_slots = old_slots;
    growth->movers = movers;
    visited->part_slots += steps * BUCKET;
    visited->part_limit = usual_limit(visited);
    return;
  }
  /* A crowded table is slow, but better than no verdict. */
  const uint64_t crowded = old_slots * 95 / 100;
  if (visited->part_limit >= crowded) budget_exhausted(budget);
  visited->part_limit = crowded;
}

SPECIALISED size_t lift(size_t words, const uint64_t *table, uint64_t slots, uint64_t *keys) {
  size_t count = 0;
  for (const uint64_t *slot = table; slot < table + slots * words; slot += words) {
    state_copy(words, keys + count * words, slot);
    count += !state_is_zero(words, slot);
  }
  return count;
}

/* Keys come nearly in the order of their new buckets. Counting what each bucket holds is faster
   than scanning it, which would stall on the store just made. */
static void put_hashes(const uint64_t *keys, size_t count, uint64_t *table, uint64_t buckets,
                       uint8_t *filled) {
  memset(filled, 0, buckets);
  for (size_t index = 0; index < count; index++) {
    uint64_t bucket = scale_to(keys[index], buckets);
    while (filled[bucket] == BUCKET) bucket = bucket + 1 == buckets ? 0 : bucket + 1;
    table[bucket * BUCKET + filled[bucket]++] = keys[index];
  }
}

SPECIALISED void put_states(size_t words, const Visited *visited, const uint64_t *states,
                            size_t count, uint64_t *table) {
  const uint64_t slots = visited->part_slots;
  for (const uint64_t *state = states; state < states + count * words; state += words) {
    const uint64_t home = scale_to(state_hash(words, state, visited->seed).key, slots);
    state_copy(words, table + words * find_state(words, table, slots, home, state), state);
  }
}

FLATTENED bool visited_move_part(const Visited *visited, Growth *growth, uint32_t thread) {
  if (thread >= growth->movers) return false;
  const uint32_t turn = growth->claimed++, part = PARTS - 1 - turn;
  if (turn >= PARTS) return false;
  const size_t words = visited->key_words, share = growth->space.bytes / growth->movers;
  uint64_t *keys = (uint64_t *)growth->space.start + thread * share / sizeof *keys;
  const uint64_t *old = (const uint64_t *)visited->table.start + part * growth->old_slots * words;
  const size_t count = WITH_CONSTANT_WORDS(lift, words, old, growth->old_slots, keys);
  while (growth->lifted != turn) sched_yield();
  growth->lifted++;
  uint64_t *table = memset(part_start(visited, part), 0, visited->part_slots * slot_bytes(visited));
  if (visited->exact)
    WITH_CONSTANT_WORDS(put_states, words, visited, keys, count, table);
  else
    put_hashes(keys, count, table, visited->part_slots / BUCKET,
               (uint8_t *)(keys + growth->old_slots + BUCKET));
  return true;
}

void visited_check_archive(Visited *visited, uint32_t part, const uint64_t *keys, size_t count,
                           uint8_t *fresh) {
  enum { BATCH = 1024 };
  uint64_t repeats = 0;
  for (size_t first = 0; first < count; first += BATCH) {
    const size_t size = count - first < BATCH ? count - first : BATCH;
    StateHash hashes[BATCH];
    uint64_t numbers[BATCH];
    for (size_t index = 0; index < size; index++)
      hashes[index] = (StateHash){.key = keys[first + index], .route = part};
    archive_find(&visited->archive, hashes, size, numbers);
    for (size_t index = 0; index < size; index++) {
      fresh[first + index] = numbers[index] == NOT_ARCHIVED;
      repeats += numbers[index] != NOT_ARCHIVED;
    }
  }
  visited->repeats[part] += repeats;
}

bool visited_is_large(const Visited *visited) {
  const uint64_t bytes = visited->table.bytes + visited->archive.tails.bytes;
  return bytes >= LARGE_SET || (visited->archived_from && bytes / 2 >= visited->archived_from);
}

/* Whether the table might have to grow within the next round. */
static bool is_nearly_full(const Visited *visited, uint64_t round) {
  const uint64_t margin =
      2 * round / PARTS < visited->part_slots / 3 ? 2 * round / PARTS : visited->part_slots / 3;
  for (uint32_t part = 0; part < PARTS; part++)
    if (visited->held[part] + margin >= visited->part_limit) return true;
  return false;
}

/* Whether a full table is to be emptied rather than to grow. The archive costs time, so it starts
   only when a larger table would leave no room to start it. A merge moves the whole archive, so
   from then on the table keeps up with that in size. */
static bool prefers_archive(const Visited *visited, uint64_t space) {
  const uint64_t bytes = visited->table.bytes;
  if (visited->archive.part_capacity)
    return bytes >= visited->archive.tails.bytes / ARCHIVE_TO_TABLE;
  if (visited->archived_from) return bytes >= visited->archived_from;
  const uint64_t wanted = wanted_increase(bytes) + 2 * (ARCHIVE_INDEX_BYTES + space);
  return bytes >= SMALLEST_ARCHIVED && budget_room(visited->budget, wanted) < wanted;
}

static uint64_t merged_capacity(const Visited *visited) {
  const Archive *const archive = &visited->archive;
  uint64_t capacity = archive->part_capacity;
  for (uint32_t part = 0; part < PARTS; part++) {
    const uint64_t keys =
        archive->held[part] + visited->held[part] - visited->repeats[part] + ARCHIVE_SLACK;
    if (keys > capacity) capacity = keys;
  }
  return capacity;
}

/* The first merge fills its pages no faster than the table gives pages back, and so needs room
   only for the index. A later one moves the archive up, and touches its new pages first. */
bool visited_start_archiving(Visited *visited, Growth *growth, uint32_t threads, uint64_t round) {
  Archive *const archive = &visited->archive;
  Budget *const budget = visited->budget;
  growth->movers = threads < MOST_MOVERS ? threads : MOST_MOVERS;
  /* A mover holds one part's keys, and a place for each. */
  const uint64_t space = 2 * visited->part_slots * growth->movers * sizeof(uint64_t);
  if (visited->exact || !is_nearly_full(visited, round) || !prefers_archive(visited, space))
    return false;
  const bool is_first = !archive->part_capacity;
  const uint64_t capacity = merged_capacity(visited);
  const uint64_t bytes =
      space + (is_first ? ARCHIVE_INDEX_BYTES : archive_increase(archive, capacity));
  if (capacity >= UINT32_MAX || budget_room(budget, bytes) < bytes ||
      (is_first && !archive_start(archive, budget)) || !region_take(budget, &growth->space, space))
    return false;
  if (is_first) region_uncount(budget, &visited->table);
  return archive_extend(archive, budget, capacity, &growth->merge);
}

bool visited_archive_part(Visited *visited, Growth *growth, uint32_t thread) {
  if (thread >= growth->movers) return false;
  const uint32_t turn = growth->claimed++, part = PARTS - 1 - turn;
  if (turn >= PARTS) return false;
  const uint64_t slots = visited->part_slots;
  uint64_t *const keys = (uint64_t *)growth->space.start + 2 * slots * thread;
  const size_t count = lift(1, part_start(visited, part), slots, keys);
  discard_pages(part_start(visited, part), slots * sizeof(uint64_t));
  archive_merge(&visited->archive, &growth->merge, part, keys, count, keys + slots);
  visited->held[part] = 0;
  visited->repeats[part] = 0;
  return true;
}

/* A larger table catches more repeats. So the new one is as large as it can be without the next
   merge, which adds less than 2/3 of the table's bytes, passing the allowance or the room. */
static uint64_t bytes_after_merge(const Visited *visited, uint64_t before) {
  const uint64_t tails = visited->archive.tails.bytes, allowance = visited->allowance;
  uint64_t bytes = tails < allowance ? (allowance - tails) * 3 / 5 : before;
  if (bytes < allowance / ARCHIVE_TO_TABLE) bytes = allowance / ARCHIVE_TO_TABLE;
  return budget_room(visited->budget, bytes * 5 / 3) * 3 / 5;
}

void visited_end_archiving(Visited *visited) {
  const uint64_t before = visited->table.bytes, step = PARTS * BUCKET * slot_bytes(visited);
  if (!visited->allowance) visited->allowance = before + visited->archive.tails.bytes;
  region_free(visited->budget, &visited->table);
  const uint64_t steps = bytes_after_merge(visited, before) / step + FIRST_PART_SLOTS / BUCKET;
  empty_table(visited, steps * BUCKET);
}

/* A look-up finds each key where it lies: no gap and no copy of it comes first. */
static void audit_part(const Visited *visited, uint32_t part) {
  const uint64_t *const table = part_start(visited, part), slots = visited->part_slots;
  const size_t words = visited->key_words;
  uint64_t keys = 0;
  for (uint64_t slot = 0; slot < slots; slot++) {
    const uint64_t *const key = table + slot * words;
    if (state_is_zero(words, key)) continue;
    const StateHash hash = visited->exact ? state_hash(words, key, visited->seed)
                                          : (StateHash){.key = *key, .route = part};
    const uint64_t home = visited->exact ? scale_to(hash.key, slots) : home_bucket(hash.key, slots);
    ASSERT(hash_part(hash) == part);
    ASSERT(find_state(words, table, slots, home, key) == slot);
    keys++;
  }
  ASSERT(keys == visited->held[part] && keys >= visited->repeats[part]);
}

uint64_t visited_audit(const Visited *visited) {
  ASSERT(visited->part_limit < visited->part_slots && visited->part_slots % BUCKET == 0);
  ASSERT(visited->table.bytes == PARTS * visited->part_slots * slot_bytes(visited));
  archive_audit(&visited->archive);
  uint64_t states = visited->holds_zero;
  for (uint32_t part = 0; part < PARTS; part++) {
    ASSERT(visited->held[part] <= visited->part_limit);
    audit_part(visited, part);
    states += visited->held[part] - visited->repeats[part] + visited->archive.held[part];
  }
  return states;
}

static uint64_t table_numbers(const Visited *visited) { return PARTS * visited->part_slots + 1; }

uint64_t visited_numbers(const Visited *visited) {
  return table_numbers(visited) + PARTS * visited->archive.part_capacity;
}

/* A state that the table has keeps its number there. */
static void number_archived(const Visited *visited, const uint64_t *keys, size_t count,
                            uint64_t *numbers) {
  StateHash hashes[GROUP];
  uint64_t *lacking[GROUP], found[GROUP];
  size_t wanted = 0;
  for (size_t index = 0; index < count; index++) {
    hashes[wanted] = (StateHash){.key = keys[index], .route = numbers[index] / visited->part_slots};
    lacking[wanted] = &numbers[index];
    if (!((const uint64_t *)visited->table.start)[numbers[index]]) wanted++;
  }
  archive_find(&visited->archive, hashes, wanted, found);
  for (size_t index = 0; index < wanted; index++)
    if (found[index] != NOT_ARCHIVED) *lacking[index] = table_numbers(visited) + found[index];
}

/* Turns the first slots of the hashes' parts into the hashes' own slots. */
SPECIALISED void number_hashes(BucketScan *scan, const Visited *visited, const uint64_t *keys,
                               size_t count, uint64_t *numbers) {
  const uint64_t *const table = visited->table.start, slots = visited->part_slots;
  for (size_t index = 0; index < count; index++) {
    const uint64_t *bucket = table + numbers[index] + home_bucket(keys[index], slots);
    __builtin_prefetch(bucket + !scan(bucket, keys[index]) * BUCKET);
  }
  for (size_t index = 0; index < count; index++)
    numbers[index] += find_hash(scan, table + numbers[index], slots, keys[index]);
}

#ifdef __x86_64__
AVX2 static void number_hashes_avx2(const Visited *visited, const uint64_t *keys, size_t count,
                                    uint64_t *numbers) {
  number_hashes(scan_avx2, visited, keys, count, numbers);
}
#endif

SPECIALISED void number_group(size_t words, const Visited *visited, const uint64_t *states,
                              size_t stride, size_t count, uint64_t *numbers) {
  const uint64_t *const table = visited->table.start, slots = visited->part_slots;
  uint64_t keys[GROUP];
  for (size_t index = 0; index < count; index++) {
    const StateHash hash = state_hash(words, states + index * stride, visited->seed);
    keys[index] = hash.key;
    numbers[index] = hash_part(hash) * slots;
    __builtin_prefetch(table + (visited->exact
                                    ? (numbers[index] + scale_to(hash.key, slots)) * words
                                    : numbers[index] + home_bucket(hash.key, slots)));
  }
  if (visited->exact)
    for (size_t index = 0; index < count; index++) {
      const uint64_t *state = states + index * stride, *part = table + numbers[index] * words;
      if (state_is_zero(words, state))
        numbers[index] = PARTS * slots;
      else
        numbers[index] += find_state(words, part, slots, scale_to(keys[index], slots), state);
    }
#ifdef __x86_64__
  else if (__builtin_cpu_supports("avx2"))
    number_hashes_avx2(visited, keys, count, numbers);
#endif
  else
    number_hashes(scan_plain, visited, keys, count, numbers);
  if (visited->archive.part_capacity) number_archived(visited, keys, count, numbers);
}

FLATTENED void visited_number(const Visited *visited, uint32_t words, const uint64_t *states,
                              size_t stride, size_t count, uint64_t *numbers) {
  for (size_t first = 0; first < count; first += GROUP)
    WITH_CONSTANT_WORDS(number_group, words, visited, states + first * stride, stride,
                        count - first < GROUP ? count - first : GROUP, numbers + first);
}
