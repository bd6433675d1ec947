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

typedef struct {
  uint64_t seed;
  bool by_aes; /* Else by XXH3, which every machine has, but which takes several times as long. */
} Hashing;

typedef StateHash StateHasher(size_t words, const uint64_t *state, Hashing hashing);

#ifdef __x86_64__
typedef uint64_t AesBlock __attribute__((vector_size(16)));

/* Chains the state's blocks as CBC-MAC does, with five rounds of AES for each: two spread each bit
   over the block, and four leave no likely path for a difference. The constants are digits of pi.
   The instruction has two encodings, and it is slow to mix them. */
SPECIALISED StateHash aes_hash(size_t words, const uint64_t *state, uint64_t seed,
                               bool beside_avx) {
  const AesBlock key = {seed ^ UINT64_C(0x243f6a8885a308d3), UINT64_C(0x13198a2e03707344)};
  AesBlock block = key;
#pragma GCC unroll 2
  for (size_t word = 0; word < words; word += 2) {
    block ^= (AesBlock){state[word], word + 1 < words ? state[word + 1] : 0};
#pragma GCC unroll 5
    for (int round = 0; round < 5; round++) {
      if (beside_avx) __asm__("vaesenc %1, %0, %0" : "+x"(block) : "x"(key));
      if (!beside_avx) __asm__("aesenc %1, %0" : "+x"(block) : "x"(key));
    }
  }
  return (StateHash){.key = block[0] + !block[0], .route = block[1]};
}

SPECIALISED StateHash aes_hash_beside_avx(size_t words, const uint64_t *state, Hashing hashing) {
  return aes_hash(words, state, hashing.seed, true);
}
#endif

SPECIALISED StateHash state_hash(size_t words, const uint64_t *state, Hashing hashing) {
#ifdef __x86_64__
  if (hashing.by_aes) return aes_hash(words, state, hashing.seed, false);
#endif
  const XXH128_hash_t hash = XXH3_128bits_withSeed(state, words * sizeof *state, hashing.seed);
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
