#include "engine/explicit/archive.h"

#include "base/audit.h"

#include <sched.h>
#include <string.h>

enum { TAIL_BYTES = 6, TAIL_BITS = 8 * TAIL_BYTES, HEADS = 1 << (64 - TAIL_BITS), WINDOW = 8 };

_Static_assert(ARCHIVE_INDEX_BYTES == sizeof(uint32_t) * PARTS * (HEADS + 1),
               "a start for each head");

static uint32_t *starts_of(const Archive *archive, uint32_t part) {
  return (uint32_t *)archive->starts.start + (size_t)part * (HEADS + 1);
}

static uint8_t *tails_of(const Archive *archive, uint64_t capacity, uint32_t part) {
  return (uint8_t *)archive->tails.start + part * capacity * TAIL_BYTES;
}

static inline uint64_t tail_of(uint64_t key) { return key & ((UINT64_C(1) << TAIL_BITS) - 1); }

static inline uint64_t tail_at(const uint8_t *tails, uint64_t place) {
  uint64_t bytes;
  memcpy(&bytes, tails + place * TAIL_BYTES, sizeof bytes);
  return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? tail_of(bytes) : bytes >> (64 - TAIL_BITS);
}

static inline void put_tail(uint8_t *tails, uint64_t place, uint64_t key) {
  const uint64_t bytes = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? key : key << (64 - TAIL_BITS);
  memcpy(tails + place * TAIL_BYTES, &bytes, TAIL_BYTES);
}

/* Hashes are spread evenly, so a key lies close to this. */
static inline uint64_t likely_place(const uint32_t *starts, uint64_t key) {
  const uint32_t *const range = starts + (key >> TAIL_BITS);
  return range[0] + scale_to(key << (64 - TAIL_BITS), range[1] - range[0]);
}

/* Whether the key is there. `place` gets where it is, or would be. Counting the lesser keys in a
   window takes no branch, and nearly always leaves the two loops nothing to do. */
static inline bool locate(const uint32_t *starts, const uint8_t *tails, uint64_t key,
                          uint64_t *place) {
  const uint32_t *const range = starts + (key >> TAIL_BITS);
  const uint64_t tail = tail_of(key);
  const uint64_t likely = likely_place(starts, key);
  const uint64_t first = likely > range[0] + WINDOW / 2 ? likely - WINDOW / 2 : range[0];
  uint64_t at = first;
#pragma GCC unroll 8
  for (uint64_t near = first; near < first + WINDOW; near++)
    at += (near < range[1]) & (tail_at(tails, near) < tail);
  while (at > range[0] && tail_at(tails, at - 1) >= tail) at--;
  while (at < range[1] && tail_at(tails, at) < tail) at++;
  *place = at;
  return (at < range[1]) & (tail_at(tails, at) == tail);
}

/* In three steps that run some way apart, each of which fetches what the next one reads. */
void archive_find(const Archive *archive, const StateHash *hashes, size_t count,
                  uint64_t *numbers) {
  enum { APART = 12, NEAR_BYTES = WINDOW / 2 * TAIL_BYTES };
  const uint64_t capacity = archive->part_capacity;
  for (size_t step = 0; step < count + 2 * (size_t)APART; step++) {
    if (step < count)
      __builtin_prefetch(starts_of(archive, hash_part(hashes[step])) +
                         (hashes[step].key >> TAIL_BITS));
    if (step - APART < count) {
      const StateHash hash = hashes[step - APART];
      const uint64_t place =
          likely_place(starts_of(archive, hash_part(hash)), hash.key) * TAIL_BYTES;
      const uint8_t *const tails = tails_of(archive, capacity, hash_part(hash));
      __builtin_prefetch(tails + (place < NEAR_BYTES ? 0 : place - NEAR_BYTES));
      __builtin_prefetch(tails + place + NEAR_BYTES - 1);
    }
    const size_t index = step - 2 * (size_t)APART;
    if (index >= count) continue;
    const uint32_t part = hash_part(hashes[index]);
    uint64_t place;
    const bool found = locate(starts_of(archive, part), tails_of(archive, capacity, part),
                              hashes[index].key, &place);
    numbers[index] = found ? part * capacity + place : NOT_ARCHIVED;
  }
}

void archive_audit(const Archive *archive) {
  for (uint32_t part = 0; archive->part_capacity && part < PARTS; part++) {
    const uint32_t *const starts = starts_of(archive, part);
    const uint8_t *const tails = tails_of(archive, archive->part_capacity, part);
    ASSERT(starts[0] == 0 && starts[HEADS] == archive->held[part]);
    ASSERT(archive->held[part] + ARCHIVE_SLACK <= archive->part_capacity);
    for (uint32_t head = 0; head < HEADS; head++) {
      ASSERT(starts[head] <= starts[head + 1]);
      for (uint64_t place = starts[head] + 1; place < starts[head + 1]; place++)
        ASSERT(tail_at(tails, place - 1) < tail_at(tails, place));
    }
  }
}

void archive_end(Archive *archive, Budget *budget) {
  region_free(budget, &archive->starts);
  region_free(budget, &archive->tails);
}

static uint64_t tails_bytes(uint64_t part_capacity) { return PARTS * part_capacity * TAIL_BYTES; }

uint64_t archive_increase(const Archive *archive, uint64_t part_capacity) {
  return tails_bytes(part_capacity) - archive->tails.bytes;
}

bool archive_start(Archive *archive, Budget *budget) {
  return region_take_zeroed(budget, &archive->starts, ARCHIVE_INDEX_BYTES);
}

bool archive_extend(Archive *archive, Budget *budget, uint64_t part_capacity, Merge *merge) {
  merge->old_capacity = archive->part_capacity;
  if (!region_extend(budget, &archive->tails, tails_bytes(part_capacity))) return false;
  archive->part_capacity = part_capacity;
  return true;
}

static void sort_nearly_sorted(uint64_t *keys, size_t count) {
  for (size_t next = 1; next < count; next++) {
    const uint64_t key = keys[next];
    size_t at = next;
    for (; at > 0 && keys[at - 1] > key; at--) keys[at] = keys[at - 1];
    keys[at] = key;
  }
}

/* Until the later parts have left the room that this one moves into. */
static void await_room(const Archive *archive, const Merge *merge, uint32_t part) {
  const uint64_t end = (part + 1) * archive->part_capacity;
  for (uint32_t later = part + 1; later < PARTS && later * merge->old_capacity < end; later++)
    while (!merge->merged[later]) sched_yield();
}

void archive_merge(Archive *archive, Merge *merge, uint32_t part, uint64_t *keys, size_t count,
                   uint64_t *places) {
  uint32_t *const starts = starts_of(archive, part);
  const uint8_t *const old = tails_of(archive, merge->old_capacity, part);
  uint8_t *const tails = tails_of(archive, archive->part_capacity, part);
  size_t added = 0;
  for (size_t index = 0; index < count; index++) {
    keys[added] = keys[index];
    places[added] = 0;
    added += !archive->held[part] || !locate(starts, old, keys[index], &places[added]);
  }
  sort_nearly_sorted(keys, added);
  sort_nearly_sorted(places, added);
  await_room(archive, merge, part);
  uint64_t end = archive->held[part];
  for (size_t index = added; index-- > 0; end = places[index]) {
    memmove(tails + (places[index] + index + 1) * TAIL_BYTES, old + places[index] * TAIL_BYTES,
            (end - places[index]) * TAIL_BYTES);
    put_tail(tails, places[index] + index, keys[index]);
  }
  memmove(tails, old, end * TAIL_BYTES);
  merge->merged[part] = true;
  archive->held[part] += added;
  for (uint32_t head = 0, before = 0; head <= HEADS; head++) {
    while (before < added && keys[before] >> TAIL_BITS < head) before++;
    starts[head] += before;
  }
}
