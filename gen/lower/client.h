/* Lowers a protocol, with the threads that drive it, into a model. */
#pragma once

#include "gen/model/build.h"
#include "gen/model/description.h"

/* What a client may know of the system under construction. */
typedef struct {
  const Protocol *protocol;
  const Size *size;
  Model *model;
  const Domain *threads; /* Those of one cache. */
  const Domain *values;
  /* Parameters for rules; sharing them lets the C back end share the loops. */
  const Bound *cache, *thread, *address;
  const Bound *word; /* NULL with one word. */
  /* From `finish` on: some message, transaction, queue or automatic event is outstanding. */
  const Expr *working;
  const struct Lowering *lowering; /* For the functions below. */
} System;

typedef struct {
  const Expr *cache, *thread;
  const Expr *address, *word; /* NULL for a fence. */
} Access;

/* The threads, and the monitors that watch them. A thread has one operation at a time: it is
   issued, performed (unless a fence, or refused) and retired. Only `issue` is told which, so a
   client keeps what it needs in variables of its own. The hooks between `declare` and `finish`
   are called many times, and only build. Those marked optional may be NULL. */
typedef struct Client Client;
struct Client {
  void *context; /* The client's own. */
  /* The number of values. 0 is no value: what fields hold at first, and NO_VALUE. */
  int value_count;
  const char *const *value_names; /* Optional. */
  bool distinguishes_caches, distinguishes_addresses;
  /* It keeps nothing of an issued operation, so waiting operations may be merged. */
  bool forgets_operations;

  void (*declare)(Client *client, const System *system);
  /* The thread is known to be idle, and the operation to be among the protocol's. */
  const Expr *(*may_issue)(Client *client, Access access, Operation operation);
  const Stmt *(*issue)(Client *client, Access access, Operation operation);
  /* Reads or writes `location`. In a hit, it is a field of the thread's own line, and the
     operation has not waited. */
  const Stmt *(*perform)(Client *client, Access access, const Expr *location, bool hit);
  const Stmt *(*refuse)(Client *client, Access access); /* Optional. */
  const Stmt *(*retire)(Client *client, Access access); /* Optional. */
  /* Optional, for an eviction or other voluntary event. `cache` is NULL at a home. */
  const Expr *(*may_volunteer)(Client *client, const Expr *cache, const Expr *address, int event);
  const Stmt *(*volunteer)(Client *client, const Expr *cache, const Expr *address, int event);
  const Expr *(*initial_value)(Client *client, Access where); /* It has no cache or thread. */
  /* Optional. Adds rules and invariants, and extends `initial`, `outstanding` and `marked`. */
  void (*finish)(Client *client);
};

/* A variable of the client's own, for each thread. */
static inline Var *add_thread_var(const System *system, const char *name, const Domain *domain) {
  return add_var(system->model, (Var){.name = name,
                                      .domain = domain,
                                      .dimensions = {system->model->caches, system->threads},
                                      .role = ROLE_CLIENT,
                                      .per_thread = true});
}

/* Whether a cache is one of this controller's, whether the thread exists, whether it is idle. */
const Expr *cache_is_of(const System *system, const Expr *cache, int controller);
const Expr *thread_exists(const System *system, const Expr *cache, const Expr *thread);
const Expr *thread_idle(const System *system, const Expr *cache, const Expr *thread);
/* Whether two caches have the same instance of each home that is divided by groups. */
const Expr *in_same_group(const System *system, const Expr *cache, const Expr *other);
/* The word of the address, as a member of Model.locations. Only for notes and failures. */
const Expr *location_of(const System *system, Access access);
/* Rights follow a line's stable state, also while it waits. */
const Expr *line_has_right(const System *system, const Expr *cache, const Expr *address,
                           Right right);
/* Replaces every value in the system by `mapped`, in which `old` stands for it. 0 must stay 0. */
const Stmt *map_values(const Bound *old, const Expr *mapped);

typedef struct {
  bool symmetry;
  bool merge; /* Merge waiting transactions; the model then has more behaviour, never less. */
  /* Which of deadlock, livelock and the author's invariants to check. Other names are ignored. */
  Strings properties;
  Mask traced;          /* Messages whose last receiver a ghost pointer names, for each address. */
  bool counts_branches; /* A search then has a counter for each of Description.branches. */
} LoweringOptions;

/* Without a size, it has only what holds at every size. */
const Description *describe(const Protocol *protocol, const Size *size);
/* NULL if there are errors. The size must have no size_problem. */
Model *lower(const Protocol *protocol, const Size *size, Client *client, LoweringOptions options,
             Diagnostics *diagnostics);
