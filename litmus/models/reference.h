/* The reference memory models, each an exhaustive search of an abstract machine. */
#pragma once

#include "litmus/models/core.h"
#include "litmus/models/history.h"
#include "litmus/models/outcome.h"

typedef enum {
  LANES_INDEPENDENT,
  LANES_LOCKSTEP, /* A wavefront ends one row before it starts the next. */
  LANES_ATOMIC,   /* And no other thread comes between the lanes of a row. */
} Lanes;

typedef struct {
  const char *name, *summary;
  Reordering reordering;
  Visibility visibility;
  Lanes lanes;
  bool race_free_only; /* It promises nothing for a program with a heterogeneous race. */
} ReferenceModel;

/* NULL for an unknown name. */
const ReferenceModel *reference_model(const char *name);
Strings reference_model_names(void);
/* Whether it promises SC for every program, so that annotations and fences change nothing. */
bool model_is_sequential(const ReferenceModel *model);

/* One instruction as it was performed. */
typedef struct {
  Datum read, written;
  int16_t thread, pc, location;
  bool reads, writes;
  bool forwarded; /* It read a store of its own thread that was not yet performed. */
  bool stale;     /* It read a write that another had overwritten. */
  bool racing;    /* One of the two accesses of a race. */
} Performed;

typedef LIST(Performed) Execution;

typedef struct {
  Outcomes outcomes;
  /* A shortest execution whose outcome decides the condition, if `decided` is not NULL. */
  const Datum *decided;
  Execution witness;
  Ending ending;
  Execution
      unending;   /* Unless all can end: the shortest way to a point that leads to no outcome. */
  Execution race; /* Empty if none was found or sought. */
  LIST(Datum) written[MAX_LOCATIONS]; /* The values that each location ever gets. */
  const char *incomplete;             /* Why outcomes may be missing, or NULL. */
  const char *error;                  /* A fault of the program, with its place, or NULL. */
  int states;
} ReferenceResult;

/* A `state_limit` of 0 stands for the default. */
ReferenceResult reference_run(const LitmusTest *test, const ReferenceModel *model, int state_limit);
