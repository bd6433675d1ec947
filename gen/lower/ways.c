/* Caches that hold fewer lines than there are addresses. A line takes a way while it is busy or not
   in its first state. A step that would take one more than there are waits, and marks its cache:

       l1[0] holds A, and misses on B     needs_way = true
       Evict A                            now involuntary, and outstanding until it ends
       the way is free                    needs_way = false

   A run that evicts before it misses has the same effect, so the mark adds no behaviour. It only
   asks that the eviction can be done. Hence nothing voluntary need happen while it is set. */
#include "gen/lower/lowering.h"

void declare_ways(Lowering *lowering) {
  const System *const system = &lowering->system;
  EACH (i, system->protocol->controllers.count)
    if (!lowering->needs_way &&
        is_short_of_ways(system->protocol->controllers.items[i], system->size))
      lowering->needs_way = add_var(system->model, (Var){.name = "needs way",
                                                         .domain = &bool_domain,
                                                         .dimensions = {system->model->caches},
                                                         .role = ROLE_CLIENT});
}

static const Expr *takes_way(Lowering *lowering, const Controller *kind, const Bound *line) {
  const Site site = {
      .controller = kind, .cache = ex_bound(lowering->system.cache), .line = ex_bound(line)};
  return ex_or(ex_not(ex_is(state_of(lowering, &site), 0)),
               ex_not(ex_is(line_await(lowering, &site), 0)));
}

static const Expr *is_full(Lowering *lowering, const Controller *kind) {
  const Bound *const line = any_member(lowering, TYPE_ADDRESS);
  return ex_binary(EXPR_LESS_EQUAL, ex_number(lowering->system.size->ways),
                   ex_quantify(EXPR_COUNT, line, takes_way(lowering, kind, line)));
}

const Expr *must_make_room(Lowering *lowering, const Site *site) {
  return ex_and(VAR_AT(lowering->needs_way, site->cache), is_full(lowering, site->controller));
}

static const Controller *kind_of_rule(const Lowering *lowering, const Rule *rule) {
  return find_symbol(lowering->system.protocol, rule->controller)->controller;
}

const Expr *overfills_cache(Lowering *lowering, Effects *effects, const Rule *rule,
                            const Stmt *body) {
  const Controller *const kind = kind_of_rule(lowering, rule);
  if (!is_short_of_ways(kind, lowering->system.size)) return ex_bool(false);
  const Bound *const filled = any_member(lowering, TYPE_ADDRESS);
  const Bound *const counted = any_member(lowering, TYPE_ADDRESS);
  const Expr *const fills = ex_and(ex_not(takes_way(lowering, kind, filled)),
                                   expr_after(effects, body, takes_way(lowering, kind, filled)));
  const Expr *const lines = ex_quantify(
      EXPR_COUNT, counted, expr_after(effects, body, takes_way(lowering, kind, counted)));
  return ex_and(ex_exists(filled, fills),
                ex_binary(EXPR_LESS, ex_number(lowering->system.size->ways), lines));
}

static Rule way_rule(const Lowering *lowering, const Controller *kind, const char *deed) {
  return (Rule){.kind = RULE_ROOM,
                .name = format("%s %s", kind->name, deed),
                .action = deed,
                .place = kind->place,
                .controller = kind->name,
                .cell = -1,
                .cache = lowering->system.cache,
                .parameters = {lowering->system.cache}};
}

static void add_miss_rule(Lowering *lowering, const Controller *kind, const Expr *misses,
                          bool voluntary) {
  const System *const system = &lowering->system;
  const Expr *const needs_way = VAR_AT(lowering->needs_way, ex_bound(system->cache));
  Rule rule = way_rule(lowering, kind, voluntary ? "misses" : "needs a way");
  rule.action =
      voluntary ? "misses on {0}, and has no free way" : "needs a way for {0}, and has none";
  rule.voluntary = voluntary;
  rule.address = rule.parameters[1] = system->address;
  rule.guard = ALL_OF(ex_not(needs_way), is_full(lowering, kind), misses);
  rule.body = st_set(needs_way, true);
  add_rule(system->model, rule);
}

static void add_rules_of_kind(Lowering *lowering, const Controller *kind, const Rule *misses,
                              int count) {
  const System *const system = &lowering->system;
  EACH (voluntary, 2) {
    const Expr *any = ex_bool(false);
    EACH (i, count)
      if (misses[i].voluntary == voluntary && kind_of_rule(lowering, &misses[i]) == kind)
        any = ex_or(any, for_some_instance(system->model, &misses[i], misses[i].guard,
                                           KEEPING(system->cache, system->address)));
    add_miss_rule(lowering, kind, any, voluntary);
  }
  const Expr *const needs_way = VAR_AT(lowering->needs_way, ex_bound(system->cache));
  Rule rule = way_rule(lowering, kind, "has a free way");
  rule.guard = ALL_OF(needs_way, cache_is(system, ex_bound(system->cache), kind),
                      ex_not(is_full(lowering, kind)));
  rule.body = st_set(needs_way, false);
  add_rule(system->model, rule);
}

void add_way_rules(Lowering *lowering, const Rule *misses, int count) {
  const System *const system = &lowering->system;
  Model *const model = system->model;
  EACH (i, system->protocol->controllers.count)
    if (is_short_of_ways(system->protocol->controllers.items[i], system->size))
      add_rules_of_kind(lowering, system->protocol->controllers.items[i], misses, count);
  const Bound *const cache = any_member(lowering, TYPE_CACHE);
  const Expr *const none_waits =
      ex_forall(cache, ex_not(VAR_AT(lowering->needs_way, ex_bound(cache))));
  EACH (i, model->rules.count) {
    Rule *const rule = &model->rules.items[i];
    if (rule->voluntary) rule->guard = ex_and(none_waits, rule->guard);
  }
}
