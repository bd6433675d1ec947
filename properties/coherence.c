/* The monitor for swmr and data-value. A value is one bit: whether it is that of the latest store
   to the watched address.

   Why one bit is enough: let every store write a value of its own, and map that value to "new" if
   it is the latest store's to the watched address, and to "old" otherwise. A protocol can only copy
   values, so the mapped run is a run of this model, step for step, and a read returns a wrong value
   in one just when it returns "old" in the other. That needs every write to leave its mark:

       Store A    frame = new
       Store B    frame = old    a protocol that gives both addresses one frame
       Load A     reads old      is caught here */
#include "properties/free_client.h"

enum { NO_EFFECT, READ, WRITE, UPDATE, EFFECT_COUNT };

static void configure(FreeClient *free) {
  static const char *const names[] = {"old", "new"};
  free->client.value_count = checks(free, "data-value") ? COUNT_OF(names) : 1;
  free->client.value_names = names;
}

static void declare(FreeClient *free) {
  static const char *const names[EFFECT_COUNT] = {"none", "read", "write", "update"};
  free->effect =
      add_thread_var(free->system, "effect", names_domain("effect", EFFECT_COUNT, names));
}

static const Expr *may_issue(const FreeClient *free, Access access, Operation operation) {
  (void)free, (void)access, (void)operation;
  return ex_bool(true);
}

static const Stmt *issue(const FreeClient *free, Access access, Operation operation) {
  const int effect = HAS(READS, operation) ? READ : HAS(WRITES, operation) ? WRITE : UPDATE;
  const Stmt *const note = st_set(effect_of(free, access), effect);
  if (!watches_address(&free->plan)) return note;
  const bool marks = effect != READ && !free->plan.ignores_other_writes;
  return st_if(is_watched(free, access), note,
               marks ? st_set(effect_of(free, access), WRITE) : st_empty());
}

/* swmr judges by rights, so it means nothing if a state does more than its rights allow. */
static const Stmt *check_right(const FreeClient *free, Access access, Right right, bool hit) {
  if (!hit || !checks(free, "swmr")) return st_empty();
  const char *const text = right == RIGHT_READ
                               ? "{0} reads {1} in a state without the right Read; see RIGHTS"
                               : "{0} writes {1} in a state without the right Write; see RIGHTS";
  return st_when(ex_not(line_has_right(free->system, access.cache, access.address, right)),
                 violation(free, "swmr", text, access, NULL));
}

static const Stmt *read_value(const FreeClient *free, Access access, const Expr *location) {
  if (!checks(free, "data-value")) return REMARK("reads {0}", location_of(free->system, access));
  return SEQUENCE(
      VALUE_REMARK("reads the {1} value of {0}", location_of(free->system, access), location),
      st_when(ex_is(location, VALUE_OLD),
              violation(free, "data-value",
                        "{0} reads an old value of {1}, not that of the latest store", access,
                        NULL)));
}

static const Stmt *outdate_values(const FreeClient *free) {
  static const Bound unused = {.name = "old"};
  return map_values(&unused, ex_member(free->system->values, VALUE_OLD));
}

static const Stmt *write_value(const FreeClient *free, Access access, const Expr *location) {
  const Bound *const other = new_bound(free->system->model, "other", free->system->model->caches);
  const Expr *const can_read =
      ex_and(ex_differ(ex_bound(other), access.cache),
             line_has_right(free->system, ex_bound(other), access.address, RIGHT_READ));
  Stmts stmts = {0};
  PUSH(stmts, VALUE_REMARK("writes a new value to {0}", location_of(free->system, access)));
  if (checks(free, "swmr"))
    PUSH(stmts,
         st_for(other,
                st_when(can_read, violation(free, "swmr",
                                            "{0} writes {1} while {2} can still read the old value",
                                            access, ex_bound(other)))));
  if (checks(free, "data-value"))
    PUSH(stmts, SEQUENCE(outdate_values(free), st_set(location, VALUE_NEW)));
  return st_block(&stmts);
}

static const Stmt *perform_watched(const FreeClient *free, Access access, const Expr *location,
                                   bool hit) {
  const Expr *const effect = effect_of(free, access);
  return SEQUENCE(st_when(ex_or(ex_is(effect, READ), ex_is(effect, UPDATE)),
                          SEQUENCE(check_right(free, access, RIGHT_READ, hit),
                                   read_value(free, access, location))),
                  st_when(ex_or(ex_is(effect, WRITE), ex_is(effect, UPDATE)),
                          SEQUENCE(check_right(free, access, RIGHT_WRITE, hit),
                                   write_value(free, access, location))));
}

static const Stmt *perform(const FreeClient *free, Access access, const Expr *location, bool hit) {
  const Stmt *const watched = perform_watched(free, access, location, hit);
  if (!watches_address(&free->plan) || free->plan.ignores_other_writes ||
      free->system->model->locations->size == 1)
    return watched;
  return st_if(is_watched(free, access), watched,
               st_when(ex_is(effect_of(free, access), WRITE),
                       SEQUENCE(REMARK("writes to {0}", location_of(free->system, access)),
                                st_set(location, VALUE_OLD))));
}

const Monitor coherence_monitor = {.configure = configure,
                                   .declare = declare,
                                   .may_issue = may_issue,
                                   .issue = issue,
                                   .perform = perform};
