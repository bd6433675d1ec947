/* The cycle of caches in which each wants a resource that the next one holds. */
#include "verify/trace/trace.h"

typedef struct {
  int cache, address;
  const char *name;
} Claim;

typedef LIST(Claim) Claims;

typedef struct {
  Claims held, wanted;
  Claims path; /* What each cache along it wants. */
  bool *visited;
} Graph;

static void gather(Graph *graph, Interpreter *interpreter, const int *state) {
  const Model *const model = interpreter->model;
  EACH (i, model->resources.count) {
    const Resource *const resource = &model->resources.items[i];
    EACH (cache, model->caches->size)
      EACH (address, model->addresses->size) {
        interpreter->bounds[resource->cache->id] = cache;
        interpreter->bounds[resource->address->id] = address;
        const Claim claim = {.cache = cache, .address = address, .name = resource->name};
        if (interpreter_evaluate(interpreter, state, resource->held)) PUSH(graph->held, claim);
        if (interpreter_evaluate(interpreter, state, resource->wanted)) PUSH(graph->wanted, claim);
      }
  }
}

/* Extends the path from `cache` until it leads back to `first`. */
static bool closes(Graph *graph, int cache, int first) {
  graph->visited[cache] = true;
  EACH (i, graph->wanted.count) {
    const Claim wanted = graph->wanted.items[i];
    if (wanted.cache != cache) continue;
    PUSH(graph->path, wanted);
    EACH (k, graph->held.count) {
      const Claim held = graph->held.items[k];
      if (held.address != wanted.address || !equal(held.name, wanted.name)) continue;
      if (held.cache == first || (!graph->visited[held.cache] && closes(graph, held.cache, first)))
        return true;
    }
    graph->path.count--;
  }
  return false;
}

const char *wait_cycle(Interpreter *interpreter, const int *state) {
  const Model *const model = interpreter->model;
  Graph graph = {0};
  gather(&graph, interpreter, state);
  EACH (first, model->caches->size) {
    graph.visited = NEW_ARRAY(bool, model->caches->size);
    if (!closes(&graph, first, first)) continue;
    Strings links = {0};
    EACH (i, graph.path.count) {
      const Claim wanted = graph.path.items[i],
                  held = graph.path.items[(i ? i : graph.path.count) - 1];
      PUSH(links, format("%s holds %s %s and wants %s %s", value_text(model->caches, wanted.cache),
                         held.name, value_text(model->addresses, held.address), wanted.name,
                         value_text(model->addresses, wanted.address)));
    }
    return format("a cycle of waits: %s", join(&links, "; "));
  }
  return NULL;
}
