#include "report/journeys.h"

bool in_flight_after(const TraceMessage *message, int step) {
  return message->sent_at <= step && (message->received_at < 0 || message->received_at > step);
}

static const Channel *channel_of(const Protocol *protocol, const char *message) {
  EACH (i, protocol->events.count)
    if (equal(protocol->events.items[i].name, message)) return protocol->events.items[i].channel;
  return NULL;
}

typedef struct {
  const Protocol *protocol;
  const Journeys *journeys;
  int step;
} Probe;

/* A message that could be taken is not stalled, nor are those behind it on an ordered channel. */
static void clear_stall(Machine *machine, const Stmt *stmt, const int *state) {
  enum { FROM, TO, ADDRESS, NAMED };
  const Probe *const probe = machine->context;
  const Note *const note = stmt->note;
  if (note->kind != NOTE_RECEIVE) return;
  const char *names[NAMED] = {note->from, note->to, NULL};
  EACH (i, NAMED)
    if (!names[i])
      names[i] = value_text(stmt->operands[i]->domain,
                            machine_evaluate(machine, state, stmt->operands[i]));
  const Channel *const channel = channel_of(probe->protocol, note->text);
  EACH (i, probe->journeys->count) {
    const TraceMessage *const message = probe->journeys->items[i].message;
    const bool same_queue =
        channel ? channel == channel_of(probe->protocol, message->name)
                : equal(message->name, note->text) && equal(message->address, names[ADDRESS]);
    if (same_queue && equal(message->from, names[FROM]) && equal(message->to, names[TO]))
      probe->journeys->items[i].stalled[probe->step] = false;
  }
}

static void try_deliveries(Machine *machine, const int *state, Probe probe) {
  const ArenaMark mark = arena_mark();
  machine->context = &probe;
  machine->on_note = clear_stall;
  EACH (i, machine->model->rules.count) {
    const Rule *const rule = &machine->model->rules.items[i];
    EACH (instance, rule->kind == RULE_DELIVER ? rule_instances(rule) : 0) {
      int arguments[MAX_PARAMETERS];
      rule_arguments(rule, instance, arguments);
      if (machine_enabled(machine, state, rule, arguments))
        machine_step(machine, machine_copy(machine, state), rule);
    }
  }
  machine->on_note = NULL;
  machine->context = NULL;
  arena_release(mark);
}

Journeys trace_journeys(const Trace *trace) {
  Journeys journeys = {0};
  EACH (i, trace->steps.count)
    EACH (k, trace->steps.items[i].sent.count)
      PUSH(journeys,
           (Journey){trace->steps.items[i].sent.items[k], NEW_ARRAY(bool, trace->steps.count), -1});
  Machine *const machine = new_machine(trace->model);
  int *const state = machine_initial(machine);
  EACH (step, trace->steps.count) {
    const Move *const move = &trace->steps.items[step].move;
    /* A step that fails leaves no state in which anything could stall. */
    if (!machine_enabled(machine, state, move->rule, move->arguments) ||
        machine_step(machine, state, move->rule))
      break;
    EACH (i, journeys.count)
      journeys.items[i].stalled[step] = in_flight_after(journeys.items[i].message, step);
    try_deliveries(machine, state, (Probe){trace->protocol, &journeys, step});
    EACH (i, journeys.count)
      if (journeys.items[i].stalled[step] && journeys.items[i].first_stalled < 0)
        journeys.items[i].first_stalled = step;
  }
  return journeys;
}
