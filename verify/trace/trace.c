#include "verify/trace/trace.h"

#include <string.h>

typedef struct {
  Trace *trace;
  Step *step;
  LIST(TraceMessage *) in_flight;
  TraceMessage *arrived; /* Until its cell starts. */
} Replayer;

static const char *operand_text(Interpreter *interpreter, const Expr *operand, const int *state) {
  return value_text(operand->domain, interpreter_evaluate(interpreter, state, operand));
}

static Strings operand_texts(Interpreter *interpreter, const Stmt *stmt, const int *state) {
  Strings texts = {0};
  EACH (i, stmt->operand_count) PUSH(texts, operand_text(interpreter, stmt->operands[i], state));
  return texts;
}

static TraceMessage *message_of(Interpreter *interpreter, const Stmt *stmt, const int *state) {
  enum { FROM, TO, ADDRESS, FIELDS };
  const Note *const note = stmt->note;
  const char *ends[FIELDS];
  EACH (i, FIELDS) ends[i] = operand_text(interpreter, stmt->operands[i], state);
  Strings fields = {0};
  EACH (i, note->field_count) {
    const Var *const var = note->fields[i];
    const int value = interpreter_evaluate(interpreter, state, stmt->operands[FIELDS + i]);
    if (var->domain->size > 1)
      PUSH(fields,
           format("%s %s", var->field,
                  var->one_hot ? members_text(var->dimensions[var->rank - 1], (unsigned)value)
                               : value_text(var->domain, value)));
  }
  return NEW_WITH(TraceMessage, .name = note->text, .event = note->number,
                  .from = note->from ? note->from : ends[FROM],
                  .to = note->to ? note->to : ends[TO], .address = ends[ADDRESS],
                  .fields = join(&fields, ", "), .sent_at = -1, .received_at = -1);
}

/* The oldest such message, or better, the oldest whose fields are the same too. */
static TraceMessage *take_in_flight(const Replayer *replayer, TraceMessage *arrived) {
  TraceMessage *best = NULL;
  EACH (i, replayer->in_flight.count) {
    TraceMessage *const sent = replayer->in_flight.items[i];
    if (sent->received_at >= 0 || !equal(sent->name, arrived->name) ||
        !equal(sent->from, arrived->from) || !equal(sent->to, arrived->to) ||
        !equal(sent->address, arrived->address))
      continue;
    if (!best || (!equal(best->fields, arrived->fields) && equal(sent->fields, arrived->fields)))
      best = sent;
  }
  return best ? best : arrived;
}

static void note_sent(Replayer *replayer, TraceMessage *message) {
  const Trace *const trace = replayer->trace;
  const Record *const bus = trace->protocol->events.items[message->event].bus;
  message->sent_at = trace->steps.count;
  PUSH(replayer->step->sent, message);
  PUSH(replayer->in_flight, message);
  replayer->arrived = bus ? message : NULL;
  if (!bus) return;
  message->bus = bus->name;
  message->received_at = message->sent_at;
}

static void note_retired(Step *step, Interpreter *interpreter, const Stmt *stmt, const int *state) {
  enum { CACHE, THREAD };
  const Strings parts = operand_texts(interpreter, stmt, state);
  if (!equal(parts.items[CACHE], step->actor)) return;
  step->retires = true;
  if (stmt->operands[THREAD]->domain->size > 1)
    step->thread = format("thread %s", parts.items[THREAD]);
}

static void on_note(Interpreter *interpreter, const Stmt *stmt, const int *state) {
  Replayer *const replayer = interpreter->context;
  const Trace *const trace = replayer->trace;
  Step *const step = replayer->step;
  switch (stmt->note->kind) {
  case NOTE_RETIRE: note_retired(step, interpreter, stmt, state); break;
  case NOTE_VALUE:
  case NOTE_REMARK: {
    const Strings parts = operand_texts(interpreter, stmt, state);
    PUSH(step->remarks, fill_pattern(stmt->note->text, &parts));
    break;
  }
  case NOTE_RECEIVE:
    step->received = take_in_flight(replayer, message_of(interpreter, stmt, state));
    step->received->received_at = trace->steps.count;
    replayer->arrived = step->received;
    break;
  case NOTE_CELL: {
    const Cell *const cell = trace->protocol->cells.items[stmt->note->number];
    if (replayer->arrived && HAS(cell->events, replayer->arrived->event))
      replayer->arrived->cell = cell;
    replayer->arrived = NULL;
    break;
  }
  case NOTE_HEAD:
    take_in_flight(replayer, message_of(interpreter, stmt, state))->is_head = true;
    break;
  case NOTE_SEND:
  case NOTE_SNOOP: note_sent(replayer, message_of(interpreter, stmt, state)); break;
  case NOTE_ACCESS:
  case NOTE_HELD: break;
  }
}

static const char *action_of(const Step *step) {
  const Rule *const rule = step->move.rule;
  const char *const address = step->address ? format(" %s", step->address) : "";
  if (rule->action)
    return fill_pattern(rule->action, &(Strings){.items = (const char *[]){step->address},
                                                 .count = step->address != NULL});
  switch (rule->kind) {
  case RULE_ISSUE: return format("issues %s%s", rule->event, address);
  case RULE_DELIVER:
    return format("takes %s%s from %s", rule->event, address,
                  step->received ? step->received->from : "the network");
  case RULE_RESUME: return format("goes on with %s%s", rule->event, address);
  case RULE_EVENT: return format("starts %s%s", rule->event, address);
  case RULE_TICK: return "passes";
  default: return rule->name;
  }
}

static void name_step(const Trace *trace, const Interpreter *interpreter, Step *step) {
  const Rule *const rule = step->move.rule;
  const Model *const model = trace->model;
  step->actor = rule->kind == RULE_TICK ? "time" : rule->controller ? rule->controller : "program";
  if (rule->cache) step->actor = value_text(model->caches, interpreter->bounds[rule->cache->id]);
  if (rule->thread && rule->thread->domain->size > 1)
    step->thread = format("thread %d", interpreter->bounds[rule->thread->id]);
  if (rule->address)
    step->address = value_text(model->addresses, interpreter->bounds[rule->address->id]);
  if (rule->cell >= 0 && rule->controller)
    step->cell = cell_name(trace->protocol, trace->protocol->cells.items[rule->cell]);
  step->place = rule->place;
}

static void add_changes(Step *step, const StateEntries *before) {
  bool everywhere = step->move.rule->kind == RULE_TICK;
  EACH (i, step->sent.count) everywhere |= step->sent.items[i]->bus != NULL;
  Strings heads = {0}, changes = {0};
  EACH (i, before->count) {
    const StateEntry *const was = &before->items[i], *const now = &step->state.items[i];
    /* A store makes values old all over the system; that is no deed of this step. */
    const bool outdated =
        now->var->holds_value && equal(now->value, value_text(now->var->domain, 0));
    if (equal(was->value, now->value) ||
        (!equal(now->owner, step->actor) && (outdated || (now->var->owner && !everywhere))))
      continue;
    if (now->var->role == ROLE_AWAIT && equal(now->value, value_text(now->var->domain, 0)))
      continue;
    const char *const head =
        everywhere ? format("%s%s%s", now->owner, *now->part ? " " : "", now->part) : now->part;
    const char *const change = now->var->role == ROLE_AWAIT ? now->value
                               : now->var->role == ROLE_STATE
                                   ? format("%s -> %s", was->value, now->value)
                                   : format("%s = %s", now->field, now->value);
    const int known = index_of(&heads, head);
    if (known >= 0 && known < changes.count) {
      changes.items[known] = format("%s, %s", changes.items[known], change);
    } else {
      PUSH(heads, head);
      PUSH(changes, *head ? format("%s: %s", head, change) : change);
    }
  }
  step->changes = changes;
}

static void add_waits(Trace *trace, Interpreter *interpreter, const int *state) {
  const char *const cycle = wait_cycle(interpreter, state);
  if (cycle && index_of(&trace->conclusion, cycle) < 0) PUSH(trace->conclusion, cycle);
  EACH (i, trace->model->waits.count) {
    const Wait *const wait = &trace->model->waits.items[i];
    Rule each = {.guard = wait->condition, .parameter_count = wait->parameter_count};
    memcpy(each.parameters, wait->parameters, sizeof each.parameters);
    EACH (instance, rule_instances(&each)) {
      int arguments[MAX_PARAMETERS];
      rule_arguments(&each, instance, arguments);
      if (!interpreter_enabled(interpreter, state, &each, arguments)) continue;
      Strings parts = {0};
      EACH (k, each.parameter_count)
        PUSH(parts, value_text(each.parameters[k]->domain, arguments[k]));
      const char *const line = fill_pattern(wait->text, &parts);
      if (index_of(&trace->conclusion, line) < 0) PUSH(trace->conclusion, line);
    }
  }
}

static void conclude(Trace *trace, const Check *check, const Strings *parts) {
  const char *const text = fill_pattern(check->message, parts);
  PUSH(trace->conclusion,
       check->place.source ? format("%s (%s)", text, short_place(check->place)) : text);
}

static const char *judge_livelock(Trace *trace, Interpreter *interpreter, const int *state,
                                  const int *cycle_state) {
  if (trace->cycle_start >= 0) {
    if (!cycle_state ||
        memcmp(cycle_state, state, (size_t)interpreter->state_size * sizeof *state) != 0)
      return "the cycle does not return to its start";
    for (int i = trace->cycle_start; i < trace->steps.count; i++)
      if (trace->steps.items[i].move.rule->voluntary)
        return format("step %d of the cycle is voluntary", i + 1);
  }
  if (explore_trap(interpreter, state).drains)
    return "the outstanding work can still drain from the last state";
  PUSH(
      trace->conclusion,
      trace->cycle_start < 0
          ? "work is outstanding, and nothing can drain it"
          : format(
                "steps %d to %d can repeat for ever, and no other steps drain the outstanding work",
                trace->cycle_start + 1, trace->steps.count));
  add_waits(trace, interpreter, state);
  return NULL;
}

/* Why the last state does not show the failure, or NULL. */
static const char *judge_state(Trace *trace, Interpreter *interpreter, const int *state,
                               const int *cycle_state) {
  const Model *const model = trace->model;
  const int property = index_of(&model->properties, trace->property);
  if (property < 0)
    return interpreter_evaluate(interpreter, state, model->marked)
               ? NULL
               : format("the last state does not show a failure of %s", printable(trace->property));
  if (property == model->livelock) return judge_livelock(trace, interpreter, state, cycle_state);
  if (property == model->deadlock) {
    if (!interpreter_evaluate(interpreter, state, model->outstanding))
      return "no work is outstanding in the last state";
    if (interpreter_can_progress(interpreter, state))
      return "the last state has a step that is not voluntary";
    PUSH(trace->conclusion, "work is outstanding, and no step can advance it");
    add_waits(trace, interpreter, state);
    return NULL;
  }
  const Invariant *const broken = interpreter_broken_invariant(interpreter, state, property);
  if (!broken) return format("%s does not fail at the end", printable(trace->property));
  Strings parts = {0};
  if (broken->parameter)
    PUSH(parts, value_text(broken->parameter->domain, interpreter->bounds[broken->parameter->id]));
  conclude(trace, broken->check, &parts);
  return NULL;
}

static const char *run_moves(Trace *trace, const Moves *moves) {
  Replayer replayer = {.trace = trace};
  Interpreter *const interpreter = new_interpreter(trace->model);
  int *const state = interpreter_initial(interpreter);
  const int *cycle_state = NULL;
  StateEntries before = trace->initial = describe_state(trace->protocol, interpreter, state);
  trace->final_state = state;
  interpreter->context = &replayer;
  EACH (i, moves->count) {
    Step step = {.move = moves->items[i]};
    const Rule *const rule = step.move.rule;
    if (i == trace->cycle_start) cycle_state = interpreter_copy(interpreter, state);
    if (!interpreter_enabled(interpreter, state, rule, step.move.arguments))
      return format("step %d, %s, is not enabled", i + 1, rule->name);
    name_step(trace, interpreter, &step);
    replayer.step = &step;
    replayer.arrived = NULL;
    interpreter->on_note = on_note;
    const Stmt *const failure = interpreter_step(interpreter, state, rule);
    interpreter->on_note = NULL;
    step.action = action_of(&step);
    step.state = describe_state(trace->protocol, interpreter, state);
    add_changes(&step, &before);
    before = step.state;
    PUSH(trace->steps, step);
    if (!failure) continue;
    const Strings parts = operand_texts(interpreter, failure, state);
    conclude(trace, failure->check, &parts);
    const bool expected =
        i + 1 == moves->count &&
        failure->check->property == index_of(&trace->model->properties, trace->property);
    return expected ? NULL
                    : format("step %d ends the run in another way: %s", i + 1,
                             trace->conclusion.items[0]);
  }
  return judge_state(trace, interpreter, state, cycle_state);
}

Trace *replay(const Protocol *protocol, const Model *plain, const Counterexample *counterexample,
              const char **refutation) {
  Trace *const trace =
      NEW_WITH(Trace, .protocol = protocol, .model = plain, .property = counterexample->property,
               .cycle_start = counterexample->cycle_start);
  *refutation = run_moves(trace, &counterexample->moves);
  return *refutation ? NULL : trace;
}

static const Rule *failing_step(Trace *trace, Interpreter *interpreter, const int *state,
                                int property) {
  for (Move move = {0}; next_move(interpreter, state, &move);) {
    int *const after = interpreter_copy(interpreter, state);
    const Stmt *const failure = interpreter_step(interpreter, after, move.rule);
    if (!failure || failure->check->property != property) continue;
    const Strings parts = operand_texts(interpreter, failure, after);
    conclude(trace, failure->check, &parts);
    return move.rule;
  }
  return NULL;
}

Strings faults_of(const Protocol *protocol, const Model *plain, const int *state, int property,
                  const Rule **failing) {
  Trace trace = {.protocol = protocol, .model = plain, .cycle_start = -1};
  Interpreter *const interpreter = new_interpreter(plain);
  *failing = failing_step(&trace, interpreter, state, property);
  if (!*failing && property != PROPERTY_LIMIT) {
    trace.property = plain->properties.items[property];
    judge_state(&trace, interpreter, state, NULL);
  }
  if (trace.conclusion.count) add_waits(&trace, interpreter, state);
  return trace.conclusion;
}

Trace *search_trace(const Protocol *protocol, const SearchResult *result, const char *marked_name) {
  Counterexample counterexample = result->counterexample;
  if (result->property == FOUND_MARKED) counterexample.property = marked_name;
  const char *refutation = NULL;
  Trace *const trace = replay(protocol, result->native.plain, &counterexample, &refutation);
  if (!trace)
    path_is_wrong(result, format("the search's counterexample does not replay: %s", refutation));
  return trace;
}
