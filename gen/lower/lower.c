/* The lowering from start to end, and what it offers its client. */
#include "gen/lower/lowering.h"
#include "gen/model/validate.h"

#include "base/stop.h"

void lowering_error(Lowering *lowering, Place place, const char *remedy, const char *message) {
  diagnose(lowering->diagnostics, place, remedy, "%s", message);
  longjmp(lowering->failure, 1);
}

void corrected(const Lowering *lowering, int revision, const char *construct) {
  note_correction(&lowering->system.model->correction, revision, construct);
}

int fixed_number(Lowering *lowering, const Node *node) {
  const System *const system = &lowering->system;
  const Node *const name = unbounded_name(system->protocol, system->size, node);
  if (name)
    uncover(lowering, name->place,
            format("'%s' is used as a number, and it has no bound", name->text));
  return fixed_value(system->protocol, system->size, node);
}

int bounded_value(Lowering *lowering, const Node *node, int least, int most) {
  const int value = fixed_number(lowering, node);
  if (value < least || value > most)
    lowering_error(lowering, node->span, format("keep it from %d to %d", least, most),
                   format("at this size, this number is %d", value));
  return value;
}

const Stmt *protocol_failure(Lowering *lowering, const Site *site, Place place, const char *text,
                             const Expr *extra) {
  return st_fail(add_check(lowering->system.model, PROPERTY_PROTOCOL, place, text),
                 OPERANDS(site->cache ? site->cache : ex_number(0),
                          site->line ? site->line : ex_number(0), extra));
}

const Expr *cache_is_of(const System *system, const Expr *cache, int controller) {
  const Var *const kind = system->lowering->kind;
  if (!system->size->populations[controller].count) return ex_bool(false);
  return kind ? ex_is(VAR_AT(kind, cache), controller) : ex_bool(true);
}

const Expr *cache_is(const System *system, const Expr *cache, const Controller *controller) {
  return cache_is_of(system, cache, controller->index);
}

const Expr *thread_exists(const System *system, const Expr *cache, const Expr *thread) {
  const Expr *exists = ex_bool(true);
  EACH (i, system->protocol->controllers.count) {
    const Expr *const within = ex_less(thread, ex_number(system->size->populations[i].threads));
    exists = ex_and(
        exists,
        ex_or(ex_not(cache_is(system, cache, system->protocol->controllers.items[i])), within));
  }
  return exists;
}

const Expr *thread_idle(const System *system, const Expr *cache, const Expr *thread) {
  const Lowering *const lowering = system->lowering;
  const Expr *idle =
      ex_forall(lowering->any_line,
                ex_is(VAR_AT(lowering->pending, cache, thread, ex_bound(lowering->any_line)), 0));
  EACH (i, system->protocol->controllers.count)
    if (lowering->controllers[i].fences.var)
      idle = ex_and(idle, ex_is(VAR_AT(lowering->controllers[i].fences.var, cache, thread), 0));
  return idle;
}

const Expr *line_has_right(const System *system, const Expr *cache, const Expr *address,
                           Right right) {
  const Expr *has = ex_bool(false);
  EACH_ITEM (const Controller *, controller, system->protocol->controllers) {
    const Site site = {.controller = controller, .cache = cache, .line = address};
    if (site.controller->is_cache)
      has =
          ex_or(has, ex_and(cache_is(system, cache, site.controller),
                            state_among(system->lowering, &site, site.controller->rights[right])));
  }
  return has;
}

const Stmt *map_values(const Bound *old, const Expr *mapped) {
  return NEW_WITH(Stmt, .kind = STMT_MAP_VALUES, .bound = old, .value = mapped);
}

typedef struct {
  Model *model;
  VarList temporaries; /* Those of this rule, and its inputs. */
  bool maps;
  const Stmt **mappings; /* The last one for each variable, to share among rules. */
  const Stmt **origins;
} Expansion;

static const Stmt *mapping(Model *model, const Var *var, const Stmt *map) {
  const Bound *bounds[MAX_RANK];
  const Expr *const element = any_element(model, var, bounds);
  return st_for_all(var->rank, bounds,
                    st_assign(element, ex_substitute(map->value, map->bound, element)));
}

static void add_mapping(Expansion *expansion, const Var *var, const Stmt *map, Stmts *stmts) {
  if (!var->holds_value) return;
  if (!expansion->origins[var->id] || !stmt_equal(expansion->origins[var->id], map))
    expansion->mappings[var->id] = mapping(expansion->model, var, map);
  expansion->origins[var->id] = map;
  PUSH(*stmts, expansion->mappings[var->id]);
}

/* Temporaries count too: a copy taken before a store is as stale as any other. */
static const Stmt *expand_map(const Stmt *leaf, void *context) {
  Expansion *const expansion = context;
  if (leaf->kind != STMT_MAP_VALUES) return leaf;
  expansion->maps = true;
  Stmts stmts = {0};
  EACH_ITEM (const Var *, var, expansion->model->vars)
    if (var->storage == STORAGE_STATE) add_mapping(expansion, var, leaf, &stmts);
  EACH_ITEM (const Var *, var, expansion->temporaries) add_mapping(expansion, var, leaf, &stmts);
  return st_block(&stmts);
}

static void expand_maps(Model *model) {
  Expansion expansion = {.model = model,
                         .mappings = NEW_ARRAY(const Stmt *, model->var_limit),
                         .origins = NEW_ARRAY(const Stmt *, model->var_limit)};

  EACH (i, model->rules.count) {
    stop_if_asked();
    Rule *const rule = &model->rules.items[i];
    expansion.temporaries.count = 0;
    expansion.maps = false;
    visit_stmt_vars(rule->body, note_non_state, &expansion.temporaries);
    rule->body = st_rewrite_leaves(rule->body, expand_map, &expansion);
    if (!expansion.maps) continue;
    EACH_ITEM (const Var *, var, expansion.temporaries)
      if (var->holds_value && var->storage == STORAGE_TEMPORARY)
        rule->body = SEQUENCE(st_set(ex_var(var, NULL), 0), rule->body);
  }
}

static void add_point_waits(Lowering *lowering, const Frames *frames) {
  const System *const system = &lowering->system;
  EACH_ITEM (const Point *, point, frames->points) {
    const Site site = site_after(lowering, point);
    const Node *const await = point->await;
    const char *const what = await->word == WORD_AWAIT
                                 ? frames->names.items[point->number]
                                 : format("waits until %s", node_text(await->children.items[0]));
    const char *const text = format("%s, in %s%s, %s (%s)", actor_pattern(site.controller),
                                    cell_name(system->protocol, site.cell),
                                    site.line ? " for {1}" : "", what, short_place(await->place));
    const Bound *const first =
        site.cache ? system->cache : new_bound(system->model, "home", number_domain(1));
    PUSH(system->model->waits,
         (Wait){.kind = WAIT_TRANSACTION,
                .controller = site.controller->name,
                .cell = site.cell->id,
                .await = describe_await(await),
                .condition = ex_is(await_of(lowering, &site), point->number),
                .text = text,
                .parameter_count = 2,
                .parameters = {first, site.line ? system->address : system->thread}});
  }
}

static const Expr *any_nonzero(Model *model, const Var *var, const char *wait) {
  const Bound *bounds[MAX_RANK];
  const Expr *const nonzero = ex_is_not(any_element(model, var, bounds), 0);
  if (wait) {
    Wait added = {.condition = nonzero, .text = wait, .parameter_count = var->rank};
    EACH (i, var->rank) added.parameters[i] = bounds[i];
    PUSH(model->waits, added);
  }
  return ex_exists_all(var->rank, bounds, nonzero);
}

static const Expr *work_outstanding(Lowering *lowering) {
  Model *const model = lowering->system.model;
  const Expr *working = ex_bool(false);
  EACH (i, lowering->system.protocol->controllers.count)
    EACH (fences, 2) {
      const Frames *const frames =
          fences ? &lowering->controllers[i].fences : &lowering->controllers[i].lines;
      if (frames->var) working = ex_or(working, any_nonzero(model, frames->var, NULL));
      add_point_waits(lowering, frames);
    }
  EACH_ITEM (const Link *, link, lowering->links) {
    working = ex_or(working, any_nonzero(model, link->fifo.length, NULL));
    add_link_waits(lowering, link);
  }
  EACH (i, lowering->stored.count) {
    if (!lowering->stored.items[i].fifo) continue;
    const Record *const queue = lowering->stored.items[i].declaration;
    const Controller *const holder = lowering->stored.items[i].holder;
    const char *const line = queue->extent != PER_LINE ? ""
                             : holder->is_cache        ? " for {1}"
                                                       : " for {0}";
    const char *const text =
        format("%s has entries left in %s%s", actor_pattern(holder), queue->name, line);
    working = ex_or(working, any_nonzero(model, lowering->stored.items[i].fifo->length, text));
  }
  EACH_ITEM (WayMark, mark, lowering->way_marks) {
    const char *const text =
        format("%s needs a free way, and no eviction makes one", actor_pattern(mark.kind));
    working = ex_or(working, any_nonzero(model, mark.var, text));
  }
  working = ex_or(working, add_operation_waits(lowering));
  return ex_or(working, automatic_enabled(model));
}

static void add_resources(const Lowering *lowering) {
  const System *const system = &lowering->system;
  EACH_ITEM (const Controller *, controller, system->protocol->controllers) {
    if (!controller->resource) continue;
    const Site site = {.controller = controller,
                       .cache = ex_bound(system->cache),
                       .line = ex_bound(system->address)};
    const Expr *const mine = cache_is(system, site.cache, controller);
    PUSH(system->model->resources,
         (Resource){.name = controller->resource,
                    .cache = system->cache,
                    .address = system->address,
                    .held = ex_and(mine, state_among(lowering, &site, controller->holding)),
                    .wanted = ex_and(mine, state_among(lowering, &site, controller->wanting))});
  }
}

static void add_invariant(Lowering *lowering, const AuthorInvariant *invariant, Place place,
                          const Expr *holds, const char *failure) {
  Model *const model = lowering->system.model;
  const Check *const check =
      add_check(model, add_property(model, invariant->name), place,
                format("the invariant %s %s for {0}", invariant->name, failure));
  PUSH(model->invariants,
       (Invariant){.condition = holds, .parameter = lowering->system.address, .check = check});
}

static void add_properties(Lowering *lowering) {
  const System *const system = &lowering->system;
  Model *const model = system->model;
  const Strings *const wanted = &lowering->options.properties;
  EACH_REF (const AuthorInvariant *, invariant, system->protocol->invariants) {
    if (index_of(wanted, invariant->name) < 0) continue;
    const Site site = {.line = ex_bound(system->address)};
    const Expr *const holds = evaluate_function(lowering, &site, invariant->function, NULL).scalar;
    limit_expression(lowering, invariant->place, holds);
    EACH_REF (const RangeCheck *, check, lowering->range_checks)
      add_invariant(lowering, invariant, check->place, ex_not(check->fails),
                    range_check_text(check, false));
    lowering->range_checks.count = 0;
    add_invariant(lowering, invariant, invariant->place, holds, "is false");
  }
  if (index_of(wanted, "deadlock") >= 0) model->deadlock = add_property(model, "deadlock");
  if (index_of(wanted, "livelock") >= 0) model->livelock = add_property(model, "livelock");
}

/* A saved trace names its steps by their rules. */
static void make_names_distinct(Model *model) {
  NameTable counts = {0};
  EACH_REF (Rule *, rule, model->rules) {
    int *count = look_up_name(&counts, rule->name);
    if (!count) add_name(&counts, rule->name, count = NEW(int));
    if (++*count > 1) rule->name = format("%s, %d", rule->name, *count);
  }
}

static Model *new_model(const Protocol *protocol, const Size *size, const Client *client,
                        bool symmetry) {
  Strings caches = {0}, addresses = {0};
  const Description *const description = describe(protocol, size);
  EACH (i, description->caches) PUSH(caches, description->actors.items[i].name);
  EACH (i, size->addresses) PUSH(addresses, format("%c", 'A' + i));
  Model *const model = NEW_WITH(Model, .name = protocol->name, .correction = protocol->correction,
                                .deadlock = -1, .livelock = -1, .marked = ex_bool(false));
  model->description = description;
  model->caches =
      NEW_WITH(Domain, .kind = DOMAIN_CACHE, .size = caches.count, .name = "cache",
               .names = caches.items, .symmetric = symmetry && !client->distinguishes_caches,
               .unbounded = size_is_any(protocol, size));
  model->addresses =
      NEW_WITH(Domain, .kind = DOMAIN_ADDRESS, .size = addresses.count, .name = "address",
               .names = addresses.items, .symmetric = symmetry && !client->distinguishes_addresses);
  add_property(model, "protocol");
  return model;
}

static void make_rules(Lowering *lowering) {
  Model *const model = lowering->system.model;
  /* A rule depends on which points and messages there are, and may itself lead to new ones. */
  do {
    if (lowering->points_are_stale) forget_points(lowering);
    lowering->discovered = false;
    lowering->shares_choices = lowering->must_share_choices;
    lowering->work = model->rules.count = model->waits.count = lowering->order_checks.count = 0;
    add_rules(lowering);
  } while (lowering->discovered);
  limit_model(lowering);
  /* A transaction that spins in place could go on as another one that is merged with it. */
  if (disable_idle_steps(lowering) && model->merged) {
    lowering->options.merge = false;
    lowering->points_are_stale = true;
    make_rules(lowering);
  }
}

static void build_model(Lowering *lowering) {
  System *const system = &lowering->system;
  Model *const model = system->model;
  Client *const client = lowering->client;
  divide_homes(lowering);
  declare_words(lowering);
  declare_storage(lowering);
  declare_ways(lowering);
  client->declare(client, system);
  model->initial = initial_state(lowering);
  if (model->caches->unbounded) add_population_facts(lowering);
  if (model->caches->unbounded) refuse_counted_threads(lowering);
  make_rules(lowering);
  system->working = work_outstanding(lowering);
  /* An operation that its cell stalls is not issued, but a thread could be waiting with it. */
  model->outstanding = ex_or(system->working, lowering->stalled_operation);
  if (has_hindrances(system->protocol, system->size)) hold_back_steps(lowering);
  if (system->size->atomic)
    EACH_REF (Rule *, rule, model->rules)
      if (rule->voluntary) rule->guard = ex_and(ex_not(system->working), rule->guard);
  EACH (i, lowering->order_checks.count) add_rule(model, lowering->order_checks.items[i]);
  add_resources(lowering);
  add_properties(lowering);
  if (client->finish) client->finish(client);
  expand_maps(model);
  limit_model(lowering);
  make_names_distinct(model);
  limit_symmetry(model);
  model->title = format("%s: %s; %s", printable(system->protocol->name),
                        size_text(system->protocol, system->size), join(&model->properties, ", "));
}

static bool has_equal_threads(const Protocol *protocol, const Size *size) {
  EACH (i, protocol->controllers.count)
    if (size->populations[i].count && size->populations[i].threads != size_threads(protocol, size))
      return false;
  return true;
}

Model *lower(const Protocol *protocol, const Size *size, Client *client, LoweringOptions options,
             Diagnostics *diagnostics) {
  Model *const model = new_model(protocol, size, client, options.symmetry);
  /* Merging rests on the same things waking all the transactions that it merges. */
  options.merge &= !has_hindrances(protocol, size);
  Domain *const threads = number_domain(size_threads(protocol, size));
  threads->name = "thread";
  if (options.symmetry && !client->distinguishes_caches && has_equal_threads(protocol, size))
    model->threads = threads;
  const Domain *const values = client->value_names
                                   ? names_domain("value", client->value_count, client->value_names)
                                   : number_domain(client->value_count);
  Lowering *const lowering =
      NEW_WITH(Lowering,
               .system = {.protocol = protocol,
                          .size = size,
                          .model = model,
                          .threads = threads,
                          .values = values},
               .client = client, .options = options, .diagnostics = diagnostics);
  lowering->system.lowering = lowering;
  lowering->system.cache = new_bound(model, "cache", model->caches);
  lowering->system.thread = new_bound(model, "thread", threads);
  lowering->system.address = new_bound(model, "address", model->addresses);
  lowering->peer = new_bound(model, "sender", model->caches);
  lowering->any_line = new_bound(model, "line", model->addresses);
  lowering->requester = NEW_WITH(Variable, .name = "requester", .type = TYPE_CACHE);
  if (setjmp(lowering->failure)) return NULL;
  build_model(lowering);
  validate_model(model, "lowering");
  return lowering->system.model;
}
