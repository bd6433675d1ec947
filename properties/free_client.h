/* Threads that may issue any operation at any time, or stop, and the monitors that watch them. */
#pragma once

#include "properties/plan.h"

typedef struct {
  Client client;
  SearchPlan plan;
  const Description *description;
  const System *system;
  Var *instruction, *took_part; /* For lanes in lockstep. */
  /* The monitor's. */
  Var *effect; /* What a thread's operation will do when it is performed. */
  void *monitor_state;
} FreeClient;

/* What a monitor adds to the hooks of the client. */
typedef struct {
  void (*configure)(FreeClient *free);
  void (*declare)(FreeClient *free);
  const Expr *(*may_issue)(const FreeClient *free, Access access, Operation operation);
  const Stmt *(*issue)(const FreeClient *free, Access access, Operation operation);
  const Stmt *(*perform)(const FreeClient *free, Access access, const Expr *location, bool hit);
  /* These two may be NULL. */
  const Stmt *(*refuse)(const FreeClient *free, Access access);
  void (*finish)(const FreeClient *free);
} Monitor;

extern const Monitor coherence_monitor, ordering_monitor;

/* The first two values of every monitor. The watched address starts with the latest store's. */
enum { VALUE_OLD, VALUE_NEW };

Client *free_client(const Description *description, const SearchPlan *plan);
bool watches_address(const SearchPlan *plan);

/* For the monitors. */
bool checks(const FreeClient *free, const char *property);
/* A protocol cannot tell the words of a line apart, so the first stands for all. */
const Expr *is_watched(const FreeClient *free, Access access);
const Expr *effect_of(const FreeClient *free, Access access);
/* In the text, {0} is the cache, {1} the address and {2} the extra operand, which may be NULL. */
const Stmt *violation(const FreeClient *free, const char *property, const char *text, Access access,
                      const Expr *extra);
