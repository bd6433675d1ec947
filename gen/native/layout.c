#include "gen/native/layout.h"

#include "base/audit.h"
#include "base/stop.h"
#include "gen/model/build.h"

#include <string.h>

enum { WORD_BITS = 64 };

typedef LIST(int) Words;

int most_successors(const Model *model) {
  int most = 1;
  EACH (i, model->rules.count) most += rule_instances(&model->rules.items[i]);
  return most;
}

/* The first run of `count` words with `bits` free in each. */
static int find_room(Words *words, int count, int bits, int *shift) {
  for (int first = 0;; first++) {
    if (first % 256 == 255) stop_if_asked();
    while (words->count < first + count) PUSH(*words, 0);
    *shift = 0;
    EACH (i, count)
      if (words->items[first + i] > *shift) *shift = words->items[first + i];
    if (*shift + bits > WORD_BITS) continue;
    EACH (i, count) words->items[first + i] = *shift + bits;
    return first;
  }
}

static VarLayout place(Words *words, const Var *var) {
  VarLayout position = {0};
  while (1 << position.width < var->domain->size) position.width++;
  int bits = position.width, count = 1;
  for (int i = var->rank - 1; i >= 0; i--) {
    const int size = var->dimensions[i]->size;
    if (i == cache_dimension(var)) continue;
    if (bits * size <= WORD_BITS) {
      position.bit_strides[i] = bits;
      bits *= size;
    } else {
      position.word_strides[i] = count;
      count *= size;
    }
  }
  position.word = find_room(words, count, bits, &position.shift);
  return position;
}

static void place_apart(Layout *layout, Words *words, const Var *var) {
  Words own = {0};
  layout->vars[var->id] = place(&own, var);
  layout->vars[var->id].word += words->count;
  EACH (i, own.count) PUSH(*words, 0);
}

/* Words have so far been counted within a block, or within what follows the blocks. */
static void place_in_state(Layout *layout, const Var *var) {
  VarLayout *const position = &layout->vars[var->id];
  if (cache_dimension(var) < 0)
    position->word += layout->cache_words * layout->model->caches->size;
  else
    position->word_strides[cache_dimension(var)] = layout->cache_words;
}

static void pack_words(Layout *layout, const Words *block, const Words *shared) {
  const int in_blocks = layout->words - shared->count;
  layout->used_bits = NEW_ARRAY(int, layout->words);
  layout->packed_start = NEW_ARRAY(int, layout->words);
  int bits = 0;
  EACH (word, layout->words) {
    layout->packed_start[word] = bits;
    layout->used_bits[word] =
        word < in_blocks ? block->items[word % block->count] : shared->items[word - in_blocks];
    bits += layout->used_bits[word];
    layout->label_words += layout->labels[LABEL_STEP] && !layout->used_bits[word];
  }
  layout->packed_words = bits ? (bits + WORD_BITS - 1) / WORD_BITS : 1;
}

static void fill_blank(Layout *layout) {
  layout->blank = NEW_ARRAY(uint64_t, layout->words);
  EACH (part, LABEL_STEP) {
    const Var *const var = layout->labels[part];
    EACH (element, var ? var_size(var) : 0) {
      int indices[MAX_RANK];
      element_indices(var, element, indices);
      const int bit = element_bit(layout, var, indices);
      layout->blank[bit / WORD_BITS] |= (uint64_t)indices[var->rank - 1] << bit % WORD_BITS;
    }
  }
}

/* Each element has bits of its own, within one word, and only a label's are left out of packing. */
static void audit(const Layout *layout) {
  uint64_t *const taken = NEW_ARRAY(uint64_t, layout->words);
  EACH (i, layout->placed.count) {
    const Var *const var = layout->placed.items[i];
    const int width = layout->vars[var->id].width;
    ASSERT(var->domain->size <= 1 << width);
    EACH (element, var_size(var)) {
      int indices[MAX_RANK];
      element_indices(var, element, indices);
      const int word = element_bit(layout, var, indices) / WORD_BITS;
      const int shift = element_bit(layout, var, indices) % WORD_BITS;
      const uint64_t bits = ((UINT64_C(1) << width) - 1) << shift;
      const int cache = cache_dimension(var) < 0 ? -1 : indices[cache_dimension(var)];
      ASSERT(word < layout->words && shift + width <= WORD_BITS && !(taken[word] & bits));
      ASSERT(cache < 0 ? word / layout->cache_words >= layout->model->caches->size
                       : word / layout->cache_words == cache);
      ASSERT(var->id < layout->model->var_limit ? shift + width <= layout->used_bits[word]
                                                : !layout->used_bits[word]);
      taken[word] |= bits;
    }
  }
}

static const Layout *place_all(Layout *layout) {
  const Model *const model = layout->model;
  layout->vars = NEW_ARRAY(VarLayout, model->var_limit + LABEL_PARTS);
  Words block = {0}, shared = {0};
  PUSH(block, 0);
  EACH (i, model->vars.count) {
    const Var *const var = model->vars.items[i];
    if (var->storage == STORAGE_STATE && var->domain->size > 1) {
      layout->vars[var->id] = place(cache_dimension(var) < 0 ? &shared : &block, var);
      PUSH(layout->placed, var);
    } else if (var->storage == STORAGE_INPUT) {
      layout->vars[var->id].word = layout->input_count;
      layout->input_count += var_size(var);
    }
  }
  EACH (part, LABEL_PARTS) {
    const Var *const var = layout->labels[part];
    if (!var) continue;
    place_apart(layout, cache_dimension(var) < 0 ? &shared : &block, var);
    PUSH(layout->placed, var);
  }
  layout->cache_words = block.count;
  layout->words = block.count * model->caches->size + shared.count;
  EACH (i, layout->placed.count) place_in_state(layout, layout->placed.items[i]);
  pack_words(layout, &block, &shared);
  fill_blank(layout);
  if (is_auditing()) audit(layout);
  return layout;
}

const Layout *lay_out(const Model *model) { return place_all(NEW_WITH(Layout, .model = model)); }

/* For each of some members, and of each owner if they have one: a member. */
static const Var *origins(const Model *model, LabelPart part, const Domain *owners,
                          const Domain *members) {
  if (members->size < 2) return NULL;
  return NEW_WITH(Var, .id = model->var_limit + (int)part, .domain = number_domain(members->size),
                  .rank = owners ? 2 : 1, .dimensions = {owners ? owners : members, members});
}

const Layout *lay_out_labelled(const Model *model) {
  Layout *const layout = NEW_WITH(Layout, .model = model);
  const Var **const labels = layout->labels;
  if (model->caches->symmetric)
    labels[LABEL_CACHES] = origins(model, LABEL_CACHES, NULL, model->caches);
  if (model->threads)
    labels[LABEL_THREADS] = origins(model, LABEL_THREADS, model->caches, model->threads);
  if (model->addresses->symmetric)
    labels[LABEL_ADDRESSES] = origins(model, LABEL_ADDRESSES, NULL, model->addresses);
  labels[LABEL_STEP] = NEW_WITH(Var, .id = model->var_limit + LABEL_STEP,
                                .domain = number_domain(most_successors(model) + 1));
  return place_all(layout);
}

int state_bits(const Layout *layout) {
  return layout->packed_start[layout->words - 1] + layout->used_bits[layout->words - 1];
}

int element_bit(const Layout *layout, const Var *var, const int *indices) {
  const VarLayout *const position = &layout->vars[var->id];
  int bit = position->word * WORD_BITS + position->shift;
  EACH (i, var->rank)
    bit += indices[i] * (position->word_strides[i] * WORD_BITS + position->bit_strides[i]);
  return bit;
}

int packed_element(const Layout *layout, const uint64_t *packed, const Var *var,
                   const int *indices) {
  const int bit = element_bit(layout, var, indices);
  const int start = layout->packed_start[bit / WORD_BITS] + bit % WORD_BITS;
  int value = 0;
  EACH (i, layout->vars[var->id].width)
    value |= (int)(packed[(start + i) / WORD_BITS] >> (start + i) % WORD_BITS & 1) << i;
  return value;
}

void pack_state(const Layout *layout, const uint64_t *words, uint64_t *packed) {
  EACH (word, layout->packed_words) packed[word] = 0;
  EACH (word, layout->words) {
    const int first = layout->packed_start[word] / WORD_BITS;
    const int shift = layout->packed_start[word] % WORD_BITS;
    if (layout->used_bits[word]) packed[first] |= words[word] << shift;
    if (shift + layout->used_bits[word] > WORD_BITS)
      packed[first + 1] |= words[word] >> (WORD_BITS - shift);
  }
}

int *unpack_state(const Layout *layout, const Interpreter *interpreter, const uint64_t *packed) {
  int *const state = NEW_ARRAY(int, interpreter->state_size);
  EACH (i, layout->model->vars.count) {
    const Var *const var = layout->model->vars.items[i];
    if (var->storage == STORAGE_STATE)
      EACH (element, var_size(var)) {
        int indices[MAX_RANK];
        element_indices(var, element, indices);
        state[interpreter->offsets[var->id] + element] =
            packed_element(layout, packed, var, indices);
      }
  }
  return state;
}

const int32_t *gather_inputs(const Layout *layout) {
  int32_t *const inputs = NEW_ARRAY(int32_t, layout->input_count);
  EACH (i, layout->model->vars.count) {
    const Var *const var = layout->model->vars.items[i];
    if (var->storage == STORAGE_INPUT)
      memcpy(inputs + layout->vars[var->id].word, var->table,
             (size_t)var_size(var) * sizeof *inputs);
  }
  return inputs;
}
