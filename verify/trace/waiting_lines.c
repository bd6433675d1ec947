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
  const LineName line = {.owner = message->to, .part = message->address};
  EACH (i, graph->waiters.count)
    if (graph->waiters.items[i]->message == message)
      PUSH(trail->waiter->next, graph->waiters.items[i]);
  int step = message->received_at;
  if (step < 0 || same_line(line, trail->waiter->line)) return;
  if (!trail->last || trail->last->received_at <= step) trail->last = message;
  follow_sends(trail, step);
  if (message->cell && await_after(trace, step - 1, line)) return; /* Another's transaction. */
  while (await_after(trace, step, line) && step < final_step(graph))
    if (acts_on(&trace->steps.items[++step], line) && goes_on(&trace->steps.items[step]))
      follow_sends(trail, step);
  Waiter *const busy = await_after(trace, step, line) ? line_waiter(graph, line) : NULL;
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
  const Node *const await = await_at(waiter);
  const char *const owner = waiter->line.owner;
  const char *const awaited = await && await->word == WORD_AWAIT
                                  ? format("no %s", event_names(trace->protocol, await->events))
                                  : NULL;
  if (last)
    set_blame(waiter, BLAME_SILENCE, NULL,
              format("%s took %s at %s, and sent %s %s.", last->to, cite_message(last),
                     cite_snoop(trace, last->received_at, last->bus ? last : NULL), owner,
                     awaited ? awaited : "nothing that ends its wait"));
  else
    set_blame(waiter, BLAME_SILENCE, NULL,
              format("%s has been so since %s, and %s.", owner,
                     since < 0 ? "the start" : cite_step(trace, since, owner),
                     awaited ? format("%s is on its way", awaited)
                             : "nothing is under way that would change it"));
}

void follow_trail(WaitGraph *graph, Waiter *waiter) {
  const Trace *const trace = graph->trace;
  Trail trail = {.graph = graph, .waiter = waiter, .followed = NEW_ARRAY(bool, trace->steps.count)};
  const int since = unchanged_since(trace, final_step(graph), waiter->line);
  const bool has_operation = waiter->wait && waiter->wait->kind == WAIT_OPERATION;
  for (int i = final_step(graph); i >= 0 && !waiter->next.count; i--) {
    const Step *const step = &trace->steps.items[i];
    const bool is_own = acts_on(step, waiter->line);
    if (i == since || (is_own && (!await_at(waiter) || goes_on(step)))) follow_sends(&trail, i);
    if (has_operation ? is_own && equal(step->actor, waiter->line.owner) &&
                            step->move.rule->kind == RULE_ISSUE
                      : i <= since)
      break;
  }
  if (!waiter->next.count) blame_silence(graph, waiter, trail.last, since);
}

static bool looks_at_other_lines(const Node *node) {
  if (node->word == WORD_LINES || node->word == WORD_OTHER_LINES || node->word == WORD_AT)
    return true;
  if (node->kind == NODE_CALL && !node->word && looks_at_other_lines(node->symbol->function->body))
    return true;
  EACH (i, node->children.count)
    if (looks_at_other_lines(node->children.items[i])) return true;
  return false;
}

/* Whether `other` is plainly what the line needs, without a look at the trace. */
static bool is_needed_by(const Waiter *line, const Waiter *other) {
  const Node *const await = await_at(line);
  if (other == line || !other->line.owner || !equal(other->line.owner, line->line.owner))
    return false;
  const bool is_here = equal(other->line.part, line->line.part);
  if (other->message) return is_here && awaits_message(line, other->message->event);
  if (await && await->word == WORD_AWAIT) return false;
  if (other->kind == WAITER_HOLDER) return await && other->wanted;
  if (other->kind == WAITER_STEP) return is_here && !await;
  return await && await_at(other) && looks_at_other_lines(await);
}

/* A named transient state does not say what it awaits: any message for it that cannot get there. */
static bool is_kept_from(const WaitGraph *graph, const Waiter *line, const Waiter *other) {
  const char *where = NULL;
  return other->message && same_line(other->line, line->line) && !await_at(line) &&
         (other->hindrance || ahead_of(graph, other, &where));
}

static bool reads_field(const Node *node, const char *field) {
  if (node->kind == NODE_FIELD && equal(format("%s.%s", node->text, node->member), field))
    return true;
  if (node->kind == NODE_CALL && !node->word && reads_field(node->symbol->function->body, field))
    return true;
  EACH (i, node->children.count)
    if (reads_field(node->children.items[i], field)) return true;
  return false;
}

/* A condition on a field of the whole controller waits for the line that last set that field. */
static void wait_for_setter(WaitGraph *graph, Waiter *waiter) {
  const Trace *const trace = graph->trace;
  for (int i = final_step(graph); i >= 0; i--) {
    const Step *const step = &trace->steps.items[i];
    const StateEntries *const before = i ? &step[-1].state : &trace->initial;
    EACH (k, step->address ? before->count : 0) {
      const StateEntry *const now = &step->state.items[k];
      if (*now->part || !equal(now->owner, waiter->line.owner) ||
          equal(now->value, before->items[k].value) || !reads_field(await_at(waiter), now->field))
        continue;
      Waiter *const setter = line_waiter(graph, (LineName){now->owner, step->address});
      if (setter == waiter) return;
      if (setter) PUSH(waiter->next, setter);
      set_blame(waiter, setter ? BLAME_STALL : BLAME_SILENCE, NULL,
                format("For %s, %s waits on %s, which it set to %s for %s at %s.",
                       waiter->line.part, now->owner, now->field, now->value, step->address,
                       cite_step(trace, i, now->owner)));
      return;
    }
  }
}

void connect_line(WaitGraph *graph, Waiter *waiter) {
  EACH (i, graph->waiters.count) {
    Waiter *const other = graph->waiters.items[i];
    if (is_needed_by(waiter, other) || is_kept_from(graph, waiter, other))
      PUSH(waiter->next, other);
  }
  if (!waiter->next.count) follow_trail(graph, waiter);
  if (!waiter->next.count && await_at(waiter) && await_at(waiter)->word == WORD_WAIT_UNTIL)
    wait_for_setter(graph, waiter);
}
