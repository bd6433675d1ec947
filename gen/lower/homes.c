/* Homes with several instances. Each instance becomes a controller of its own, with the same cells,
   so the rest of the lowering has only plain homes. What is left is the meaning of a home's name:

       BANKS(dir, 2)     send(dir, Get)   goes to dir[0] for the addresses A, C..., else to dir[1]
       GROUPS(l2, 2)     send(l2, Get)    goes to the l2 of the sender's group

   A cache's group is a variable that never changes, so it moves with the cache under symmetry. */
#include "gen/lower/lowering.h"

#include <string.h>

static Controller *instance_of(const Controller *home, int instance, int index) {
  Controller *const copy = arena_copy(home, sizeof *home);
  copy->name = format("%s[%d]", home->name, instance);
  copy->instance = instance;
  copy->index = index;
  return copy;
}

static int instance_count(const Lowering *lowering, const Controller *home) {
  return home_instances(lowering->system.protocol, lowering->system.size, home);
}

static void check_count(Lowering *lowering, const Controller *home, int controllers) {
  const int groups = size_groups(lowering->system.protocol, lowering->system.size);
  const int count = bounded_value(lowering, home->copies, 1, MAX_CONTROLLERS - controllers + 1);
  if (home->division == BY_GROUP && count != groups)
    lowering_error(lowering, home->copies->span, "give every GROUPS the same number",
                   format("there are %d groups of caches, and this number is %d", groups, count));
}

void divide_homes(Lowering *lowering) {
  System *const system = &lowering->system;
  const Protocol *const declared = system->protocol;
  Protocol *const divided = arena_copy(declared, sizeof *declared);
  divided->controllers.count = divided->controllers.capacity = 0;
  divided->controllers.items = NULL;
  EACH (i, declared->controllers.count) PUSH(divided->controllers, declared->controllers.items[i]);
  EACH (i, declared->controllers.count) {
    const Controller *const home = declared->controllers.items[i];
    if (!home->copies) continue;
    check_count(lowering, home, divided->controllers.count);
    const int count = instance_count(lowering, home);
    if (count == 1) continue;
    divided->controllers.items[i] = instance_of(home, 0, i);
    for (int instance = 1; instance < count; instance++) {
      Controller *const copy = instance_of(home, instance, divided->controllers.count);
      PUSH(divided->controllers, copy);
    }
    if (home->division == BY_ADDRESS)
      system->model->addresses->symmetric = false;
    else
      uncover(lowering, home->copies->span, "the caches are in several groups");
  }
  Size *const size = arena_copy(system->size, sizeof *size);
  size->populations = NEW_ARRAY(Population, divided->controllers.count);
  memcpy(size->populations, system->size->populations,
         (size_t)declared->controllers.count * sizeof *size->populations);
  system->protocol = divided;
  system->size = size;
  if (size_groups(declared, size) > 1)
    lowering->group =
        add_var(system->model, (Var){.name = "group",
                                     .domain = number_domain(size_groups(declared, size)),
                                     .dimensions = {system->model->caches},
                                     .role = ROLE_CLIENT});
}

/* Counts through the caches, since a member of a symmetric domain has no number. */
const Stmt *assign_groups(Lowering *lowering) {
  const System *const system = &lowering->system;
  if (!lowering->group || system->model->caches->unbounded) return st_empty();
  const Var counter = {
      .name = "dealt", .domain = number_domain(MAX_CACHES + 1), .storage = STORAGE_TEMPORARY};
  const Expr *const dealt = ex_var(add_var(system->model, counter), NULL);
  const int *const given = system->size->groups;
  Stmts each = {0};
  EACH (i, system->model->caches->size)
    PUSH(each,
         st_when(ex_is(dealt, i), st_set(VAR_AT(lowering->group, ex_bound(system->cache)),
                                         given ? given[i] : i % lowering->group->domain->size)));
  PUSH(each, st_increment(dealt));
  return SEQUENCE(st_set(dealt, 0), st_for(system->cache, st_block(&each)));
}

const Expr *in_same_group(const System *system, const Expr *cache, const Expr *other) {
  const Var *const group = system->lowering->group;
  return group ? ex_equal(VAR_AT(group, cache), VAR_AT(group, other)) : ex_bool(true);
}

bool is_bank(const Controller *controller) {
  return controller != controller->declared && controller->division == BY_ADDRESS;
}

const Expr *has_line(const Lowering *lowering, const Site *site) {
  const Controller *const home = site->controller;
  if (!is_bank(home)) return ex_bool(true);
  return ex_equal(ex_binary(EXPR_REMAINDER, site->line, ex_number(instance_count(lowering, home))),
                  ex_number(home->instance));
}

static const Expr *serves(Lowering *lowering, const Site *site, const Controller *home,
                          const Node *name) {
  if (home == home->declared) return ex_bool(true);
  if (home->division == BY_ADDRESS && site->line)
    return has_line(lowering, &(Site){.controller = home, .line = site->line});
  const bool is_in_group = site->controller && site->controller->division == BY_GROUP;
  if (home->division == BY_GROUP && !is_in_group && nearest_cache(site))
    return ex_is(VAR_AT(lowering->group, nearest_cache(site)), home->instance);
  if (home->division != BY_GROUP || !is_in_group)
    lowering_error(lowering, name->place,
                   home->division == BY_GROUP ? "answer its sender or requester"
                                              : "name it at a line",
                   format("'%s' has several instances, and none is meant here", name->text));
  return ex_bool(site->controller->instance == home->instance);
}

Value named_home(Lowering *lowering, const Site *site, const Node *name) {
  const Protocol *const protocol = lowering->system.protocol;
  Value value = zero_value(TYPE_CACHE);
  EACH (i, protocol->controllers.count)
    if (protocol->controllers.items[i]->declared == name->symbol->controller)
      value = with_home(value, i, serves(lowering, site, protocol->controllers.items[i], name));
  return value;
}
