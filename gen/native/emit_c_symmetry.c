/* The permutations of caches and addresses, as moves of bits. */
#include "gen/native/emit_c.h"

#include "base/stop.h"

#include <inttypes.h>

typedef LIST(int) Swaps;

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

static bool permutes_caches(const Model *model) {
  bool related = false;
  EACH (i, model->vars.count) related |= var_relates_caches(model->vars.items[i]);
  return related && model->caches->symmetric;
}

static void swap_table(CEmitter *emitter, const char *count_name, const char *table_name,
                       int size) {
  const Swaps swaps = plain_changes(size);
  text_printf(&emitter->text, "enum { %s = %d };\nstatic const uint8_t %s[] = {", count_name,
              swaps.count, table_name);
  EACH (i, swaps.count) text_printf(&emitter->text, "%d, ", swaps.items[i]);
  text_add(&emitter->text, "0};\n");
}

void emit_c_swap_tables(CEmitter *emitter) {
  const Model *const model = emitter->layout->model;
  text_printf(&emitter->text, "enum { SORTS_CACHES = %d };\n",
              model->caches->symmetric && !permutes_caches(model));
  swap_table(emitter, "CACHE_SWAPS", "cache_swaps",
             permutes_caches(model) ? model->caches->size : 1);
  swap_table(emitter, "ADDRESS_SWAPS", "address_swaps",
             model->addresses->symmetric ? model->addresses->size : 1);
}

/* The bits of one word that go the same distance into another. */
typedef struct {
  int from, to, shift;
  uint64_t mask;
} BitMove;

typedef LIST(BitMove) BitMoves;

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

static BitMoves swap_moves(const Layout *layout, const Domain *domain, int first) {
  BitMoves moves = {0};
  EACH (i, layout->model->vars.count) {
    const Var *const var = layout->model->vars.items[i];
    const int width = layout->vars[var->id].width;
    if (!width) continue;
    EACH (element, var_size(var)) {
      int indices[MAX_RANK];
      element_indices(var, element, indices);
      const int from = element_bit(layout, var, indices);
      EACH (k, var->rank)
        if (var->dimensions[k] == domain && (indices[k] == first || indices[k] == first + 1))
          indices[k] = 2 * first + 1 - indices[k];
      add_move(&moves, from, element_bit(layout, var, indices), width);
    }
  }
  return moves;
}

static void swap_function(CEmitter *emitter, const char *name, const Domain *domain, bool used) {
  const Layout *const layout = emitter->layout;
  Text *const text = &emitter->text;
  text_printf(text, "\nINLINE void %s(Lanes *x, int first) {\n", name);
  if (!used) {
    text_add(text, "}\n");
    return;
  }
  EACH (first, domain->size - 1) {
    const BitMoves moves = swap_moves(layout, domain, first);
    text_printf(text, "if (first == %d) {\n", first);
    EACH (word, layout->words) text_printf(text, "const Lanes x%d = x[%d];\n", word, word);
    EACH (word, layout->words) {
      stop_if_asked();
      text_printf(text, "x[%d] = (Lanes){0}", word);
      EACH (i, moves.count) {
        const BitMove move = moves.items[i];
        if (move.to == word)
          text_printf(text, " | (x%d & 0x%" PRIx64 "u) %s %d", move.from, move.mask,
                      move.shift < 0 ? ">>" : "<<", move.shift < 0 ? -move.shift : move.shift);
      }
      text_add(text, ";\n");
    }
    text_add(text, "}\n");
  }
  text_add(text, "}\n");
}

void emit_c_swaps(CEmitter *emitter) {
  const Model *const model = emitter->layout->model;
  swap_function(emitter, "swap_addresses", model->addresses, model->addresses->symmetric);
  swap_function(emitter, "swap_caches", model->caches, permutes_caches(model));
}
