/* Breadth-first search of an explorer's states, on all cores. */
#pragma once

#include "base/outcome.h"
#include "gen/native/explorer.h"

typedef struct Transport Transport;

/* What an explorer has done since it was last asked for a faster one, and what may lie ahead. */
typedef struct {
  double seconds;     /* In the search, summed over the threads. */
  double times_ahead; /* A guess at the search's remaining work, as a multiple of its past work. */
  double search_seconds; /* That past work. */
} Effort;

/* A faster explorer for the same model, to which a search changes on its way. */
typedef struct Upgrade Upgrade;
struct Upgrade {
  /* Called often, on the calling thread, while no other works. NULL until there is one. */
  const Explorer *(*offer)(Upgrade *upgrade, const Effort *effort);
};

typedef struct {
  const Explorer *explorer;
  Upgrade *upgrade; /* May be NULL. */
  const int32_t *inputs;
  uint32_t watched; /* The search ends with the first level in which a state has such a flag. */
  /* If not 0: once all states are known, this flag is raised by a shallowest state from which
     involuntary steps cannot reach a state without FLAG_OUTSTANDING. */
  uint32_t livelock_flag;
  bool exact; /* Store whole states rather than hashes. */
  int jobs;
  uint64_t hash_seed;
  uint64_t memory_limit; /* In bytes. 0: what the machine has available. */
  uint64_t
      archived_from; /* The table's bytes at which the archive starts. 0: when memory is short. */
  uint64_t state_limit; /* 0: none. */

  void *context; /* For the callbacks, which run on the calling thread and may be NULL. */
  /* NULL in place of the progress says that there will be no more. */
  void (*progress)(void *context, const SearchProgress *progress);
  /* Sees each state with FLAG_MARKED, shallowest first. True ends the search with a path to it. */
  bool (*on_marked)(void *context, const uint64_t *state);
  /* After a complete search with a livelock_flag: sees every state, with the least number of
     involuntary steps that drain it. False ends the search with SEARCH_FAILED. The order is
     not fixed, and each rank sees its own share. */
  bool (*on_distance)(void *context, const uint64_t *state, uint32_t distance);

  /* Folders for this search alone, or NULL. They may be the same. A search with `on_marked` uses
     neither, since a checkpoint cannot hold what the caller has seen. */
  const char *checkpoint_path, *resume_path;
  double checkpoint_interval; /* In seconds. 0: after every level. */
  const char *identity; /* Names the model and its size; a checkpoint of another is refused. */
  const Transport *transport; /* The ranks that share the search, or NULL. */
} ExploreRequest;

typedef enum {
  RESUME_NOT_ASKED,
  RESUME_AFRESH, /* The folder had no checkpoint yet. */
  RESUME_CONTINUED,
  RESUME_FINISHED, /* The result is the one that the checkpoint recorded. */
} Resumption;

typedef struct {
  SearchOutcome outcome;
  const char *cause; /* Unless it is complete, or has found what `flags` and `path` say. */
  uint64_t states, transitions;
  uint32_t depth;
  double seconds;
  double omission_probability; /* An upper bound on the chance that a hash hid any state. */
  uint64_t peak_bytes, bytes_sent;
  uint32_t flags; /* What was found in the path's last state: watched, livelock or marked. */
  /* A shortest path of canonical states from the initial one, the same for any number of jobs. */
  const uint64_t *path;
  uint32_t path_states;
  const uint64_t *counts; /* The explorer's counters, with each state expanded once. */
  Resumption resumption;
  uint64_t resumed_states; /* Those that came from the checkpoint. */
} ExploreResult;

/* Call from the main thread: what the result points to is in the arena. */
ExploreResult explore_states(const ExploreRequest *request);
