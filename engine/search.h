/* The one way to run a search: a model goes in, and an outcome and a path come out. The call
   reduces and compiles the model, obeys the limits, gives a full channel more room, and searches
   again unmerged for whatever a merged model shows. */
#pragma once

#include "engine/counterexample.h"
#include "engine/explicit/saved_search.h"

/* A full channel is given more room up to this, for each address that it serves. */
enum { MOST_GROWN_CAPACITY = 3 };

/* What is the same for all the searches of a run. */
typedef struct {
  bool exact; /* Store whole states rather than hashes. */
  Tier tier;
  int jobs;
  uint64_t hash_seed;
  uint64_t memory_limit;  /* In bytes. 0: what the machine has available. */
  uint64_t archived_from; /* See ExploreRequest. */
  /* May be NULL. It is called with NULL when a search ends. */
  void (*progress)(const SearchProgress *progress);
  /* With checkpoints or ranks, a run must make the same searches in the same order each time. */
  const char *checkpoint_path, *resume_path; /* Folders, or NULL. */
  double checkpoint_interval;                /* In seconds. */
  const Transport *transport;                /* The ranks that share the search, or NULL. */
} SearchSettings;

/* An unreduced model. A search leaves its explorer here, for the next search of the same model. */
typedef struct {
  const Model *plain;
  Native native;
} SearchModel;

typedef struct {
  /* The model whose channels hold at least `capacity` messages; NULL if there is none. */
  SearchModel *(*model)(void *context, int capacity, bool merge);
  int capacity;
  bool grows_channels, merge;
  Reductions reductions;
  uint64_t state_limit; /* 0: none. */
  /* A violation of "protocol" does not end the search. Such a step leads nowhere, so what lies
     before it would look like a trap, and livelock is not looked for. */
  bool passes_failures;

  void *context; /* For `model` and for the rest, which may be NULL. */
  /* Where the model comes from. Only a search with checkpoints asks. */
  const Lineage *(*lineage)(void *context, int capacity, bool merge);
  /* See ExploreRequest. */
  bool (*on_marked)(void *context, const Layout *layout, const uint64_t *state);
  bool (*on_distance)(void *context, const Layout *layout, const uint64_t *state,
                      uint32_t distance);
} Search;

enum { FOUND_MARKED = -1 };

typedef struct {
  SearchOutcome outcome; /* Never SEARCH_FAILED, which ends the program with status 2. */
  /* For SEARCH_INCOMPLETE. */
  const char *cause;
  bool met_limit; /* A bound of the model, such as a channel that may not grow. */
  bool met_state_limit;
  /* For SEARCH_FOUND: a position among the model's properties or FOUND_MARKED, and the way there.
   */
  int property;
  Counterexample counterexample;

  /* The last model that was searched, and its figures. Without a layout, it never got that far. */
  Native native;
  int capacity;
  const Check *filled; /* The full channel that last made them all grow, or NULL. */
  ExploreResult figures;
  const char *searched_again; /* Why the checkpoint of this search could not be used, or NULL. */
} SearchResult;

SearchResult run_search(const Search *search, const SearchSettings *settings);
/* The fault is that of the checkpoint, if the search resumed from one, and else ours. */
_Noreturn void path_is_wrong(const SearchResult *result, const char *problem);
/* For Search.model, where the context is a SearchModel whose channels cannot grow. */
SearchModel *fixed_model(void *context, int capacity, bool merge);
