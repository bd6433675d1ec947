/* All that waits in a state: messages, lines, holders of resources and steps that are held back. */
#include "verify/trace/causes.h"
#include "verify/trace/wait_graph.h"

#include <string.h>

Waiter *add_waiter(WaitGraph *graph, Waiter waiter) {
  EACH (i, graph->waiters.count)
    if (waiter.kind != WAITER_MESSAGE && equal(graph->waiters.items[i]->text, waiter.text))
      return graph->waiters.items[i];
  Waiter *const added = arena_copy(&waiter, sizeof waiter);
  PUSH(graph->waiters, added);
  return added;
}

Waiter *line_waiter(const WaitGraph *graph, Line line) {
  EACH_ITEM (Waiter *, waiter, graph->waiters)
    if (waiter->kind == WAITER_LINE && same_line(waiter->line, line)) return waiter;
  return NULL;
}

static Waiter waiter_of(const WaitGraph *graph, const Wait *wait, const int *arguments) {
  const Trace *const trace = graph->trace;
  Strings parts = {0};
  EACH (i, wait->parameter_count)
    PUSH(parts, value_text(wait->parameters[i]->domain, arguments[i]));
  Waiter waiter = {.kind = WAITER_OTHER, .text = fill_pattern(wait->text, &parts), .wait = wait};
  memcpy(waiter.arguments, arguments, sizeof waiter.arguments);
  if (wait->kind == WAIT_OTHER || wait->kind == WAIT_MESSAGE) return waiter;
  const int part = wait->kind == WAIT_STALL && wait->parameter_count > 2 ? 2 : 1;
  const bool is_at_cache = wait->parameters[0]->domain == trace->model->caches;
  const bool is_at_line = wait->parameters[part]->domain == trace->model->addresses;
  waiter.kind = wait->kind == WAIT_STALL ? WAITER_OTHER : WAITER_LINE;
  waiter.line = (Line){actor_of(trace, is_at_cache ? NULL : wait->controller, arguments[0]),
                       &(is_at_line ? trace->addresses : trace->threads)[arguments[part]]};
  return waiter;
}

static void add_waits(WaitGraph *graph, bool with_messages) {
  EACH_REF (const Wait *, wait, graph->trace->model->waits) {
    if (wait->kind == WAIT_MESSAGE && !with_messages) continue;
    Rule each = {.guard = wait->condition, .parameter_count = wait->parameter_count};
    memcpy(each.parameters, wait->parameters, sizeof each.parameters);
    EACH (instance, rule_instances(&each)) {
      int arguments[MAX_PARAMETERS] = {0};
      rule_arguments(&each, instance, arguments);
      if (interpreter_enabled(graph->interpreter, graph->state, &each, arguments))
        add_waiter(graph, waiter_of(graph, wait, arguments));
    }
  }
}

void list_waits(Trace *trace, Interpreter *interpreter, const int *state) {
  WaitGraph graph = {.trace = trace, .interpreter = interpreter, .state = state};
  add_waits(&graph, true);
  EACH (i, graph.waiters.count) PUSH(trace->conclusion, graph.waiters.items[i]->text);
}

static void add_messages(WaitGraph *graph) {
  EACH_ITEM (const TraceMessage *, message, graph->trace->messages) {
    if (message->received_at >= 0) continue;
    add_waiter(graph, (Waiter){.kind = WAITER_MESSAGE,
                               .message = message,
                               .line = destination(message),
                               .text = cite_message(message)});
  }
}

static bool resource_is(const WaitGraph *graph, const Resource *resource, const Expr *condition,
                        int cache, int address) {
  graph->interpreter->bounds[resource->cache->id] = cache;
  graph->interpreter->bounds[resource->address->id] = address;
  return interpreter_evaluate(graph->interpreter, graph->state, condition);
}

/* One waiter for each pair of what the cache holds and what it wants; either may be nothing. */
static void add_holder(WaitGraph *graph, const Resource *resource, int cache) {
  const Model *const model = graph->trace->model;
  LIST(const Part *) held = {0}, wanted = {0};
  EACH (address, model->addresses->size) {
    const Part *const name = &graph->trace->addresses[address];
    if (resource_is(graph, resource, resource->held, cache, address)) PUSH(held, name);
    if (resource_is(graph, resource, resource->wanted, cache, address)) PUSH(wanted, name);
  }
  if (!held.count && !wanted.count) return;
  const Actor *const owner = actor_of(graph->trace, NULL, cache);
  EACH (i, held.count + !held.count)
    EACH (k, wanted.count + !wanted.count) {
      Strings deeds = {0};
      if (held.count) PUSH(deeds, format("holds %s %s", resource->name, held.items[i]->name));
      if (wanted.count) PUSH(deeds, format("wants %s %s", resource->name, wanted.items[k]->name));
      add_waiter(graph,
                 (Waiter){.kind = WAITER_HOLDER,
                          .line = {.owner = owner, .part = held.count ? held.items[i] : NULL},
                          .resource = resource,
                          .wanted = wanted.count ? wanted.items[k] : NULL,
                          .text = format("%s %s", owner->name, listed(&deeds))});
    }
}

static Waiter *oldest_on_route(const WaitGraph *graph, const TraceMessage *route) {
  EACH (i, graph->waiters.count)
    if (graph->waiters.items[i]->message && same_route(graph->waiters.items[i]->message, route))
      return graph->waiters.items[i];
  return NULL;
}

static Waiter *waiter_for_step(WaitGraph *graph, const Rule *rule) {
  const Step step = named_step(graph->trace, graph->interpreter, (Move){.rule = rule});
  const Line line = line_of_step(graph->trace, &step);
  if (rule->kind == RULE_RESUME && line_waiter(graph, line)) return line_waiter(graph, line);
  const char *const deed =
      rule->kind == RULE_TICK
          ? "time cannot pass"
          : format("%s cannot start %s%s%s", step.actor->name,
                   rule->event ? rule->event : rule->name, step.address ? " " : "",
                   step.address ? step.address->name : "");
  return add_waiter(graph, (Waiter){.kind = WAITER_STEP, .line = line, .text = deed});
}

static void try_rule(WaitGraph *graph, const Rule *rule) {
  Interpreter *const interpreter = graph->interpreter;
  EACH (instance, rule_instances(rule)) {
    int arguments[MAX_PARAMETERS];
    rule_arguments(rule, instance, arguments);
    if (!interpreter_enabled(interpreter, graph->state, rule, arguments)) continue;
    const DryRun tried = dry_run(graph->trace, interpreter, graph->state, rule);
    Waiter *const taken = oldest_on_route(graph, &tried.taken);
    if (!tried.hindrance) {
      if (taken) taken->can_go = true;
      continue;
    }
    interpreter_enabled(interpreter, graph->state, rule, arguments); /* Binds them again. */
    Waiter *const waiter = taken ? taken : waiter_for_step(graph, rule);
    waiter->held = rule;
    waiter->tried = tried;
  }
}

WaitGraph find_waiters(const Trace *trace, Interpreter *interpreter, const int *state) {
  const Model *const model = trace->model;
  WaitGraph graph = {.trace = trace, .interpreter = interpreter, .state = state};
  add_messages(&graph);
  EACH (i, model->resources.count)
    EACH (cache, model->caches->size) add_holder(&graph, &model->resources.items[i], cache);
  add_waits(&graph, false);
  EACH_REF (const Rule *, rule, model->rules)
    if (rule->kind == RULE_DELIVER) try_rule(&graph, rule);
  EACH (i, model->held_back.count) try_rule(&graph, &model->held_back.items[i]);
  return graph;
}
