/* The lowering from start to end, and what it offers its client. */
#include "gen/lower/lowering.h"

#include "base/files.h"

enum { MAX_DEPTH = 600, MAX_WORK = 400000, MAX_RULES = 5000 };

void lowering_error(Lowering *lowering, Place place, const char *remedy, const char *message) {
  diagnose(lowering->diagnostics, place, remedy, "%s", message);
  longjmp(lowering->failure, 1);
}

void descend(Lowering *lowering, const Node *node) {
  if (++lowering->depth > MAX_DEPTH || ++lowering->work > MAX_WORK ||
      lowering->system.model->rules.count > MAX_RULES)
    lowering_error(lowering, node->place, "simplify the cells, and let no event start itself",
                   format("with its calls and paths written out, the protocol is past the limit of "
                          "%d parts, %d levels or %d rules",
                          MAX_WORK, MAX_DEPTH, MAX_RULES));
}

int bounded_value(Lowering *lowering, const Node *node, int least, int most) {
  const int value = fixed_value(lowering->system.protocol, lowering->system.size, node);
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

const Expr *cache_is(const System *system, const Expr *cache, const Controller *controller) {
  const Var *const kind = system->lowering->kind;
  if (!system->size->populations[controller->index].count) return ex_bool(false);
  return kind ? ex_is(VAR_AT(kind, cache), controller->index) : ex_bool(true);
}

const Expr *thread_exists(const System *system, const Expr *cache, const Expr *thread) {
  const Expr *exists = ex_bool(true);
  EACH (i, system->protocol->controllers.count) {
    const Expr *const within =
        ex_binary(EXPR_LESS, thread, ex_number(system->size->populations[i].threads));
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
  EACH (i, system->protocol->controllers.count) {
    const Site site = {
        .controller = system->protocol->controllers.items[i], .cache = cache, .line = address};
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
  bool *used; /* For each variable: whether this rule mentions it. */
  bool maps;
  const Stmt **mappings; /* The last one for each variable, to share among rules. */
  const Stmt **origins;
} Expansion;

static void note_used(const Expr *reference, bool is_write, void *used) {
  (void)is_write;
  ((bool *)used)[reference->var->id] = true;
}

static const Stmt *mapping(Model *model, const Var *var, const Stmt *map) {
  const Bound *bounds[MAX_RANK];
  const Expr *const element = any_element(model, var, bounds);
  return st_for_all(var->rank, bounds,
                    st_assign(element, ex_substitute(map->value, map->bound, element)));
}

/* Temporaries count too: a copy taken before a store is as stale as any other. */
static const Stmt *expand_map(const Stmt *leaf, void *context) {
  Expansion *const expansion = context;
  if (leaf->kind != STMT_MAP_VALUES) return leaf;
  expansion->maps = true;
  Stmts stmts = {0};
  EACH (i, expansion->model->vars.count) {
    const Var *const var = expansion->model->vars.items[i];
    if (!var->holds_value || (var->storage != STORAGE_STATE && !expansion->used[i])) continue;
    if (!expansion->origins[i] || !stmt_equal(expansion->origins[i], leaf))
      expansion->mappings[i] = mapping(expansion->model, var, leaf);
    expansion->origins[i] = leaf;
    PUSH(stmts, expansion->mappings[i]);
  }
  return st_block(&stmts);
}

static void expand_maps(Model *model) {
  const int count = model->vars.count;
  Expansion expansion = {model, NEW_ARRAY(bool, count), false, NEW_ARRAY(const Stmt *, count),
                         NEW_ARRAY(const Stmt *, count)};
  EACH (i, model->rules.count) {
    Rule *const rule = &model->rules.items[i];
    EACH (k, count) expansion.used[k] = false;
    expansion.maps = false;
    visit_stmt_vars(rule->body, note_used, expansion.used);
    rule->body = st_rewrite_leaves(rule->body, expand_map, &expansion);
    if (expansion.maps)
      EACH (k, count) {
        const Var *const var = model->vars.items[k];
        if (var->holds_value && var->storage == STORAGE_TEMPORARY && expansion.used[k])
          rule->body = SEQUENCE(st_set(ex_var(var, NULL), 0), rule->body);
      }
  }
}

static void add_point_waits(Lowering *lowering, const Frames *frames) {
  const System *const system = &lowering->system;
  EACH (i, frames->points.count) {
    const Point *const point = frames->points.items[i];
    const Site site = site_after(lowering, point);
    const Node *const await = point->await;
    const char *const what = await->word == WORD_AWAIT
                                 ? frames->names.items[point->number]
                                 : format("waits until %s", node_text(await->children.items[0]));
    const char *const text =
        format("%s, in %s%s, %s (%s:%d)", actor_pattern(site.controller),
               cell_name(system->protocol, site.cell), site.line ? " for {1}" : "", what,
               printable(base_name(await->place.source->path)), await->place.line);
    const Bound *const first =
        site.cache ? system->cache : new_bound(system->model, "home", number_domain(1));
    PUSH(system->model->waits, (Wait){ex_is(await_of(lowering, &site), point->number),
                                      text,
                                      2,
                                      {first, site.line ? system->address : system->thread}});
  }
}

static const Expr *any_nonzero(Model *model, const Var *var, const char *wait) {
  const Bound *bounds[MAX_RANK];
  const Expr *const nonzero = ex_not(ex_is(any_element(model, var, bounds), 0));
  if (wait) {
    Wait added = {nonzero, wait, var->rank, {0}};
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
  EACH (i, lowering->links.count) {
    working = ex_or(working, any_nonzero(model, lowering->links.items[i]->fifo.length, NULL));
    add_link_waits(lowering, lowering->links.items[i]);
  }
  EACH (i, lowering->stored.count) {
    if (!lowering->stored.items[i].fifo) continue;
    const Record *const queue = lowering->stored.items[i].declaration;
    const char *const line = queue->extent != PER_LINE     ? ""
                             : queue->controller->is_cache ? " for {1}"
                                                           : " for {0}";
    const char *const text =
        format("%s has entries left in %s%s", actor_pattern(queue->controller), queue->name, line);
    working = ex_or(working, any_nonzero(model, lowering->stored.items[i].fifo->length, text));
  }
  return ex_or(working, lowering->automatic_enabled);
}

static void add_resources(const Lowering *lowering) {
  const System *const system = &lowering->system;
  EACH (i, system->protocol->controllers.count) {
    const Controller *const controller = system->protocol->controllers.items[i];
    if (!controller->resource) continue;
    const Site site = {.controller = controller,
                       .cache = ex_bound(system->cache),
                       .line = ex_bound(system->address)};
    const Expr *const mine = cache_is(system, site.cache, controller);
    PUSH(system->model->resources,
         (Resource){controller->resource, system->cache, system->address,
                    ex_and(mine, state_among(lowering, &site, controller->holding)),
                    ex_and(mine, state_among(lowering, &site, controller->wanting))});
  }
}

static void add_properties(Lowering *lowering) {
  const System *const system = &lowering->system;
  Model *const model = system->model;
  const Strings *const wanted = &lowering->options.properties;
  EACH (i, system->protocol->invariants.count) {
    const AuthorInvariant *const invariant = &system->protocol->invariants.items[i];
    if (index_of(wanted, invariant->name) < 0) continue;
    const Site site = {.line = ex_bound(system->address)};
    const Expr *const holds = evaluate_function(lowering, &site, invariant->function, NULL).scalar;
    const Check *const check =
        add_check(model, add_property(model, invariant->name), invariant->place,
                  format("the invariant %s is false for {0}", invariant->name));
    PUSH(model->invariants, (Invariant){holds, system->address, check});
  }
  if (index_of(wanted, "deadlock") >= 0) model->deadlock = add_property(model, "deadlock");
  if (index_of(wanted, "livelock") >= 0) model->livelock = add_property(model, "livelock");
}

/* A saved trace names its steps by their rules. */
static void make_names_distinct(Model *model) {
  for (int i = model->rules.count - 1; i > 0; i--) {
    Rule *const rule = &model->rules.items[i];
    int earlier = 0;
    EACH (k, i) earlier += equal(model->rules.items[k].name, rule->name);
    if (earlier) rule->name = format("%s, %d", rule->name, earlier + 1);
  }
}

static Model *new_model(const Protocol *protocol, const Size *size, const Client *client,
                        bool symmetry) {
  Strings caches = {0}, addresses = {0};
  EACH (i, protocol->controllers.count)
    EACH (k, size->populations[i].count)
      PUSH(caches, format("%s[%d]", protocol->controllers.items[i]->name, k));
  EACH (i, size->addresses) PUSH(addresses, format("%c", 'A' + i));
  Model *const model = NEW_WITH(Model, .name = protocol->name, .deadlock = -1, .livelock = -1,
                                .marked = ex_bool(false));
  model->caches = NEW_WITH(Domain, DOMAIN_CACHE, caches.count, "cache", caches.items,
                           symmetry && !client->distinguishes_caches);
  model->addresses = NEW_WITH(Domain, DOMAIN_ADDRESS, addresses.count, "address", addresses.items,
                              symmetry && !client->distinguishes_addresses);
  add_property(model, "protocol");
  return model;
}

static void build_model(Lowering *lowering) {
  System *const system = &lowering->system;
  Model *const model = system->model;
  Client *const client = lowering->client;
  declare_storage(lowering);
  client->declare(client, system);
  model->initial = initial_state(lowering);
  /* A rule depends on which points and messages there are, and may itself lead to new ones. */
  do {
    lowering->discovered = false;
    lowering->work = model->rules.count = model->waits.count = 0;
    add_rules(lowering);
  } while (lowering->discovered);
  system->working = work_outstanding(lowering);
  /* An operation that its cell stalls is not issued, but a thread could be waiting with it. */
  model->outstanding = ex_or(system->working, lowering->stalled_operation);
  if (system->size->atomic)
    EACH (i, model->rules.count) {
      Rule *const rule = &model->rules.items[i];
      if (rule->voluntary) rule->guard = ex_and(ex_not(system->working), rule->guard);
    }
  add_resources(lowering);
  add_properties(lowering);
  if (client->finish) client->finish(client);
  expand_maps(model);
  make_names_distinct(model);
  limit_symmetry(model);
  model->title = format("%s: %s; %s", printable(system->protocol->name),
                        size_text(system->protocol, system->size), join(&model->properties, ", "));
}

Model *lower(const Protocol *protocol, const Size *size, Client *client, LoweringOptions options,
             Diagnostics *diagnostics) {
  Model *const model = new_model(protocol, size, client, options.symmetry);
  Domain *const threads = number_domain(size_threads(protocol, size));
  threads->name = "thread";
  const Domain *const values = client->value_names
                                   ? names_domain("value", client->value_count, client->value_names)
                                   : number_domain(client->value_count);
  Lowering *const lowering =
      NEW_WITH(Lowering, .system = {protocol, size, model, threads, values}, .client = client,
               .options = options, .diagnostics = diagnostics);
  lowering->system.lowering = lowering;
  lowering->system.cache = new_bound(model, "cache", model->caches);
  lowering->system.thread = new_bound(model, "thread", threads);
  lowering->system.address = new_bound(model, "address", model->addresses);
  lowering->peer = new_bound(model, "sender", model->caches);
  lowering->any_line = new_bound(model, "line", model->addresses);
  lowering->requester = NEW_WITH(Variable, .name = "requester", .type = TYPE_CACHE);
  if (setjmp(lowering->failure)) return NULL;
  build_model(lowering);
  return lowering->system.model;
}
