/* A counterexample in the protocol's own words. Making one replays it on the unreduced model. */
#pragma once

#include "engine/search.h"
#include "gen/model/description.h"

/* Those that are no controller. Like all actors, they are compared by address. */
extern const Actor memory_actor, time_actor, program_actor;

/* An address or a thread. A trace has each just once, so these too are compared by address. */
typedef struct {
  int id;
  const char *name; /* Such as "A" or "thread 1". */
  bool is_thread;
} Part;

/* A line; for a fence, a thread; and with no part, the whole of its owner. */
typedef struct {
  const Actor *owner;
  const Part *part;
} Line;

typedef struct {
  const char *name;
  const Actor *from, *to;
  const Part *address;
  const char *fields;       /* Such as "data A#1, owned true". */
  int sent_at, received_at; /* Positions among the steps; -1 while in flight. */
  int event;
  const char *bus; /* Or NULL. On a bus, there is one of these for each controller that snoops. */
  const CellInfo *cell; /* That it started, or NULL. */
  bool is_head;         /* It has blocked its buffer. */
  /* The rest is for a bus. */
  bool begins_request; /* No controller snooped this request earlier. */
  int met;             /* The state of the snooper's line before it, or -1. */
  const char *wires;   /* For the last snooper, such as "shared true, data A#1". Else NULL. */
} TraceMessage;

typedef struct {
  int since;  /* The step that set it, or -1. */
  int number; /* Such as the id of a state, or the length of a queue. */
  const char *text;
} StateValue;

/* A field of some actor, with each value that it takes. So a step costs only what it changes. */
typedef struct {
  const Var *var;
  Line line;
  int element; /* Its first, in the variable. */
  bool is_queue;
  LIST(StateValue) values;
} StateEntry;

typedef struct {
  Move move;
  const Actor *actor;
  const Part *thread;   /* NULL if there is none, or if no cache has several. */
  const Part *address;  /* Or NULL. */
  int event;            /* Or -1. */
  const char *action;   /* Such as "issues Load A" or "takes Data A from l2". */
  const CellInfo *cell; /* Or NULL. */
  Place place;          /* Of the cell, or of the await that it goes on from. */
  TraceMessage *received;
  LIST(TraceMessage *) sent;
  Strings remarks;
  LIST(int) sent_before; /* For each remark: how many of `sent` came before it. */
  Strings changes;       /* Of the actor and of memory, such as "A: state I -> V". */
  bool retires;          /* The thread's operation completes. */
  LIST(Line) completed;  /* The threads of all operations that do, also at caches that snoop. */
} Step;

typedef struct {
  const Protocol *protocol; /* Only to save it. */
  const Model *model;
  const Description *description;
  const Part *addresses, *threads;
  const char *property; /* NULL for a scripted run in which the protocol did not fail. */
  LIST(StateEntry) entries;
  LIST(Step) steps;
  LIST(TraceMessage *) messages; /* In the order of sending. */
  int cycle_start;               /* As in Counterexample. */
  /* What is wrong, then who waits for what. For a marked state, the caller adds it. */
  Strings conclusion;
  unsigned accused; /* A bit for each cache that a failing step names. */
  /* So many of those waits come first, each for the next; and the last may be for the first. */
  int ordered_waits;
  bool waits_close;
  Strings cause;                        /* The sentences that it opens with. */
  const int *first_state, *final_state; /* For an interpreter of the model. */
} Trace;

/* With no steps yet. */
Trace *new_trace(const Protocol *protocol, const Model *model);
/* NULL, with the reason, if a move is not enabled or the end does not show the failure. */
Trace *replay(const Protocol *protocol, const Model *plain, const Counterexample *counterexample,
              const char **refutation);
/* The trace of what a search found. `marked_name` stands for the property at a marked state. */
Trace *search_trace(const Protocol *protocol, const SearchResult *result, const char *marked_name);

/* For a state of a model with any number of caches, which it names: how that fails a property, by
   itself or in a step of the rule `failing`, then what each actor holds, and who waits for what.
   Empty if it does not fail. */
Strings faults_of(Model *model, const int *state, int property, const Rule **failing);

/* The home that a note names, or else the cache. */
const Actor *actor_of(const Trace *trace, const char *home, int cache);
/* Whether two messages have the same name, ends and address. */
bool same_route(const TraceMessage *left, const TraceMessage *right);

/* What a step would take, and what would hold it back. */
typedef struct {
  TraceMessage taken;    /* Its route alone. It has no name if the step takes none. */
  const Note *hindrance; /* Or NULL. */
  Line hindered_at;
  int request; /* On a bus, the message that is stalled. */
} DryRun;

/* Tries the rule that was last found enabled, and leaves the state as it is. */
DryRun dry_run(const Trace *trace, Interpreter *interpreter, const int *state, const Rule *rule);
/* Who takes a step and where, from the parameters that are bound. */
Step named_step(const Trace *trace, const Interpreter *interpreter, Move move);

/* Words for parts of a state (verify/trace/describe.c). */
const char *value_text(const Domain *domain, int value);
const char *members_text(const Domain *domain, unsigned members);
/* `pattern` with {0}, {1}... replaced. */
const char *fill_pattern(const char *pattern, const Strings *parts);
/* The value of a variable that starts at `element`; a one-hot one takes several. */
const char *element_text(const Var *var, const int *element);
/* Where an element of a variable lies. One that no controller holds lies in memory. */
Line line_of(const Trace *trace, const Var *var, int element);
/* Gives the trace its entries, with their values at the start. */
void add_entries(Trace *trace, const Interpreter *interpreter, const int *state);
/* Adds a value to the entry, and says so, if the step under way has changed it. */
bool update_entry(const Trace *trace, StateEntry *entry, const Interpreter *interpreter,
                  const int *state);
