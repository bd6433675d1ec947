#include "verify/trace/trace.h"

#include "verify/trace/causes.h"

#include <string.h>

typedef struct {
  Trace *trace;
  Step *step;
  ValueHistory *values;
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

TraceMessage route_of(Interpreter *interpreter, const Stmt *note, const int *state) {
  enum { FROM, TO, ADDRESS };
  const Note *const about = note->note;
  return (TraceMessage){
      .name = about->text,
      .event = about->number,
      .from = about->from ? about->from : operand_text(interpreter, note->operands[FROM], state),
      .to = about->to ? about->to : operand_text(interpreter, note->operands[TO], state),
      .address = operand_text(interpreter, note->operands[ADDRESS], state),
      .sent_at = -1,
      .received_at = -1};
}

bool same_route(const TraceMessage *left, const TraceMessage *right) {
  return left->event == right->event && equal(left->from, right->from) &&
         equal(left->to, right->to) && equal(left->address, right->address);
}

static const char *field_text(Interpreter *interpreter, const Var *var, const Expr *operand,
                              const int *state) {
  const Replayer *const replayer = interpreter->context;
  if (var->holds_value && replayer->values->renames)
    return value_name(replayer->values, interpreter, state, operand);
  const int value = interpreter_evaluate(interpreter, state, operand);
  return var->one_hot ? members_text(var->dimensions[var->rank - 1], (unsigned)value)
                      : value_text(var->domain, value);
}

static TraceMessage *message_of(Interpreter *interpreter, const Stmt *stmt, const int *state) {
  enum { FIRST_FIELD = 3 };
  TraceMessage message = route_of(interpreter, stmt, state);
  Strings fields = {0};
  EACH (i, stmt->note->field_count) {
    const Var *const var = stmt->note->fields[i];
    if (var->domain->size > 1)
      PUSH(fields, format("%s %s", var->field,
                          field_text(interpreter, var, stmt->operands[FIRST_FIELD + i], state)));
  }
  message.fields = join(&fields, ", ");
  return arena_copy(&message, sizeof message);
}

/* The oldest such message, or better, the oldest whose fields are the same too. */
static TraceMessage *take_in_flight(const Replayer *replayer, TraceMessage *arrived) {
  TraceMessage *best = NULL;
  EACH (i, replayer->in_flight.count) {
    TraceMessage *const sent = replayer->in_flight.items[i];
    if (sent->received_at >= 0 || !same_route(sent, arrived)) continue;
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
  const char *const access = values_note(replayer->values, interpreter, stmt, state);
  if (access) PUSH(step->remarks, access);
  if (stmt->note->kind == NOTE_VALUE && replayer->values->renames) return;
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

static void on_assign(Interpreter *interpreter, const Stmt *stmt, const int *state) {
  const Replayer *const replayer = interpreter->context;
  values_assign(replayer->values, interpreter, stmt, state);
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

void name_step(const Trace *trace, const Interpreter *interpreter, Step *step) {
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
    if (equal(was->value, now->value) ||
        (!equal(now->owner, step->actor) && now->var->owner && !everywhere))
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

/* Adds a step for the move that was last found enabled. Returns its failure, or NULL. */
static const Stmt *take_move(Replayer *replayer, Interpreter *interpreter, int *state, Move move) {
  Trace *const trace = replayer->trace;
  Step *const step = NEW_WITH(Step, .move = move);
  name_step(trace, interpreter, step);
  replayer->step = step;
  replayer->arrived = NULL;
  values_begin_step(replayer->values, step);
  interpreter->context = replayer;
  interpreter->on_note = on_note;
  interpreter->on_assign = on_assign;
  const Stmt *const failure = interpreter_step(interpreter, state, move.rule);
  interpreter->on_note = interpreter->on_assign = NULL;
  interpreter->context = NULL;
  step->action = action_of(step);
  step->state = describe_values(replayer->values, interpreter, state);
  add_changes(step, trace->steps.count ? &trace->steps.items[trace->steps.count - 1].state
                                       : &trace->initial);
  PUSH(trace->steps, *step);
  values_end_step(replayer->values, interpreter);
  if (!failure) return NULL;
  const Strings parts = operand_texts(interpreter, failure, state);
  conclude(trace, failure->check, &parts);
  return failure;
}

static Replayer begin_trace(Trace *trace, const Interpreter *interpreter, const int *state) {
  const Replayer replayer = {.trace = trace, .values = follow_values(trace, interpreter, state)};
  trace->initial = describe_values(replayer.values, interpreter, state);
  trace->first_state = interpreter_copy(interpreter, state);
  trace->final_state = state;
  return replayer;
}

static const char *run_moves(Replayer *replayer, Interpreter *interpreter, int *state,
                             const Moves *moves) {
  Trace *const trace = replayer->trace;
  const int *cycle_state = NULL;
  EACH (i, moves->count) {
    const Move move = moves->items[i];
    if (i == trace->cycle_start) cycle_state = interpreter_copy(interpreter, state);
    if (!interpreter_enabled(interpreter, state, move.rule, move.arguments))
      return format("step %d, %s, is not enabled", i + 1, move.rule->name);
    const Stmt *const failure = take_move(replayer, interpreter, state, move);
    if (!failure) continue;
    const bool expected =
        i + 1 == moves->count &&
        failure->check->property == index_of(&trace->model->properties, trace->property);
    return expected ? NULL
                    : format("step %d ends the run in another way: %s", i + 1,
                             trace->conclusion.items[0]);
  }
  return judge_state(trace, interpreter, state, cycle_state);
}

static void explain(Trace *trace, const ValueHistory *values, Interpreter *interpreter) {
  const int property = index_of(&trace->model->properties, trace->property);
  const bool is_of_values =
      equal(trace->property, "data-value") || equal(trace->property, "ordering");
  if (property < 0)
    explain_stale_read(trace, values, 0);
  else if (property == trace->model->deadlock || property == trace->model->livelock)
    explain_waits(trace, interpreter, trace->final_state);
  else if (!is_of_values || !explain_stale_read(trace, values, trace->steps.count - 1))
    explain_failure(trace);
}

Trace *replay(const Protocol *protocol, const Model *plain, const Counterexample *counterexample,
              const char **refutation) {
  Trace *const trace =
      NEW_WITH(Trace, .protocol = protocol, .model = plain, .property = counterexample->property,
               .cycle_start = counterexample->cycle_start);
  Interpreter *const interpreter = new_interpreter(plain);
  int *const state = interpreter_initial(interpreter);
  Replayer replayer = begin_trace(trace, interpreter, state);
  *refutation = run_moves(&replayer, interpreter, state, &counterexample->moves);
  if (*refutation) return NULL;
  explain(trace, replayer.values, interpreter);
  return trace;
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
  if (trace.conclusion.count) list_waits(&trace, interpreter, state);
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
