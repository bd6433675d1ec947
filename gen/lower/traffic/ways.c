/* Caches and homes that hold fewer lines than there are addresses. A line takes a way while it is
   busy or not in its first state. A step that would take one too many waits, and leaves a mark:

       l1[0] holds A, and misses on B     needs_way = true
       Evict A                            now involuntary, and outstanding until it ends
       the way is free                    needs_way = false

   A run that evicts before it misses has the same effect, so the mark adds no behaviour. It only
   asks that the eviction can be done. Hence nothing voluntary need happen while it is set. */
#include "gen/lower/lowering.h"

void declare_ways(Lowering *lowering) {
  const System *const system = &lowering->system;
  Var *of_caches = NULL;
  EACH_ITEM (const Controller *, kind, system->protocol->controllers) {
    if (!is_short_of_ways(kind, system->size)) continue;
    Var *mark = kind->is_cache ? of_caches : NULL;
    if (!mark) {
      mark =
          add_var(system->model,
                  (Var){.name = kind->is_cache ? "needs way" : format("%s.needs way", kind->name),
                        .domain = &bool_domain,
                        .dimensions = {kind->is_cache ? system->model->caches : NULL},
                        .role = ROLE_CLIENT});
      PUSH(lowering->way_marks, ((WayMark){mark, kind}));
    }
    if (kind->is_cache) of_caches = mark;
    lowering->controllers[kind->index].needs_way = mark;
  }
}

/* The bound for the cache at hand, or NULL at a home. */
static const Bound *owner_bound(const Lowering *lowering, const Controller *kind) {
  return kind->is_cache ? lowering->system.cache : NULL;
}

static const Expr *owner_of(const Lowering *lowering, const Controller *kind) {
  return kind->is_cache ? ex_bound(lowering->system.cache) : NULL;
}

static const Expr *mark_of(const Lowering *lowering, const Controller *kind) {
  return VAR_AT(lowering->controllers[kind->index].needs_way, owner_of(lowering, kind));
}

static const Expr *takes_way(Lowering *lowering, const Controller *kind, const Bound *line) {
  const Site site = {.controller = kind, .cache = owner_of(lowering, kind), .line = ex_bound(line)};
  return ex_or(ex_is_not(state_of(lowering, &site), 0), ex_is_not(line_await(lowering, &site), 0));
}

static const Expr *is_full(Lowering *lowering, const Controller *kind) {
  const Bound *const line = any_member(lowering, TYPE_ADDRESS);
  return ex_at_most(ex_number(lowering->system.size->ways),
                    ex_quantify(EXPR_COUNT, line, takes_way(lowering, kind, line)));
}

const Expr *must_make_room(Lowering *lowering, const Site *site) {
  return ex_and(mark_of(lowering, site->controller), is_full(lowering, site->controller));
}

/* A step changes only its own controller's lines, and those of whoever snoops it. */
static bool may_fill(const Lowering *lowering, const Rule *rule, const Controller *kind) {
  if (!lowering->controllers[kind->index].needs_way || !rule->controller) return false;
  if (equal(rule->controller, kind->name)) return true;
  return !kind->is_cache && bus_messages(lowering->system.protocol);
}

const Expr *overfills(Lowering *lowering, Effects *effects, const Rule *rule, const Stmt *body,
                      const Controller *kind) {
  if (!may_fill(lowering, rule, kind)) return ex_bool(false);
  const Bound *const filled = any_member(lowering, TYPE_ADDRESS);
  const Bound *const counted = any_member(lowering, TYPE_ADDRESS);
  const Expr *const fills = ex_and(ex_not(takes_way(lowering, kind, filled)),
                                   expr_after(effects, body, takes_way(lowering, kind, filled)));
  const Expr *const lines = ex_quantify(
      EXPR_COUNT, counted, expr_after(effects, body, takes_way(lowering, kind, counted)));
  return ex_and(ex_exists(filled, fills), ex_less(ex_number(lowering->system.size->ways), lines));
}

static Rule way_rule(const Lowering *lowering, const Controller *kind, const char *deed) {
  return (Rule){.kind = RULE_ROOM,
                .name = format("%s %s", kind->name, deed),
                .action = deed,
                .place = kind->place,
                .controller = kind->name,
                .cell = -1,
                .cache = owner_bound(lowering, kind),
                .parameters = {owner_bound(lowering, kind)}};
}

static void add_miss_rule(Lowering *lowering, const Controller *kind, const Expr *misses,
                          bool voluntary) {
  const System *const system = &lowering->system;
  Rule rule = way_rule(lowering, kind, voluntary ? "misses" : "needs a way");
  rule.action =
      voluntary ? "misses on {0}, and has no free way" : "needs a way for {0}, and has none";
  rule.voluntary = voluntary;
  rule.address = rule.parameters[kind->is_cache ? 1 : 0] = system->address;
  rule.guard = ALL_OF(ex_not(mark_of(lowering, kind)), is_full(lowering, kind), misses);
  rule.body = st_set(mark_of(lowering, kind), true);
  add_rule(system->model, rule);
}

static void add_rules_of_kind(Lowering *lowering, const Controller *kind, const Misses *misses) {
  const System *const system = &lowering->system;
  EACH (voluntary, 2) {
    const Expr *any = ex_bool(false);
    EACH (i, misses->count) {
      const Rule *const miss = &misses->items[i].step;
      if (miss->voluntary == voluntary && misses->items[i].full == kind)
        any = ex_or(any, for_some_instance(system->model, miss, miss->guard,
                                           KEEPING(system->address, owner_bound(lowering, kind))));
    }
    add_miss_rule(lowering, kind, any, voluntary);
  }
  Rule rule = way_rule(lowering, kind, "has a free way");
  rule.guard =
      ALL_OF(mark_of(lowering, kind),
             kind->is_cache ? cache_is(system, ex_bound(system->cache), kind) : ex_bool(true),
             ex_not(is_full(lowering, kind)));
  rule.body = st_set(mark_of(lowering, kind), false);
  add_rule(system->model, rule);
}

static const Expr *no_way_is_needed(Lowering *lowering) {
  const Expr *none = ex_bool(true);
  EACH_ITEM (WayMark, mark, lowering->way_marks) {
    const Bound *const cache = any_member(lowering, TYPE_CACHE);
    none = ex_and(none, mark.kind->is_cache
                            ? ex_forall(cache, ex_not(VAR_AT(mark.var, ex_bound(cache))))
                            : ex_not(mark_of(lowering, mark.kind)));
  }
  return none;
}

void add_way_rules(Lowering *lowering, const Misses *misses) {
  const System *const system = &lowering->system;
  Model *const model = system->model;
  EACH (i, system->protocol->controllers.count)
    if (lowering->controllers[i].needs_way)
      add_rules_of_kind(lowering, system->protocol->controllers.items[i], misses);
  const Expr *const none_waits = no_way_is_needed(lowering);
  EACH_REF (Rule *, rule, model->rules)
    if (rule->voluntary) rule->guard = ex_and(none_waits, rule->guard);
}
