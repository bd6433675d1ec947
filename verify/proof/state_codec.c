#include "verify/proof/state_codec.h"

static double orders(const Domain *domain, bool permuted) {
  double count = 1;
  for (int i = 2; permuted && i <= domain->size; i++) count *= i;
  return count;
}

bool permutations_fit(const Model *model, const CertifiedSet *set) {
  return orders(model->caches, set->permutes_caches) *
             orders(model->addresses, set->permutes_addresses) <=
         MAX_PROOF_PERMUTATIONS;
}

/* Reads `number` in the factorial base, each digit as a swap. Zero gives the identity. */
static const int *nth_order(int size, int number) {
  int *const order = NEW_ARRAY(int, size);
  EACH (i, size) {
    const int other = i - number % (i + 1);
    number /= i + 1;
    order[i] = order[other];
    order[other] = i;
  }
  return order;
}

static const int *permutation(const Model *model, const CertifiedSet *set, int elements,
                              const int *caches, const int *addresses) {
  int *const sources = NEW_ARRAY(int, elements), first = 0;
  EACH_ITEM (const Var *, var, set->vars) {
    EACH (element, var_size(var)) {
      int source = 0, stride = 1;
      for (int k = var->rank - 1; k >= 0; k--) {
        const Domain *const domain = var->dimensions[k];
        const int index = element / stride % domain->size;
        source += stride * (domain == model->caches      ? caches[index]
                            : domain == model->addresses ? addresses[index]
                                                         : index);
        stride *= domain->size;
      }
      sources[first + element] = first + source;
    }
    first += var_size(var);
  }
  return sources;
}

static int first_element(const CertifiedSet *set, const Var *var) {
  int first = 0;
  EACH (i, POSITION_IN(set->vars, var)) first += var_size(set->vars.items[i]);
  return first;
}

static void add_forgettables(StateCodec *codec, const CertifiedSet *set,
                             const Forgetting *forgetting) {
  const int size = var_size(forgetting->var);
  EACH (element, size) {
    int *const keys = NEW_ARRAY(int, forgetting->key_count);
    EACH (i, forgetting->key_count)
      keys[i] = first_element(set, forgetting->keys[i]) +
                element / (size / var_size(forgetting->keys[i]));
    PUSH(codec->forgettables,
         (Forgettable){.element = first_element(set, forgetting->var) + element,
                       .forgetting = forgetting,
                       .keys = keys});
  }
}

void forget_elements(const StateCodec *codec, Element *state, Element value) {
  EACH_REF (const Forgettable *, field, codec->forgettables) {
    int combination = 0;
    for (int k = field->forgetting->key_count - 1; k >= 0; k--)
      combination = combination * codec->limits[field->keys[k]] + state[field->keys[k]];
    if (field->forgetting->when[combination]) state[field->element] = value;
  }
}

StateCodec make_codec(const Model *model, const CertifiedSet *set) {
  LIST(int) widths = {0}, limits = {0};
  EACH_ITEM (const Var *, var, set->vars)
    EACH (element, var_size(var)) {
      PUSH(widths, element_bits(var));
      PUSH(limits, var->domain->size);
    }
  StateCodec codec = {.elements = widths.count,
                      .bytes = set->state_bytes,
                      .widths = widths.items,
                      .limits = limits.items};
  EACH (i, set->forgotten.count) add_forgettables(&codec, set, &set->forgotten.items[i]);
  EACH (caches, (int)orders(model->caches, set->permutes_caches))
    EACH (addresses, (int)orders(model->addresses, set->permutes_addresses))
      PUSH(codec.permutations,
           permutation(model, set, codec.elements, nth_order(model->caches->size, caches),
                       nth_order(model->addresses->size, addresses)));
  return codec;
}

bool decode_state(const StateCodec *codec, const uint8_t *bytes, Element *state) {
  uint64_t waiting = 0;
  int bits = 0;
  EACH (i, codec->elements) {
    const int width = codec->widths[i];
    for (; bits < width; bits += 8) waiting |= (uint64_t)*bytes++ << bits;
    const uint64_t value = waiting & ((UINT64_C(1) << width) - 1);
    if (value >= (uint64_t)codec->limits[i] || value >= UNKNOWN) return false;
    state[i] = (Element)value;
    waiting >>= width;
    bits -= width;
  }
  return waiting == 0;
}

void encode_canonical(const StateCodec *codec, const Element *state, uint8_t *bytes) {
  const int elements = codec->elements, *const widths = codec->widths;
  const int *least = codec->permutations.items[0];
  for (int p = 1; p < codec->permutations.count; p++) {
    const int *const other = codec->permutations.items[p];
    int i = 0;
    while (i < elements && state[other[i]] == state[least[i]]) i++;
    if (i < elements && state[other[i]] < state[least[i]]) least = other;
  }
  uint64_t waiting = 0;
  int bits = 0;
  EACH (i, elements) {
    waiting |= (uint64_t)state[least[i]] << bits;
    bits += widths[i];
    if (bits < 32) continue;
    for (; bits >= 8; bits -= 8, waiting >>= 8) *bytes++ = (uint8_t)waiting;
  }
  for (; bits > 0; bits -= 8, waiting >>= 8) *bytes++ = (uint8_t)waiting;
}
