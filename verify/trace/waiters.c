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

Waiter *line_waiter(const WaitGraph *graph, LineName line) {
  EACH (i, graph->waiters.count) {
    Waiter *const waiter = graph->waiters.items[i];
    if (waiter->kind == WAITER_LINE && same_line(waiter->line, line)) return waiter;
  }
  return NULL;
}

static Waiter waiter_of(const WaitGraph *graph, const Wait *wait, const Strings *parts) {
  Waiter waiter = {.kind = WAITER_OTHER, .text = fill_pattern(wait->text, parts), .wait = wait};
  if (wait->kind == WAIT_OTHER || wait->kind == WAIT_MESSAGE || parts->count < 2) return waiter;
  const Model *const model = graph->trace->model;
  const int last = wait->kind == WAIT_STALL ? parts->count - 1 : 1;
  waiter.kind = wait->kind == WAIT_STALL ? WAITER_OTHER : WAITER_LINE;
  waiter.line.owner =
      wait->parameters[0]->domain == model->caches ? parts->items[0] : wait->controller;
  waiter.line.part = wait->parameters[last]->domain == model->addresses
                         ? parts->items[last]
                         : format("thread %s", parts->items[last]);
  return waiter;
}

static void add_waits(WaitGraph *graph, bool with_messages) {
  EACH (i, graph->trace->model->waits.count) {
    const Wait *const wait = &graph->trace->model->waits.items[i];
    if (wait->kind == WAIT_MESSAGE && !with_messages) continue;
    Rule each = {.guard = wait->condition, .parameter_count = wait->parameter_count};
    memcpy(each.parameters, wait->parameters, sizeof each.parameters);
    EACH (instance, rule_instances(&each)) {
      int arguments[MAX_PARAMETERS];
      rule_arguments(&each, instance, arguments);
      if (!interpreter_enabled(graph->interpreter, graph->state, &each, arguments)) continue;
      Strings parts = {0};
      EACH (k, each.parameter_count)
        PUSH(parts, value_text(each.parameters[k]->domain, arguments[k]));
      add_waiter(graph, waiter_of(graph, wait, &parts));
    }
  }
}

void list_waits(Trace *trace, Interpreter *interpreter, const int *state) {
  WaitGraph graph = {.trace = trace, .interpreter = interpreter, .state = state};
  add_waits(&graph, true);
  EACH (i, graph.waiters.count) PUSH(trace->conclusion, graph.waiters.items[i]->text);
}

static void add_messages(WaitGraph *graph) {
  EACH (i, graph->trace->steps.count)
    EACH (k, graph->trace->steps.items[i].sent.count) {
      const TraceMessage *const message = graph->trace->steps.items[i].sent.items[k];
      if (message->received_at >= 0) continue;
      add_waiter(graph, (Waiter){.kind = WAITER_MESSAGE,
                                 .message = message,
                                 .line = {.owner = message->to, .part = message->address},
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
  Strings held = {0}, wanted = {0};
  EACH (address, model->addresses->size) {
    const char *const name = value_text(model->addresses, address);
    if (resource_is(graph, resource, resource->held, cache, address)) PUSH(held, name);
    if (resource_is(graph, resource, resource->wanted, cache, address)) PUSH(wanted, name);
  }
  if (!held.count && !wanted.count) return;
  const char *const owner = value_text(model->caches, cache);
  EACH (i, held.count + !held.count)
    EACH (k, wanted.count + !wanted.count) {
      Strings deeds = {0};
      if (held.count) PUSH(deeds, format("holds %s %s", resource->name, held.items[i]));
      if (wanted.count) PUSH(deeds, format("wants %s %s", resource->name, wanted.items[k]));
      add_waiter(graph, (Waiter){.kind = WAITER_HOLDER,
                                 .line = {.owner = owner, .part = held.count ? held.items[i] : ""},
                                 .resource = resource->name,
                                 .wanted = wanted.count ? wanted.items[k] : NULL,
                                 .text = format("%s %s", owner, listed(&deeds))});
    }
}

/* What a step that is only tried takes, and what holds it back. */
typedef struct {
  const WaitGraph *graph;
  Waiter *taken;
  const Note *hindrance;
  LineName hindered_at;
  int request;
} Attempt;

static const char *operand_name(Interpreter *interpreter, const int *state, const Domain *domain,
                                const Expr *operand) {
  return value_text(domain, interpreter_evaluate(interpreter, state, operand));
}

static void watch_attempt(Interpreter *interpreter, const Stmt *stmt, const int *state) {
  Attempt *const attempt = interpreter->context;
  const Model *const model = interpreter->model;
  const Note *const note = stmt->note;
  if (note->kind == NOTE_SNOOP) attempt->request = note->number;
  if (note->kind == NOTE_HELD) {
    attempt->hindrance = note;
    attempt->hindered_at = (LineName){
        .owner = note->to ? note->to
                          : operand_name(interpreter, state, model->caches, stmt->operands[0]),
        .part = operand_name(interpreter, state, model->addresses, stmt->operands[1])};
  }
  if (note->kind != NOTE_RECEIVE) return;
  const TraceMessage arrived = route_of(interpreter, stmt, state);
  for (int i = attempt->graph->waiters.count - 1; i >= 0; i--) {
    Waiter *const waiter = attempt->graph->waiters.items[i];
    if (waiter->message && same_route(waiter->message, &arrived)) attempt->taken = waiter;
  }
}

static Waiter *waiter_for_step(WaitGraph *graph, const Rule *rule) {
  Step step = {.move = {.rule = rule}};
  name_step(graph->trace, graph->interpreter, &step);
  const char *const thread = step.thread ? step.thread : "thread 0";
  const LineName line = {.owner = step.actor, .part = step.address ? step.address : thread};
  if (rule->kind == RULE_RESUME && line_waiter(graph, line)) return line_waiter(graph, line);
  const char *const deed =
      rule->kind == RULE_TICK
          ? "time cannot pass"
          : format("%s cannot start %s%s%s", step.actor, rule->event ? rule->event : rule->name,
                   step.address ? " " : "", step.address ? step.address : "");
  return add_waiter(graph, (Waiter){.kind = WAITER_STEP, .line = line, .text = deed});
}

static void try_rule(WaitGraph *graph, const Rule *rule) {
  Interpreter *const interpreter = graph->interpreter;
  EACH (instance, rule_instances(rule)) {
    int arguments[MAX_PARAMETERS];
    rule_arguments(rule, instance, arguments);
    if (!interpreter_enabled(interpreter, graph->state, rule, arguments)) continue;
    Attempt attempt = {.graph = graph};
    interpreter->context = &attempt;
    interpreter->on_note = watch_attempt;
    interpreter_step(interpreter, interpreter_copy(interpreter, graph->state), rule);
    interpreter->on_note = NULL;
    interpreter->context = NULL;
    if (!attempt.hindrance) {
      if (attempt.taken) attempt.taken->can_go = true;
      continue;
    }
    interpreter_enabled(interpreter, graph->state, rule, arguments); /* Binds them again. */
    Waiter *const waiter = attempt.taken ? attempt.taken : waiter_for_step(graph, rule);
    waiter->hindrance = attempt.hindrance;
    waiter->request = attempt.request;
    waiter->hindered_at = attempt.hindered_at;
  }
}

WaitGraph find_waiters(const Trace *trace, Interpreter *interpreter, const int *state) {
  const Model *const model = trace->model;
  WaitGraph graph = {.trace = trace, .interpreter = interpreter, .state = state};
  add_messages(&graph);
  EACH (i, model->resources.count)
    EACH (cache, model->caches->size) add_holder(&graph, &model->resources.items[i], cache);
  add_waits(&graph, false);
  EACH (i, model->rules.count)
    if (model->rules.items[i].kind == RULE_DELIVER) try_rule(&graph, &model->rules.items[i]);
  EACH (i, model->held_back.count) try_rule(&graph, &model->held_back.items[i]);
  return graph;
}
