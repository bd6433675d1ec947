/* What traces, coverage and properties know of a protocol: its controllers, events and cells, and
   the actors at one size. A front end fills it in. An id is a position in one of its lists, and a
   state's id is its position among its controller's. Nothing here is part of a model's meaning. */
#pragma once

#include "base/source.h"
#include "gen/terms.h"

enum { NO_CARRIER = -1 };

typedef struct {
  const char *name;
  /* What carries such a message, as ids in Description.carriers. */
  int channel; /* It keeps the order from each sender to each receiver. */
  int network; /* It has one input buffer at each receiver. */
  int bus;
} EventInfo;

typedef struct {
  const char *name;
  bool is_cache, lockstep;
  Strings states; /* A line starts in the first. */
  Mask rights[RIGHT_COUNT];
  Mask operations; /* That its threads issue. */
  Mask events;     /* Those with some cell. */
} ControllerInfo;

/* The source of a cell, or of a function that it calls. */
typedef struct {
  const char *name; /* NULL for the cell's own. */
  Place head, body;
} Excerpt;

typedef struct {
  Mask events;
  Mask entered;       /* The states in which it may leave its line. */
  const Mask *phases; /* For each state: those in which it applies, unless a later cell does. */
  const ControllerInfo *controller;
  const char *name;        /* Such as "(I | V, Acquire)". */
  const char *states_text; /* Such as "I | V". */
  Place place;
  LIST(Excerpt) excerpts;
  int id;
  bool may_stall, only_stalls;
  bool reads_event; /* It may do different things for its different events. */
} CellInfo;

enum {
  COUNTS_CACHES = 1,
  COUNTS_THREADS = 2,
  COUNTS_ADDRESSES = 4,
  COUNTS_WORDS = 8,
  COUNTS_WAYS = 16
};

/* A piece of code that may run or not: a cell, or one way through a test. */
typedef struct {
  Place place;
  const char *text;   /* Such as "the stall where full(queue) is true". */
  const void *origin; /* The front end's own. */
  /* What the tests that lead to it look at, and the largest number in them. */
  unsigned counted;
  Strings parameters;
  int threshold;
} BranchInfo;

/* A place where a cell waits. */
typedef struct AwaitInfo {
  Mask events; /* The messages that end the wait; none if a condition does. */
  Place place;
} AwaitInfo;

/* One cache, or one instance of a home. */
typedef struct {
  int id;           /* A cache's is its number in Model.caches. */
  const char *name; /* Such as "l1[0]" or "l2". Rules, notes and variables name a home by it. */
  const ControllerInfo *controller;
} Actor;

typedef struct Description {
  LIST(const Source *) sources; /* The main file first. */
  LIST(ControllerInfo) controllers;
  LIST(EventInfo) events;
  LIST(CellInfo) cells;
  LIST(BranchInfo) branches;
  LIST(BranchInfo) thresholds; /* Each small number in the code, with what it may count. */
  Strings carriers;
  Strings properties; /* The built-in ones, and the protocol's invariants. */
  Mask operations;    /* Those of any kind of cache. */
  /* The rest depends on the size. */
  LIST(Actor) actors; /* The caches come first. */
  int caches, groups;
  int most_threads, all_threads; /* On one cache, and on all of them. */
  bool is_unbounded;             /* Some kind of cache stands for any number. */
} Description;

/* The cell for an event that meets a line in any of the phases, or NULL. */
const CellInfo *cell_for(const Description *description, const ControllerInfo *controller,
                         int state, Mask phases, int event);
/* Whether both run the same code in every state, at caches of this kind or (NULL) of any. */
bool treated_alike(const Description *description, const ControllerInfo *kind, Operation first,
                   Operation second);
/* Such as "Load | Store". */
const char *events_text(const Description *description, Mask events);
/* For the names by which a model refers to the description. NULL or -1 if there is none. */
const Actor *actor_named(const Description *description, const char *name);
int event_named(const Description *description, const char *name);
