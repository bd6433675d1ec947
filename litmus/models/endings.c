#include "litmus/models/endings.h"

#include <stdlib.h>

enum { MARK_FINAL = -1, MARK_RUNNING = -2 };

void graph_add_step(StepGraph *graph, int successor) {
  if (graph->count == graph->capacity) {
    graph->capacity = 2 * graph->capacity + 256;
    graph->entries = heap_resize(graph->entries, graph->capacity, sizeof *graph->entries);
  }
  graph->entries[graph->count++] = successor;
}

void graph_close_state(StepGraph *graph, bool is_final) {
  graph_add_step(graph, is_final ? MARK_FINAL : MARK_RUNNING);
  graph->states++;
}

/* The predecessors of a state s are sources[starts[s]] to sources[starts[s + 1] - 1]. */
typedef struct {
  size_t *starts;
  int *sources;
} Predecessors;

static Predecessors reversed(const StepGraph *graph) {
  const Predecessors found = {.starts = heap_zeroed((size_t)graph->states + 1, sizeof(size_t)),
                              .sources = heap_zeroed(graph->count, sizeof(int))};
  for (size_t i = 0; i < graph->count; i++)
    if (graph->entries[i] >= 0) found.starts[graph->entries[i]]++;
  EACH (state, graph->states) found.starts[state + 1] += found.starts[state];
  int state = 0;
  for (size_t i = 0; i < graph->count; i++) {
    if (graph->entries[i] < 0)
      state++;
    else
      found.sources[--found.starts[graph->entries[i]]] = state;
  }
  return found;
}

int first_endless_state(const StepGraph *graph) {
  const Predecessors before = reversed(graph);
  bool *const ends = heap_zeroed((size_t)graph->states, sizeof *ends);
  int *const queue = heap_zeroed((size_t)graph->states, sizeof *queue);
  int queued = 0, state = 0;
  for (size_t i = 0; i < graph->count; i++) {
    if (graph->entries[i] == MARK_FINAL) ends[queue[queued++] = state] = true;
    state += graph->entries[i] < 0;
  }
  EACH (head, queued)
    for (size_t i = before.starts[queue[head]]; i < before.starts[queue[head] + 1]; i++)
      if (!ends[before.sources[i]]) ends[queue[queued++] = before.sources[i]] = true;
  state = 0;
  while (state < graph->states && ends[state]) state++;
  free(before.starts);
  free(before.sources);
  free(ends);
  free(queue);
  return state < graph->states ? state : -1;
}

void graph_free(StepGraph *graph) {
  free(graph->entries);
  *graph = (StepGraph){0};
}
