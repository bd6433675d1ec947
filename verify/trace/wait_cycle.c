/* Chooses the waits that explain a deadlock or a livelock: a cycle if there is one, and else a
   chain that ends where nothing is under way. */
#include "verify/trace/causes.h"
#include "verify/trace/wait_graph.h"

enum { MOST_BLAMED = 2, MOST_REPEATED = 3 };

/* A shortest path from `first` to a waiter that leads back to it; or, if it need not close, to one
   that waits for nothing. Empty if there is none. */
static Waiters path_from(Waiter *first, bool closes) {
  Waiters reached = {0};
  LIST(int) parents = {0};
  PUSH(reached, first);
  PUSH(parents, -1);
  EACH (i, reached.count) {
    const Waiters *const next = &reached.items[i]->next;
    if (closes ? CONTAINS(*next, first) : !next->count) {
      Waiters path = {0};
      for (int at = i; at >= 0; at = parents.items[at]) path.count++;
      path.items = NEW_ARRAY(Waiter *, path.capacity = path.count);
      for (int at = i, k = path.count; at >= 0; at = parents.items[at])
        path.items[--k] = reached.items[at];
      return path;
    }
    EACH (k, next->count) {
      if (CONTAINS(reached, next->items[k])) continue;
      PUSH(reached, next->items[k]);
      PUSH(parents, i);
    }
  }
  return (Waiters){0};
}

/* It starts at the wait that is most to blame, and is the shortest through such a one. */
static Waiters best_cycle(const WaitGraph *graph) {
  Waiters best = {0};
  EACH_ITEM (Waiter *, first, graph->waiters) {
    const Waiters cycle = path_from(first, true);
    if (cycle.count && (!best.count || first->blame > best.items[0]->blame ||
                        (first->blame == best.items[0]->blame && cycle.count < best.count)))
      best = cycle;
  }
  return best;
}

static const Waiter *end_of(const Waiters *chain) { return chain->items[chain->count - 1]; }

/* A field that no work under way needs changed is seldom the cause. */
static Blame blame_of(const Waiters *chain) {
  const Waiter *const first = chain->items[0], *const end = end_of(chain);
  return end->field && (first->field || first->kind == WAITER_OTHER) ? BLAME_BUSY : end->blame;
}

/* The longest of those whose end is most to blame. Operations that only might be issued come last.
 */
static Waiters best_chain(const WaitGraph *graph) {
  Waiters best = {0};
  EACH_ITEM (Waiter *, first, graph->waiters) {
    const Waiters chain = path_from(first, false);
    if (!chain.count) continue;
    const bool ends_at_own_field = chain.count == 2 && end_of(&chain)->kind == WAITER_FIELD;
    if (first->kind == WAITER_OTHER && chain.count > 1 && !ends_at_own_field) continue;
    if (!best.count || blame_of(&chain) > blame_of(&best) ||
        (blame_of(&chain) == blame_of(&best) && chain.count > best.count))
      best = chain;
  }
  return best;
}

/* The weightiest causes along a path, each culprit once. A cell that stalls comes first, and takes
   no place from the buffer or cache that fills up behind it. */
static void add_causes(Trace *trace, const Waiters *path, int most) {
  Waiters blamed = {0};
  for (int i = 0; i < path->count && !blamed.count; i++)
    if (path->items[i]->blame == BLAME_STALL && path->items[i]->culprit)
      PUSH(blamed, path->items[i]);
  const int with_room = most > blamed.count ? most : most + 1;
  for (Blame weight = BLAME_ROOM; weight > BLAME_NONE; weight--)
    EACH_ITEM (Waiter *, waiter, *path) {
      bool is_new =
          waiter->blame == weight && blamed.count < (weight == BLAME_ROOM ? with_room : most);
      EACH (k, blamed.count)
        is_new &= !waiter->culprit || blamed.items[k]->culprit != waiter->culprit;
      if (is_new) PUSH(blamed, waiter);
    }
  EACH (i, blamed.count) PUSH(trace->cause, blamed.items[i]->cause);
}

static void explain_cycle(Trace *trace, const Waiters *cycle) {
  Strings holders = {0}, owners = {0};
  EACH_ITEM (const Waiter *, waiter, *cycle) {
    if (waiter->kind == WAITER_HOLDER) PUSH(holders, waiter->text);
    add_unique(&owners, waiter->line.owner->name);
  }
  if (holders.count == cycle->count)
    PUSH(trace->cause, format("There is a cycle of waits: %s.", join(&holders, "; ")));
  add_causes(trace, cycle, MOST_BLAMED);
  if (holders.count == cycle->count) return;
  if (cycle->count == 1)
    PUSH(trace->cause, "Only that step could end its own wait.");
  else
    PUSH(trace->cause,
         format("So %s %s; the whole cycle is listed after the steps.", listed(&owners),
                owners.count == 1 ? "waits for itself" : "wait for each other"));
}

static void explain_chain(Trace *trace, const Waiters *chain) {
  const Waiter *const end = end_of(chain);
  const Waiters before = {.items = chain->items, .count = chain->count - 1};
  add_causes(trace, &before, 1);
  if (end->blame == BLAME_NONE)
    PUSH(trace->cause, format("%s, and no step can change that.", end->text));
  else if (end->blame == BLAME_SILENCE &&
           (end->wait ? trace->cause.count < MOST_BLAMED : !trace->cause.count))
    PUSH(trace->cause, format("%s.", (end->wait ? end : chain->items[0])->text));
  if (end->blame != BLAME_NONE) PUSH(trace->cause, end->cause);
}

static const char *repeated_steps(const Trace *trace) {
  Strings deeds = {0};
  for (int i = trace->cycle_start; i < trace->steps.count && deeds.count < MOST_REPEATED; i++) {
    const Step *const step = &trace->steps.items[i];
    PUSH(deeds,
         format("%s %s at %s", step->actor->name, step->action, cite_step(trace, i, step->actor)));
  }
  return format("These steps repeat for ever: %s%s.", join(&deeds, "; "),
                deeds.count < trace->steps.count - trace->cycle_start ? "; and so on" : "");
}

void explain_waits(Trace *trace, Interpreter *interpreter, const int *state) {
  WaitGraph graph = find_waiters(trace, interpreter, state);
  connect_waiters(&graph);
  Waiters path = best_cycle(&graph);
  trace->waits_close = path.count > 0;
  if (!trace->waits_close) path = best_chain(&graph);
  const bool only_repeats = !trace->waits_close && trace->cycle_start >= 0;
  if (trace->waits_close) explain_cycle(trace, &path);
  if (trace->cycle_start >= 0 && trace->cause.count <= MOST_BLAMED)
    PUSH(trace->cause, repeated_steps(trace));
  if (only_repeats && path.count)
    PUSH(trace->cause, format("Meanwhile %s.", path.items[0]->text));
  else if (!trace->waits_close && path.count)
    explain_chain(trace, &path);
  trace->ordered_waits = path.count;
  EACH (i, path.count) PUSH(trace->conclusion, path.items[i]->text);
  /* What stands for a field only links other waits. */
  EACH_ITEM (const Waiter *, waiter, graph.waiters)
    if (!CONTAINS(path, waiter) && !waiter->field) PUSH(trace->conclusion, waiter->text);
}
