#include "gen/native/layout.h"

#include "base/stop.h"

enum { WORD_BITS = 64 };

typedef LIST(int) Words;

int block_dimension(const Var *var) {
  EACH (i, var->rank)
    if (var->dimensions[i]->kind == DOMAIN_CACHE) return i;
  return -1;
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
  if (!position.width) return position;
  int bits = position.width, count = 1;
  for (int i = var->rank - 1; i >= 0; i--) {
    const int size = var->dimensions[i]->size;
    if (i == block_dimension(var)) continue;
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

const Layout *lay_out(const Model *model) {
  Layout *const layout =
      NEW_WITH(Layout, .model = model, .vars = NEW_ARRAY(VarLayout, model->var_limit));
  Words block = {0}, shared = {0};
  PUSH(block, 0);
  EACH (i, model->vars.count) {
    const Var *const var = model->vars.items[i];
    if (var->storage == STORAGE_STATE)
      layout->vars[var->id] = place(block_dimension(var) < 0 ? &shared : &block, var);
    if (var->storage != STORAGE_INPUT) continue;
    layout->vars[var->id].word = layout->input_count;
    layout->input_count += var_size(var);
  }
  const int in_blocks = block.count * model->caches->size;
  EACH (i, model->vars.count) {
    const Var *const var = model->vars.items[i];
    VarLayout *const position = &layout->vars[var->id];
    if (!position->width) continue;
    if (block_dimension(var) < 0)
      position->word += in_blocks;
    else
      position->word_strides[block_dimension(var)] = block.count;
  }
  layout->cache_words = block.count;
  layout->words = in_blocks + shared.count;
  layout->used_bits = NEW_ARRAY(int, layout->words);
  layout->packed_start = NEW_ARRAY(int, layout->words);
  int bits = 0;
  EACH (word, layout->words) {
    layout->packed_start[word] = bits;
    layout->used_bits[word] =
        word < in_blocks ? block.items[word % block.count] : shared.items[word - in_blocks];
    bits += layout->used_bits[word];
  }
  layout->packed_words = bits ? (bits + WORD_BITS - 1) / WORD_BITS : 1;
  return layout;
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
      EACH (element, var_size(var))
        inputs[layout->vars[var->id].word + element] = var->table[element];
  }
  return inputs;
}
