#include "verify/trace/recorder.h"

#include "verify/trace/wires.h"

struct Recorder {
  Trace *trace;
  Interpreter *interpreter;
  int *state;
  Step *step;
  ValueHistory *values;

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

const Actor *actor_of(const Trace *trace, const char *home, int cache) {
  return home ? actor_named(trace->description, home) : &trace->description->actors.items[cache];
}

static TraceMessage route_of(const Trace *trace, Interpreter *interpreter, const Stmt *note,
                             const int *state) {
  enum { FROM, TO, ADDRESS, ROUTE };
  const Note *const about = note->note;
  int numbers[ROUTE];
  EACH (i, ROUTE) numbers[i] = interpreter_evaluate(interpreter, state, note->operands[i]);
  return (TraceMessage){.name = about->text,
                        .event = about->number,
                        .from = actor_of(trace, about->from, numbers[FROM]),
                        .to = actor_of(trace, about->to, numbers[TO]),
                        .address = &trace->addresses[numbers[ADDRESS]],
                        .sent_at = -1,
                        .received_at = -1,
                        .met = -1};
}

bool same_route(const TraceMessage *left, const TraceMessage *right) {
  return left->event == right->event && left->from == right->from && left->to == right->to &&
         left->address == right->address;
}

typedef struct {
  const Trace *trace;
  DryRun tried;
} DryWatch;

static void watch_dry_run(Interpreter *interpreter, const Stmt *stmt, const int *state) {
  DryWatch *const watch = interpreter->context;
  const Trace *const trace = watch->trace;
  const Note *const note = stmt->note;
  if (note->kind == NOTE_RECEIVE) watch->tried.taken = route_of(trace, interpreter, stmt, state);
  if (note->kind == NOTE_SNOOP) watch->tried.request = note->number;
  if (note->kind != NOTE_HELD) return;
  watch->tried.hindrance = note;
  watch->tried.hindered_at =
      (Line){actor_of(trace, note->to, interpreter_evaluate(interpreter, state, stmt->operands[0])),
             &trace->addresses[interpreter_evaluate(interpreter, state, stmt->operands[1])]};
}

DryRun dry_run(const Trace *trace, Interpreter *interpreter, const int *state, const Rule *rule) {
  const ArenaMark mark = arena_mark();
  DryWatch watch = {.trace = trace};
  Interpreter watched = *interpreter;
  watched.context = &watch;
  watched.on_note = watch_dry_run;
  interpreter_step(&watched, interpreter_copy(interpreter, state), rule);
  arena_release(mark);
  return watch.tried;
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
  const Recorder *const recorder = interpreter->context;
  TraceMessage message = route_of(recorder->trace, interpreter, stmt, state);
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
  EACH_ITEM (TraceMessage *, sent, recorder->trace->messages) {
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
    if (earlier->event != message->event || earlier->to == message->to) return true;
    if (earlier->begins_request) return false;
  }
  return true;
}

static void note_sent(Recorder *recorder, TraceMessage *message) {
  const Trace *const trace = recorder->trace;
  const int carrier = trace->description->events.items[message->event].bus;
  const char *const bus =
      carrier == NO_CARRIER ? NULL : trace->description->carriers.items[carrier];
  message->sent_at = trace->steps.count;
  message->begins_request = bus && begins_request(recorder->step, message);
  PUSH(recorder->step->sent, message);
  PUSH(recorder->trace->messages, message);
  recorder->arrived = bus ? message : NULL;
  if (!bus) return;
  message->bus = bus;
  message->received_at = message->sent_at;
  wires_snooped(&recorder->wires, message);
}

static void note_cell(Recorder *recorder, const Stmt *stmt, const int *state) {
  const CellInfo *const cell = &recorder->trace->description->cells.items[stmt->note->number];
  TraceMessage *const arrived = recorder->arrived;
  recorder->arrived = NULL;
  if (!arrived || !HAS(cell->events, arrived->event)) return;
  arrived->cell = cell;
  if (arrived->bus && stmt->operand_count)
    arrived->met = interpreter_evaluate(recorder->interpreter, state, stmt->operands[0]);
}

static void add_remark(Step *step, const char *remark) {
  PUSH(step->remarks, remark);
  PUSH(step->sent_before, step->sent.count);
}

static void note_retired(const Recorder *recorder, const Stmt *stmt, const int *state) {
  const Trace *const trace = recorder->trace;
  const Expr *const cache = stmt->operands[0], *const thread = stmt->operands[1];
  const Line done = {
      actor_of(trace, NULL, interpreter_evaluate(recorder->interpreter, state, cache)),
      &trace->threads[interpreter_evaluate(recorder->interpreter, state, thread)]};
  Step *const step = recorder->step;
  PUSH(step->completed, done);
  if (done.owner != step->actor) return;
  step->retires = true;
  if (thread->domain->size > 1) step->thread = done.part;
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
  case NOTE_COUNT: break;
  case NOTE_RETIRE: note_retired(recorder, stmt, state); break;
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
  const char *const address = step->address ? format(" %s", step->address->name) : "";
  const Strings parts = STRINGS(step->address ? step->address->name : NULL);
  if (rule->action) return fill_pattern(rule->action, &parts);
  switch (rule->kind) {
  case RULE_ISSUE: return format("issues %s%s", rule->event, address);
  case RULE_DELIVER:
    return format("takes %s%s from %s", rule->event, address,
                  step->received ? step->received->from->name : "the network");
  case RULE_RESUME: return format("goes on with %s%s", rule->event, address);
  case RULE_EVENT: return format("starts %s%s", rule->event, address);
  case RULE_TICK: return "passes";
  default: return rule->name;
  }
}

Step named_step(const Trace *trace, const Interpreter *interpreter, Move move) {
  const Rule *const rule = move.rule;
  const int *const bounds = interpreter->bounds;
  Step step = {.move = move,
               .actor = rule->cache               ? actor_of(trace, NULL, bounds[rule->cache->id])
                        : rule->kind == RULE_TICK ? &time_actor
                        : rule->controller        ? actor_of(trace, rule->controller, 0)
                                                  : &program_actor,
               .event = event_named(trace->description, rule->event),
               .place = rule->place};
  if (rule->thread && rule->thread->domain->size > 1)
    step.thread = &trace->threads[bounds[rule->thread->id]];
  if (rule->address) step.address = &trace->addresses[bounds[rule->address->id]];
  if (rule->cell >= 0 && rule->controller) step.cell = &trace->description->cells.items[rule->cell];
  return step;
}

/* NULL for the end of a wait, which goes without saying. */
static const char *last_change(const StateEntry *entry) {
  const StateValue *const now = &entry->values.items[entry->values.count - 1];
  if (entry->var->role == ROLE_AWAIT) return now->number ? now->text : NULL;
  return entry->var->role == ROLE_STATE ? format("%s -> %s", now[-1].text, now->text)
                                        : format("%s = %s", entry->var->field, now->text);
}

static void add_changes(const Recorder *recorder, Step *step) {
  Trace *const trace = recorder->trace;
  const int *const shown = shown_state(recorder->values, recorder->state);
  bool everywhere = step->move.rule->kind == RULE_TICK;
  EACH (i, step->sent.count) everywhere |= step->sent.items[i]->bus != NULL;
  Strings heads = {0};
  EACH_REF (StateEntry *, entry, trace->entries) {
    if (!update_entry(trace, entry, recorder->values->shown, shown)) continue;
    const Line line = entry->line;
    const char *const change = last_change(entry);
    if (!change || (line.owner != step->actor && line.owner != &memory_actor && !everywhere))
      continue;
    const char *const head = everywhere ? line_name(line) : line.part ? line.part->name : "";
    const int known = index_of(&heads, head);
    if (known >= 0 && known < step->changes.count) {
      step->changes.items[known] = format("%s, %s", step->changes.items[known], change);
    } else {
      PUSH(heads, head);
      PUSH(step->changes, *head ? format("%s: %s", head, change) : change);
    }
  }
}

const char *check_words(const Check *check, const Strings *parts) {
  const char *const text = fill_pattern(check->message, parts);
  return check->place.source ? format("%s (%s)", text, short_place(check->place)) : text;
}

void conclude_with(Trace *trace, Interpreter *interpreter, const Stmt *failure, const int *state) {
  const Strings parts = operand_texts(interpreter, failure, state);
  PUSH(trace->conclusion, check_words(failure->check, &parts));
  EACH (i, failure->operand_count)
    if (failure->operands[i]->domain == trace->model->caches)
      trace->accused |= 1U << interpreter_evaluate(interpreter, state, failure->operands[i]);
}

const Stmt *record_move(Recorder *recorder, Move move) {
  Trace *const trace = recorder->trace;
  Interpreter *const interpreter = recorder->interpreter;
  int *const state = recorder->state;
  const Step named = named_step(trace, interpreter, move);
  Step *const step = arena_copy(&named, sizeof named);
  recorder->step = step;
  recorder->arrived = NULL;
  recorder->wires = (WireWatch){0};
  values_begin_step(recorder->values, step);
  Interpreter watched = *interpreter;
  watched.context = recorder;
  watched.on_note = on_note;
  watched.on_assign = on_assign;
  const Stmt *const failure = interpreter_step(&watched, state, move.rule);
  read_wires(&recorder->wires, recorder->values, interpreter);
  /* A snooper with no cell cuts its request short. */
  if (failure && recorder->wires.snooped && !recorder->wires.snooped->cell)
    recorder->wires.snooped->wires = NULL;
  step->action = action_of(step);
  add_changes(recorder, step);
  PUSH(trace->steps, *step);
  values_end_step(recorder->values, interpreter);
  if (failure) conclude_with(trace, interpreter, failure, state);
  return failure;
}

Recorder *begin_recording(Trace *trace, Interpreter *interpreter, int *state) {
  Recorder *const recorder =
      NEW_WITH(Recorder, .trace = trace, .interpreter = interpreter, .state = state,
               .values = follow_values(trace, interpreter, state));
  add_entries(trace, recorder->values->shown, shown_state(recorder->values, state));
  trace->first_state = interpreter_copy(interpreter, state);
  trace->final_state = state;
  return recorder;
}

const ValueHistory *recorded_values(const Recorder *recorder) { return recorder->values; }
