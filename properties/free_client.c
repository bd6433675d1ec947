#include "properties/free_client.h"

static const Monitor *monitor_of(const FreeClient *free) {
  if (free->plan.monitor == MONITOR_ORDERING) return &ordering_monitor;
  return free->plan.monitor == MONITOR_COHERENCE ? &coherence_monitor : NULL;
}

bool watches_address(const SearchPlan *plan) {
  return index_of(&plan->properties, "data-value") >= 0 || plan->monitor == MONITOR_ORDERING;
}

bool checks(const FreeClient *free, const char *property) {
  return index_of(&free->plan.properties, property) >= 0;
}

const Expr *is_watched(const FreeClient *free, Access access) {
  return ex_and(ex_is(access.address, free->plan.watched), ex_is(access.word, 0));
}

const Expr *effect_of(const FreeClient *free, Access access) {
  return VAR_AT(free->effect, access.cache, access.thread);
}

const Stmt *violation(const FreeClient *free, const char *property, const char *text, Access access,
                      const Expr *extra) {
  Model *const model = free->system->model;
  return st_fail(add_check(model, add_property(model, property), (Place){0}, text),
                 OPERANDS(access.cache, location_of(free->system, access), extra));
}

static const Expr *in_lockstep(const System *system, const Expr *cache) {
  const Expr *any = ex_bool(false);
  if (system->threads->size == 1) return any;
  const Description *const description = system->model->description;
  EACH (i, description->controllers.count)
    if (description->controllers.items[i].lockstep) any = ex_or(any, cache_is_of(system, cache, i));
  return any;
}

static void declare(Client *client, const System *system) {
  FreeClient *const free = client->context;
  free->system = system;
  const int operations =
      free->description->operations & SYSTEM_SCOPE ? OPERATION_COUNT : OP_ACQUIRE_SYS;
  /* Operations are numbered from 1 here; 0 is between instructions. */
  free->instruction = add_var(system->model, (Var){.name = "instruction",
                                                   .domain = number_domain(operations + 1),
                                                   .dimensions = {system->model->caches},
                                                   .role = ROLE_CLIENT});
  free->took_part = add_thread_var(free->system, "took_part", &bool_domain);
  EACH (i, free->plan.properties.count) add_property(system->model, free->plan.properties.items[i]);
  if (monitor_of(free)) monitor_of(free)->declare(free);
}

static bool lanes_treat_alike(const Description *description, Operation first, Operation second) {
  EACH_REF (const ControllerInfo *, kind, description->controllers)
    if (kind->lockstep && !treated_alike(description, kind, first, second)) return false;
  return true;
}

/* Operations that no cell and no monitor can tell apart share a number. */
static int instruction_number(const FreeClient *free, Operation operation) {
  if (monitor_of(free) || operation == OP_STORE_CONDITIONAL) return (int)operation + 1;

  EACH (other, (int)operation)
    if (lanes_treat_alike(free->description, (Operation)other, operation)) return other + 1;
  return (int)operation + 1;
}

/* While a lane waits, each of the others may join its instruction once. */
static const Expr *may_issue(Client *client, Access access, Operation operation) {
  const FreeClient *const free = client->context;
  const Expr *const instruction = VAR_AT(free->instruction, access.cache);
  const Expr *const joins = ex_and(ex_is(instruction, instruction_number(free, operation)),
                                   ex_not(VAR_AT(free->took_part, access.cache, access.thread)));
  const Expr *const in_step =
      ex_or(ex_not(in_lockstep(free->system, access.cache)), ex_or(ex_is(instruction, 0), joins));
  return monitor_of(free) && access.address
             ? ex_and(in_step, monitor_of(free)->may_issue(free, access, operation))
             : in_step;
}

static const Stmt *issue(Client *client, Access access, Operation operation) {
  const FreeClient *const free = client->context;
  const Stmt *const joins =
      SEQUENCE(st_set(VAR_AT(free->instruction, access.cache), instruction_number(free, operation)),
               st_set(VAR_AT(free->took_part, access.cache, access.thread), true));
  return SEQUENCE(st_when(in_lockstep(free->system, access.cache), joins),
                  monitor_of(free) && access.address
                      ? monitor_of(free)->issue(free, access, operation)
                      : st_empty());
}

static const Stmt *forget_effect(Client *client, Access access) {
  const FreeClient *const free = client->context;
  return free->effect ? st_set(effect_of(free, access), 0) : st_empty();
}

static const Stmt *perform(Client *client, Access access, const Expr *location, bool hit) {
  const FreeClient *const free = client->context;
  if (!monitor_of(free)) return REMARK("performs {0}'s operation", access.cache);
  return SEQUENCE(monitor_of(free)->perform(free, access, location, hit),
                  forget_effect(client, access));
}

static const Stmt *refuse(Client *client, Access access) {
  const FreeClient *const free = client->context;
  const Monitor *const monitor = monitor_of(free);
  return SEQUENCE(monitor && monitor->refuse ? monitor->refuse(free, access) : st_empty(),
                  forget_effect(client, access));
}

static const Stmt *retire(Client *client, Access access) {
  const FreeClient *const free = client->context;
  const System *const system = free->system;
  const Bound *const lane = new_bound(system->model, "lane", system->threads);
  const Expr *const ends =
      ex_and(in_lockstep(system, access.cache),
             ex_forall(lane, thread_idle(system, access.cache, ex_bound(lane))));
  return st_when(
      ends,
      SEQUENCE(st_set(VAR_AT(free->instruction, access.cache), 0),
               st_for(lane, st_set(VAR_AT(free->took_part, access.cache, ex_bound(lane)), false))));
}

static const Expr *initial_value(Client *client, Access where) {
  const FreeClient *const free = client->context;
  const Expr *const old = ex_member(free->system->values, VALUE_OLD);
  return watches_address(&free->plan)
             ? ex_choice(is_watched(free, where), ex_member(free->system->values, VALUE_NEW), old)
             : old;
}

static void add_single_owner(const System *system) {
  Model *const model = system->model;
  const Expr *const owners = ex_quantify(
      EXPR_COUNT, system->cache,
      line_has_right(system, ex_bound(system->cache), ex_bound(system->address), RIGHT_OWN));
  const Check *const check = add_check(model, add_property(model, "single-owner"), (Place){0},
                                       "two caches own {0} at once");
  PUSH(model->invariants, (Invariant){.condition = ex_at_most(owners, ex_number(1)),
                                      .parameter = system->address,
                                      .check = check});
}

static void finish(Client *client) {
  const FreeClient *const free = client->context;
  free->system->model->watched_address = free->plan.watched;
  if (checks(free, "single-owner")) add_single_owner(free->system);
  if (monitor_of(free) && monitor_of(free)->finish) monitor_of(free)->finish(free);
}

Client *free_client(const Description *description, const SearchPlan *plan) {
  FreeClient *const free = NEW_WITH(FreeClient, .plan = *plan, .description = description);
  free->client = (Client){.context = free,
                          .value_count = 1,
                          .distinguishes_addresses = watches_address(plan),
                          .forgets_operations = !monitor_of(free),
                          .declare = declare,
                          .may_issue = may_issue,
                          .issue = issue,
                          .perform = perform,
                          .refuse = refuse,
                          .retire = retire,
                          .initial_value = initial_value,
                          .finish = finish};
  if (monitor_of(free)) monitor_of(free)->configure(free);
  return &free->client;
}
