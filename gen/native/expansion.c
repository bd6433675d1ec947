#include "gen/native/expansion.h"

enum { CACHE_LINE = 64 };

/* On the heap, where the pages of a large scratch memory cost nothing until they are touched. */
Expansion *new_expansion(const Explorer *explorer, const Layout *layout, uint32_t states) {
  const size_t successors = (size_t)states * explorer->max_successors + EXPAND_SLACK;
  const size_t words = successors * (explorer->words + explorer->label_words) + explorer->counters;
  Expansion *const expansion = heap_zeroed(1, sizeof *expansion + words * sizeof(uint64_t) +
                                                  CACHE_LINE + explorer->scratch_bytes);
  expansion->program = explorer->program;
  expansion->inputs = gather_inputs(layout);
  expansion->successors = (uint64_t *)(expansion + 1);
  expansion->labels = expansion->successors + successors * explorer->words;
  expansion->counts = expansion->labels + successors * explorer->label_words;
  char *const end = (char *)(expansion->successors + words);
  expansion->scratch = end + (CACHE_LINE - (uintptr_t)end % CACHE_LINE);
  return expansion;
}
