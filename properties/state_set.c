#include "properties/state_set.h"

#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

static int *slot_for(const StateSet *set, const int *state) {
  size_t slot = XXH3_64bits(state, set->bytes) % set->slot_count;
  while (set->slots[slot] &&
         memcmp(set->states.items[set->slots[slot] - 1], state, set->bytes) != 0)
    slot = (slot + 1) % set->slot_count;
  return &set->slots[slot];
}

int state_number(StateSet *set, const int *state) {
  if ((size_t)set->states.count * 2 >= set->slot_count) {
    set->slot_count = set->slot_count * 4 + 64;
    set->slots = NEW_ARRAY(int, set->slot_count);
    EACH (i, set->states.count) *slot_for(set, set->states.items[i]) = i + 1;
  }
  int *const slot = slot_for(set, state);
  if (!*slot) {
    PUSH(set->states, arena_copy(state, set->bytes));
    *slot = set->states.count;
  }
  return *slot - 1;
}
