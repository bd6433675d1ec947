/* Seeded draws, which are the same on every machine. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  uint64_t state;
} Dice;

/* Both ends are included. */
int between(Dice *dice, int least, int most);
bool one_in(Dice *dice, int chances);
