/* The second monitor for release consistency: one address serves both as data and as its own flag.
   As in ordering.c, only an informed thread writes, and it must read the latest store. Whoever
   acquires a value that a release wrote is informed. */
#include "properties/free_client.h"

enum { NO_EFFECT, LOAD, ACQUIRE, STORE, RELEASE, EFFECT_COUNT };
enum { VALUE_RELEASED = VALUE_NEW + 1, VALUE_COUNT };

static void configure(FreeClient *free, const Protocol *protocol, const Size *size) {
  (void)protocol, (void)size;
  static const char *const names[VALUE_COUNT] = {"old", "new", "released"};
  free->client.value_count = VALUE_COUNT;
  free->client.value_names = names;
}

static void declare(FreeClient *free) {
  static const char *const names[EFFECT_COUNT] = {"none", "load", "acquire", "store", "release"};
  free->effect = per_thread_var(free, "effect", names_domain("effect", EFFECT_COUNT, names));
  free->informed = per_thread_var(free, "informed", &bool_domain);
}

static int effect_for(Operation operation) {
  if (operation == OP_ACQUIRE) return ACQUIRE;
  if (operation == OP_RELEASE || operation == OP_RMW) return RELEASE;
  return HAS(READS, operation) ? LOAD : operation == OP_STORE_CONDITIONAL ? NO_EFFECT : STORE;
}

static const Expr *may_issue(const FreeClient *free, Access access, Operation operation) {
  const int effect = effect_for(operation);
  return ex_and(is_watched(free, access.address),
                effect >= STORE ? is_informed(free, access) : ex_bool(effect != NO_EFFECT));
}

static const Stmt *issue(const FreeClient *free, Access access, Operation operation) {
  const int effect = effect_for(operation);
  return SEQUENCE(st_set(effect_of(free, access), effect),
                  effect >= STORE ? begin_store(free, access) : st_empty());
}

static const Stmt *perform(const FreeClient *free, Access access, const Expr *location, bool hit) {
  (void)hit;
  const Expr *const effect = effect_of(free, access);
  return SEQUENCE(
      st_when(ex_or(ex_is(effect, LOAD), ex_is(effect, ACQUIRE)),
              checked_load(free, access, location)),
      st_when(ex_and(ex_is(effect, ACQUIRE), ex_is(location, VALUE_RELEASED)),
              st_set(is_informed(free, access), true)),
      st_when(ex_is(effect, STORE), SEQUENCE(REMARK("stores a new value to {0}", access.address),
                                             st_set(location, VALUE_NEW))),
      st_when(ex_is(effect, RELEASE),
              SEQUENCE(REMARK("releases a new value of {0}", access.address),
                       st_set(location, VALUE_RELEASED))));
}

const Monitor mixed_use_monitor = {configure, declare, may_issue, issue, perform, inform_everyone};
