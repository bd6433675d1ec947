#include "litmus/run/client.h"

static const Expr *node_of(const LitmusClient *litmus, Access access) {
  return VAR_AT(litmus->node, access.cache, access.thread);
}

/* What a table says of the node at which a thread stands. `last` is a further index, or NULL. */
static const Expr *look_up(const LitmusClient *litmus, LitmusInput input, Access access,
                           const Expr *last) {
  return VAR_AT(litmus->inputs[input], access.cache, access.thread, node_of(litmus, access), last);
}

/* Locations are numbered line by line. */
static const Expr *location_number(const LitmusClient *litmus, Access access) {
  const Expr *const first =
      ex_binary(EXPR_MULTIPLY, access.address, ex_number(litmus->shape.size.words));
  return ex_binary(EXPR_ADD, first, access.word);
}

static const Expr *stage_of(const LitmusClient *litmus, Access access) {
  return look_up(litmus, INPUT_STAGE, access, NULL);
}

static const Expr *flag_of(const Var *var, Access access) {
  return VAR_AT(var, access.cache, access.thread);
}

static const Expr *at_most(const Expr *left, const Expr *right) {
  return ex_binary(EXPR_LESS_EQUAL, left, right);
}

static Access anyone(const LitmusClient *litmus) {
  return (Access){.cache = ex_bound(litmus->any_cache), .thread = ex_bound(litmus->any_thread)};
}

static Access any_sibling(const LitmusClient *litmus, const Expr *cache) {
  return (Access){.cache = cache, .thread = ex_bound(litmus->any_thread)};
}

static const Expr *for_everyone(const LitmusClient *litmus, const Expr *body) {
  return ex_forall(litmus->any_cache, ex_forall(litmus->any_thread, body));
}

static const Expr *all_code_has_run(const LitmusClient *litmus) {
  return for_everyone(litmus, ex_not(ex_is(stage_of(litmus, anyone(litmus)), STAGE_CODE)));
}

static const Expr *in_lockstep(const System *system, const Expr *cache) {
  const Expr *any = ex_bool(false);
  EACH (i, system->protocol->controllers.count) {
    const Controller *const controller = system->protocol->controllers.items[i];
    if (controller->lockstep && system->size->populations[i].threads > 1)
      any = ex_or(any, cache_is_of(system, cache, i));
  }
  return any;
}

static const Expr *between_rows(const LitmusClient *litmus, const Expr *cache) {
  const Access lane = any_sibling(litmus, cache);
  return ex_forall(litmus->any_thread, ex_and(ex_not(flag_of(litmus->active, lane)),
                                              thread_idle(litmus->system, cache, lane.thread)));
}

static Var *add_input(LitmusClient *litmus, const char *name, const Domain *domain,
                      const Domain *third, const Domain *fourth) {
  return add_var(litmus->model, (Var){.name = name,
                                      .domain = domain,
                                      .dimensions = {litmus->model->caches, litmus->system->threads,
                                                     third, fourth},
                                      .storage = STORAGE_INPUT,
                                      .role = ROLE_CLIENT});
}

static Var *add_own(Model *model, const char *name, const Domain *domain, Storage storage) {
  return add_var(model,
                 (Var){.name = name, .domain = domain, .storage = storage, .role = ROLE_CLIENT});
}

static void declare(Client *client, const System *system) {
  LitmusClient *const litmus = client->context;
  Model *const model = litmus->model = system->model;
  litmus->system = system;
  litmus->any_cache = new_bound(model, "other", model->caches);
  litmus->any_thread = new_bound(model, "sibling", system->threads);
  const Domain *const nodes = number_domain(litmus->shape.nodes);
  const Domain *const budgets = number_domain(ANY_DISTURBANCES + 1);
  const Domain *const barriers = number_domain(litmus->shape.barriers + 1);
  Var **const inputs = litmus->inputs;
  inputs[INPUT_DEED] = add_input(litmus, "deed", number_domain(NODE_DEEDS), nodes, NULL);
  inputs[INPUT_ADDRESS] = add_input(litmus, "location", model->locations, nodes, NULL);
  inputs[INPUT_STAGE] = add_input(litmus, "stage", number_domain(STAGE_COUNT), nodes, NULL);
  inputs[INPUT_ROW] = add_input(litmus, "row", number_domain(LAST_ROW + 1), nodes, NULL);
  inputs[INPUT_BARRIER] = add_input(litmus, "barrier", barriers, nodes, NULL);
  inputs[INPUT_NEXT] = add_input(litmus, "next", nodes, nodes, system->values);
  inputs[INPUT_WRITTEN] = add_input(litmus, "written", system->values, nodes, system->values);
  inputs[INPUT_FUTURE] = add_input(litmus, "future", &bool_domain, nodes, model->locations);
  inputs[INPUT_MEMBER] = add_input(litmus, "member", &bool_domain, barriers, NULL);
  inputs[INPUT_INITIAL] = add_var(model, (Var){.name = "initial",
                                               .domain = system->values,
                                               .dimensions = {model->locations},
                                               .storage = STORAGE_INPUT,
                                               .role = ROLE_CLIENT});
  inputs[INPUT_BUDGET] = add_own(model, "budget", budgets, STORAGE_INPUT);
  inputs[INPUT_ATOMIC] = add_own(model, "atomic", &bool_domain, STORAGE_INPUT);
  if (litmus->shape.is_paced) {
    inputs[INPUT_LEAD] = add_own(model, "lead", inputs[INPUT_ROW]->domain, STORAGE_INPUT);
    inputs[INPUT_RENEWS] = add_own(model, "renews", &bool_domain, STORAGE_INPUT);
  }
  litmus->node = add_thread_var(system, "node", nodes);
  litmus->warming = add_thread_var(system, "warming", &bool_domain);
  litmus->active = add_thread_var(system, "active", &bool_domain);
  litmus->spent = add_own(model, "spent", budgets, STORAGE_STATE);
  litmus->closing = add_own(model, "closing", &bool_domain, STORAGE_STATE);
  litmus->held = add_own(model, "held", system->values, STORAGE_TEMPORARY);
  litmus->garbage = add_check(model, add_property(model, "protocol"), (Place){0},
                              "{0} reads {2} from {1}, to which that was never written");
  litmus->beyond = add_check(model, PROPERTY_LIMIT, (Place){0},
                             "the program has more values or states than were tabulated");
}

static const Expr *all_have_ended(const LitmusClient *litmus) {
  return for_everyone(litmus, ex_is(stage_of(litmus, anyone(litmus)), STAGE_END));
}

/* Also after the last instruction, if final memory is still to be read. */
static const Expr *may_disturb(const LitmusClient *litmus) {
  return ALL_OF(
      ex_binary(EXPR_LESS, ex_var(litmus->spent, NULL), ex_var(litmus->inputs[INPUT_BUDGET], NULL)),
      ex_not(ex_var(litmus->closing, NULL)), ex_not(all_have_ended(litmus)));
}

static const Stmt *count_disturbance(const LitmusClient *litmus) {
  const Expr *const spent = ex_var(litmus->spent, NULL);
  return st_when(ex_not(ex_is(ex_var(litmus->inputs[INPUT_BUDGET], NULL), ANY_DISTURBANCES)),
                 st_assign(spent, ex_binary(EXPR_ADD, spent, ex_number(1))));
}

static const Expr *is_joining(const LitmusClient *litmus, Access access) {
  if (!may_need_join(litmus->system->protocol)) return ex_bool(false);
  const Expr *const stage = stage_of(litmus, access);
  return ex_and(at_most(ex_number(STAGE_JOIN), stage), at_most(stage, ex_number(STAGE_READ - 1)));
}

/* The store of a join is no part of a wavefront's row. */
static const Expr *has_turn(const LitmusClient *litmus, Access access) {
  const Expr *const stage = stage_of(litmus, access);
  const Expr *const earliest =
      for_everyone(litmus, at_most(stage, stage_of(litmus, anyone(litmus))));
  const Expr *const in_row =
      ex_or(ex_not(in_lockstep(litmus->system, access.cache)), flag_of(litmus->active, access));
  return ex_and(ex_or(in_row, is_joining(litmus, access)),
                ex_or(ex_is(stage, STAGE_CODE), ex_and(ex_var(litmus->closing, NULL), earliest)));
}

static const Expr *comes_next(const LitmusClient *litmus, Access access, Operation operation) {
  return ALL_OF(ex_is(look_up(litmus, INPUT_DEED, access, NULL), (int)operation),
                access.address ? ex_equal(look_up(litmus, INPUT_ADDRESS, access, NULL),
                                          location_number(litmus, access))
                               : ex_bool(true),
                has_turn(litmus, access));
}

static const Expr *may_warm(const LitmusClient *litmus, Access access) {
  const System *const system = litmus->system;
  return ALL_OF(
      ex_not(line_has_right(system, access.cache, access.address, RIGHT_READ)),
      ex_exists(litmus->any_thread, look_up(litmus, INPUT_FUTURE, any_sibling(litmus, access.cache),
                                            location_number(litmus, access))),
      may_disturb(litmus),
      ex_or(ex_not(in_lockstep(system, access.cache)), between_rows(litmus, access.cache)));
}

static const Expr *may_issue(Client *client, Access access, Operation operation) {
  const LitmusClient *const litmus = client->context;
  return ex_or(comes_next(litmus, access, operation),
               operation == OP_LOAD ? may_warm(litmus, access) : ex_bool(false));
}

static const Stmt *issue(Client *client, Access access, Operation operation) {
  const LitmusClient *const litmus = client->context;
  const Stmt *const in_program = SEQUENCE(
      st_when(in_lockstep(litmus->system, access.cache),
              st_set(flag_of(litmus->active, access), false)),
      st_when(litmus->shape.is_paced ? ex_var(litmus->inputs[INPUT_RENEWS], NULL) : ex_bool(false),
              st_set(ex_var(litmus->spent, NULL), 0)),
      st_when(ex_and(ex_bool(access.address), is_joining(litmus, access)),
              REMARK("only to order the final reads after {0}'s stores", access.cache)));
  if (operation != OP_LOAD) return in_program;
  const Expr *const put_off = flag_of(litmus->warming, access);
  return st_if(ex_and(ex_not(put_off), comes_next(litmus, access, operation)), in_program,
               SEQUENCE(st_set(flag_of(litmus->warming, access), true), count_disturbance(litmus),
                        REMARK("only to warm {0}", access.cache)));
}

static const Stmt *advance(const LitmusClient *litmus, Access access, const Expr *value) {
  const Expr *const next = look_up(litmus, INPUT_NEXT, access, value);
  return SEQUENCE(st_when(ex_is(next, NODE_BEYOND), st_fail(litmus->beyond, OPERANDS(NULL))),
                  st_assign(node_of(litmus, access), next));
}

static const Expr *deed_among(const LitmusClient *litmus, Access access, Mask operations) {
  bool members[NODE_DEEDS] = {0};
  EACH (i, OPERATION_COUNT) members[i] = HAS(operations & litmus->system->protocol->operations, i);
  return ex_among(look_up(litmus, INPUT_DEED, access, NULL), members);
}

static const Stmt *perform(Client *client, Access access, const Expr *location, bool hit) {
  (void)hit;
  const LitmusClient *const litmus = client->context;
  const Expr *const none = ex_member(litmus->system->values, 0);
  const Expr *const held = ex_var(litmus->held, NULL);
  const Stmt *const garbage = st_fail(
      litmus->garbage, OPERANDS(access.cache, location_of(litmus->system, access), location));
  const Expr *const written = look_up(litmus, INPUT_WRITTEN, access, held);
  const Stmt *const read = SEQUENCE(
      st_when(ex_is(look_up(litmus, INPUT_NEXT, access, location), NODE_GARBAGE), garbage),
      st_assign(held, location),
      REMARK("{0} reads {1}={2}", access.cache, location_of(litmus->system, access), location));
  const Stmt *const write =
      SEQUENCE(st_assign(location, written), REMARK("{0} writes {1}={2}", access.cache,
                                                    location_of(litmus->system, access), location));
  const Stmt *const in_program =
      SEQUENCE(st_if(deed_among(litmus, access, READS | RMWS), read, st_assign(held, none)),
               st_when(ex_not(ex_is(written, 0)), write), advance(litmus, access, held));
  return st_if(flag_of(litmus->warming, access),
               SEQUENCE(st_when(ex_is(location, 0), garbage),
                        st_set(flag_of(litmus->warming, access), false)),
               in_program);
}

static const Stmt *refuse(Client *client, Access access) {
  const LitmusClient *const litmus = client->context;
  return advance(litmus, access, ex_member(litmus->system->values, 1));
}

static const Stmt *retire(Client *client, Access access) {
  const LitmusClient *const litmus = client->context;
  return access.address ? st_empty()
                        : advance(litmus, access, ex_member(litmus->system->values, 0));
}

static const Expr *may_volunteer(Client *client, const Expr *cache, const Expr *address,
                                 int event) {
  (void)cache, (void)address, (void)event;
  return may_disturb(client->context);
}

static const Stmt *volunteer(Client *client, const Expr *cache, const Expr *address, int event) {
  (void)cache, (void)address, (void)event;
  return count_disturbance(client->context);
}

static const Expr *initial_value(Client *client, Access where) {
  const LitmusClient *const litmus = client->context;
  return VAR_AT(litmus->inputs[INPUT_INITIAL], location_number(litmus, where));
}

static const Expr *keeps_pace(const LitmusClient *litmus, Access access) {
  const Expr *const limit = ex_binary(EXPR_ADD, look_up(litmus, INPUT_ROW, anyone(litmus), NULL),
                                      ex_var(litmus->inputs[INPUT_LEAD], NULL));
  return for_everyone(litmus, at_most(look_up(litmus, INPUT_ROW, access, NULL), limit));
}

/* Where a thread's next access is a load, the rule that issues a Load of that line runs it. A twin
   of each such rule puts it off and warms the line, so that it can then hit a stale copy.
   A thread may warm lines however far ahead it is. */
static void add_warming_and_pace(const LitmusClient *litmus) {
  Model *const model = litmus->model;
  const char *const load = litmus->system->protocol->events.items[OP_LOAD].name;
  const int count = model->rules.count;
  EACH (i, count) {
    Rule twin = model->rules.items[i];
    if (twin.kind != RULE_ISSUE) continue;
    const bool loads = equal(twin.event, load);
    const Expr *const word = litmus->system->word ? ex_bound(litmus->system->word) : ex_number(0);
    const Access access = {.cache = ex_bound(twin.cache),
                           .word = word,
                           .thread = ex_bound(twin.thread),
                           .address = loads ? ex_bound(twin.address) : NULL};
    if (litmus->shape.is_paced) {
      const Expr *const warms =
          loads ? ex_not(comes_next(litmus, access, OP_LOAD)) : ex_bool(false);
      model->rules.items[i].guard = ex_and(twin.guard, ex_or(warms, keeps_pace(litmus, access)));
    }
    if (!loads) continue;
    twin.name = format("%s, to warm the line first", twin.name);
    twin.guard = ALL_OF(twin.guard, comes_next(litmus, access, OP_LOAD), may_warm(litmus, access));
    twin.body = SEQUENCE(st_set(flag_of(litmus->warming, access), true), twin.body);
    add_rule(model, twin);
  }
}

/* A wavefront that has ended a row starts the earliest row at which any of its lanes stands. */
static void add_row_rule(LitmusClient *litmus) {
  const System *const system = litmus->system;
  const Access lane = {.cache = ex_bound(system->cache), .thread = ex_bound(system->thread)};
  const Access other = any_sibling(litmus, lane.cache);
  const Expr *const has_work =
      ex_and(ex_not(ex_is(stage_of(litmus, lane), STAGE_END)), ex_not(is_joining(litmus, lane)));
  const Expr *const due = ex_and(
      has_work, ex_or(ex_is(stage_of(litmus, lane), STAGE_CODE), ex_var(litmus->closing, NULL)));
  const Expr *const earliest =
      ex_forall(litmus->any_thread, at_most(look_up(litmus, INPUT_ROW, lane, NULL),
                                            look_up(litmus, INPUT_ROW, other, NULL)));
  add_rule(litmus->model,
           (Rule){.kind = RULE_CLIENT,
                  .voluntary = true,
                  .name = "a wavefront starts its next row",
                  .parameters = {system->cache},
                  .guard = ALL_OF(in_lockstep(system, lane.cache), between_rows(litmus, lane.cache),
                                  ex_exists(system->thread, due)),
                  .body = st_for(system->thread,
                                 st_assign(flag_of(litmus->active, lane), ex_and(due, earliest)))});
}

static void add_barrier_rule(LitmusClient *litmus) {
  const Bound *const barrier =
      new_bound(litmus->model, "barrier", litmus->inputs[INPUT_BARRIER]->domain);
  const Access member = anyone(litmus);
  const Expr *const waits =
      ex_equal(look_up(litmus, INPUT_BARRIER, member, NULL), ex_bound(barrier));
  const Expr *const awaited =
      ex_and(VAR_AT(litmus->inputs[INPUT_MEMBER], member.cache, member.thread, ex_bound(barrier)),
             ex_is(stage_of(litmus, member), STAGE_CODE));
  /* A barrier lies outside memory, so SC alone does not make a fence wait for buffered stores. */
  const Expr *const drained =
      promises_sc(litmus->system->protocol) ? ex_not(litmus->system->working) : ex_bool(true);
  const Stmt *const passes =
      SEQUENCE(st_set(flag_of(litmus->active, member), false),
               advance(litmus, member, ex_member(litmus->system->values, 0)));
  add_rule(
      litmus->model,
      (Rule){.kind = RULE_CLIENT,
             .voluntary = true,
             .name = "threads pass a barrier",
             .parameters = {barrier},
             .guard = ALL_OF(
                 ex_not(ex_is(ex_bound(barrier), 0)), drained,
                 ex_not(for_everyone(litmus, ex_not(waits))),
                 for_everyone(litmus, ex_or(ex_not(awaited),
                                            ex_and(waits, thread_idle(litmus->system, member.cache,
                                                                      member.thread))))),
             .body =
                 st_for(litmus->any_cache, st_for(litmus->any_thread, st_when(waits, passes)))});
}

/* The same guard, with those of its conjuncts that are also `first`'s at the start. */
static const Expr *reordered(const Expr *guard, const Expr *first) {
  Exprs conjuncts = {0}, wanted = {0};
  add_conjuncts(&conjuncts, guard);
  add_conjuncts(&wanted, first);
  const Expr *front = ex_bool(true), *back = ex_bool(true);
  EACH (i, conjuncts.count) {
    bool is_wanted = false;
    EACH (k, wanted.count) is_wanted |= expr_equal(conjuncts.items[i], wanted.items[k]);
    const Expr **const part = is_wanted ? &front : &back;
    *part = ex_and(*part, conjuncts.items[i]);
  }
  return ex_and(front, back);
}

/* Both tests here are long. At the start of the guards, the C back end emits each just once. */
static void restrict_voluntary_rules(const LitmusClient *litmus) {
  const System *const system = litmus->system;
  /* Each store of a join waits until the one before has drained. */
  const Expr *const one_at_a_time =
      ex_or(ex_var(litmus->inputs[INPUT_ATOMIC], NULL),
            ex_and(ex_var(litmus->closing, NULL),
                   ex_not(for_everyone(litmus, ex_not(is_joining(litmus, anyone(litmus)))))));
  const Expr *const may_start = ex_or(ex_not(one_at_a_time), ex_not(system->working));
  const Expr *const turn = has_turn(
      litmus, (Access){.cache = ex_bound(system->cache), .thread = ex_bound(system->thread)});
  EACH (i, litmus->model->rules.count) {
    Rule *const rule = &litmus->model->rules.items[i];
    if (rule->voluntary) rule->guard = ex_and(may_start, reordered(rule->guard, turn));
  }
}

static void finish(Client *client) {
  LitmusClient *const litmus = client->context;
  Model *const model = litmus->model;
  const Expr *const quiet = ex_not(litmus->system->working);
  const Expr *const closing = ex_var(litmus->closing, NULL);
  add_warming_and_pace(litmus);
  restrict_voluntary_rules(litmus);
  model->marked = all_have_ended(litmus);
  add_row_rule(litmus);
  if (litmus->shape.barriers) add_barrier_rule(litmus);
  add_rule(model,
           (Rule){.kind = RULE_CLIENT,
                  .voluntary = true,
                  .name = "all threads have ended, and final memory is read",
                  .guard = ALL_OF(ex_not(closing), all_code_has_run(litmus), ex_not(model->marked),
                                  quiet),
                  .body = SEQUENCE(st_set(closing, true), st_set(ex_var(litmus->spent, NULL), 0))});
  model->initial = SEQUENCE(
      model->initial,
      st_for(litmus->any_cache,
             st_for(litmus->any_thread, st_set(node_of(litmus, anyone(litmus)), NODE_START))));
}

LitmusClient *lower_litmus(const Protocol *protocol, const LitmusShape *shape,
                           Diagnostics *diagnostics) {
  LitmusClient *const litmus = NEW_WITH(LitmusClient, .shape = *shape,
                                        .value_names = NEW_ARRAY(const char *, shape->values));
  EACH (i, shape->values) litmus->value_names[i] = i ? format("value %d", i) : "no value";
  litmus->client = (Client){.context = litmus,
                            .value_count = shape->values,
                            .value_names = litmus->value_names,
                            .distinguishes_caches = true,
                            .distinguishes_addresses = true,
                            .declare = declare,
                            .may_issue = may_issue,
                            .issue = issue,
                            .perform = perform,
                            .refuse = refuse,
                            .retire = retire,
                            .may_volunteer = may_volunteer,
                            .volunteer = volunteer,
                            .initial_value = initial_value,
                            .finish = finish};
  LoweringOptions options = {0};
  PUSH(options.properties, "deadlock");
  return lower(protocol, &litmus->shape.size, &litmus->client, options, diagnostics) ? litmus
                                                                                     : NULL;
}
