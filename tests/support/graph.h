/* Pseudo-random graphs as explorers for the engine's tests, and a plain search to compare with. */
#pragma once

#include "engine/explicit/explore.h"

#define GRAPH_BAD (UINT32_C(1) << 3)
#define GRAPH_LIVELOCK (UINT32_C(1) << 5)

/* A state is a node's number, repeated with variations; node 0, the first, is all zeros. */
typedef struct {
  int32_t nodes, words, seed;
  /* So many nodes, on average, for each with that trait. 0: none has it. */
  int32_t bad_every, limit_every, marked_every, trap_every;
} Graph;

/* Two jobs; watches GRAPH_BAD and FLAG_LIMIT. */
ExploreRequest graph_request(Graph graph);
uint32_t graph_flags(const Graph *graph, uint32_t node);

#define UNREACHED UINT32_MAX
/* For each node: its depth, and the least number of involuntary steps that drain it. */
const uint32_t *graph_depths(const Graph *graph);
uint32_t *graph_distances(const Graph *graph);

/* Checks the verdict, counts and path of a search without `on_marked` against the plain search. */
void assert_right_result(const ExploreRequest *request, const ExploreResult *result);
void assert_same_result(const ExploreRequest *request, const ExploreResult *left,
                        const ExploreResult *right);
void assert_halted(const ExploreResult *result, SearchOutcome outcome, const char *cause);
/* Searches, and checks the result. */
ExploreResult checked_search(const ExploreRequest *request);
/* Makes writes fail past this size in any file, as on a full disk. 0 lifts the limit. */
void limit_file_size(uint64_t bytes);
