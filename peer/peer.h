/* Another model checker, which searches a model that we print for it. */
#pragma once

#include "base/outcome.h"
#include "gen/model/interpreter.h"

typedef struct {
  const Model *model; /* As `reduce` leaves it. */
  Strings compiler;   /* The words that start the C compiler. */
  /* More words for it, after ours, so that an -O here wins. For pan they also pick the search:
     depth first with full state storage, unless they have -DBFS, -DHC4, -DNCORE=2 or the like. */
  Strings flags;
  uint64_t expected_states; /* Sizes the table, and says how much compiling is worth. */
  bool breadth_first;       /* For SPIN: -DBFS, whose trails are the shortest. */
  int threads;              /* For Rumur; 0 counts as 1. */
  bool heuristic_symmetry;  /* For Rumur: faster, but it may count a state more than once. */
  uint64_t depth_limit;     /* For SPIN, which raises its depth up to this. 0: none. */
  uint64_t memory_limit;    /* In bytes. 0: none. */
  const char *folder;       /* Where the files are made and left. NULL: a temporary folder. */
} PeerRequest;

typedef struct {
  SearchOutcome outcome;
  const char *cause;   /* Unless it is complete, or has found what `property` and `moves` say. */
  uint64_t states;     /* Of the model: those that only its printed form has are taken out. */
  bool states_rounded; /* To eight digits, which is all that pan prints. */
  int property;        /* A position among the model's properties, or PROPERTY_LIMIT. */
  Moves moves;         /* By rules of the request's model. A failing step is the last. */
  double seconds, compile_seconds;
  uint64_t peak_bytes;
} PeerResult;

typedef struct {
  const char *program; /* Also the name of its Debian package. */
  const char *title, *language;
  bool has_symmetry;
  const char *(*emit)(const Model *model);
  PeerResult (*search)(const PeerRequest *request);
  /* NULL if `search` decides livelock. Otherwise this comes as close as the tool can: it finds,
     without moves, any run of involuntary steps that never drains. */
  PeerResult (*find_endless_run)(const PeerRequest *request);
} Peer;

extern const Peer spin_peer, rumur_peer;
