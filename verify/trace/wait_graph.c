/* The edges between waiters. The state says why a message is not taken: it is behind another, its
   step is held back, or its line stalls it. */
#include "verify/trace/wait_graph.h"

int final_step(const WaitGraph *graph) { return graph->trace->steps.count - 1; }

static const Event *event_of(const WaitGraph *graph, const TraceMessage *message) {
  return &graph->trace->protocol->events.items[message->event];
}

void set_blame(Waiter *waiter, Blame weight, const void *culprit, const char *cause) {
  waiter->blame = weight;
  waiter->culprit = culprit;
  waiter->cause = cause;
}

Waiter *waiter_at(WaitGraph *graph, LineName line) {
  Waiter *const known = line_waiter(graph, line);
  if (known) return known;
  const char *const state = state_after(graph->trace, final_step(graph), line);
  return add_waiter(graph, (Waiter){.kind = WAITER_LINE,
                                    .line = line,
                                    .text = format("%s stays in %s for %s", line.owner,
                                                   state ? state : "its state", line.part)});
}

const Node *await_at(const Waiter *line) {
  return line->wait && line->wait->await ? line->wait->await->node : NULL;
}

bool awaits_message(const Waiter *line, int event) {
  return await_at(line) && await_at(line)->word == WORD_AWAIT && HAS(await_at(line)->events, event);
}

static const Cell *cell_at(const WaitGraph *graph, const Waiter *line, int event) {
  const Controller *const controller = controller_of(graph->trace->protocol, line->line.owner);
  const char *const state = state_after(graph->trace, final_step(graph), line->line);
  const Node *const await = await_at(line);
  const Mask phases = !await                      ? BIT(PHASE_STABLE)
                      : await->word == WORD_AWAIT ? await->events
                                                  : BIT(PHASE_CONDITION);
  return find_cell(controller, state ? index_of(&controller->states, state) : 0, phases, event);
}

/* Such as "awaits Ack in cell ...". */
static const char *business_of(const WaitGraph *graph, const Waiter *line) {
  const Protocol *const protocol = graph->trace->protocol;
  const Node *const await = await_at(line);
  if (!await) {
    const char *const state = state_after(graph->trace, final_step(graph), line->line);
    return state ? format("waits in %s", state) : "is busy";
  }
  return format("%s in %s",
                await->word == WORD_AWAIT
                    ? format("awaits %s", event_names(protocol, await->events))
                    : "waits for a condition",
                cite_cell_at(protocol, protocol->cells.items[line->wait->cell], -1, await->span));
}

static void stall_at_line(WaitGraph *graph, Waiter *waiter) {
  const Protocol *const protocol = graph->trace->protocol;
  const TraceMessage *const message = waiter->message;
  Waiter *const line = waiter_at(graph, waiter->line);
  const bool awaited = awaits_message(line, message->event);
  const Cell *const cell =
      awaited ? protocol->cells.items[line->wait->cell] : cell_at(graph, line, message->event);
  const char *const name = cite_message(message);
  PUSH(waiter->next, line);
  if (!cell) {
    waiter->text =
        format("%s stalls at %s, which is busy and has no cell for it", name, message->to);
    set_blame(waiter, BLAME_BUSY, event_of(graph, message),
              format("%s cannot take %s: its line %s, and no cell takes %s meanwhile.", message->to,
                     name, business_of(graph, line), message->name));
    return;
  }
  const char *const where = cite_cell(protocol, cell, message->event);
  const char *const verb = cell->body->traits & MAY_STALL ? "stalls" : "only repeats";
  waiter->text = format("%s %s %s, in %s", message->to, verb, name, where);
  set_blame(waiter, BLAME_STALL, cell, format("%s.", waiter->text));
}

static bool is_in_buffer(const WaitGraph *graph, const Waiter *waiter, const char *owner,
                         const char *network) {
  const Network *const own = waiter->message ? event_of(graph, waiter->message)->network : NULL;
  return own && equal(own->name, network) && equal(waiter->message->to, owner);
}

static void wait_for_buffer(WaitGraph *graph, Waiter *waiter) {
  const char *const owner = waiter->hindered_at.owner, *const network = waiter->hindrance->text;
  Strings contents = {0};
  EACH (i, graph->waiters.count) {
    Waiter *const other = graph->waiters.items[i];
    if (!is_in_buffer(graph, other, owner, network)) continue;
    PUSH(waiter->next, other);
    PUSH(contents, cite_message(other->message));
  }
  waiter->text =
      format("%s: the step sends into %s's %s buffer, which %s", waiter->text, owner, network,
             contents.count ? format("is full with %s", listed(&contents))
                            : "is too small for what it sends");
}

static void wait_for_way(WaitGraph *graph, Waiter *waiter) {
  const Trace *const trace = graph->trace;
  const Controller *const cache = controller_of(trace->protocol, waiter->hindered_at.owner);
  waiter->text = format("%s: it has no free way", waiter->text);
  EACH (i, trace->model->addresses->size) {
    const LineName line = {.owner = waiter->hindered_at.owner,
                           .part = value_text(trace->model->addresses, i)};
    const char *const state = state_after(trace, final_step(graph), line);
    if (!await_after(trace, final_step(graph), line) &&
        (!state || equal(state, cache->states.items[0])))
      continue;
    Waiter *const victim = waiter_at(graph, line);
    const Cell *const evict = cell_at(graph, victim, EVENT_EVICT);
    PUSH(waiter->next, victim);
    if (evict)
      waiter->text = format("%s, and %s does not free that of %s", waiter->text,
                            cite_cell(trace->protocol, evict, EVENT_EVICT), line.part);
  }
}

static void wait_for_room(WaitGraph *graph, Waiter *waiter) {
  const Note *const note = waiter->hindrance;
  if (waiter->message) waiter->text = format("%s cannot take %s", waiter->line.owner, waiter->text);
  if (note->number == HELD_BY_BUFFER) wait_for_buffer(graph, waiter);
  if (note->number == HELD_BY_WAYS) wait_for_way(graph, waiter);
  if (note->number == HELD_BY_SNOOPER) {
    Waiter *const snooper = waiter_at(graph, waiter->hindered_at);
    const Cell *const cell = cell_at(graph, snooper, waiter->request);
    PUSH(waiter->next, snooper);
    waiter->text =
        format("%s: %s stalls its request on %s, %s", waiter->text, snooper->line.owner, note->text,
               cell ? format("in %s", cite_cell(graph->trace->protocol, cell, waiter->request))
                    : "being busy");
  }
  set_blame(waiter, BLAME_ROOM, NULL, format("%s.", waiter->text));
}

Waiter *ahead_of(const WaitGraph *graph, const Waiter *waiter, const char **where) {
  const TraceMessage *const message = waiter->message;
  const Event *const event = event_of(graph, message);
  EACH (i, graph->waiters.count) {
    Waiter *const head = graph->waiters.items[i];
    if (head == waiter || !event->network ||
        !is_in_buffer(graph, head, message->to, event->network->name) || !head->message->is_head)
      continue;
    *where = format("in %s's %s buffer", message->to, event->network->name);
    return head;
  }
  for (Waiter *const *older = graph->waiters.items; event->channel && *older != waiter; older++) {
    const TraceMessage *const other = (*older)->message;
    if (event_of(graph, other)->channel != event->channel || !equal(other->from, message->from) ||
        !equal(other->to, message->to))
      continue;
    *where = format("on the ordered channel %s to %s", event->channel->name, message->to);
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
    waiter->text = format("%s is on its way to %s", waiter->text, waiter->message->to);
  } else {
    stall_at_line(graph, waiter);
  }
}

static void blame_stalled_operation(WaitGraph *graph, Waiter *waiter) {
  const Protocol *const protocol = graph->trace->protocol;
  const Cell *const cell = protocol->cells.items[waiter->wait->cell];
  Waiter *const line = line_waiter(graph, waiter->line);
  if (line) PUSH(waiter->next, line);
  set_blame(waiter, BLAME_BUSY, cell,
            format("%s stalls its thread's next operation, in %s.", waiter->line.owner,
                   cite_cell(protocol, cell, -1)));
}

void connect_waiters(WaitGraph *graph) {
  EACH (i, graph->waiters.count) { /* The list grows meanwhile. */
    Waiter *const waiter = graph->waiters.items[i];
    if (waiter->hindrance && !waiter->can_go)
      wait_for_room(graph, waiter);
    else if (waiter->kind == WAITER_MESSAGE)
      connect_message(graph, waiter);
    else if (waiter->kind == WAITER_LINE)
      connect_line(graph, waiter);
    else if (waiter->kind == WAITER_HOLDER)
      connect_holder(graph, waiter);
    else if (waiter->wait && waiter->wait->kind == WAIT_STALL)
      blame_stalled_operation(graph, waiter);
  }
}
