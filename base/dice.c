#include "base/dice.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

int between(Dice *dice, int least, int most) {
  dice->state = XXH3_64bits_withSeed("", 0, dice->state);
  return (int)(least + (int64_t)(dice->state % (uint64_t)((int64_t)most - least + 1)));
}

bool one_in(Dice *dice, int chances) { return between(dice, 1, chances) == 1; }
