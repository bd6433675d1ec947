/* The frame is the part of an explorer that is the same for every model and tier. This half runs
   the rules, on one state at a time. The other, least_forms.h, works on many at once.

   Each tier compiles the frame with its own meaning for these. Any of them may use `frame`.

     WORDS, USED_BITS, ...          the sizes and tables of the layout, as constants or as data
     EACH_SIZED(index, count)       a loop over such a size, unrolled if that is a constant
     WORKSPACE(type, name, count)   declares an array of such a size
     Output                         where successors go: it has `rows` and `count`
     LOAD(state, output)            comes before the routines that run on a state
     RUN(routine, state, output)    writes successors and returns flags
     VECTORS, and the swaps         see least_forms.h

   Most rules touch one cache's block alone, and a block takes few values. What those local rules do
   to each is worked out once, and remembered as the bits that each distinct step flips. */

enum {
  MEMO_BITS = 13,
  MEMO_ENTRIES = 1 << MEMO_BITS,
  MOST_COMPARED_FLIPS = 256, /* Past these, a repeat costs less than the search for it. */
  MOST_WORDS_IN_VAIN = 16,   /* Past these, writing no successor costs more than a branch. */
  FLIP_VECTORS = VECTORS > 1 ? 2 : 1,
};

typedef struct {
  uint32_t flags;
  uint32_t first; /* Of its flips, which start at 1; 0 marks a free entry. */
  uint32_t involuntary, voluntary;
  uint64_t block[];
} Memo;

typedef struct {
  uint32_t memos, flips;
} Filled;

/* A flip has a row for each word of a block, and one for the step's number if that is wanted. */
#define FLIP_WORDS (CACHE_WORDS + (LABEL_WORDS != 0))
#define FLIP_ROW ((ptrdiff_t)4 * MEMO_ENTRIES + MAX_SUCCESSORS + 16)
#define MEMO_WORDS ((ptrdiff_t)(sizeof(Memo) / sizeof(uint64_t)) + CACHE_WORDS)

/* The scratch memory, in words. It starts with the rows. */
#define FLIPS_AT (WORDS * ROW)
#define MEMOS_AT (FLIPS_AT + FLIP_WORDS * FLIP_ROW)
#define FILLED_AT (MEMOS_AT + MEMO_ENTRIES * MEMO_WORDS)
#define FRAME_WORDS (FILLED_AT + 1)

INLINE Memo *memo_at(const Frame *frame, uint64_t *scratch, uint64_t slot) {
  return (Memo *)(scratch + MEMOS_AT + (ptrdiff_t)(slot % MEMO_ENTRIES) * MEMO_WORDS);
}

/* Keeps the distinct steps among the output's successors, and returns how many. */
static uint32_t keep_flips(const Frame *frame, uint64_t *scratch, const uint64_t *lone,
                           const Output *output) {
  Filled *const filled = (Filled *)(scratch + FILLED_AT);
  uint64_t *const flips = scratch + FLIPS_AT + filled->flips + 1;
  uint32_t kept = 0;
  for (uint32_t step = 0; step < output->count; step++) {
    EACH (w, FLIP_WORDS) {
      const int word = w < CACHE_WORDS ? w : WORDS - 1;
      flips[w * FLIP_ROW + kept] = output->rows[word * ROW + step] ^ lone[word];
    }
    uint64_t difference = 1;
    for (uint32_t other = 0; difference && other < kept && other < MOST_COMPARED_FLIPS; other++) {
      difference = 0;
      EACH (w, FLIP_WORDS) difference |= flips[w * FLIP_ROW + other] ^ flips[w * FLIP_ROW + kept];
    }
    kept += difference != 0;
  }
  filled->flips += kept;
  return kept;
}

/* Runs the local rules on a state with this block alone, in the rows that are still free. */
static __attribute__((noinline)) void fill_memo(const Frame *frame, uint64_t *scratch, Memo *memo,
                                                Output output) {
  Filled *const filled = (Filled *)(scratch + FILLED_AT);
  WORKSPACE(uint64_t, lone, WORDS);
  EACH (w, WORDS) lone[w] = w < CACHE_WORDS ? memo->block[w] : 0;
  output.rows += output.count;
  output.count = 0;
  LOAD(lone, &output);
  memo->first = filled->flips + 1;
  memo->flags = RUN(LOCAL_INVOLUNTARY, lone, &output);
  memo->involuntary = keep_flips(frame, scratch, lone, &output);
  output.count = 0;
  memo->flags |= RUN(LOCAL_VOLUNTARY, lone, &output);
  memo->voluntary = keep_flips(frame, scratch, lone, &output);
  filled->memos++;
}

INLINE const Memo *find_memo(const Frame *frame, uint64_t *scratch, const uint64_t *block,
                             const Output *output) {
  uint64_t hash = 0;
  EACH_SIZED (w, CACHE_WORDS)
    hash = (hash ^ hash >> 32 ^ (block[w] & LOCAL_BITS[w])) * UINT64_C(0x9e3779b97f4a7c15);
  for (uint64_t slot = hash >> (64 - MEMO_BITS);; slot++) {
    Memo *const memo = memo_at(frame, scratch, slot);
    if (__builtin_expect(!memo->first, false)) {
      EACH (w, CACHE_WORDS) memo->block[w] = block[w] & LOCAL_BITS[w];
      fill_memo(frame, scratch, memo, *output);
    }
    uint64_t difference = 0;
    EACH_SIZED (w, CACHE_WORDS) difference |= memo->block[w] ^ (block[w] & LOCAL_BITS[w]);
    if (!difference) return memo;
  }
}

INLINE void make_room_for_memos(const Frame *frame, uint64_t *scratch) {
  Filled *const filled = (Filled *)(scratch + FILLED_AT);
  if (filled->memos <= MEMO_ENTRIES / 2 && filled->flips < 4 * MEMO_ENTRIES) return;
  for (uint64_t slot = 0; slot < MEMO_ENTRIES; slot++) memo_at(frame, scratch, slot)->first = 0;
  *filled = (Filled){0};
}

/* Whole vectors are written, whatever the count, so that there are few branches to mispredict. */
INLINE void write_flipped(const Frame *frame, const uint64_t *state, int cache,
                          const uint64_t *flips, uint32_t count, Output *output) {
  uint32_t done = 0;
  if (WORDS > MOST_WORDS_IN_VAIN && !count) return;
  do {
    uint64_t *const rows = output->rows + output->count + done;
    EACH_SIZED (w, WORDS) {
      const int in_block = w - cache * CACHE_WORDS;
      UnalignedLanes *const row = (UnalignedLanes *)(rows + w * ROW);
      const Lanes word = (Lanes){0} + state[w];
      if (in_block >= 0 && in_block < CACHE_WORDS)
        EACH_FIXED (v, FLIP_VECTORS)
          row[v] = word ^ ((const UnalignedLanes *)(flips + in_block * FLIP_ROW + done))[v];
      else
        EACH_FIXED (v, FLIP_VECTORS) row[v] = word;
    }
    if (LABEL_WORDS) /* A rule's steps for the caches have consecutive numbers. */
      EACH_FIXED (v, FLIP_VECTORS)
        ((UnalignedLanes *)(rows + (WORDS - 1) * ROW))[v] =
            ((const UnalignedLanes *)(flips + CACHE_WORDS * FLIP_ROW + done))[v] + (uint64_t)cache;
    done += FLIP_VECTORS * LANES;
  } while (done < count);
  output->count += count;
}

INLINE void expand_state(const Frame *frame, uint64_t *scratch, const uint64_t *restrict state,
                         Output *output, Expanded *expanded) {
  const uint64_t *const flips = scratch + FLIPS_AT;
  WORKSPACE(const Memo *, memos, CACHES);
  uint32_t flags = 0;
  make_room_for_memos(frame, scratch);
  EACH_SIZED (c, LOCAL_CACHES) {
    memos[c] = find_memo(frame, scratch, state + c * CACHE_WORDS, output);
    flags |= memos[c]->flags;
    write_flipped(frame, state, c, flips + memos[c]->first, memos[c]->involuntary, output);
  }
  LOAD(state, output);
  flags |= RUN(SHARED_INVOLUNTARY, state, output);
  expanded->involuntary_end = output->count;
  EACH_SIZED (c, LOCAL_CACHES)
    write_flipped(frame, state, c, flips + memos[c]->first + memos[c]->involuntary,
                  memos[c]->voluntary, output);
  flags |= RUN(SHARED_VOLUNTARY, state, output);
  expanded->end = output->count;
  if (!(flags & FLAG_PROGRESS)) flags |= RUN(STUCK_FLAGS, state, output);
  expanded->flags = (flags & ~FLAG_PROGRESS) | RUN(STATE_FLAGS, state, output);
}

INLINE uint64_t unpacked_word(const Frame *frame, const uint64_t *packed, int w) {
  const int first = PACKED_START[w] / 64, shift = PACKED_START[w] % 64, bits = USED_BITS[w];
  if (!bits) return BLANK[w];
  const uint64_t upper = shift + bits > 64 ? packed[first + 1] << (63 - shift) << 1 : 0;
  return (packed[first] >> shift | upper) & UINT64_MAX >> (64 - bits);
}

INLINE void write_successors(const Frame *frame, const uint64_t *states, uint32_t count,
                             Output *output, Expansion *expansion) {
  for (uint32_t i = 0; i < count; i++, states += PACKED_WORDS) {
    WORKSPACE(uint64_t, state, WORDS);
    EACH_SIZED (w, WORDS) state[w] = unpacked_word(frame, states, w);
    expand_state(frame, expansion->scratch, state, output, &expansion->expanded[i]);
  }
}

INLINE void write_initial(const Frame *frame, Output *output) {
  LOAD(BLANK, output);
  RUN(INITIAL, BLANK, output);
  output->count = 1; /* Even if it has changed nothing. */
}
