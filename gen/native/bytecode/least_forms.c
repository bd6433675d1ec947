/* Takes successors to their least forms, and packs them. Each step is done to a group of states at
   once, so that reading the tables of moves costs little for each. */
#include "gen/native/bytecode/program.h"

enum { VECTORS = GROUP_LANES / LANES };

/* One word of each state of a group. */
typedef struct {
  Lanes vectors[VECTORS];
} Column;

/* Each has a column for each word, of a state or a block. */
typedef struct {
  Column *least, *present, *spare;
  Column *block, *spare_block;
} Forms;

size_t finishing_words(const Layout *layout) {
  return (3 * ((size_t)layout->words + 1) + 2 * (size_t)layout->cache_words) * GROUP_LANES;
}

INLINE void copy_columns(Column *target, const Column *source, int words) {
  EACH (word, words)
#pragma GCC unroll 8
    EACH (v, VECTORS) target[word].vectors[v] = source[word].vectors[v];
}

/* Leaves in `low` whichever comes first in dictionary order, and perhaps the other in `high`. */
INLINE void order_pair(Column *low, Column *high, int words, bool keeps_both) {
  Lanes less[VECTORS] = {{0}};
  for (int word = words - 1; word >= 0; word--)
#pragma GCC unroll 8
    EACH (v, VECTORS) {
      const Lanes left = high[word].vectors[v], right = low[word].vectors[v];
      less[v] = (Lanes)(left < right) | ((Lanes)(left == right) & less[v]);
    }
  EACH (word, words)
#pragma GCC unroll 8
    EACH (v, VECTORS) {
      const Lanes difference = (low[word].vectors[v] ^ high[word].vectors[v]) & less[v];
      low[word].vectors[v] ^= difference;
      if (keeps_both) high[word].vectors[v] ^= difference;
    }
}

INLINE void move_bits(Column *target, const Column *source, const BitMoves *moves, int words) {
  const BitMove *move = moves->items, *const end = move + moves->count;
  EACH (word, words) {
    Lanes sum[VECTORS] = {{0}};
    for (; move < end && move->to == word && move->shift < 0; move++) {
#pragma GCC unroll 8
      EACH (v, VECTORS) sum[v] |= (source[move->from].vectors[v] & move->mask) >> -move->shift;
    }
    for (; move < end && move->to == word; move++) {
#pragma GCC unroll 8
      EACH (v, VECTORS) sum[v] |= (source[move->from].vectors[v] & move->mask) << move->shift;
    }
#pragma GCC unroll 8
    EACH (v, VECTORS) target[word].vectors[v] = sum[v];
  }
}

INLINE void swap_members(Forms *forms, const Permutations *permutations, int nth, int words) {
  Column *const swapped = forms->spare;
  move_bits(swapped, forms->present, &permutations->moves[permutations->swaps.items[nth]], words);
  forms->spare = forms->present;
  forms->present = swapped;
}

INLINE void sort_caches(const Program *program, Column *form) {
  const int words = program->layout->cache_words;
  if (!program->symmetries.sorts_caches) return;
  for (int end = program->layout->model->caches->size - 1; end > 0; end--)
    for (Column *low = form; low < form + (ptrdiff_t)end * words; low += words)
      if (words == 1) /* As it usually is. A constant makes much shorter code. */
        order_pair(low, low + 1, 1, true);
      else
        order_pair(low, low + words, words, true);
}

INLINE void order_threads(const Program *program, const Forms *forms, Column *least) {
  const Permutations *const threads = &program->symmetries.threads;
  const int words = program->layout->cache_words;
  const Column *present = least;
  EACH (swap, threads->swaps.count) {
    Column *const swapped = swap % 2 ? forms->spare_block : forms->block;
    move_bits(swapped, present, &threads->moves[threads->swaps.items[swap]], words);
    order_pair(least, swapped, words, false);
    present = swapped;
  }
}

/* The least form that leaves the addresses, and any related caches, in their order. */
INLINE void order_blocks(const Program *program, const Forms *forms, Column *form) {
  const Layout *const layout = program->layout;
  if (program->symmetries.threads.pairs)
    EACH (cache, layout->model->caches->size)
      order_threads(program, forms, form + (ptrdiff_t)cache * layout->cache_words);
  sort_caches(program, form);
}

INLINE void canonicalise(const Program *program, Forms *forms) {
  const Symmetries *const symmetries = &program->symmetries;
  const int words = program->layout->words;
  order_blocks(program, forms, forms->least);
  if (!symmetries->caches.pairs && !symmetries->addresses.pairs) return;
  copy_columns(forms->present, forms->least, words);
  for (int address_swap = 0;; address_swap++) {
    EACH (cache_swap, symmetries->caches.swaps.count) {
      swap_members(forms, &symmetries->caches, cache_swap, words);
      order_blocks(program, forms, forms->present);
      order_pair(forms->least, forms->present, words, false);
    }
    if (address_swap == symmetries->addresses.swaps.count) return;
    swap_members(forms, &symmetries->addresses, address_swap, words);
    order_blocks(program, forms, forms->present);
    order_pair(forms->least, forms->present, words, false);
  }
}

/* The words lie end to end, so each packed word is gathered in turn. */
INLINE void pack(const Layout *layout, Column *packed, const Column *form) {
  Lanes sum[VECTORS] = {{0}};
  EACH (word, layout->words) {
    const int shift = layout->packed_start[word] % 64;
#pragma GCC unroll 8
    EACH (v, VECTORS) sum[v] |= form[word].vectors[v] << shift;
    if (shift + layout->used_bits[word] < 64) continue;
#pragma GCC unroll 8
    EACH (v, VECTORS) {
      packed->vectors[v] = sum[v];
      sum[v] = form[word].vectors[v] >> (63 - shift) >> 1;
    }
    packed++;
  }
#pragma GCC unroll 8
  EACH (v, VECTORS) packed->vectors[v] = sum[v];
}

/* The last group is written whole, into the slack of the buffer. */
INLINE void finish(const Program *program, const Machine *machine, uint64_t *space, uint64_t *out) {
  const Layout *const layout = program->layout;
  const size_t words = machine->words, packed_words = (size_t)layout->packed_words;
  Column *const columns = (Column *)space;
  Forms forms = {columns, columns + words + 1, columns + 2 * (words + 1), columns + 3 * (words + 1),
                 columns + 3 * (words + 1) + layout->cache_words};
  for (uint32_t first = 0; first < machine->count; first += GROUP_LANES) {
    for (size_t word = 0; word < words; word++)
      copy_columns(forms.least + word,
                   (const Column *)(machine->rows + word * machine->row_length + first), 1);
    canonicalise(program, &forms);
    pack(layout, forms.spare, forms.least);
    for (size_t word = 0; word < packed_words; word++) {
      const uint64_t *const lanes = (const uint64_t *)&forms.spare[word];
#pragma GCC unroll 32
      for (size_t lane = 0; lane < GROUP_LANES; lane++)
        out[(first + lane) * packed_words + word] = lanes[lane];
    }
  }
}

#ifdef __x86_64__
__attribute__((target("avx2"))) static void
finish_avx2(const Program *program, const Machine *machine, uint64_t *space, uint64_t *packed) {
  finish(program, machine, space, packed);
}
#endif

void finish_successors(const Program *program, const Machine *machine, uint64_t *space,
                       uint64_t *packed) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) {
    finish_avx2(program, machine, space, packed);
    return;
  }
#endif
  finish(program, machine, space, packed);
}
