/* A counterexample in the protocol's own words. Making one replays it on the unreduced model. */
#pragma once

#include "engine/search.h"
#include "gen/dsl/protocol.h"
#include "gen/model/description.h"

typedef struct {
  const char *name, *from, *to, *address;
  const char *fields;       /* Such as "data A#1, owned true". */
  int sent_at, received_at; /* Positions among the steps; -1 while in flight. */
  int event;
  const char *bus;  /* Or NULL. On a bus, there is one of these for each controller that snoops. */
  const Cell *cell; /* That it started, or NULL. */
  bool is_head;     /* It has blocked its buffer. */
  /* The rest is for a bus. */
  bool begins_request; /* No controller snooped this request earlier. */
  const char *met;     /* The state of the snooper's line before it, or NULL. */
  const char *wires;   /* For the last snooper, such as "shared true, data A#1". Else NULL. */
} TraceMessage;

/* A field of some controller in some state. */
typedef struct {
  const Var *var;
  const char *owner; /* Such as "l1[0]", or "memory". */
  const char *part;  /* An address, "thread 1" or "". */
  const char *field;
  const char *value;
} StateEntry;

typedef LIST(StateEntry) StateEntries;

typedef struct {
  const char *cache, *thread;
} Completion;

typedef struct {
  Move move;
  const char *actor;   /* A cache or home; "time" or "program" for a step of no controller. */
  const char *thread;  /* Such as "thread 1", or NULL. */
  const char *address; /* Or NULL. */
  const char *action;  /* Such as "issues Load A" or "takes Data A from l2". */
  const char *cell;    /* Such as "(I | V, Acquire)", or NULL. */
  Place place;         /* Of the cell, or of the await that it goes on from. */
  TraceMessage *received;
  LIST(TraceMessage *) sent;
  Strings remarks;
  LIST(int) sent_before;      /* For each remark: how many of `sent` came before it. */
  Strings changes;            /* Of the actor and of memory, such as "A: state I -> V". */
  bool retires;               /* The thread's operation completes. */
  LIST(Completion) completed; /* All operations that do, also at caches that snoop. */
  StateEntries state;         /* After it; every step has the same entries in the same order. */
} Step;

typedef struct {
  const Protocol *protocol;
  const Model *model;
  const char *property; /* NULL for a scripted run in which the protocol did not fail. */
  StateEntries initial;
  LIST(Step) steps;
  int cycle_start; /* As in Counterexample. */
  /* What is wrong, then who waits for what. For a marked state, the caller adds it. */
  Strings conclusion;
  /* So many of those waits come first, each for the next; and the last may be for the first. */
  int ordered_waits;
  bool waits_close;
  Strings cause;                        /* The sentences that it opens with. */
  const int *first_state, *final_state; /* For an interpreter of the model. */
} Trace;

/* NULL, with the reason, if a move is not enabled or the end does not show the failure. */
Trace *replay(const Protocol *protocol, const Model *plain, const Counterexample *counterexample,
              const char **refutation);
/* The trace of what a search found. `marked_name` stands for the property at a marked state. */
Trace *search_trace(const Protocol *protocol, const SearchResult *result, const char *marked_name);

/* How a state fails a property, by itself or in a step of the rule `failing`, and then who waits
   for what there. Empty if it does not. */
Strings faults_of(const Protocol *protocol, const Model *plain, const int *state, int property,
                  const Rule **failing);

/* The name, ends and address of the message that a note is about; and whether two have the same. */
TraceMessage route_of(Interpreter *interpreter, const Stmt *note, const int *state);
bool same_route(const TraceMessage *left, const TraceMessage *right);
/* Fills in who takes a step and where, from the parameters that are bound. */
void name_step(const Trace *trace, const Interpreter *interpreter, Step *step);

/* Words for parts of a state (verify/trace/describe.c). */
const char *value_text(const Domain *domain, int value);
const char *members_text(const Domain *domain, unsigned members);
/* `pattern` with {0}, {1}... replaced. */
const char *fill_pattern(const char *pattern, const Strings *parts);
/* The value of a variable that starts at `element`; a one-hot one takes several. */
const char *element_text(const Var *var, const int *element);
StateEntries describe_state(const Protocol *protocol, const Interpreter *interpreter,
                            const int *state);
