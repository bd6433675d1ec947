/* Transient states: each distinct way of reaching an await, with what is left to do after it. */
#include "gen/lower/lowering.h"

enum { MAX_POINTS = 250 };

/* The locals as a point keeps them. Adds the statements that save those that vary. */
static const Binding *keep_locals(Lowering *lowering, const Site *site, const Binding *binding,
                                  Stmts *saves) {
  if (!binding) return NULL;
  const Binding *const outer = keep_locals(lowering, site, binding->outer, saves);
  Binding *const kept =
      NEW_WITH(Binding, .variable = binding->variable, .depth = binding->depth, .outer = outer);
  if (binding->variable->is_fleeting || (!binding->slot.var && is_constant_value(binding->value))) {
    kept->value = binding->variable->is_fleeting ? zero_value(TYPE_BOOL) : binding->value;
    return kept;
  }
  const Slot slot = saved_slot(lowering, site, binding->variable);
  kept->slot.var = slot.var;
  if (binding->slot.var != slot.var)
    PUSH(*saves, copy_to_slot(lowering, slot,
                              binding->slot.var
                                  ? read_slot(lowering, binding->slot, binding->variable->type)
                                  : binding->value));
  return kept;
}

static bool same_binding(const Binding *left, const Binding *right) {
  return left->variable == right->variable && left->slot.var == right->slot.var &&
         same_constant(left->value, right->value);
}

/* Compares the locals above a depth on each side. */
static bool same_locals(const Binding *left, int left_floor, const Binding *right,
                        int right_floor) {
  for (;; left = left->outer, right = right->outer) {
    const bool left_ends = !left || left->depth <= left_floor;
    const bool right_ends = !right || right->depth <= right_floor;
    if (left_ends || right_ends) return left_ends && right_ends;
    if (!same_binding(left, right)) return false;
  }
}

static bool same_rest(const Continuation *left, const Continuation *right) {
  for (; left && right; left = left->rest, right = right->rest)
    if (left->kind != right->kind || left->node != right->node || left->index != right->index)
      return false;
  return !left && !right;
}

/* Each point has a copy of its await, with the messages that its parameters stand for. */
static bool same_await(const Node *left, const Node *right) {
  return child(left, 0) == child(right, 0) && left->events == right->events;
}

static bool same_point(const Point *left, const Point *right) {
  const Site *const a = &left->site, *const b = &right->site;
  const bool event_matters = a->cell->body->traits & READS_EVENT ||
                             a->event == OP_STORE_CONDITIONAL || b->event == OP_STORE_CONDITIONAL;
  return same_await(left->await, right->await) && a->cell == b->cell &&
         a->progress == b->progress && (a->event == b->event || !event_matters) &&
         same_rest(left->then, right->then) && same_locals(a->locals, 0, b->locals, 0);
}

static int function_floor(const Continuation *then) {
  while (then->kind != CONTINUE_RETURN && then->rest) then = then->rest;
  return then->depth;
}

/* Merging. With

     static void fetch(void) { send(home, Get); AWAIT(Data); }
     ON(I, Load)  { fetch(); perform(line.data); next(S); }
     ON(I, Store) { fetch(); perform(line.data); next(M); }

   a line can wait at two points, and states that differ only in which one are searched twice.
   Merged, both points have the number 1. Each keeps its rule, so when Data comes, the search goes
   on both as the Load and as the Store, whichever it was. Every real run is still there, and the
   same things wake both points, so no deadlock is hidden. What is added may fail where no real run
   does; a search that finds anything is therefore made again without merging.

   It pays for transactions that could have begun at any time. For those that a message began, it
   would only raise false alarms. */
static bool may_merge(const Lowering *lowering, const Point *left, const Point *right) {
  if (!same_await(left->await, right->await)) return false;
  const Site *const a = &left->site, *const b = &right->site;
  const Event *const events = lowering->system.protocol->events.items;
  EACH (side, 2) {
    const Site *const site = side ? a : b;
    const EventKind kind = events[site->event].kind;
    if (kind == EVENT_MESSAGE || kind == EVENT_AUTOMATIC ||
        (kind == EVENT_OPERATION && !lowering->client->forgets_operations))
      return false;
    /* After a return from the await, one caller might stall where the other does not. */
    if (left->await->traits & MAY_RETURN && site->cell->body->traits & MAY_STALL) return false;
  }
  return !(left->await->traits & READS_EVENT) && a->progress == b->progress &&
         same_locals(a->locals, function_floor(left->then), b->locals, function_floor(right->then));
}

static const Point *intern_point(Lowering *lowering, Frames *frames, Point point) {
  EACH_ITEM (const Point *, known, frames->points) {
    if (same_point(known, &point)) return known;
    if (!point.number && lowering->options.merge && may_merge(lowering, known, &point))
      point.number = known->number;
  }
  if (frames->points.count == MAX_POINTS)
    lowering_error(lowering, point.await->place, "simplify the cells",
                   format("more transient states than the limit of %d", MAX_POINTS));
  lowering->system.model->merged |= point.number != 0;
  if (!point.number) {
    const Node *const await = point.await;
    point.number = frames->names.count;
    PUSH(frames->names,
         await->word == WORD_AWAIT
             ? format("awaits %s", event_names(lowering->system.protocol, await->events))
             : "waits");
    frames->domain->names = frames->names.items;
    frames->domain->size = frames->names.count;
  }
  const Point *const added = arena_copy(&point, sizeof point);
  PUSH(frames->points, added);
  lowering->discovered = true;
  return added;
}

const Stmt *suspend(Lowering *lowering, const Site *site, const Node *await,
                    const Continuation *then) {
  const bool remote = lowering->system.protocol->performs_remotely;
  Stmts stmts = {0};
  Node *const copy = arena_copy(await, sizeof *await);
  copy->events = events_in_set(lowering, site, await);
  Point point = {.await = copy, .then = then, .site = *site};
  point.site.locals = keep_locals(lowering, site, site->locals, &stmts);
  if (remote && site->progress == ISSUED) point.site.progress = MAYBE_PERFORMED;
  const int number = intern_point(lowering, frames_of(lowering, site), point)->number;
  const Expr *const waiting = await_of(lowering, site);
  if (site->cell->body->traits & MAY_START)
    PUSH(stmts, st_when(ex_is_not(waiting, 0),
                        misdeed(lowering, site, await->place,
                                "awaits on {1}, where it has started another event")));
  PUSH(stmts, st_set(waiting, number));
  if (site->line && (site->progress == ISSUED || site->progress == PERFORMED))
    PUSH(stmts, leave_pending(lowering, site, await->place));
  return st_block(&stmts);
}

void note_restarted_locals(Lowering *lowering, const Site *site, const Stmt *started) {
  if (!site->has_waited) return;
  for (const Binding *local = site->locals; local; local = local->outer) {
    const Var *const var = local->slot.var;
    if (!var || var->role != ROLE_SAVED || CONTAINS(lowering->restarted, var) ||
        !stmt_writes(started, var))
      continue;
    PUSH(lowering->restarted, var);
    lowering->discovered = true;
    corrected(lowering, 2, "a function that starts an event which calls it");
  }
}

const Binding *copy_restarted_locals(Lowering *lowering, const Site *site, const Binding *locals,
                                     Stmts *copies) {
  if (!locals || !lowering->restarted.count) return locals;
  Binding *const copy = arena_copy(locals, sizeof *locals);
  copy->outer = copy_restarted_locals(lowering, site, locals->outer, copies);
  if (!CONTAINS(lowering->restarted, locals->slot.var)) return copy;
  copy->slot = temporary_slot(lowering, site, locals->variable);
  PUSH(*copies, copy_to_slot(lowering, copy->slot,
                             read_slot(lowering, locals->slot, locals->variable->type)));
  return copy;
}

static void forget_frames(Frames *frames) {
  if (frames->var) frames->domain->size = frames->names.count = 1;
  frames->points.count = 0;
}

void forget_points(Lowering *lowering) {
  EACH (i, lowering->system.protocol->controllers.count) {
    forget_frames(&lowering->controllers[i].lines);
    forget_frames(&lowering->controllers[i].fences);
  }
  lowering->system.model->merged = lowering->points_are_stale = false;
}

Site rule_site(const Lowering *lowering, const Controller *controller, int event) {
  const System *const system = &lowering->system;
  return (Site){.controller = controller,
                .event = event,
                .cache = controller->is_cache ? ex_bound(system->cache) : NULL,
                .line = HAS(FENCES, event) ? NULL : ex_bound(system->address)};
}

static const Binding *restore_locals(Lowering *lowering, const Site *site, const Binding *kept) {
  if (!kept) return NULL;
  Binding *const restored = arena_copy(kept, sizeof *kept);
  restored->outer = restore_locals(lowering, site, kept->outer);
  if (kept->slot.var) restored->slot = saved_slot(lowering, site, kept->variable);
  return restored;
}

Site site_after_at(Lowering *lowering, const Point *point, const Site *where) {
  Site site = {.cell = point->site.cell,
               .controller = point->site.controller,
               .event = point->site.event,
               .cache = where->cache,
               .line = where->line,
               .progress = point->site.progress,
               .has_waited = true,
               .snoops = where->snoops};
  if (site.progress || !site.line) site.thread = where->thread;
  site.locals = restore_locals(lowering, &site, point->site.locals);
  return site;
}

Site site_after(Lowering *lowering, const Point *point) {
  Site where = rule_site(lowering, point->site.controller, point->site.event);
  where.thread = ex_bound(lowering->system.thread);
  return site_after_at(lowering, point, &where);
}

/* A proof must cover every rule, so it takes a cell that cannot run for a blank. */
static const Cell *cell_met(const Lowering *lowering, const Site *site, int state, Mask phases) {
  const Cell *const cell = find_cell(site->controller, state, phases, site->event);
  const Protocol *const protocol = lowering->system.protocol;
  const bool is_proof = lowering->system.model->caches->unbounded && !protocol->is_for_old_proof;
  return cell && is_proof && !protocol->reach->cells[cell->id] ? NULL : cell;
}

static Mask states_with_cell(const Lowering *lowering, const Site *site, Mask phases,
                             const Cell *cell) {
  Mask states = 0;
  EACH (state, site->controller->states.count)
    if ((!cell || cell->phases[state] & phases) && cell_met(lowering, site, state, phases) == cell)
      states |= BIT(state);
  return states;
}

const Expr *cell_applies(const Lowering *lowering, const Site *site, const Cell *cell) {
  if (cell && !HAS(cell->events, site->event)) return ex_bool(false);
  const Frames *const frames = frames_of(lowering, site);
  const Mask stable = states_with_cell(lowering, site, BIT(PHASE_STABLE), cell);
  if (!site->line) return ex_bool(stable != 0);
  if (!cell || !cell->covers_busy)
    return ex_and(ex_is(await_of(lowering, site), 0), state_among(lowering, site, stable));
  const int count = frames->domain->size;
  Mask *const states = NEW_ARRAY(Mask, count);
  states[0] = stable;
  EACH_ITEM (const Point *, point, frames->points) {
    const Node *const await = point->await;
    if (!HAS(await->events, site->event))
      states[point->number] = states_with_cell(
          lowering, site, await->word == WORD_AWAIT ? await->events : BIT(PHASE_CONDITION), cell);
  }
  const Expr *applies = ex_bool(false);
  bool *const alike = NEW_ARRAY(bool, count);
  EACH (first, count) {
    const Mask these = states[first];
    if (!these) continue;
    EACH (i, count) {
      alike[i] = states[i] == these;
      if (alike[i]) states[i] = 0;
    }
    applies = ex_or(applies, ex_and(ex_among(await_of(lowering, site), alike),
                                    state_among(lowering, site, these)));
  }
  return applies;
}
