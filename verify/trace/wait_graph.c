/* The edges between waiters. The state says why a message is not taken: it is behind another, its
   step is held back, or its line stalls it. */
#include "verify/trace/wait_graph.h"

int final_step(const WaitGraph *graph) { return graph->trace->steps.count - 1; }

static const EventInfo *event_of(const WaitGraph *graph, const TraceMessage *message) {
  return &graph->trace->description->events.items[message->event];
}

void set_blame(Waiter *waiter, Blame weight, const void *culprit, const char *cause) {
  waiter->blame = weight;
  waiter->culprit = culprit;
  waiter->cause = cause;
}

Waiter *waiter_at(WaitGraph *graph, Line line) {
  Waiter *const known = line_waiter(graph, line);
  if (known) return known;
  const char *const state = state_name_after(graph->trace, final_step(graph), line);
  return add_waiter(graph, (Waiter){.kind = WAITER_LINE,
                                    .line = line,
                                    .text = format("%s stays in %s for %s", line.owner->name,
                                                   state ? state : "its state", line.part->name)});
}

const AwaitInfo *await_at(const Waiter *line) {
  return line && line->wait ? line->wait->await : NULL;
}

bool awaits_message(const Waiter *line, int event) {
  return await_at(line) && HAS(await_at(line)->events, event);
}

const CellInfo *cell_at(const WaitGraph *graph, Line line, int event) {
  const int state = state_after(graph->trace, final_step(graph), line);
  const AwaitInfo *const await = await_at(line_waiter(graph, line));
  const Mask phases = !await          ? BIT(PHASE_STABLE)
                      : await->events ? await->events
                                      : BIT(PHASE_CONDITION);
  return cell_for(graph->trace->description, line.owner->controller, state < 0 ? 0 : state, phases,
                  event);
}

static const CellInfo *waiting_cell(const WaitGraph *graph, const Waiter *waiter) {
  return &graph->trace->description->cells.items[waiter->wait->cell];
}

/* Such as "awaits Ack in cell ...". */
static const char *business_of(const WaitGraph *graph, Line at) {
  const Waiter *const line = line_waiter(graph, at);
  const Trace *const trace = graph->trace;
  const AwaitInfo *const await = await_at(line);
  if (!await) {
    const char *const state = state_name_after(trace, final_step(graph), at);
    return state ? format("waits in %s", state) : "is busy";
  }
  return format("%s in %s",
                await->events ? format("awaits %s", events_text(trace->description, await->events))
                              : "waits for a condition",
                cite_cell_at(trace, waiting_cell(graph, line), -1, await->place));
}

static void stall_at_line(WaitGraph *graph, Waiter *waiter) {
  const TraceMessage *const message = waiter->message;
  Waiter *line = line_waiter(graph, waiter->line);
  const CellInfo *const cell = awaits_message(line, message->event)
                                   ? waiting_cell(graph, line)
                                   : cell_at(graph, waiter->line, message->event);
  const char *const name = cite_message(message);
  if (cell) follow_guards(graph, waiter, RULE_DELIVER, cell->id, message->event);
  if (!waiter->next.count) line = waiter_at(graph, waiter->line);
  if (line && (line->wait || !waiter->next.count)) PUSH(waiter->next, line);
  if (!cell) {
    waiter->text =
        format("%s stalls at %s, which is busy and has no cell for it", name, message->to->name);
    set_blame(waiter, BLAME_BUSY, event_of(graph, message),
              format("%s cannot take %s: its line %s, and no cell takes %s meanwhile.",
                     message->to->name, name, business_of(graph, waiter->line), message->name));
    return;
  }
  const char *const where = cite_cell(graph->trace, cell, message->event);
  const char *const verb = cell->may_stall ? "stalls" : "only repeats";
  waiter->text = format("%s %s %s, in %s", message->to->name, verb, name, where);
  set_blame(waiter, BLAME_STALL, cell, format("%s.", waiter->text));
}

/* The name of the network through whose buffer a waiter's message has to go, or NULL. */
static const char *buffer_of(const WaitGraph *graph, const Waiter *waiter) {
  const int network = waiter->message ? event_of(graph, waiter->message)->network : NO_CARRIER;
  return network == NO_CARRIER ? NULL : graph->trace->description->carriers.items[network];
}

static bool is_in_buffer(const WaitGraph *graph, const Waiter *waiter, const Actor *owner,
                         const char *network) {
  return buffer_of(graph, waiter) && equal(buffer_of(graph, waiter), network) &&
         waiter->message->to == owner;
}

static void wait_for_buffer(WaitGraph *graph, Waiter *waiter) {
  const Actor *const owner = waiter->tried.hindered_at.owner;
  const char *const network = waiter->tried.hindrance->text;
  Strings contents = {0};
  EACH_ITEM (Waiter *, other, graph->waiters) {
    if (!is_in_buffer(graph, other, owner, network)) continue;
    PUSH(waiter->next, other);
    PUSH(contents, cite_message(other->message));
  }
  waiter->text =
      format("%s: the step sends into %s's %s buffer, which %s", waiter->text, owner->name, network,
             contents.count ? format("is full with %s", listed(&contents))
                            : "is too small for what it sends");
}

static void wait_for_way(WaitGraph *graph, Waiter *waiter) {
  const Trace *const trace = graph->trace;
  waiter->text = format("%s: it has no free way", waiter->text);
  EACH (i, trace->model->addresses->size) {
    const Line line = {waiter->tried.hindered_at.owner, &trace->addresses[i]};
    if (!is_busy_after(trace, final_step(graph), line) &&
        state_after(trace, final_step(graph), line) <= 0)
      continue;
    Waiter *const victim = waiter_at(graph, line);
    const CellInfo *const evict = cell_at(graph, line, EVENT_EVICT);
    PUSH(waiter->next, victim);
    if (evict && !victim->wait) follow_guards(graph, victim, RULE_EVENT, evict->id, EVENT_EVICT);
    if (evict)
      waiter->text = format("%s, and %s does not free that of %s", waiter->text,
                            cite_cell(trace, evict, EVENT_EVICT), line.part->name);
  }
}

static void wait_for_room(WaitGraph *graph, Waiter *waiter) {
  const Note *const note = waiter->tried.hindrance;
  if (waiter->message)
    waiter->text = format("%s cannot take %s", waiter->line.owner->name, waiter->text);
  if (note->number == HELD_BY_BUFFER) wait_for_buffer(graph, waiter);
  if (note->number == HELD_BY_WAYS) wait_for_way(graph, waiter);
  if (note->number == HELD_BY_SNOOPER) {
    Waiter *const snooper = waiter_at(graph, waiter->tried.hindered_at);
    const CellInfo *const cell = cell_at(graph, snooper->line, waiter->tried.request);
    follow_guards(graph, waiter, waiter->held->kind, waiter->held->cell, -1);
    if (snooper->wait || !waiter->next.count) PUSH(waiter->next, snooper);
    waiter->text = format(
        "%s: %s stalls its request on %s, %s", waiter->text, snooper->line.owner->name, note->text,
        cell ? format("in %s", cite_cell(graph->trace, cell, waiter->tried.request))
             : "being busy");
  }
  set_blame(waiter, BLAME_ROOM, NULL, format("%s.", waiter->text));
}

Waiter *ahead_of(const WaitGraph *graph, const Waiter *waiter, const char **where) {
  const TraceMessage *const message = waiter->message;
  const int channel = event_of(graph, message)->channel;
  const char *const network = buffer_of(graph, waiter);
  EACH_ITEM (Waiter *, head, graph->waiters) {
    if (head == waiter || !network || !is_in_buffer(graph, head, message->to, network) ||
        !head->message->is_head)
      continue;
    *where = format("in %s's %s buffer", message->to->name, network);
    return head;
  }
  for (Waiter *const *older = graph->waiters.items; channel != NO_CARRIER && *older != waiter;
       older++) {
    const TraceMessage *const other = (*older)->message;
    if (event_of(graph, other)->channel != channel || other->from != message->from ||
        other->to != message->to)
      continue;
    *where = format("on the ordered channel %s to %s",
                    graph->trace->description->carriers.items[channel], message->to->name);
    return *older;
  }
  return NULL;
}

static void connect_message(WaitGraph *graph, Waiter *waiter) {
  const char *where = NULL;
  Waiter *const ahead = ahead_of(graph, waiter, &where);
  if (ahead) {
    PUSH(waiter->next, ahead);
    waiter->text =
        format("%s is queued behind %s %s", waiter->text, cite_message(ahead->message), where);
    set_blame(waiter, BLAME_STALL, NULL, format("%s.", waiter->text));
  } else if (waiter->can_go) {
    waiter->text = format("%s is on its way to %s", waiter->text, waiter->message->to->name);
  } else {
    stall_at_line(graph, waiter);
  }
}

static void blame_stalled_operation(WaitGraph *graph, Waiter *waiter) {
  const CellInfo *const cell = waiting_cell(graph, waiter);
  Waiter *const line = line_waiter(graph, waiter->line);
  if (line) PUSH(waiter->next, line);
  follow_condition(graph, waiter);
  set_blame(waiter, BLAME_BUSY, cell,
            format("%s stalls its thread's next operation, in %s.", waiter->line.owner->name,
                   cite_cell(graph->trace, cell, -1)));
}

void connect_waiters(WaitGraph *graph) {
  EACH (i, graph->waiters.count) { /* The list grows meanwhile. */
    Waiter *const waiter = graph->waiters.items[i];
    if (waiter->tried.hindrance && !waiter->can_go)
      wait_for_room(graph, waiter);
    else if (waiter->kind == WAITER_MESSAGE)
      connect_message(graph, waiter);
    else if (waiter->kind == WAITER_LINE)
      connect_line(graph, waiter);
    else if (waiter->kind == WAITER_HOLDER)
      connect_holder(graph, waiter);
    else if (waiter->wait && waiter->wait->kind == WAIT_STALL)
      blame_stalled_operation(graph, waiter);
    else if (waiter->kind == WAITER_FIELD)
      connect_field(graph, waiter);
    else if (waiter->wait)
      follow_condition(graph, waiter);
  }
}
