#include "report/trace/message_lifetimes.h"

bool in_flight_after(const TraceMessage *message, int step) {
  return message->sent_at <= step && (message->received_at < 0 || message->received_at > step);
}

typedef struct {
  const Trace *trace;
  const Lifetimes *lifetimes;
} Probe;

/* A message that could be taken is not stalled, nor are those behind it on an ordered channel. */
static void clear_stall(Interpreter *interpreter, const Stmt *stmt, const int *state) {
  const Probe *const probe = interpreter->context;
  if (stmt->note->kind != NOTE_RECEIVE) return;
  const TraceMessage taken = route_of(probe->trace, interpreter, stmt, state);
  const EventInfo *const events = probe->trace->description->events.items;
  const int channel = events[taken.event].channel;
  EACH (i, probe->lifetimes->count) {
    const TraceMessage *const message = probe->lifetimes->items[i].message;
    if (channel != NO_CARRIER ? channel == events[message->event].channel &&
                                    message->from == taken.from && message->to == taken.to
                              : same_route(message, &taken))
      probe->lifetimes->items[i].is_stalled = false;
  }
}

static void try_deliveries(Interpreter *interpreter, const int *state, Probe probe) {
  const ArenaMark mark = arena_mark();
  interpreter->context = &probe;
  interpreter->on_note = clear_stall;
  EACH (i, interpreter->model->rules.count) {
    const Rule *const rule = &interpreter->model->rules.items[i];
    if (rule->kind != RULE_DELIVER) continue;
    EACH (instance, rule_instances(rule)) {
      int arguments[MAX_PARAMETERS];
      rule_arguments(rule, instance, arguments);
      if (!interpreter_enabled(interpreter, state, rule, arguments)) continue;
      interpreter_step(interpreter, interpreter_copy(interpreter, state), rule);
      arena_release(mark);
    }
  }
  interpreter->on_note = NULL;
  interpreter->context = NULL;
}

Lifetimes message_lifetimes(const Trace *trace) {
  Lifetimes lifetimes = {0};
  EACH (i, trace->steps.count)
    EACH (k, trace->steps.items[i].sent.count)
      PUSH(lifetimes, (Lifetime){.message = trace->steps.items[i].sent.items[k]});
  Interpreter *const interpreter = new_interpreter(trace->model);
  int *const state = interpreter_copy(interpreter, trace->first_state);
  EACH (step, trace->steps.count) {
    const Move *const move = &trace->steps.items[step].move;
    /* A step that fails leaves no state in which anything could stall. */
    if (!interpreter_enabled(interpreter, state, move->rule, move->arguments) ||
        interpreter_step(interpreter, state, move->rule)) {
      EACH (i, lifetimes.count) lifetimes.items[i].is_stalled = false;
      break;
    }
    EACH (i, lifetimes.count)
      lifetimes.items[i].is_stalled = in_flight_after(lifetimes.items[i].message, step);
    try_deliveries(interpreter, state, (Probe){.trace = trace, .lifetimes = &lifetimes});
    EACH (i, lifetimes.count)
      if (lifetimes.items[i].is_stalled != lifetimes.items[i].stalls.count % 2)
        PUSH(lifetimes.items[i].stalls, step);
  }
  return lifetimes;
}
