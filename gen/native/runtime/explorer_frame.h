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
#define ROW (((ptrdiff_t)EXPAND_MAX_STATES * MAX_SUCCESSORS + 511) / 512 * 512 + 72)

typedef uint64_t Lanes __attribute__((vector_size(LANES * 8), may_alias));

typedef int64_t SignedLanes __attribute__((vector_size(LANES * 8)));

typedef uint64_t UnalignedLanes __attribute__((vector_size(LANES * 8), may_alias, aligned(8)));

#define INLINE static inline __attribute__((always_inline))
#define RARE static __attribute__((noinline, cold))
#define UNROLLED _Pragma("GCC unroll 16")

/* Most rules touch one cache's block alone, and a block takes few values. What those rules do to
   each is worked out once and remembered, as the bits that each distinct step flips. */
enum {
  MEMO_BITS = 13,
  MEMO_ENTRIES = 1 << MEMO_BITS,
  MEMO_FLIPS = 4 * MEMO_ENTRIES + MAX_SUCCESSORS
};

typedef struct {
  uint64_t block[CACHE_WORDS];
  uint32_t flags;
  uint32_t first; /* Of its flips, which start at 1; 0 marks a free entry. */
  uint32_t involuntary, voluntary;
} Memo;

typedef struct {
  uint64_t rows[WORDS * ROW];
  uint64_t flips[CACHE_WORDS][MEMO_FLIPS + LANES];
  Memo memos[MEMO_ENTRIES];
  uint32_t memo_count, flip_count;
} Scratch;

/* Within a state's flags, until they are handed over: an involuntary step is enabled. */
#define FLAG_PROGRESS (UINT32_C(1) << 31)

/* Where the successors of a state go. */
typedef struct {
  uint64_t *rows;
  uint32_t count;

  const int32_t *inputs;
  uint64_t *counts;
} Output;

static void write_initial(uint64_t *t, const int32_t *inputs);
/* These four write successors and return flags. The local steps are those of the first cache. */
static uint32_t local_involuntary(const uint64_t *restrict s, Output *output);
static uint32_t local_voluntary(const uint64_t *restrict s, Output *output);
INLINE uint32_t shared_involuntary(const uint64_t *restrict s, Output *output);
INLINE uint32_t shared_voluntary(const uint64_t *restrict s, Output *output);
INLINE uint32_t state_flags(const uint64_t *restrict s, const int32_t *inputs, bool progress);
/* Each exchanges two neighbours: `first` and the one after it. */
INLINE void swap_addresses(Lanes *x, int first);
INLINE void swap_caches(Lanes *x, int first);
INLINE void swap_threads(Lanes *block, int first);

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

/* Keeps the distinct steps among the rows from `start`, and returns how many. Past the first few
   hundred, a repeat costs less than the search for it. */
static uint32_t keep_flips(Scratch *scratch, const uint64_t *s, uint32_t start, uint32_t end) {
  const uint32_t first = scratch->flip_count + 1;
  uint32_t kept = 0;
  for (uint32_t n = start; n < end; n++) {
    for (int w = 0; w < CACHE_WORDS; w++)
      scratch->flips[w][first + kept] = scratch->rows[w * ROW + n] ^ s[w];
    uint64_t difference = 1;
    for (uint32_t k = 0; difference && k < kept && k < 256; k++) {
      difference = 0;
      for (int w = 0; w < CACHE_WORDS; w++)
        difference |= scratch->flips[w][first + k] ^ scratch->flips[w][first + kept];
    }
    kept += difference != 0;
  }
  scratch->flip_count += kept;
  return kept;
}

/* Uses the rows from `free_row` on. */
static __attribute__((noinline)) void fill_memo(Scratch *scratch, Memo *memo, uint32_t free_row) {
  uint64_t s[WORDS] = {0};
  for (int w = 0; w < CACHE_WORDS; w++) s[w] = memo->block[w];
  Output output = {scratch->rows, free_row, NULL, NULL};
  memo->first = scratch->flip_count + 1;
  memo->flags = local_involuntary(s, &output);
  memo->involuntary = keep_flips(scratch, s, free_row, output.count);
  output.count = free_row;
  memo->flags |= local_voluntary(s, &output);
  memo->voluntary = keep_flips(scratch, s, free_row, output.count);
  scratch->memo_count++;
}

INLINE const Memo *find_memo(Scratch *scratch, const uint64_t *block, uint32_t free_row) {
  uint64_t hash = 0;
  UNROLLED for (int w = 0; w < CACHE_WORDS; w++) hash =
      (hash ^ hash >> 32 ^ (block[w] & local_bits[w])) * UINT64_C(0x9e3779b97f4a7c15);
  for (uint64_t slot = hash >> (64 - MEMO_BITS);; slot++) {
    Memo *const memo = &scratch->memos[slot % MEMO_ENTRIES];
    if (__builtin_expect(!memo->first, false)) {
      for (int w = 0; w < CACHE_WORDS; w++) memo->block[w] = block[w] & local_bits[w];
      fill_memo(scratch, memo, free_row);
    }
    uint64_t difference = 0;
    UNROLLED for (int w = 0; w < CACHE_WORDS; w++) difference |=
        memo->block[w] ^ (block[w] & local_bits[w]);
    if (!difference) return memo;
  }
}

/* Whole vectors are written, whatever the count, so that there is no branch to mispredict. */
INLINE void write_flipped(const Scratch *scratch, const uint64_t *s, int cache, uint32_t first,
                          uint32_t count, Output *output) {
  uint32_t done = 0;
  do {
    uint64_t *const t = output->rows + output->count + done;
    UNROLLED for (int w = 0; w < WORDS; w++) {
      Lanes word = (Lanes){0} + s[w];
      if (w / CACHE_WORDS == cache)
        word ^= *(const UnalignedLanes *)&scratch->flips[w % CACHE_WORDS][first + done];
      *(UnalignedLanes *)(t + w * ROW) = word;
    }
    done += LANES;
  } while (done < count);
  output->count += count;
}

INLINE void write_successors(Scratch *scratch, const uint64_t *restrict s, Output *output,
                             Expanded *expanded) {
  if (scratch->memo_count > MEMO_ENTRIES / 2 ||
      scratch->flip_count >= MEMO_FLIPS - MAX_SUCCESSORS) {
    for (int i = 0; i < MEMO_ENTRIES; i++) scratch->memos[i].first = 0;
    scratch->memo_count = scratch->flip_count = 0;
  }
  const Memo *memos[CACHES];
  uint32_t flags = 0;
  UNROLLED for (int c = 0; c < LOCAL_CACHES; c++) {
    memos[c] = find_memo(scratch, s + c * CACHE_WORDS, output->count);
    flags |= memos[c]->flags;
    write_flipped(scratch, s, c, memos[c]->first, memos[c]->involuntary, output);
  }
  flags |= shared_involuntary(s, output);
  expanded->involuntary_end = output->count;
  UNROLLED for (int c = 0; c < LOCAL_CACHES; c++) write_flipped(
      scratch, s, c, memos[c]->first + memos[c]->involuntary, memos[c]->voluntary, output);
  flags |= shared_voluntary(s, output);
  expanded->end = output->count;
  expanded->flags =
      (flags & ~FLAG_PROGRESS) | state_flags(s, output->inputs, flags & FLAG_PROGRESS);
}

/* All ones in the lanes where `left` comes first in dictionary order. They start at word 0, or at a
   block. Signed numbers are cheaper to compare, and serve if the top bit is not used. */
INLINE Lanes precedes(const Lanes *left, const Lanes *right, int words) {
  Lanes less = {0};
  UNROLLED for (int w = words - 1; w >= 0; w--) less =
      (used_bits[w] < 64 ? (Lanes)((SignedLanes)left[w] < (SignedLanes)right[w])
                         : (Lanes)(left[w] < right[w])) |
      ((Lanes)(left[w] == right[w]) & less);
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

INLINE void keep_least(Lanes *least, const Lanes *x, int words) {
  const Lanes less = precedes(x, least, words);
  UNROLLED for (int w = 0; w < words; w++) least[w] ^= (least[w] ^ x[w]) & less;
}

/* The least form that leaves the addresses, and any related caches, in their order. */
INLINE void order_blocks(Lanes *x) {
  UNROLLED for (int c = 0; c < (THREAD_SWAPS ? CACHES : 0); c++) {
    Lanes block[CACHE_WORDS];
    UNROLLED for (int w = 0; w < CACHE_WORDS; w++) block[w] = x[c * CACHE_WORDS + w];
    for (int t = 0; t < THREAD_SWAPS; t++) {
      swap_threads(block, thread_swaps[t]);
      keep_least(x + c * CACHE_WORDS, block, CACHE_WORDS);
    }
  }
  if (SORTS_CACHES) sort_caches(x);
}

/* Each table of swaps passes through every permutation, from wherever it starts. */
INLINE void canonicalise(Lanes *least) {
  order_blocks(least);
  Lanes x[WORDS];
  UNROLLED for (int w = 0; w < WORDS; w++) x[w] = least[w];
  for (int a = 0;; a++) {
    for (int c = 0; c < CACHE_SWAPS; c++) {
      swap_caches(x, cache_swaps[c]);
      order_blocks(x);
      keep_least(least, x, WORDS);
    }
    if (a == ADDRESS_SWAPS) return;
    swap_addresses(x, address_swaps[a]);
    order_blocks(x);
    keep_least(least, x, WORDS);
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
    write_successors(expansion->scratch, s, &output, &expansion->expanded[i]);
  }
  finish_successors(output.rows, output.count, expansion->successors);
#ifdef __AVX__
  __builtin_ia32_vzeroupper(); /* GCC leaves this out at -O1, which slows the caller's SSE code. */
#endif
}

const Explorer explorer = {PACKED_WORDS,    MAX_SUCCESSORS, COUNTERS,
                           sizeof(Scratch), initial,        expand};
