#include "verify/proof/collect.h"

#include <string.h>

/* Finds where each bit of the explorer's state belongs, by unpacking it alone. */
static void map_bits(Collector *collector, const Layout *layout) {
  const Interpreter *const interpreter = new_interpreter(layout->model);
  uint64_t *const probe = NEW_ARRAY(uint64_t, layout->packed_words);
  EACH (source, layout->packed_words * 64) {
    const ArenaMark mark = arena_mark();
    probe[source / 64] = UINT64_C(1) << source % 64;
    const int *const state = unpack_state(layout, interpreter, probe);
    probe[source / 64] = 0;
    int bit = 0;
    EACH_ITEM (const Var *, var, collector->set.vars)
      EACH (element, var_size(var))
        for (int k = 0; k < element_bits(var); k++, bit++)
          if (state[interpreter->offsets[var->id] + element] >> k & 1)
            collector->sources[bit] = source;
    collector->bits = bit;
    arena_release(mark);
  }
}

Collector start_collecting(const Layout *layout) {
  const Model *const model = layout->model;
  Collector collector = {.set = {.permutes_caches = model->caches->symmetric,
                                 .permutes_addresses = model->addresses->symmetric}};
  EACH_ITEM (const Var *, var, model->vars)
    if (var->storage == STORAGE_STATE && element_bits(var)) PUSH(collector.set.vars, var);
  collector.set.state_bytes = bytes_per_state(&collector.set);
  collector.sources = NEW_ARRAY(int, 8 * collector.set.state_bytes);
  map_bits(&collector, layout);
  return collector;
}

bool collect_state(void *context, const uint64_t *state, uint32_t distance) {
  Collector *const collector = context;
  CertifiedSet *const set = &collector->set;
  if (set->count == collector->room) {
    collector->room += collector->room / 2 + 1;
    set->records = heap_resize(set->records, collector->room, set->state_bytes + DISTANCE_BYTES);
  }
  uint8_t *const record = record_at(set, set->count);
  memset(record, 0, set->state_bytes);
  for (unsigned bit = 0; bit < (unsigned)collector->bits; bit++) {
    const unsigned source = (unsigned)collector->sources[bit];
    record[bit / 8] |= (uint8_t)((state[source / 64] >> source % 64 & 1) << bit % 8);
  }
  set_distance(set, set->count++, distance);
  if (distance > collector->longest_distance) collector->longest_distance = distance;
  return set->count < UINT32_MAX;
}

static int compare_states(const void *left, const void *right, void *set) {
  return memcmp(left, right, ((const CertifiedSet *)set)->state_bytes);
}

void finish_collecting(Collector *collector) {
  CertifiedSet *const set = &collector->set;
  qsort_r(set->records, set->count, set->state_bytes + DISTANCE_BYTES, compare_states, set);
}
