#include "gen/native/symmetries.h"

#include "base/stop.h"

#include <stdlib.h>

/* Plain changes: swaps of neighbours that pass through every order of `size` things. */
static Swaps plain_changes(int size) {
  Swaps swaps = {0};
  if (size < 2) return swaps;
  const Swaps fewer = plain_changes(size - 1);
  EACH (sweep, fewer.count + 1) {
    const bool leftward = sweep % 2 == 0;
    EACH (i, size - 1) PUSH(swaps, leftward ? size - 2 - i : i);
    if (sweep < fewer.count) PUSH(swaps, fewer.items[sweep] + leftward);
  }
  return swaps;
}

static void add_move(BitMoves *moves, int from_bit, int to_bit, int width) {
  const BitMove move = {.from = from_bit / 64,
                        .to = to_bit / 64,
                        .shift = to_bit % 64 - from_bit % 64,
                        .mask = ((UINT64_C(1) << width) - 1) << from_bit % 64};
  if (moves->count > 256) stop_if_asked();
  EACH (i, moves->count) {
    BitMove *const known = &moves->items[i];
    if (known->from != move.from || known->to != move.to || known->shift != move.shift) continue;
    known->mask |= move.mask;
    return;
  }
  PUSH(*moves, move);
}

static int compare_moves(const void *left, const void *right) {
  const BitMove *const one = left, *const other = right;
  return one->to != other->to         ? one->to - other->to
         : one->shift != other->shift ? one->shift - other->shift
                                      : one->from - other->from;
}

static BitMoves swap_moves(const Layout *layout, const Domain *domain, int first) {
  BitMoves moves = {0};
  EACH (i, layout->placed.count) {
    const Var *const var = layout->placed.items[i];
    const int width = layout->vars[var->id].width;
    EACH (element, var_size(var)) {
      int indices[MAX_RANK];
      element_indices(var, element, indices);
      const int from = element_bit(layout, var, indices);
      if (domain == layout->model->threads && from / 64 >= layout->cache_words) continue;
      EACH (k, var->rank)
        if (var->dimensions[k] == domain && (indices[k] == first || indices[k] == first + 1))
          indices[k] = 2 * first + 1 - indices[k];
      add_move(&moves, from, element_bit(layout, var, indices), width);
    }
  }
  if (moves.count) qsort(moves.items, (size_t)moves.count, sizeof(BitMove), compare_moves);
  return moves;
}

static Permutations permutations_of(const Layout *layout, const Domain *domain, bool permuted) {
  if (!permuted) return (Permutations){0};
  BitMoves *const moves = NEW_ARRAY(BitMoves, domain->size);
  EACH (first, domain->size - 1) moves[first] = swap_moves(layout, domain, first);
  return (Permutations){
      .swaps = plain_changes(domain->size), .pairs = domain->size - 1, .moves = moves};
}

Symmetries find_symmetries(const Layout *layout) {
  const Model *const model = layout->model;
  bool related = false;
  EACH (i, model->vars.count) related |= var_relates_caches(model->vars.items[i]);
  return (Symmetries){
      .sorts_caches = model->caches->symmetric && !related,
      .caches = permutations_of(layout, model->caches, model->caches->symmetric && related),
      .addresses = permutations_of(layout, model->addresses, model->addresses->symmetric),
      .threads = permutations_of(layout, model->threads, model->threads != NULL)};
}
