/* Vectors of successors, for the frame (see successors.h) and for each tier's own code. */

#if defined LANES
#elif defined __AVX512F__
#define LANES 8
#elif defined __AVX2__
#define LANES 4
#else
#define LANES 2
#endif

typedef uint64_t Lanes __attribute__((vector_size(LANES * 8), may_alias));

typedef int64_t SignedLanes __attribute__((vector_size(LANES * 8)));

typedef uint64_t UnalignedLanes __attribute__((vector_size(LANES * 8), may_alias, aligned(8)));

/* Word w of successor n lies at rows[w * ROW + n]. The odd length spreads rows over cache sets. */
#define ROW (((ptrdiff_t)EXPAND_MAX_STATES * MAX_SUCCESSORS + 511) / 512 * 512 + 72)

/* For a count that is a constant in every tier. */
#define EACH_FIXED(index, count) _Pragma("GCC unroll 16") EACH (index, count)
