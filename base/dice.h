/* Seeded draws, which are the same on every machine. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  unsigned short state[3];
} Dice;

Dice dice_for(uint64_t seed);
/* Both ends are included. */
int between(Dice *dice, int least, int most);
bool one_in(Dice *dice, int chances);
