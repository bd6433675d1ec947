/* Whom a cache waits for that holds or wants a RESOURCE, and how it came to that. */
#include "verify/trace/wait_graph.h"

/* The last step in which the holder did something at the line, since it got the resource. */
static const char *how_it_is_kept(const WaitGraph *graph, const Waiter *holder, int *kept) {
  const Trace *const trace = graph->trace;
  *kept = final_step(graph);
  while (*kept >= 0 && !acts_on(trace, &trace->steps.items[*kept], holder->line)) --*kept;
  return *kept < 0 ? "from the start"
                   : format("at %s", cite_step(trace, *kept, holder->line.owner));
}

/* The last step in which the line sent something of its own accord, or -1. */
static int asked_at(const WaitGraph *graph, Line line) {
  for (int i = final_step(graph); i >= 0; i--) {
    const Step *const step = &graph->trace->steps.items[i];
    EACH_ITEM (const TraceMessage *, message, step->sent)
      if (!step->received && message->from == line.owner && message->address == line.part) return i;
  }
  return -1;
}

static void blame_holder(const WaitGraph *graph, Waiter *holder) {
  const Actor *const owner = holder->line.owner;
  const Part *const held = holder->line.part;
  int kept_at = -1;
  const char *const kept = how_it_is_kept(graph, holder, &kept_at);
  if (!holder->wanted) {
    set_blame(holder, BLAME_SILENCE, NULL,
              format("%s keeps %s %s %s, and nothing makes it give that back.", owner->name,
                     holder->resource->name, held->name, kept));
    return;
  }
  const int first = asked_at(graph, holder->line);
  const int second = asked_at(graph, (Line){.owner = owner, .part = holder->wanted});
  if (first < 0 || second < 0) return;
  const bool held_first = first < second;
  set_blame(holder, BLAME_STALL, holder->resource->name,
            format("%s asks for %s %s at step %d, and for %s at %s; it keeps %s %s.", owner->name,
                   holder->resource->name, (held_first ? held : holder->wanted)->name,
                   (held_first ? first : second) + 1, (held_first ? holder->wanted : held)->name,
                   cite_step(graph->trace, held_first ? second : first, owner), held->name, kept));
}

void connect_holder(WaitGraph *graph, Waiter *waiter) {
  EACH_ITEM (Waiter *, other, graph->waiters)
    if (waiter->wanted ? other->kind == WAITER_HOLDER &&
                             equal(other->resource->name, waiter->resource->name) &&
                             other->line.part == waiter->wanted
                       : other->kind == WAITER_LINE && other->line.owner == waiter->line.owner)
      PUSH(waiter->next, other);
  if (waiter->wanted && !waiter->next.count) {
    Waiter *const line = waiter_at(graph, (Line){waiter->line.owner, waiter->wanted});
    follow_trail(graph, line);
    if (line->next.count) waiter->next = line->next;
    if (!line->next.count) set_blame(waiter, line->blame, NULL, line->cause);
  } else if (waiter->line.part && (waiter->wanted || !waiter->next.count)) {
    blame_holder(graph, waiter);
  }
}
