/* The rules that no message triggers: operations, a controller's own events, the end of a
   WAIT_UNTIL, and time. */
#include "gen/lower/lowering.h"

#include "base/stop.h"

static const Event *event_at(const Lowering *lowering, const Site *site) {
  return &lowering->system.protocol->events.items[site->event];
}

static void add_parameter(Lowering *lowering, Rule *rule, const Bound *bound) {
  if (rule->parameter_count < MAX_PARAMETERS)
    rule->parameters[rule->parameter_count++] = bound;
  else
    refuse_choices(lowering, rule->place,
                   format("with its cache, sender, thread and address, this step has more choices "
                          "than the limit of %d",
                          MAX_PARAMETERS));
}

Rule rule_at(Lowering *lowering, const Site *site, RuleKind kind, const Bound *const *extra) {
  const System *const system = &lowering->system;
  const Event *const event = event_at(lowering, site);
  const bool starts = kind == RULE_ISSUE || kind == RULE_EVENT;
  Rule rule = {.kind = kind,
               .voluntary = starts && event->kind != EVENT_AUTOMATIC,
               .controller = site->controller->name,
               .event = event->name,
               .cell = site->cell ? site->cell->id : -1,
               .place = site->cell ? site->cell->place : site->controller->place,
               .name = format("%s (%s, %s)", site->controller->name,
                              site->cell ? site->cell->states_text : "no cell", event->name),
               .cache = site->cache ? system->cache : NULL,
               .thread = site->thread ? system->thread : NULL,
               .address = site->line ? system->address : NULL};
  if (rule.cache) add_parameter(lowering, &rule, rule.cache);
  for (; extra && *extra; extra++) add_parameter(lowering, &rule, *extra);
  if (rule.thread && system->threads->size > 1) add_parameter(lowering, &rule, rule.thread);
  if (rule.address) add_parameter(lowering, &rule, rule.address);
  if (site->word) add_parameter(lowering, &rule, system->word);
  EACH (i, lowering->choices.count) add_parameter(lowering, &rule, lowering->choices.items[i]);
  lowering->choices.count = 0;
  lowering->choices_taken = 0;
  return rule;
}

/* A step that stalls does not happen, so a rule that changes nothing counts for it. */
static void add_stall_counter(Lowering *lowering, Rule rule, const Expr *guard,
                              const Stmt *counts) {
  rule.kind = RULE_CLIENT;
  rule.voluntary = true;
  rule.name = format("%s stalls", rule.name);
  rule.guard = counts->kind == STMT_IF ? ex_and(guard, counts->value) : guard;
  rule.body = counts;
  add_rule(lowering->system.model, rule);
}

Rule cell_rule(Lowering *lowering, const Site *site, RuleKind kind, const Bound *const *extra,
               const Expr *guard, Segment segment) {
  Rule rule = rule_at(lowering, site, kind, extra);
  if (segment.counts && !stmt_is_empty(segment.counts))
    add_stall_counter(lowering, rule, guard, segment.counts);
  rule.guard = ex_and(guard, ex_not(segment.stalls));
  rule.body = segment.body;
  return rule;
}

const Stmt *missing_cell(Lowering *lowering, const Site *site) {
  const char *const actor = actor_pattern(site->controller);
  const char *const event = event_at(lowering, site)->name;
  const char *const name = site->controller->name;
  const char *const remedy = event_at(lowering, site)->kind == EVENT_OPERATION
                                 ? "; add the cell, or leave the operation out of OPERATIONS"
                             : site->event == EVENT_EVICT
                                 ? "; add the cell, with stall() if the line must stay"
                                 : "";
  const char *const text =
      site->line ? format("%s meets %s for {1} in state {2}, and %s has no cell ({2}, %s)%s", actor,
                          event, name, event, remedy)
                 : format("%s meets %s, and %s has no cell (ANY, %s)%s", actor, event, name, event,
                          remedy);
  return protocol_failure(lowering, site, site->controller->place, text,
                          site->line ? state_of(lowering, site) : NULL);
}

const char *point_name(const Lowering *lowering, const Point *point) {
  const Cell *const cell = point->site.cell;
  const char *const events = cell->body->traits & READS_EVENT
                                 ? event_at(lowering, &point->site)->name
                                 : event_names(lowering->system.protocol, cell->events);
  return format("%s (%s, %s)", point->site.controller->name, cell->states_text, events);
}

const Expr *waits_at(Lowering *lowering, const Site *site, const Point *point) {
  const Expr *const there = ex_is(await_of(lowering, site), point->number);
  const bool one_of_several = site->line && site->progress && lowering->system.threads->size > 1;
  return one_of_several ? ex_and(there, ex_is_not(pending_of(lowering, site), 0)) : there;
}

static const Expr *is_mine(const Lowering *lowering, const Site *site) {
  const System *const system = &lowering->system;
  if (!site->cache) return has_line(lowering, site);
  return ex_and(cache_is(system, site->cache, site->controller),
                site->thread ? thread_exists(system, site->cache, site->thread) : ex_bool(true));
}

/* Operations that share a cell share its code too, so that slicing can tell when they are alike. */
static void add_issue_rules(Lowering *lowering, const Controller *controller, const Cell *cell) {
  const System *const system = &lowering->system;
  Client *const client = lowering->client;
  Segment segment = {0};
  EACH (operation, OPERATION_COUNT) {
    if (!HAS(controller->operations, operation) || (cell && !HAS(cell->events, operation)))
      continue;
    Site site = rule_site(lowering, controller, operation);
    site.cell = cell;
    site.thread = ex_bound(system->thread);
    site.progress = site.line ? ISSUED : PERFORMED;
    if (site.line && system->word) site.word = ex_bound(system->word);
    const Access access = {.cache = site.cache,
                           .thread = site.thread,
                           .address = site.line,
                           .word = site.line ? operation_word(lowering, &site) : NULL};
    const Expr *const guard =
        ALL_OF(is_mine(lowering, &site), thread_idle(system, site.cache, site.thread),
               cell_applies(lowering, &site, cell),
               client->may_issue(client, access, (Operation)operation));
    if (expr_is_constant(guard, false)) continue;
    begin_segment(lowering);
    if (!cell)
      segment = (Segment){.stalls = ex_bool(false), .body = missing_cell(lowering, &site)};
    else if (!segment.body || cell->body->traits & READS_EVENT || operation == OP_STORE_CONDITIONAL)
      segment = start_cell(lowering, site, NULL, st_empty());
    const Segment whole = {
        segment.stalls, SEQUENCE(client->issue(client, access, (Operation)operation), segment.body),
        segment.counts};
    if (lowering->choices.count) segment.body = NULL;
    const Rule rule = cell_rule(lowering, &site, RULE_ISSUE, NULL, guard, whole);
    add_rule(system->model, rule);
    const Expr *const stalled =
        ex_exists_all(rule.parameter_count, rule.parameters, ex_and(guard, whole.stalls));
    lowering->stalled_operation = ex_or(lowering->stalled_operation, stalled);
    if (cell && !expr_is_constant(stalled, false)) {
      Wait wait = {.kind = WAIT_STALL,
                   .controller = controller->name,
                   .cell = cell->id,
                   .condition = ex_and(guard, whole.stalls),
                   .text = format("{0} would stall an operation in %s (%s)",
                                  cell_name(system->protocol, cell), short_place(rule.place)),
                   .parameter_count = 2 + (site.line != NULL) + (site.word != NULL),
                   .parameters = {system->cache, system->thread, system->address, system->word}};
      PUSH(system->model->waits, wait);
    }
  }
}

static void add_event_rule(Lowering *lowering, const Controller *controller, const Cell *cell,
                           int event, bool makes_room) {
  Client *const client = lowering->client;
  Site site = rule_site(lowering, controller, event);
  site.cell = cell;
  if (cell && cell->body->traits & READS_THREAD) site.thread = ex_bound(lowering->system.thread);
  const bool voluntary = event_at(lowering, &site)->kind == EVENT_VOLUNTARY && !makes_room;
  const Expr *guard = ex_and(is_mine(lowering, &site), cell_applies(lowering, &site, cell));
  /* A controller that evicts at all must say how in each state but its first. */
  if (!cell)
    guard = event == EVENT_EVICT ? ex_and(guard, ex_is_not(state_of(lowering, &site), 0))
                                 : ex_bool(false);
  if (makes_room) guard = ex_and(must_make_room(lowering, &site), guard);
  if (voluntary && client->may_volunteer)
    guard = ex_and(guard, client->may_volunteer(client, site.cache, site.line, event));
  if (expr_is_constant(guard, false)) return;
  begin_segment(lowering);
  const Stmt *const before = voluntary && client->volunteer
                                 ? client->volunteer(client, site.cache, site.line, event)
                                 : st_empty();
  const Segment segment =
      cell ? start_cell(lowering, site, NULL, before)
           : (Segment){.stalls = ex_bool(false), .body = missing_cell(lowering, &site)};
  Rule rule = cell_rule(lowering, &site, RULE_EVENT, NULL, guard, segment);
  if (makes_room) {
    rule.voluntary = false;
    rule.name = format("%s to make room", rule.name);
    rule.action = "evicts {0} to make room";
  }
  add_rule(lowering->system.model, rule);
}

const Expr *automatic_enabled(Model *model) {
  const Expr *any = ex_bool(false);
  EACH_REF (const Rule *, rule, model->rules)
    if (rule->kind == RULE_EVENT && !rule->voluntary)
      any = ex_or(any, for_some_instance(model, rule, rule->guard, KEEPING(NULL)));
  return any;
}

static void add_resume_rules(Lowering *lowering, const Frames *frames) {
  EACH_ITEM (const Point *, point, frames->points) {
    if (point->await->word != WORD_WAIT_UNTIL) continue;
    const Site site = site_after(lowering, point);
    const Segment segment = resume_point(lowering, point, site, NULL, st_empty());
    Rule rule =
        cell_rule(lowering, &site, RULE_RESUME, NULL, waits_at(lowering, &site, point), segment);
    rule.name = format("%s goes on", point_name(lowering, point));
    rule.place = point->await->place;
    add_rule(lowering->system.model, rule);
  }
}

static const Stmt *tick_cells(Lowering *lowering, const Controller *controller) {
  const System *const system = &lowering->system;
  const int first_inner_var = system->model->var_limit;
  Site site = rule_site(lowering, controller, EVENT_TICK);
  const Stmt *chain = st_empty();
  EACH (i, controller->cells.count) {
    site.cell = controller->cells.items[i];
    const Expr *const applies =
        ex_and(is_mine(lowering, &site), cell_applies(lowering, &site, site.cell));
    if (!expr_is_constant(applies, false))
      chain = st_if(applies, start_cell(lowering, site, NULL, st_empty()).body, chain);
  }
  const Stmt *const lines = symmetric_loop(lowering, system->address, chain, first_inner_var);
  return controller->is_cache ? symmetric_loop(lowering, system->cache, lines, first_inner_var)
                              : lines;
}

/* A refusal of the tick needs a line, and only the caches' cells can cause one. */
static Place tick_place(const Lowering *lowering) {
  const Protocol *const protocol = lowering->system.protocol;
  if (lowering->system.model->caches->unbounded)
    EACH_ITEM (const Cell *, cell, protocol->cells)
      if (cell->controller->is_cache && HAS(cell->events, EVENT_TICK) && cell_in_force(cell))
        return cell->place;
  return (Place){0};
}

/* Time passes only while some timer runs, or it would hide every deadlock. */
static void add_tick_rule(Lowering *lowering) {
  Model *const model = lowering->system.model;
  const Expr *running = ex_bool(false);
  Stmts body = {0};
  EACH_ITEM (const Var *, var, model->vars) {
    if (!var->is_timer || var->storage != STORAGE_STATE) continue;
    const Bound *bounds[MAX_RANK];
    const Expr *const timer = any_element(model, var, bounds);
    const Expr *const runs = ex_is_not(timer, 0);
    running = ex_or(running, ex_exists_all(var->rank, bounds, runs));
    PUSH(body, st_for_all(var->rank, bounds, st_when(runs, st_decrement(timer))));
  }
  begin_segment(lowering);
  EACH (i, lowering->system.protocol->controllers.count)
    PUSH(body, tick_cells(lowering, lowering->system.protocol->controllers.items[i]));
  add_rule(model, (Rule){.kind = RULE_TICK,
                         .name = "time passes",
                         .place = tick_place(lowering),
                         .event = "Tick",
                         .guard = running,
                         .body = st_block(&body)});
}

void add_rules(Lowering *lowering) {
  const Protocol *const protocol = lowering->system.protocol;
  lowering->stalled_operation = ex_bool(false);
  lowering->candidates.count = 0;
  EACH_ITEM (const Controller *, controller, protocol->controllers) {
    EACH (k, controller->cells.count + 1) {
      const Cell *const cell = k < controller->cells.count ? controller->cells.items[k] : NULL;
      stop_if_asked();
      if (controller->is_cache) add_issue_rules(lowering, controller, cell);
      EACH (event, protocol->events.count) {
        const EventKind kind = protocol->events.items[event].kind;
        if (HAS(cell ? cell->events : controller->events, event) &&
            (kind == EVENT_VOLUNTARY || kind == EVENT_AUTOMATIC))
          add_event_rule(lowering, controller, cell, event, false);
      }
      if (cell && HAS(cell->events, EVENT_EVICT) &&
          is_short_of_ways(controller, lowering->system.size))
        add_event_rule(lowering, controller, cell, EVENT_EVICT, true);
    }
  }
  EACH (i, lowering->links.count) add_delivery_rules(lowering, lowering->links.items[i]);
  EACH (i, protocol->controllers.count) {
    add_resume_rules(lowering, &lowering->controllers[i].lines);
    add_resume_rules(lowering, &lowering->controllers[i].fences);
  }
  add_tick_rule(lowering);
}
