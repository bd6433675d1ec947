#include "base/intern.h"

#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

static size_t start_of(const Interner *set, int number) {
  return number ? set->ends[number - 1] : 0;
}

const void *interned_bytes(const Interner *set, int number) {
  return set->bytes + start_of(set, number);
}

static size_t size_of(const Interner *set, int number) {
  return set->ends[number] - start_of(set, number);
}

static uint32_t *find_slot(const Interner *set, const void *bytes, size_t size) {
  for (size_t at = XXH3_64bits(bytes, size);; at++) {
    uint32_t *const slot = &set->slots[at & (set->slot_count - 1)];
    const int number = (int)*slot - 1;
    if (number < 0 ||
        (size_of(set, number) == size && !memcmp(interned_bytes(set, number), bytes, size)))
      return slot;
  }
}

static void grow(Interner *set) {
  free(set->slots);
  set->slot_count = set->slot_count ? 2 * set->slot_count : 64;
  set->slots = heap_zeroed(set->slot_count, sizeof *set->slots);
  set->ends = heap_resize(set->ends, set->slot_count / 2, sizeof *set->ends);
  EACH (i, set->count) *find_slot(set, interned_bytes(set, i), size_of(set, i)) = (uint32_t)i + 1;
}

int interned_number(const Interner *set, const void *bytes, size_t size) {
  return set->count ? (int)*find_slot(set, bytes, size) - 1 : -1;
}

int intern_bytes(Interner *set, const void *bytes, size_t size) {
  if ((size_t)set->count == set->slot_count / 2) grow(set);
  uint32_t *const slot = find_slot(set, bytes, size);
  if (*slot) return (int)*slot - 1;
  const size_t start = start_of(set, set->count);
  if (start + size >= set->byte_capacity) {
    set->byte_capacity = 2 * (start + size) + 256;
    set->bytes = heap_resize(set->bytes, set->byte_capacity, 1);
  }
  memcpy(set->bytes + start, bytes, size);
  set->ends[set->count] = start + size;
  *slot = (uint32_t)++set->count;
  return set->count - 1;
}

void interner_free(Interner *set) {
  free(set->bytes);
  free(set->ends);
  free(set->slots);
  *set = (Interner){0};
}
