/* Whom a stall or a condition waits for. Its rule's guard is false, and the parts of the state that
   make it so are the reasons. A reason in another line is that line's doing. One in a field of the
   whole controller is the doing of those that set it, or else of those that could change it:

       if (tracker.used) stall();     Back A stalls, and waits for tracker.used
       tracker.used = true;           step 7 set that for B, whose line is still busy */
#include "verify/trace/wait_graph.h"

#include <stdlib.h>

/* Marks the elements of the state that give an expression its value. */
static void mark_reasons(const WaitGraph *graph, const Expr *expr, bool *reasons) {
  Interpreter *const interpreter = graph->interpreter;
  const int value = interpreter_evaluate(interpreter, graph->state, expr);
  if (expr->kind == EXPR_VAR && expr->var->storage == STORAGE_STATE)
    reasons[interpreter_position(interpreter, graph->state, expr)] = true;
  const bool quantifies = expr->kind >= EXPR_EXISTS;
  const bool one_decides = expr->kind == (value ? EXPR_OR : EXPR_AND);
  EACH (i, quantifies ? expr->bound->domain->size : expr->operand_count) {
    const Expr *const operand = expr->operands[quantifies ? 0 : i];
    if (quantifies) interpreter->bounds[expr->bound->id] = i;
    const bool agrees = !interpreter_evaluate(interpreter, graph->state, operand) == !value;
    if ((quantifies || one_decides) && !agrees) continue;
    mark_reasons(graph, operand, reasons);
    if (one_decides) return;
  }
}

static bool is_reason(const WaitGraph *graph, const StateEntry *entry, const bool *reasons) {
  const Var *const var = entry->var;
  EACH (i, var->one_hot ? var->dimensions[var->rank - 1]->size : 1)
    if (reasons[graph->interpreter->offsets[var->id] + entry->element + i]) return true;
  return false;
}

static void add_edge(Waiter *waiter, Waiter *next) { PUSH_NEW(waiter->next, next); }

static Waiter *field_waiter(WaitGraph *graph, const StateEntry *entry) {
  const char *const value = value_after(entry, final_step(graph))->text;
  return add_waiter(graph, (Waiter){.kind = WAITER_FIELD,
                                    .line = entry->line,
                                    .field = entry,
                                    .text = format("%s has %s = %s", line_name(entry->line),
                                                   entry->var->field, value)});
}

static bool is_of_a_line(const StateEntry *entry) {
  return entry->var->role != ROLE_FIELD ||
         (entry->line.part && !entry->line.part->is_thread && !entry->is_queue);
}

/* Says which field a line's condition is about, and which step set it last. */
static void blame_condition(const WaitGraph *graph, Waiter *waiter, const StateEntry *field) {
  const StateValue *const value = value_after(field, final_step(graph));
  const Part *const address =
      value->since < 0 ? NULL : graph->trace->steps.items[value->since].address;
  if (!await_at(waiter) || !address) return;
  set_blame(waiter, BLAME_CONDITION, field,
            format("For %s, %s waits on %s, which it set to %s for %s at %s.",
                   waiter->line.part->name, waiter->line.owner->name, field->var->field,
                   value->text, address->name,
                   cite_step(graph->trace, value->since, waiter->line.owner)));
}

static bool follow_reasons(WaitGraph *graph, Waiter *waiter, const bool *reasons) {
  bool has_own = false;
  Line idle = {0};
  EACH_REF (const StateEntry *, entry, graph->trace->entries) {
    if (!is_reason(graph, entry, reasons) || entry == waiter->field) continue;
    Waiter *const line = line_waiter(graph, entry->line);
    if (!is_of_a_line(entry)) {
      add_edge(waiter, field_waiter(graph, entry));
      blame_condition(graph, waiter, entry);
    } else if (same_line(entry->line, waiter->line)) {
      has_own |= entry->var->role != ROLE_AWAIT;
    } else if (line && line->wait) {
      add_edge(waiter, line);
    } else if (entry->var->role != ROLE_AWAIT && entry->line.owner == waiter->line.owner) {
      idle = entry->line;
    }
  }
  if (idle.owner && !waiter->next.count) add_edge(waiter, waiter_at(graph, idle));
  return has_own;
}

/* Binds the parameters of an instance of a rule, and says where it would run. */
static Step bind_instance(const WaitGraph *graph, const Rule *rule, int instance) {
  Move move = {.rule = rule};
  rule_arguments(rule, instance, move.arguments);
  EACH (i, rule->parameter_count)
    graph->interpreter->bounds[rule->parameters[i]->id] = move.arguments[i];
  return named_step(graph->trace, graph->interpreter, move);
}

bool follow_guards(WaitGraph *graph, Waiter *waiter, RuleKind kind, int cell, int event) {
  const Trace *const trace = graph->trace;
  bool *const reasons = heap_zeroed((size_t)graph->interpreter->state_size, sizeof *reasons);
  EACH_REF (const Rule *, rule, trace->model->rules) {
    EACH (instance, rule->kind == kind && rule->cell == cell ? rule_instances(rule) : 0) {
      const Step step = bind_instance(graph, rule, instance);
      if (same_line(line_of_step(trace, &step), waiter->line) &&
          (event < 0 || step.event == event) &&
          !interpreter_evaluate(graph->interpreter, graph->state, rule->guard))
        mark_reasons(graph, rule->guard, reasons);
    }
  }
  const bool has_own = follow_reasons(graph, waiter, reasons);
  free(reasons);
  return has_own;
}

void follow_condition(WaitGraph *graph, Waiter *waiter) {
  const Wait *const wait = waiter->wait;
  bool *const reasons = heap_zeroed((size_t)graph->interpreter->state_size, sizeof *reasons);
  EACH (i, wait->parameter_count)
    graph->interpreter->bounds[wait->parameters[i]->id] = waiter->arguments[i];
  mark_reasons(graph, wait->condition, reasons);
  follow_reasons(graph, waiter, reasons);
  free(reasons);
}

/* Each step since the field was last blank may have taken a share of it, as of a counter. */
static void wait_for_setters(WaitGraph *graph, Waiter *waiter) {
  const Trace *const trace = graph->trace;
  const StateValue *const blank = waiter->field->values.items;
  for (const StateValue *value = value_after(waiter->field, final_step(graph)); value != blank;
       value--) {
    Line setter = line_of_step(trace, &trace->steps.items[value->since]);
    setter.owner = waiter->line.owner; /* It may have snooped. */
    Waiter *const line = line_waiter(graph, setter);
    const bool needs_field =
        await_at(line) && !await_at(line)->events && line->culprit == waiter->field;
    if (line && line->wait && !needs_field &&
        unchanged_since(trace, final_step(graph), setter) <= value->since)
      add_edge(waiter, line);
    else
      follow_step(graph, waiter, value->since);
    if (equal(value[-1].text, blank->text)) break;
  }
}

/* An automatic event that would change the field, if something else than that field stalls it. */
static void wait_for_event(WaitGraph *graph, Waiter *waiter, const Step *step) {
  const Line line = line_of_step(graph->trace, step);
  Waiter *const busy = line_waiter(graph, line);
  if (cell_at(graph, line, step->event) != step->cell) {
    if (await_at(busy) && busy->culprit != waiter->field) add_edge(waiter, busy);
    return;
  }
  Waiter stalled = {.kind = WAITER_STEP,
                    .line = line,
                    .field = waiter->field,
                    .text =
                        format("%s stalls %s %s, in %s", line.owner->name, step->move.rule->event,
                               line.part->name, cite_cell(graph->trace, step->cell, step->event))};
  const bool needs_own_line =
      follow_guards(graph, &stalled, RULE_EVENT, step->cell->id, step->event);
  if (needs_own_line && busy && busy->wait) add_edge(&stalled, busy);
  set_blame(&stalled, BLAME_STALL, step->cell, format("%s.", stalled.text));
  if (stalled.next.count) add_edge(waiter, add_waiter(graph, stalled));
}

/* Whether a step is the one that a waiter at its line is waiting to take. */
static bool would_take(const Waiter *other, const Step *step) {
  if (other->message) return other->message->event == step->event;
  if (other->held) return other->held->cell == step->cell->id;
  return await_at(other) && await_at(other)->events && other->wait->cell == step->cell->id;
}

static void wait_for_changers(WaitGraph *graph, Waiter *waiter) {
  const Trace *const trace = graph->trace;
  EACH_REF (const Rule *, rule, trace->model->rules) {
    if (rule->voluntary ||
        !stmt_writes(rule->body, trace->model->vars.items[waiter->field->var->id]))
      continue;
    EACH (instance, rule_instances(rule)) {
      const Step step = bind_instance(graph, rule, instance);
      if (step.actor != waiter->line.owner || !step.cell) continue;
      EACH_ITEM (Waiter *, other, graph->waiters)
        if (same_line(other->line, line_of_step(trace, &step)) && would_take(other, &step))
          add_edge(waiter, other);
      if (rule->kind == RULE_EVENT) wait_for_event(graph, waiter, &step);
    }
  }
}

void connect_field(WaitGraph *graph, Waiter *waiter) {
  /* What fills a queue has done its part. */
  if (waiter->field->is_queue) wait_for_changers(graph, waiter);
  if (!waiter->next.count) wait_for_setters(graph, waiter);
  if (!waiter->next.count) wait_for_changers(graph, waiter);
  if (waiter->next.count) return;
  const int since = value_after(waiter->field, final_step(graph))->since;
  set_blame(waiter, BLAME_SILENCE, waiter->field,
            format("%s since %s, and nothing is under way that would change it.", waiter->text,
                   since < 0 ? "the start" : cite_step(graph->trace, since, waiter->line.owner)));
}
