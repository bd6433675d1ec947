/* The second half of the frame (see successors.h): it takes successors to their least forms, and
   packs them. A form has VECTORS vectors for each word, which hold that word of a group of states.

     SWAP_COUNT(members)                         the swaps that pass through all their orders
     SWAPPED(members, nth, form, space, words)   the form after the nth of those, within `space`
     SWAPS_IN_PLACE                              whether that overwrites `form`

   A word with no used bits belongs to a label. It moves with the rest, but is never compared. */

enum { GROUP_LANES = VECTORS * LANES };

_Static_assert((int)GROUP_LANES <= (int)EXPAND_SLACK,
               "a whole group fits after the last successor");

INLINE void copy_form(Lanes *target, const Lanes *source, int words) {
  EACH_SIZED (w, words)
    EACH_FIXED (v, VECTORS) target[w * VECTORS + v] = source[w * VECTORS + v];
}

/* Leaves in `low` whichever comes first in dictionary order, and perhaps the other in `high`. Both
   start at a block. Signed numbers are cheaper to compare, and serve if the top bit is not used. */
INLINE void order_pair(const Frame *frame, Lanes *low, Lanes *high, int words, bool keeps_both) {
  Lanes less[VECTORS] = {{0}};
  EACH_SIZED (back, words) {
    const int w = words - 1 - back;
    const Lanes *const left = high + w * VECTORS, *const right = low + w * VECTORS;
    if (USED_BITS[w] == 64)
      EACH_FIXED (v, VECTORS)
        less[v] = (Lanes)(left[v] < right[v]) | ((Lanes)(left[v] == right[v]) & less[v]);
    else if (USED_BITS[w])
      EACH_FIXED (v, VECTORS)
        less[v] = (Lanes)((SignedLanes)left[v] < (SignedLanes)right[v]) |
                  ((Lanes)(left[v] == right[v]) & less[v]);
  }
  EACH_SIZED (w, words)
    EACH_FIXED (v, VECTORS) {
      const Lanes difference = (low[w * VECTORS + v] ^ high[w * VECTORS + v]) & less[v];
      low[w * VECTORS + v] ^= difference;
      if (keeps_both) high[w * VECTORS + v] ^= difference;
    }
}

/* The form from which swaps can start and leave `least` as it is. */
INLINE Lanes *first_form(Lanes *least, Lanes *space, int words) {
  if (SWAPS_IN_PLACE) copy_form(space, least, words);
  return SWAPS_IN_PLACE ? space : least;
}

INLINE void order_threads(const Frame *frame, Lanes *least) {
  WORKSPACE(Lanes, blocks, CACHE_WORDS);
  Lanes *block = first_form(least, blocks, CACHE_WORDS);
  EACH (swap, SWAP_COUNT(threads)) {
    block = SWAPPED(threads, swap, block, blocks, CACHE_WORDS);
    order_pair(frame, least, block, CACHE_WORDS, false);
  }
}

/* The least form that leaves the addresses, and any related caches, in their order. Where no
   variable relates two caches, their blocks in order are the least permutation. */
INLINE void order_blocks(const Frame *frame, Lanes *form) {
  const ptrdiff_t block = CACHE_WORDS * VECTORS;
  if (SWAP_COUNT(threads))
    EACH_SIZED (c, CACHES) order_threads(frame, form + c * block);
  if (SORTS_CACHES)
    EACH_SIZED (sorted, CACHES - 1)
      EACH_SIZED (c, CACHES - 1 - sorted)
        order_pair(frame, form + c * block, form + (c + 1) * block, CACHE_WORDS, true);
}

/* Each table of swaps passes through every permutation, from wherever it starts. */
INLINE void canonicalise(const Frame *frame, Lanes *least) {
  order_blocks(frame, least);
  if (!SWAP_COUNT(caches) && !SWAP_COUNT(addresses)) return;
  WORKSPACE(Lanes, forms, WORDS);
  Lanes *form = first_form(least, forms, WORDS);
  for (int address_swap = 0;; address_swap++) {
    EACH (cache_swap, SWAP_COUNT(caches)) {
      form = SWAPPED(caches, cache_swap, form, forms, WORDS);
      order_blocks(frame, form);
      order_pair(frame, least, form, WORDS, false);
    }
    if (address_swap == SWAP_COUNT(addresses)) return;
    form = SWAPPED(addresses, address_swap, form, forms, WORDS);
    order_blocks(frame, form);
    order_pair(frame, least, form, WORDS, false);
  }
}

/* Writes one word of each record of a group. */
INLINE void spread(uint64_t *records, ptrdiff_t record_words, const Lanes *word) {
  EACH_FIXED (v, VECTORS)
    EACH_FIXED (lane, LANES) records[(v * LANES + lane) * record_words] = word[v][lane];
}

/* The used bits lie end to end, so each packed word is gathered in turn. */
INLINE void pack(const Frame *frame, const Lanes *form, uint64_t *packed) {
  Lanes sum[VECTORS] = {{0}};
  int done = 0;
  EACH_SIZED (w, WORDS) {
    const int shift = PACKED_START[w] % 64;
    if (!USED_BITS[w]) continue;
    EACH_FIXED (v, VECTORS) sum[v] |= form[w * VECTORS + v] << shift;
    if (shift + USED_BITS[w] < 64) continue;
    spread(packed + done++, PACKED_WORDS, sum);
    EACH_FIXED (v, VECTORS) sum[v] = form[w * VECTORS + v] >> (63 - shift) >> 1;
  }
  if (done < PACKED_WORDS) spread(packed + done, PACKED_WORDS, sum);
}

/* From the last word back, so that the step's number comes first. */
INLINE void write_labels(const Frame *frame, const Lanes *form, uint64_t *labels) {
  int left = LABEL_WORDS;
  EACH_SIZED (w, WORDS)
    if (!USED_BITS[w]) spread(labels + --left, LABEL_WORDS, form + w * VECTORS);
}

/* The last group is written whole, into the slack of the buffers. */
static inline void finish_successors(const Frame *frame, const uint64_t *rows, ptrdiff_t count,
                                     const Expansion *expansion) {
  uint64_t *const successors = expansion->successors;
  for (ptrdiff_t first = 0; first < count; first += GROUP_LANES) {
    WORKSPACE(Lanes, least, WORDS);
    EACH_SIZED (w, WORDS)
      copy_form(least + w * VECTORS, (const Lanes *)(rows + w * ROW + first), 1);
    canonicalise(frame, least);
    pack(frame, least, successors + first * PACKED_WORDS);
    if (LABEL_WORDS) write_labels(frame, least, expansion->labels + first * LABEL_WORDS);
  }
}
