#include "base/dice.h"

#include <stdlib.h>

Dice dice_for(uint64_t seed) {
  const uint64_t mixed = seed * UINT64_C(0x9e3779b97f4a7c15);
  return (Dice){{(unsigned short)(mixed >> 16), (unsigned short)(mixed >> 32),
                 (unsigned short)(mixed >> 48)}};
}

int between(Dice *dice, int least, int most) {
  return least + (int)(erand48(dice->state) * ((double)most - least + 1));
}

bool one_in(Dice *dice, int chances) { return between(dice, 1, chances) == 1; }
