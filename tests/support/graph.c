#include "tests/support/graph.h"

#include "tests/support/harness.h"

#include <signal.h>
#include <string.h>
#include <sys/resource.h>

enum { DEGREE = 5, IDLE_EVERY = 8, COUNTERS = 2 };

static uint32_t draw(const Graph *graph, uint32_t node, uint32_t purpose, int32_t range) {
  uint64_t bits = ((uint64_t)node << 24 | (uint64_t)graph->seed << 8 | purpose) + 1;
  EACH (round, 2) bits = (bits ^ bits >> 31) * UINT64_C(0x9e3779b97f4a7c15);
  return (uint32_t)((bits >> 32) * (uint64_t)range >> 32);
}

static bool has_trait(const Graph *graph, uint32_t node, uint32_t purpose, int32_t every) {
  return every && draw(graph, node, purpose, every) == 0;
}

uint32_t graph_flags(const Graph *graph, uint32_t node) {
  return (has_trait(graph, node, 10, graph->bad_every) ? GRAPH_BAD : 0) |
         (has_trait(graph, node, 11, graph->limit_every) ? FLAG_LIMIT : 0) |
         (has_trait(graph, node, 12, graph->marked_every) ? FLAG_MARKED : 0) |
         (node % IDLE_EVERY ? FLAG_OUTSTANDING : 0);
}

/* Counting down leads to an idle node, unless a trap, which only loops, is in the way. */
static Expanded node_steps(const Graph *graph, uint32_t node, uint32_t *targets) {
  Expanded steps = {.flags = graph_flags(graph, node)};
  const bool trap = has_trait(graph, node, 13, graph->trap_every);
  if (node % IDLE_EVERY) targets[steps.end++] = trap ? node : node - 1;
  if (node % 3 == 0 && !trap) targets[steps.end++] = draw(graph, node, 0, graph->nodes);
  steps.involuntary_end = steps.end;
  targets[steps.end++] = draw(graph, node, 1, graph->nodes);
  targets[steps.end++] = draw(graph, node / 2, 2, graph->nodes);
  if (node % 5 == 0) targets[steps.end++] = 0;
  return steps;
}

static void pack(const Graph *graph, uint32_t node, uint64_t *state) {
  EACH (word, graph->words) state[word] = (uint64_t)node << word % 32;
}

static void initial(Expansion *expansion) {
  pack((const Graph *)expansion->inputs, 0, expansion->successors);
}

static void expand(const uint64_t *states, uint32_t count, Expansion *expansion) {
  const Graph *graph = (const Graph *)expansion->inputs;
  const size_t words = (size_t)graph->words;
  uint32_t *targets = expansion->scratch, end = 0;
  for (uint32_t index = 0; index < count; index++) {
    const uint32_t node = (uint32_t)states[index * words];
    const Expanded steps = node_steps(graph, node, targets);
    expansion->expanded[index] = (Expanded){.flags = steps.flags,
                                            .involuntary_end = end + steps.involuntary_end,
                                            .end = end + steps.end};
    for (uint32_t step = 0; step < steps.end; step++)
      pack(graph, targets[step], expansion->successors + end++ * words);
    expansion->counts[0]++;
    expansion->counts[1] += node;
  }
}

ExploreRequest graph_request(Graph graph) {
  return (ExploreRequest){.explorer = NEW_WITH(Explorer, .words = (uint32_t)graph.words,
                                               .max_successors = DEGREE, .counters = COUNTERS,
                                               .scratch_bytes = DEGREE * sizeof(uint32_t),
                                               .initial = initial, .expand = expand),
                          .inputs = arena_copy(&graph, sizeof graph),
                          .watched = GRAPH_BAD | FLAG_LIMIT,
                          .jobs = 2,
                          .identity = "graph"};
}

static uint32_t *unreached(const Graph *graph) {
  return memset(NEW_ARRAY(uint32_t, graph->nodes), 0xff, (size_t)graph->nodes * sizeof(uint32_t));
}

const uint32_t *graph_depths(const Graph *graph) {
  uint32_t *depths = unreached(graph), *queue = NEW_ARRAY(uint32_t, graph->nodes), targets[DEGREE];
  depths[0] = 0;
  for (uint32_t head = 0, tail = 1; head < tail; head++)
    for (uint32_t step = node_steps(graph, queue[head], targets).end; step-- > 0;)
      if (depths[targets[step]] == UNREACHED) {
        depths[targets[step]] = depths[queue[head]] + 1;
        queue[tail++] = targets[step];
      }
  return depths;
}

uint32_t *graph_distances(const Graph *graph) {
  uint32_t *distances = unreached(graph), targets[DEGREE];
  for (bool changed = true; changed;) {
    changed = false;
    EACH (node, graph->nodes) {
      const Expanded steps = node_steps(graph, (uint32_t)node, targets);
      uint32_t least = steps.flags & FLAG_OUTSTANDING ? UNREACHED : 0;
      for (uint32_t step = 0; step < steps.involuntary_end; step++)
        if (distances[targets[step]] < least) least = distances[targets[step]] + 1;
      changed |= least != distances[node];
      distances[node] = least;
    }
  }
  return distances;
}

static void assert_path(const Graph *graph, const ExploreResult *result, uint32_t last,
                        uint32_t depth) {
  const size_t words = (size_t)graph->words;
  uint64_t *expected = NEW_ARRAY(uint64_t, words);
  ck_assert_uint_eq(result->path_states, depth + 1);
  ck_assert_uint_eq(result->path[0], 0);
  ck_assert_uint_eq(result->path[depth * words], last);
  for (size_t index = 0; index < depth; index++) {
    const uint64_t *next = result->path + (index + 1) * words;
    uint32_t targets[DEGREE];
    bool follows = false;
    for (uint32_t step = node_steps(graph, (uint32_t)result->path[index * words], targets).end;
         step-- > 0;) {
      pack(graph, targets[step], expected);
      follows |= memcmp(expected, next, words * sizeof *next) == 0;
    }
    ck_assert(follows);
  }
}

/* The shallowest node with one of the flags; of those, the first with the lowest flag. */
static uint32_t first_flagged(const Graph *graph, const uint32_t *depths, const uint32_t *flags) {
  uint32_t first = UNREACHED;
  EACH (node, graph->nodes) {
    if (!flags[node] || depths[node] == UNREACHED) continue;
    if (first == UNREACHED || depths[node] < depths[first] ||
        (depths[node] == depths[first] && __builtin_ctz(flags[node]) < __builtin_ctz(flags[first])))
      first = (uint32_t)node;
  }
  return first;
}

static void assert_counts(const Graph *graph, const uint32_t *depths, uint32_t last_depth,
                          const ExploreResult *result) {
  uint64_t states = 0, transitions = 0, sum = 0;
  uint32_t deepest = 0, targets[DEGREE];
  EACH (node, graph->nodes) {
    if (depths[node] > last_depth) continue;
    states++;
    sum += (uint64_t)node;
    transitions += node_steps(graph, (uint32_t)node, targets).end;
    if (depths[node] > deepest) deepest = depths[node];
  }
  ck_assert_uint_eq(result->states, states);
  ck_assert_uint_eq(result->transitions, transitions);
  ck_assert_uint_eq(result->depth, deepest);
  ck_assert_uint_eq(result->counts[0], states);
  ck_assert_uint_eq(result->counts[1], sum);
}

void assert_right_result(const ExploreRequest *request, const ExploreResult *result) {
  ck_assert_msg(!result->cause, "%s", result->cause);
  const Graph *graph = (const Graph *)request->inputs;
  const uint32_t *depths = graph_depths(graph);
  uint32_t *flags = NEW_ARRAY(uint32_t, graph->nodes);
  EACH (node, graph->nodes) flags[node] = graph_flags(graph, (uint32_t)node) & request->watched;
  uint32_t found = first_flagged(graph, depths, flags);
  assert_counts(graph, depths, found == UNREACHED ? UNREACHED - 1 : depths[found], result);
  if (found == UNREACHED && request->livelock_flag) {
    const uint32_t *distances = graph_distances(graph);
    EACH (node, graph->nodes)
      flags[node] = distances[node] == UNREACHED ? request->livelock_flag : 0;
    found = first_flagged(graph, depths, flags);
  }
  ck_assert_int_eq(result->outcome, found == UNREACHED ? SEARCH_COMPLETE : SEARCH_FOUND);
  if (found == UNREACHED) return;
  ck_assert_uint_eq(result->flags, flags[found]);
  assert_path(graph, result, found, depths[found]);
}

void assert_same_result(const ExploreRequest *request, const ExploreResult *left,
                        const ExploreResult *right) {
  ck_assert_int_eq(left->outcome, right->outcome);
  ck_assert_uint_eq(left->states, right->states);
  ck_assert_uint_eq(left->transitions, right->transitions);
  ck_assert_uint_eq(left->path_states, right->path_states);
  if (left->path_states)
    ck_assert_mem_eq(left->path, right->path,
                     sizeof *left->path * left->path_states * request->explorer->words);
}

void assert_halted(const ExploreResult *result, SearchOutcome outcome, const char *cause) {
  ck_assert_int_eq(result->outcome, outcome);
  ASSERT_CONTAINS(result->cause, cause);
}

ExploreResult checked_search(const ExploreRequest *request) {
  const ExploreResult result = explore_states(request);
  assert_right_result(request, &result);
  return result;
}

void limit_file_size(uint64_t bytes) {
  struct rlimit limit;
  ck_assert_int_eq(getrlimit(RLIMIT_FSIZE, &limit), 0);
  limit.rlim_cur = bytes ? bytes : limit.rlim_max;
  ck_assert(signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
  ck_assert_int_eq(setrlimit(RLIMIT_FSIZE, &limit), 0);
}
