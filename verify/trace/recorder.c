#include "verify/trace/recorder.h"

#include "verify/trace/wires.h"

struct Recorder {
  Trace *trace;
  Interpreter *interpreter;
  int *state;
  Step *step;
  ValueHistory *values;
  LIST(TraceMessage *) in_flight;
  TraceMessage *arrived; /* Until its cell starts. */
  WireWatch wires;
};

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
  const Recorder *const recorder = interpreter->context;
  if (var->holds_value && recorder->values->renames)
    return value_name(recorder->values, interpreter, state, operand);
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
static TraceMessage *take_in_flight(const Recorder *recorder, TraceMessage *arrived) {
  TraceMessage *best = NULL;
  EACH (i, recorder->in_flight.count) {
    TraceMessage *const sent = recorder->in_flight.items[i];
    if (sent->received_at >= 0 || !same_route(sent, arrived)) continue;
    if (!best || (!equal(best->fields, arrived->fields) && equal(sent->fields, arrived->fields)))
      best = sent;
  }
  return best ? best : arrived;
}

/* A controller snoops each request once, so a second visit is another request. */
static bool begins_request(const Step *step, const TraceMessage *message) {
  for (int i = step->sent.count - 1; i >= 0; i--) {
    const TraceMessage *const earlier = step->sent.items[i];
    if (!earlier->bus) continue;
    if (earlier->event != message->event || equal(earlier->to, message->to)) return true;
    if (earlier->begins_request) return false;
  }
  return true;
}

static void note_sent(Recorder *recorder, TraceMessage *message) {
  const Trace *const trace = recorder->trace;
  const Record *const bus = trace->protocol->events.items[message->event].bus;
  message->sent_at = trace->steps.count;
  message->begins_request = bus && begins_request(recorder->step, message);
  PUSH(recorder->step->sent, message);
  PUSH(recorder->in_flight, message);
  recorder->arrived = bus ? message : NULL;
  if (!bus) return;
  message->bus = bus->name;
  message->received_at = message->sent_at;
  wires_snooped(&recorder->wires, message);
}

static void note_cell(Recorder *recorder, const Stmt *stmt, const int *state) {
  const Cell *const cell = recorder->trace->protocol->cells.items[stmt->note->number];
  TraceMessage *const arrived = recorder->arrived;
  recorder->arrived = NULL;
  if (!arrived || !HAS(cell->events, arrived->event)) return;
  arrived->cell = cell;
  if (arrived->bus && stmt->operand_count)
    arrived->met = operand_text(recorder->interpreter, stmt->operands[0], state);
}

static void add_remark(Step *step, const char *remark) {
  PUSH(step->remarks, remark);
  PUSH(step->sent_before, step->sent.count);
}

static void note_retired(Step *step, Interpreter *interpreter, const Stmt *stmt, const int *state) {
  enum { CACHE, THREAD };
  const Strings parts = operand_texts(interpreter, stmt, state);
  PUSH(step->completed, (Completion){.cache = parts.items[CACHE],
                                     .thread = format("thread %s", parts.items[THREAD])});
  if (!equal(parts.items[CACHE], step->actor)) return;
  step->retires = true;
  if (stmt->operands[THREAD]->domain->size > 1)
    step->thread = format("thread %s", parts.items[THREAD]);
}

static void on_note(Interpreter *interpreter, const Stmt *stmt, const int *state) {
  Recorder *const recorder = interpreter->context;
  const Trace *const trace = recorder->trace;
  Step *const step = recorder->step;
  read_wires(&recorder->wires, recorder->values, interpreter);
  const char *const access = values_note(recorder->values, interpreter, stmt, state);
  if (access) add_remark(step, access);
  if (stmt->note->kind == NOTE_VALUE && recorder->values->renames) return;
  switch (stmt->note->kind) {
  case NOTE_RETIRE: note_retired(step, interpreter, stmt, state); break;
  case NOTE_VALUE:
  case NOTE_REMARK: {
    const Strings parts = operand_texts(interpreter, stmt, state);
    add_remark(step, fill_pattern(stmt->note->text, &parts));
    break;
  }
  case NOTE_RECEIVE:
    step->received = take_in_flight(recorder, message_of(interpreter, stmt, state));
    step->received->received_at = trace->steps.count;
    recorder->arrived = step->received;
    break;
  case NOTE_CELL: note_cell(recorder, stmt, state); break;
  case NOTE_HEAD:
    take_in_flight(recorder, message_of(interpreter, stmt, state))->is_head = true;
    break;
  case NOTE_SEND:
  case NOTE_SNOOP: note_sent(recorder, message_of(interpreter, stmt, state)); break;
  case NOTE_ACCESS:
  case NOTE_HELD: break;
  }
}

static void on_assign(Interpreter *interpreter, const Stmt *stmt, const int *state) {
  Recorder *const recorder = interpreter->context;
  read_wires(&recorder->wires, recorder->values, interpreter);
  wires_assign(&recorder->wires, interpreter, stmt, state);
  values_assign(recorder->values, interpreter, stmt, state);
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

const char *check_words(const Check *check, const Strings *parts) {
  const char *const text = fill_pattern(check->message, parts);
  return check->place.source ? format("%s (%s)", text, short_place(check->place)) : text;
}

const char *failure_words(Interpreter *interpreter, const Stmt *failure, const int *state) {
  const Strings parts = operand_texts(interpreter, failure, state);
  return check_words(failure->check, &parts);
}

const Stmt *record_move(Recorder *recorder, Move move) {
  Trace *const trace = recorder->trace;
  Interpreter *const interpreter = recorder->interpreter;
  int *const state = recorder->state;
  Step *const step = NEW_WITH(Step, .move = move);
  name_step(trace, interpreter, step);
  recorder->step = step;
  recorder->arrived = NULL;
  recorder->wires = (WireWatch){0};
  values_begin_step(recorder->values, step);
  interpreter->context = recorder;
  interpreter->on_note = on_note;
  interpreter->on_assign = on_assign;
  const Stmt *const failure = interpreter_step(interpreter, state, move.rule);
  interpreter->on_note = interpreter->on_assign = NULL;
  interpreter->context = NULL;
  read_wires(&recorder->wires, recorder->values, interpreter);
  /* A snooper with no cell cuts its request short. */
  if (failure && recorder->wires.snooped && !recorder->wires.snooped->cell)
    recorder->wires.snooped->wires = NULL;
  step->action = action_of(step);
  step->state = describe_values(recorder->values, interpreter, state);
  add_changes(step, trace->steps.count ? &trace->steps.items[trace->steps.count - 1].state
                                       : &trace->initial);
  PUSH(trace->steps, *step);
  values_end_step(recorder->values, interpreter);
  if (failure) PUSH(trace->conclusion, failure_words(interpreter, failure, state));
  return failure;
}

Recorder *begin_recording(Trace *trace, Interpreter *interpreter, int *state) {
  Recorder *const recorder =
      NEW_WITH(Recorder, .trace = trace, .interpreter = interpreter, .state = state,
               .values = follow_values(trace, interpreter, state));
  trace->initial = describe_values(recorder->values, interpreter, state);
  trace->first_state = interpreter_copy(interpreter, state);
  trace->final_state = state;
  return recorder;
}

const ValueHistory *recorded_values(const Recorder *recorder) { return recorder->values; }
