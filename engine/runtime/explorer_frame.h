/* The part of an explorer that is the same for every model. The generator puts the model's sizes
   before it, and defines the functions that it declares. Rules run on one state at a time;
   canonical forms and packing run on a vector of states at a time. */

#if defined __AVX512F__
enum { LANES = 8 };
#elif defined __AVX2__
enum { LANES = 4 };
#else
enum { LANES = 2 };
#endif

/* Word w of successor n lies at rows[w * ROW + n]. The odd length spreads rows over cache sets. */
enum { ROW = (EXPAND_MAX_STATES * MAX_SUCCESSORS + 511) / 512 * 512 + 72 };

typedef uint64_t Lanes __attribute__((vector_size(LANES * 8), may_alias));

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

/* Where the successors of a state go. */
typedef struct {
  uint64_t *rows;
  uint32_t count;
  const int32_t *inputs;
  uint64_t *counts;
} Output;

static void write_initial(uint64_t *t, const int32_t *inputs);
INLINE void write_successors(const uint64_t *restrict s, Output *output, Expanded *expanded);
/* Each exchanges two neighbours: `first` and the one after it. */
INLINE void swap_addresses(Lanes *x, int first);
INLINE void swap_caches(Lanes *x, int first);

INLINE uint64_t *begin_step(const uint64_t *s, const Output *output) {
  uint64_t *const t = output->rows + output->count;
  UNROLLED for (int w = 0; w < WORDS; w++) t[w * ROW] = s[w];
  return t;
}

/* A step that changes nothing leads nowhere new. */
INLINE void end_step(const uint64_t *s, const uint64_t *t, Output *output) {
  uint64_t changed = 0;
  UNROLLED for (int w = 0; w < WORDS; w++) changed |= t[w * ROW] ^ s[w];
  output->count += changed != 0;
}

INLINE void put(uint64_t *word, int shift, uint64_t mask, int value) {
  *word = (*word & ~(mask << shift)) | (uint64_t)value << shift;
}

/* All ones in the lanes where `left` comes first in dictionary order. */
INLINE Lanes precedes(const Lanes *left, const Lanes *right, int words) {
  Lanes less = (Lanes)(left[words - 1] < right[words - 1]);
  UNROLLED for (int w = words - 2; w >= 0; w--) less =
      (Lanes)(left[w] < right[w]) | ((Lanes)(left[w] == right[w]) & less);
  return less;
}

/* Where no variable relates two caches, their blocks in order are the least permutation. */
INLINE void sort_caches(Lanes *x) {
  UNROLLED for (int end = CACHES - 1; end > 0; end--) {
    UNROLLED for (int c = 0; c < end; c++) {
      Lanes *const low = x + c * CACHE_WORDS, *const high = low + CACHE_WORDS;
      const Lanes out_of_order = precedes(high, low, CACHE_WORDS);
      UNROLLED for (int w = 0; w < CACHE_WORDS; w++) {
        const Lanes difference = (low[w] ^ high[w]) & out_of_order;
        low[w] ^= difference;
        high[w] ^= difference;
      }
    }
  }
}

INLINE void keep_least(Lanes *least, const Lanes *x) {
  const Lanes less = precedes(x, least, WORDS);
  UNROLLED for (int w = 0; w < WORDS; w++) least[w] ^= (least[w] ^ x[w]) & less;
}

/* Each table of swaps passes through every permutation, from wherever it starts. */
INLINE void canonicalise(Lanes *least) {
  if (SORTS_CACHES) sort_caches(least);
  Lanes x[WORDS];
  UNROLLED for (int w = 0; w < WORDS; w++) x[w] = least[w];
  for (int a = 0;; a++) {
    for (int c = 0; c < CACHE_SWAPS; c++) {
      swap_caches(x, cache_swaps[c]);
      keep_least(least, x);
    }
    if (a == ADDRESS_SWAPS) return;
    swap_addresses(x, address_swaps[a]);
    if (SORTS_CACHES) sort_caches(x);
    keep_least(least, x);
  }
}

INLINE void unpack(const uint64_t *packed, uint64_t *s) {
  UNROLLED for (int w = 0; w < WORDS; w++) {
    const int word = packed_start[w] / 64, shift = packed_start[w] % 64, bits = used_bits[w];
    s[w] = bits ? packed[word] >> shift : 0;
    if (shift + bits > 64) s[w] |= packed[word + 1] << (63 - shift) << 1;
    if (bits < 64) s[w] &= (UINT64_C(1) << bits % 64) - 1;
  }
}

static void finish_successors(const uint64_t *rows, uint32_t count, uint64_t *restrict out) {
  for (uint32_t first = 0; first < count; first += LANES, out += LANES * PACKED_WORDS) {
    Lanes x[WORDS], packed[PACKED_WORDS + 1] = {{0}};
    UNROLLED for (int w = 0; w < WORDS; w++) x[w] = *(const Lanes *)(rows + w * ROW + first);
    canonicalise(x);
    UNROLLED for (int w = 0; w < WORDS; w++) {
      const int word = packed_start[w] / 64, shift = packed_start[w] % 64;
      packed[word] |= x[w] << shift;
      if (shift + used_bits[w] > 64) packed[word + 1] |= x[w] >> (63 - shift) >> 1;
    }
    UNROLLED for (int lane = 0; lane < LANES; lane++) {
      UNROLLED for (int w = 0; w < PACKED_WORDS; w++) out[lane * PACKED_WORDS + w] =
          packed[w][lane];
    }
  }
}

static void initial(Expansion *expansion) {
  uint64_t *const rows = expansion->scratch;
  for (int w = 0; w < WORDS; w++) rows[w * ROW] = 0;
  write_initial(rows, expansion->inputs);
  finish_successors(rows, 1, expansion->successors);
}

static void expand(const uint64_t *states, uint32_t count, Expansion *expansion) {
  Output output = {expansion->scratch, 0, expansion->inputs, expansion->counts};
  for (uint32_t i = 0; i < count; i++) {
    uint64_t s[WORDS];
    unpack(states + i * PACKED_WORDS, s);
    write_successors(s, &output, &expansion->expanded[i]);
  }
  finish_successors(output.rows, output.count, expansion->successors);
}

const Explorer explorer = {PACKED_WORDS, MAX_SUCCESSORS, COUNTERS, sizeof(uint64_t) * WORDS *ROW,
                           initial,      expand};
