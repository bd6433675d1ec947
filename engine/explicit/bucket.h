/* Hashes lie in buckets of one cache line, each filled from its start. */
#pragma once

#include "engine/explicit/state.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

enum { BUCKET = 8 };

static inline uint64_t home_bucket(uint64_t key, uint64_t slots) {
  return scale_to(key, slots / BUCKET) * BUCKET;
}

/* A bit for each slot of the bucket that holds `value`. */
typedef uint32_t BucketScan(const uint64_t *bucket, uint64_t value);

static inline uint32_t scan_plain(const uint64_t *bucket, uint64_t value) {
  uint32_t matches = 0;
#pragma GCC unroll 8
  for (uint32_t slot = 0; slot < BUCKET; slot++)
    matches |= (uint32_t)(bucket[slot] == value) << slot;
  return matches;
}

#ifdef __x86_64__
#define AVX2 __attribute__((target("avx2")))

AVX2 static inline uint32_t scan_half(const uint64_t *half, uint64_t value) {
  const __m256i matches = _mm256_cmpeq_epi64(_mm256_load_si256((const __m256i *)half),
                                             _mm256_set1_epi64x((int64_t)value));
  return (uint32_t)_mm256_movemask_pd(_mm256_castsi256_pd(matches));
}

AVX2 static inline uint32_t scan_avx2(const uint64_t *bucket, uint64_t value) {
  return scan_half(bucket, value) | scan_half(bucket + 4, value) << 4;
}
#endif
