/* The one way to run a search: a model goes in, and an outcome and a path come out. The call
   reduces and compiles the model, obeys the limits, gives a full channel more room, and searches
   again unmerged for whatever a merged model shows. */
#pragma once

#include "base/outcome.h"
#include "engine/counterexample.h"
#include "gen/native/tier.h"
#include "gen/reduce/reduce.h"

typedef struct Lineage Lineage;
typedef struct Transport Transport;

/* A full channel is given more room up to this, for each address that it serves. */
enum { MOST_GROWN_CAPACITY = 3 };

/* What is the same for all the searches of a run. */
typedef struct {
  bool exact; /* Store whole states rather than hashes. */
  Tier tier;
  int jobs;
  uint64_t hash_seed;
  uint64_t memory_limit;  /* In bytes. 0: what the machine has available. */
  uint64_t archived_from; /* The bytes of table at which memory is saved. 0: when it is short. */
  /* May be NULL. It is called with NULL when a search ends. */
  void (*progress)(const SearchProgress *progress);
  /* With checkpoints or ranks, a run must make the same searches in the same order each time. */
  const char *checkpoint_path, *resume_path; /* Folders, or NULL. */
  double checkpoint_interval;                /* In seconds. */
  const Transport *transport;                /* The ranks that share the search, or NULL. */
} SearchSettings;

/* An unreduced model. A search leaves here what it made of it, for the next search. */
typedef struct {
  const Model *plain;
  struct Prepared *prepared;
} SearchModel;

/* Random runs in place of a search of every state. Without a failure they end as a search does that
   meets its limit of states, and count their steps as states. */
typedef struct {
  uint64_t seed;
  uint64_t steps; /* In all. 0: search every state. */
} Sampling;

typedef struct {
  /* The model whose channels hold at least `capacity` messages; NULL if there is none. */
  SearchModel *(*model)(void *context, int capacity, bool merge);
  int capacity;
  bool grows_channels, merge;
  Reductions reductions;
  uint64_t state_limit; /* 0: none. */
  Sampling sampling;
  /* A violation of "protocol" does not end the search. Such a step leads nowhere, so what lies
     before it would look like a trap, and livelock is not looked for. */
  bool passes_failures;

  void *context; /* For `model` and for the rest, which may be NULL. */
  /* Where the model comes from. Only a search with checkpoints asks. */
  const Lineage *(*lineage)(void *context, int capacity, bool merge);
  /* Sees each state in which Model.marked holds, shallowest first. True ends the search there. */
  bool (*on_marked)(void *context, const Layout *layout, const uint64_t *state);
  /* Once livelock is ruled out: sees every state, with the least number of involuntary steps that
     drain it. False is a fatal error. */
  bool (*on_distance)(void *context, const Layout *layout, const uint64_t *state,
                      uint32_t distance);
} Search;

enum { FOUND_MARKED = -1 };

/* What an engine does not measure is zero. */
typedef struct {
  uint64_t states, transitions;
  uint32_t depth;
  int state_bits;
  double seconds, compile_seconds;
  double omission_probability; /* An upper bound on the chance that a hash hid any state. */
  uint64_t peak_bytes, bytes_sent;
  const uint64_t *counts;  /* How often each counted cell ran, or NULL. */
  bool resumes;            /* It was given a checkpoint, which may have been empty. */
  uint64_t resumed_states; /* Those that came from there. */
} SearchFigures;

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

  /* The last model that was searched, and its figures. Without `reduced`, it never got that far. */
  const Model *plain, *reduced;
  int capacity;
  const Check *filled; /* The full channel that last made them all grow, or NULL. */
  SearchFigures figures;
  const char *searched_again; /* Why the checkpoint of this search could not be used, or NULL. */
} SearchResult;

SearchResult run_search(const Search *search, const SearchSettings *settings);
/* The fault is that of the checkpoint, if the search resumed from one, and else ours. */
_Noreturn void path_is_wrong(const SearchResult *result, const char *problem);
/* For Search.model, where the context is a SearchModel whose channels cannot grow. */
SearchModel *fixed_model(void *context, int capacity, bool merge);
