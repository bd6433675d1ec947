/* The monitor for release consistency, for race-free programs of any length.

   One address holds the data that is watched. A thread is informed if the latest store to it
   happens before the thread; only an informed thread may store, and its loads must see that store.
   A new value of a flag was released by an informed thread, and informs whoever acquires it. Where
   threads share a cache, a second bit says the same for CTA scope, within the releaser's cache. */
#include "properties/free_client.h"

enum {
  NO_EFFECT,
  LOAD,
  STORE,
  OTHER_STORE,
  ACQUIRE,
  RELEASE,
  RMW,
  ACQUIRE_CTA,
  RELEASE_CTA,
  RMW_CTA,
  EFFECT_COUNT
};
enum { VALUE_NEW_IN_CTA = 2, VALUE_NEW_IN_BOTH };
/* With three addresses or more, the first access to each of the others settles its use. */
enum { UNUSED, AS_DATA, AS_FLAG, USE_COUNT };

static bool shares_caches(const FreeClient *free) { return free->system->threads->size > 1; }

static void configure(FreeClient *free, const Protocol *protocol, const Size *size) {
  static const char *const names[] = {"old", "new", "new in its CTA", "new at both scopes"};
  free->client.value_count = size_threads(protocol, size) > 1 ? COUNT_OF(names) : VALUE_NEW + 1;
  free->client.value_names = names;
}

static void declare(FreeClient *free) {
  static const char *const effects[EFFECT_COUNT] = {
      "none",    "load", "store",       "other store", "acquire",
      "release", "rmw",  "acquire CTA", "release CTA", "rmw CTA"};
  static const char *const uses[USE_COUNT] = {"unused", "data", "flag"};
  Model *const model = free->system->model;
  free->effect =
      per_thread_var(free, "effect",
                     names_domain("effect", shares_caches(free) ? EFFECT_COUNT : RMW + 1, effects));
  free->informed = per_thread_var(free, "informed", &bool_domain);
  free->releaser = add_var(model, (Var){.name = "releaser",
                                        .domain = &bool_domain,
                                        .dimensions = {model->caches},
                                        .role = ROLE_CLIENT,
                                        .one_hot = true});
  if (model->addresses->size > 2)
    free->use = add_var(model, (Var){.name = "use",
                                     .domain = names_domain("use", USE_COUNT, uses),
                                     .dimensions = {model->addresses},
                                     .role = ROLE_CLIENT});
}

const Expr *is_informed(const FreeClient *free, Access access) {
  return VAR_AT(free->informed, access.cache, access.thread);
}

/* On data, an access of CTA scope serves as a plain one. */
static int effect_on_data(Operation operation) {
  if (operation == OP_LOAD || operation == OP_ACQUIRE_CTA || operation == OP_LOAD_LINKED)
    return LOAD;
  return operation == OP_STORE || operation == OP_RELEASE_CTA ? STORE : NO_EFFECT;
}

static int effect_on_flag(const FreeClient *free, Operation operation) {
  static const int effects[OPERATION_COUNT] = {
      [OP_ACQUIRE] = ACQUIRE,         [OP_RELEASE] = RELEASE,         [OP_RMW] = RMW,
      [OP_ACQUIRE_CTA] = ACQUIRE_CTA, [OP_RELEASE_CTA] = RELEASE_CTA, [OP_RMW_CTA] = RMW_CTA};
  return effects[operation] < free->effect->domain->size ? effects[operation] : NO_EFFECT;
}

static int use_by(const FreeClient *free, Operation operation) {
  if (effect_on_flag(free, operation)) return AS_FLAG;
  return free->use && (operation == OP_LOAD || operation == OP_STORE) ? AS_DATA : UNUSED;
}

static const Expr *may_issue(const FreeClient *free, Access access, Operation operation) {
  const int effect = effect_on_data(operation), use = use_by(free, operation);
  const Expr *elsewhere = ex_bool(use != UNUSED);
  if (free->use)
    elsewhere = ex_and(elsewhere, ex_not(ex_is(VAR_AT(free->use, access.address),
                                               use == AS_FLAG ? AS_DATA : AS_FLAG)));
  return ex_choice(is_watched(free, access.address),
                   effect == STORE ? is_informed(free, access) : ex_bool(effect == LOAD),
                   elsewhere);
}

static const Stmt *inform_all(const FreeClient *free, bool all) {
  const Bound *bounds[MAX_RANK];
  const Expr *const any = any_element(free->system->model, free->informed, bounds);
  return st_for_all(free->informed->rank, bounds, st_set(any, all));
}

static const Stmt *set_releaser(const FreeClient *free, const Expr *cache) {
  const Bound *const each = new_bound(free->system->model, "cache", free->system->model->caches);
  return st_for(each, st_assign(VAR_AT(free->releaser, ex_bound(each)),
                                cache ? ex_equal(ex_bound(each), cache) : ex_bool(false)));
}

const Stmt *inform_everyone(const FreeClient *free) { return inform_all(free, true); }

/* A store outdates everything when it is issued, since whatever overlaps it would race. */
const Stmt *begin_store(const FreeClient *free, Access access) {
  return SEQUENCE(REMARK("from now on, every other copy of {0} is old", access.address),
                  outdate_values(free), inform_all(free, false),
                  st_set(is_informed(free, access), true));
}

const Stmt *checked_load(const FreeClient *free, Access access, const Expr *location) {
  const Stmt *const stale = violation(
      free, "ordering",
      "{0} loads an old value of {1}, though a later store to {1} happens before the load", access,
      NULL);
  return SEQUENCE(REMARK("loads the {1} value of {0}", access.address, location),
                  st_when(ex_and(is_informed(free, access), ex_is(location, VALUE_OLD)), stale));
}

static const Stmt *issue(const FreeClient *free, Access access, Operation operation) {
  const Expr *const effect = effect_of(free, access);
  const int use = use_by(free, operation);
  const Stmt *on_data = st_set(effect, effect_on_data(operation));
  if (effect_on_data(operation) == STORE)
    on_data = SEQUENCE(on_data, begin_store(free, access), set_releaser(free, NULL));
  const Stmt *const elsewhere = SEQUENCE(
      st_set(effect, operation == OP_STORE ? OTHER_STORE : effect_on_flag(free, operation)),
      free->use ? st_set(VAR_AT(free->use, access.address), use) : st_empty());
  if (use == UNUSED) return on_data;
  return effect_on_data(operation) ? st_if(is_watched(free, access.address), on_data, elsewhere)
                                   : elsewhere;
}

static const Expr *either(const Expr *operand, int first, int second) {
  return ex_or(ex_is(operand, first), ex_is(operand, second));
}

static const Stmt *acquire(const FreeClient *free, Access access, const Expr *location,
                           const Expr *at_gpu_scope) {
  const Expr *const from_anywhere =
      ex_and(at_gpu_scope, either(location, VALUE_NEW, VALUE_NEW_IN_BOTH));
  const Expr *const from_sibling = ex_and(either(location, VALUE_NEW_IN_CTA, VALUE_NEW_IN_BOTH),
                                          VAR_AT(free->releaser, access.cache));
  return st_if(ex_or(from_anywhere, from_sibling),
               SEQUENCE(REMARK("acquires {0} and synchronises: the latest store to {1} now happens "
                               "before this thread",
                               access.address,
                               ex_member(free->system->model->addresses, free->plan.watched)),
                        st_set(is_informed(free, access), true)),
               REMARK("acquires {0}, and learns of no new store", access.address));
}

static const Stmt *release(const FreeClient *free, Access access, const Expr *location,
                           const Expr *at_gpu_scope) {
  const Domain *const values = free->system->values;
  const Stmt *publish = st_set(location, VALUE_NEW);
  if (shares_caches(free)) {
    const Bound *const old = new_bound(free->system->model, "old", values);
    const Expr *const without_cta =
        ex_choice(either(ex_bound(old), VALUE_NEW, VALUE_NEW_IN_BOTH), ex_member(values, VALUE_NEW),
                  ex_member(values, VALUE_OLD));
    publish =
        SEQUENCE(st_when(ex_not(VAR_AT(free->releaser, access.cache)),
                         SEQUENCE(map_values(old, without_cta), set_releaser(free, access.cache))),
                 st_assign(location, ex_choice(at_gpu_scope, ex_member(values, VALUE_NEW_IN_BOTH),
                                               ex_member(values, VALUE_NEW_IN_CTA))));
  }
  return st_if(is_informed(free, access),
               SEQUENCE(REMARK("releases {0}, after the latest store to {1}", access.address,
                               ex_member(free->system->model->addresses, free->plan.watched)),
                        publish),
               SEQUENCE(REMARK("releases {0}, unaware of the latest store", access.address),
                        st_set(location, VALUE_OLD)));
}

static const Stmt *perform(const FreeClient *free, Access access, const Expr *location, bool hit) {
  (void)hit;
  const Expr *const effect = effect_of(free, access);
  const Expr *const at_gpu_scope =
      ex_binary(EXPR_LESS_EQUAL, effect, ex_member(effect->domain, RMW));
  const Expr *const updates = either(effect, RMW, RMW_CTA);
  return SEQUENCE(
      st_when(ex_is(effect, LOAD), checked_load(free, access, location)),
      st_when(ex_is(effect, STORE), SEQUENCE(REMARK("stores a new value to {0}", access.address),
                                             st_set(location, VALUE_NEW))),
      st_when(ex_is(effect, OTHER_STORE),
              SEQUENCE(REMARK("stores to {0}", access.address), st_set(location, VALUE_OLD))),
      st_when(ex_or(either(effect, ACQUIRE, ACQUIRE_CTA), updates),
              acquire(free, access, location, at_gpu_scope)),
      st_when(ex_or(either(effect, RELEASE, RELEASE_CTA), updates),
              release(free, access, location, at_gpu_scope)));
}

const Monitor ordering_monitor = {configure, declare, may_issue, issue, perform, inform_everyone};
