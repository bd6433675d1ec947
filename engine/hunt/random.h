/* SplitMix64. It uses only integers, so a seed gives the same runs on any machine. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  uint64_t state;
} Random;

/* From 0 to below `limit`, which is positive. */
static inline uint64_t random_below(Random *random, uint64_t limit) {
  uint64_t bits = random->state += UINT64_C(0x9e3779b97f4a7c15);
  bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
  return (uint64_t)((unsigned __int128)(bits ^ bits >> 31) * limit >> 64);
}

static inline int pick(Random *random, int count) {
  return (int)random_below(random, (uint64_t)count);
}

static inline bool one_in(Random *random, int times) { return !pick(random, times); }
