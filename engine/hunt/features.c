#include "engine/hunt/features.h"

/* Bits of a word of the first cache's block, or of a word that follows the blocks. In a tally, a
   piece has the same bit of several elements, and `plane` says which. */
typedef struct {
  int word, plane;
  uint64_t bits;
} Piece;

typedef LIST(Piece) Pieces;

struct Lens {
  const Stepper *stepper;
  Pieces *views; /* For each address. */
  LIST(Pieces) tallies;
  uint64_t *hashes;
};

static void add_bit(Pieces *pieces, int bit, int plane) {
  int i = 0;
  while (i < pieces->count &&
         (pieces->items[i].word != bit / 64 || pieces->items[i].plane != plane))
    i++;
  if (i == pieces->count) PUSH(*pieces, (Piece){.word = bit / 64, .plane = plane});
  pieces->items[i].bits |= UINT64_C(1) << bit % 64;
}

static void add_variable(Lens *lens, const Var *var) {
  const Layout *const layout = lens->stepper->layout;
  const Domain *const addresses = layout->model->addresses;
  const int block = cache_dimension(var);
  Pieces tally = {0};
  EACH (element, var_relates_caches(var) ? 0 : var_size(var)) {
    int indices[MAX_RANK], address = -1;
    element_indices(var, element, indices);
    if (block >= 0 && indices[block]) continue;
    for (int i = var->rank - 1; i >= 0; i--)
      if (var->dimensions[i] == addresses) address = indices[i];
    EACH (plane, layout->vars[var->id].width) {
      const int bit = element_bit(layout, var, indices) + plane;
      add_bit(&tally, bit, plane);
      EACH (view, addresses->size)
        if (address < 0 || address == view) add_bit(&lens->views[view], bit, 0);
    }
  }
  const bool lasts =
      var->role != ROLE_NETWORK && var->role != ROLE_SAVED && var->role != ROLE_AWAIT;
  if (block >= 0 && lasts && tally.count) PUSH(lens->tallies, tally);
}

Lens *new_lens(const Stepper *stepper) {
  const Layout *const layout = stepper->layout;
  const int addresses = layout->model->addresses->size;
  Lens *const lens = NEW_WITH(Lens, .stepper = stepper, .views = NEW_ARRAY(Pieces, addresses));
  EACH (i, layout->placed.count) add_variable(lens, layout->placed.items[i]);
  lens->hashes = NEW_ARRAY(uint64_t, addresses + lens->tallies.count + 1);
  return lens;
}

static uint64_t mix(uint64_t hash, uint64_t value) {
  return (hash ^ hash >> 32 ^ value) * UINT64_C(0x9e3779b97f4a7c15);
}

/* Only those that the step changed. */
static int write_views(const Lens *lens, int block_start) {
  const Stepper *const stepper = lens->stepper;
  int count = 0;
  EACH (address, stepper->layout->model->addresses->size) {
    uint64_t hash = mix(0, (uint64_t)address + 1), changed = 0;
    EACH (i, lens->views[address].count) {
      const Piece piece = lens->views[address].items[i];
      const int word = piece.word + (piece.word < stepper->layout->cache_words ? block_start : 0);
      hash = mix(hash, stepper->state[word] & piece.bits);
      changed |= (stepper->state[word] ^ stepper->before[word]) & piece.bits;
    }
    if (changed) lens->hashes[count++] = mix(hash, 0);
  }
  return count;
}

Features features_of(Lens *lens, Step step) {
  const Stepper *const stepper = lens->stepper;
  const StepFields *const fields = &stepper->fields[rule_of(step)];
  const int block_start = field_of(step, fields->cache) * stepper->layout->cache_words;
  const int views = write_views(lens, block_start);
  const uint64_t rule = mix(0, ~(uint64_t)rule_of(step));
  int count = views;
  EACH (i, lens->tallies.count) {
    uint64_t tally = (uint64_t)i + 2;
    EACH (k, lens->tallies.items[i].count) {
      const Piece piece = lens->tallies.items[i].items[k];
      const uint64_t bits = stepper->state[block_start + piece.word] & piece.bits;
      if (bits) tally += (uint64_t)__builtin_popcountll(bits) << (16 + 6 * (piece.plane % 8));
    }
    lens->hashes[count++] = mix(mix(rule, tally), 0);
  }
  const bool is_watched =
      field_of(step, fields->address) == stepper->layout->model->watched_address;
  lens->hashes[count++] = mix(mix(rule, is_watched), step_signature(stepper));
  return (Features){.hashes = lens->hashes, .views = views, .count = count};
}
