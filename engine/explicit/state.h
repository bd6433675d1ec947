/* Hashing, copying and comparing packed states. */
#pragma once

#define XXH_INLINE_ALL
#include <stdbool.h>
#include <stdint.h>
#include <xxhash.h>

/* For loops that WITH_CONSTANT_WORDS compiles once for each common size of state. */
#define SPECIALISED static inline __attribute__((always_inline))
#define FLATTENED __attribute__((flatten))

/* Calls `function(words, ...)`, with `words` a constant if it is small. */
#define WITH_CONSTANT_WORDS(function, words, ...)                                                  \
  ((words) == 1   ? function(1, __VA_ARGS__)                                                       \
   : (words) == 2 ? function(2, __VA_ARGS__)                                                       \
   : (words) == 3 ? function(3, __VA_ARGS__)                                                       \
   : (words) == 4 ? function(4, __VA_ARGS__)                                                       \
                  : function(words, __VA_ARGS__))

enum { PART_BITS = 8, PARTS = 1 << PART_BITS };

/* The visited set keeps `key` in the part that `route` names, so 72 bits tell states apart. */
typedef struct {
  uint64_t key;   /* Never 0. */
  uint64_t route; /* From the lowest bit: the part, the rest of a filter index; on top, the rank. */
} StateHash;

/* It names a state's rank in checkpoints too, so it must never change. */
SPECIALISED StateHash state_hash(size_t words, const uint64_t *state, uint64_t seed) {
  const XXH128_hash_t hash = XXH3_128bits_withSeed(state, words * sizeof *state, seed);
  return (StateHash){.key = hash.low64 + !hash.low64, .route = hash.high64};
}

static inline uint32_t hash_part(StateHash hash) { return hash.route % PARTS; }

/* Maps a 64-bit number evenly, and in order, to below `range`. */
static inline uint64_t scale_to(uint64_t number, uint64_t range) {
  return (uint64_t)(((unsigned __int128)number * range) >> 64);
}

static inline uint32_t hash_rank(StateHash hash, uint32_t ranks) {
  return (uint32_t)scale_to(hash.route, ranks);
}

/* The target may be the source itself. */
SPECIALISED void state_copy(size_t words, uint64_t *target, const uint64_t *source) {
#pragma GCC unroll 4
  for (size_t word = 0; word < words; word++) target[word] = source[word];
}

SPECIALISED bool state_equal(size_t words, const uint64_t *left, const uint64_t *right) {
  uint64_t difference = 0;
#pragma GCC unroll 4
  for (size_t word = 0; word < words; word++) difference |= left[word] ^ right[word];
  return !difference;
}

SPECIALISED bool state_is_zero(size_t words, const uint64_t *state) {
  uint64_t bits = 0;
#pragma GCC unroll 4
  for (size_t word = 0; word < words; word++) bits |= state[word];
  return !bits;
}

static inline int state_compare(size_t words, const uint64_t *left, const uint64_t *right) {
  for (size_t word = 0; word < words; word++)
    if (left[word] != right[word]) return left[word] < right[word] ? -1 : 1;
  return 0;
}
