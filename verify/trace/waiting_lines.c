/* Whom a line waits for. The state does not say, so it is read from the trace: follow what the line
   has sent, and what those who took it have sent, until the trail stops.

       l1[0] sent GetM;  dir took it and sent Fwd;  Fwd is in flight       l1[0] waits for Fwd
       l1[0] sent GetM;  dir took it and still awaits an Ack               l1[0] waits for dir
       l1[0] sent GetM;  dir took it and sent nothing                      that step is to blame */
#include "verify/trace/wait_graph.h"

typedef struct {
  WaitGraph *graph;
  Waiter *waiter;
  bool *followed;           /* For each step. */
  const TraceMessage *last; /* The latest taken. */
} Trail;

static void follow_sends(Trail *trail, int step);

static void follow_message(Trail *trail, const TraceMessage *message) {
  const WaitGraph *const graph = trail->graph;
  const Trace *const trace = graph->trace;
  const Line line = destination(message);
  EACH (i, graph->waiters.count)
    if (graph->waiters.items[i]->message == message)
      PUSH(trail->waiter->next, graph->waiters.items[i]);
  int step = message->received_at;
  if (step < 0 || same_line(line, trail->waiter->line)) return;
  if (!trail->last || trail->last->received_at <= step) trail->last = message;
  follow_sends(trail, step);
  if (message->cell && is_busy_after(trace, step - 1, line)) return; /* Another's transaction. */
  while (is_busy_after(trace, step, line) && step < final_step(graph))
    if (acts_on(trace, &trace->steps.items[++step], line) && goes_on(&trace->steps.items[step]))
      follow_sends(trail, step);
  Waiter *const busy = is_busy_after(trace, step, line) ? line_waiter(graph, line) : NULL;
  if (busy) PUSH(trail->waiter->next, busy);
}

static void follow_sends(Trail *trail, int step) {
  const Step *const taken = &trail->graph->trace->steps.items[step];
  if (trail->followed[step]) return;
  trail->followed[step] = true;
  EACH (i, taken->sent.count) follow_message(trail, taken->sent.items[i]);
}

static void blame_silence(const WaitGraph *graph, Waiter *waiter, const TraceMessage *last,
                          int since) {
  const Trace *const trace = graph->trace;
  const AwaitInfo *const await = await_at(waiter);
  const Actor *const owner = waiter->line.owner;
  const char *const awaited = await && await->events
                                  ? format("no %s", events_text(trace->description, await->events))
                                  : NULL;
  if (last)
    set_blame(waiter, BLAME_SILENCE, NULL,
              format("%s took %s at %s, and sent %s %s.", last->to->name, cite_message(last),
                     cite_snoop(trace, last->received_at, last->bus ? last : NULL), owner->name,
                     awaited ? awaited : "nothing that ends its wait"));
  else
    set_blame(waiter, BLAME_SILENCE, NULL,
              format("%s has been so since %s, and %s.", owner->name,
                     since < 0 ? "the start" : cite_step(trace, since, owner),
                     awaited ? format("%s is on its way", awaited)
                             : "nothing is under way that would change it"));
}

void follow_step(WaitGraph *graph, Waiter *waiter, int step) {
  follow_sends(&(Trail){.graph = graph,
                        .waiter = waiter,
                        .followed = NEW_ARRAY(bool, graph->trace->steps.count)},
               step);
}

void follow_trail(WaitGraph *graph, Waiter *waiter) {
  const Trace *const trace = graph->trace;
  Trail trail = {.graph = graph, .waiter = waiter, .followed = NEW_ARRAY(bool, trace->steps.count)};
  const int since = unchanged_since(trace, final_step(graph), waiter->line);
  const bool has_operation = waiter->wait && waiter->wait->kind == WAIT_OPERATION;
  for (int i = final_step(graph); i >= 0 && !waiter->next.count; i--) {
    const Step *const step = &trace->steps.items[i];
    const bool is_own = acts_on(trace, step, waiter->line);
    if (i == since || (is_own && (!await_at(waiter) || goes_on(step)))) follow_sends(&trail, i);
    if (has_operation
            ? is_own && step->actor == waiter->line.owner && step->move.rule->kind == RULE_ISSUE
            : i <= since)
      break;
  }
  if (!waiter->next.count) blame_silence(graph, waiter, trail.last, since);
}

/* Whether `other` is plainly what the line needs, without a look at the trace. */
static bool is_needed_by(const Waiter *line, const Waiter *other) {
  const AwaitInfo *const await = await_at(line);
  if (other == line || !other->line.owner || other->line.owner != line->line.owner) return false;
  const bool is_here = other->line.part == line->line.part;
  if (other->message) return is_here && awaits_message(line, other->message->event);
  if (await && await->events) return false;
  if (other->kind == WAITER_HOLDER) return await && other->wanted;
  return other->kind == WAITER_STEP && is_here && !await;
}

/* A named transient state does not say what it awaits: any message for it that cannot get there. */
static bool is_kept_from(const WaitGraph *graph, const Waiter *line, const Waiter *other) {
  const char *where = NULL;
  return other->message && same_line(other->line, line->line) && !await_at(line) &&
         (other->tried.hindrance || ahead_of(graph, other, &where));
}

void connect_line(WaitGraph *graph, Waiter *waiter) {
  EACH_ITEM (Waiter *, other, graph->waiters)
    if (is_needed_by(waiter, other) || is_kept_from(graph, waiter, other))
      PUSH(waiter->next, other);
  const AwaitInfo *const await = await_at(waiter);
  const bool needs_own_line =
      await && !await->events && follow_guards(graph, waiter, RULE_RESUME, waiter->wait->cell, -1);
  if (!waiter->next.count || needs_own_line) follow_trail(graph, waiter);
}
