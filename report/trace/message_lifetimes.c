#include "report/trace/message_lifetimes.h"

bool in_flight_after(const TraceMessage *message, int step) {
  return message->sent_at <= step && (message->received_at < 0 || message->received_at > step);
}

/* A message that could be taken is not stalled, nor are those behind it on an ordered channel. */
static void clear_stalls(const Trace *trace, const Lifetimes *lifetimes,
                         const TraceMessage *taken) {
  const EventInfo *const events = trace->description->events.items;
  const int channel = events[taken->event].channel;
  EACH (i, lifetimes->count) {
    const TraceMessage *const message = lifetimes->items[i].message;
    if (channel != NO_CARRIER ? channel == events[message->event].channel &&
                                    message->from == taken->from && message->to == taken->to
                              : same_route(message, taken))
      lifetimes->items[i].is_stalled = false;
  }
}

Lifetimes message_lifetimes(const Trace *trace) {
  Lifetimes lifetimes = {0};
  EACH (i, trace->messages.count) PUSH(lifetimes, (Lifetime){.message = trace->messages.items[i]});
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
    for (Move next = {0}; next_move(interpreter, state, &next);) {
      if (next.rule->kind != RULE_DELIVER) continue;
      const DryRun tried = dry_run(trace, interpreter, state, next.rule);
      clear_stalls(trace, &lifetimes, &tried.taken);
    }
    EACH (i, lifetimes.count)
      if (lifetimes.items[i].is_stalled != lifetimes.items[i].stalls.count % 2)
        PUSH(lifetimes.items[i].stalls, step);
  }
  return lifetimes;
}
