#include "report/table/entry.h"

enum { MAX_CUT_LINES = 200000 };

static void add_line(Entry *entry, int depth, const char *text) {
  PUSH(entry->lines, format("%*s%s", 2 * depth, "", text));
}

static bool is_simple(const Action *action) {
  return action->by_name || (!action->body.count && action->kind != ACTION_IF);
}

static void add_whole(Entry *entry, int depth, const Actions *actions);

static void add_branches(Entry *entry, int depth, const Action *action) {
  const bool fits_a_line =
      action->body.count == 1 && is_simple(action->body.items[0]) && !action->otherwise.count;
  add_line(entry, depth,
           format("if (%s)%s", action->text,
                  fits_a_line ? format(" %s", action->body.items[0]->text) : ""));
  if (!fits_a_line) add_whole(entry, depth + 1, &action->body);
  if (action->otherwise.count) add_line(entry, depth, "else");
  add_whole(entry, depth + 1, &action->otherwise);
}

/* As in the book, the next state follows the action before it: "read /V". */
static void add_action(Entry *entry, int depth, const Action *action, const Action *previous) {
  if (action->kind == ACTION_NEXT && previous &&
      (previous->kind == ACTION_PLAIN || (previous->by_name && !previous->next))) {
    const char **const last = &entry->lines.items[entry->lines.count - 1];
    *last = format("%s %s", *last, action->text);
  } else if (action->kind == ACTION_IF) {
    add_branches(entry, depth, action);
  } else {
    add_line(entry, depth,
             action->kind == ACTION_WHILE ? format("while (%s)", action->text) : action->text);
    if (!action->by_name) add_whole(entry, depth + 1, &action->body);
  }
}

static void add_whole(Entry *entry, int depth, const Actions *actions) {
  EACH (i, actions->count)
    add_action(entry, depth, actions->items[i], i ? actions->items[i - 1] : NULL);
}

static void ends_in(Entry *entry, const Controller *controller, Mask states) {
  EACH (state, controller->states.count)
    if (HAS(states, state)) add_unique(&entry->leads_to, controller->states.items[state]);
}

/* An entry that only accesses its line is a hit, and one that does nothing is no blank. */
static void finish(Entry *entry) {
  static const char *const accesses[] = {"read", "write", "read-modify-write"};
  if (!entry->lines.count) add_line(entry, 0, "-");
  if (entry->lines.count == 1)
    EACH (i, COUNT_OF(accesses))
      if (equal(entry->lines.items[0], accesses[i]))
        entry->lines.items[0] = format("%s hit", accesses[i]);
}

Entry whole_entry(const Controller *controller, const Actions *actions, Mask states) {
  Entry entry = {0};
  add_whole(&entry, 0, actions);
  ends_in(&entry, controller, final_states(actions, states));
  finish(&entry);
  return entry;
}

bool same_entry(const Entry *left, const Entry *right) {
  if (left->notes.count != right->notes.count) return false;
  EACH (i, left->notes.count)
    if (left->notes.items[i] != right->notes.items[i]) return false;
  return equal(join(&left->lines, "\n"), join(&right->lines, "\n"));
}

typedef struct {
  Cutter *cutter;
  Entry entry;
  const char *origin;
  bool resumes; /* It starts in a transient state. */
} Cut;

static bool may_await(const Action *action) {
  bool awaits = action->kind == ACTION_AWAIT;
  EACH (i, action->body.count) awaits = awaits || may_await(action->body.items[i]);
  EACH (i, action->otherwise.count) awaits = awaits || may_await(action->otherwise.items[i]);
  return awaits;
}

static const char *transient_name(Cut *cut, const Action *await, const Rest *after) {
  int number = 1;
  EACH_REF (const Transient *, known, cut->cutter->transients) {
    if (known->await == await) return known->name;
    number += equal(known->origin, cut->origin);
  }
  const Transient added = {.name = format("%s.%d", cut->origin, number),
                           .await = await,
                           .rest = NEW_WITH(Rest, .actions = &await->body, .outer = after),
                           .origin = cut->origin,
                           .place = cut->entry.place};
  PUSH(cut->cutter->transients, added);
  return added.name;
}

static void cut_from(Cut *cut, int depth, const Rest *rest, Mask states, const Action *previous);

static void cut_branches(Cut *cut, int depth, const char *test, const Rest *then,
                         const Rest *otherwise, Mask states) {
  add_line(&cut->entry, depth, format("if (%s)", test));
  cut_from(cut, depth + 1, then, states, NULL);
  add_line(&cut->entry, depth, "else");
  cut_from(cut, depth + 1, otherwise, states, NULL);
}

/* An action after which the paths do not simply join. `here` starts at it. */
static void cut_at(Cut *cut, int depth, const Rest *here, Mask states, const Action *previous) {
  const Action *const action = here->actions->items[here->index];
  const Rest *after = NEW_WITH(Rest, .actions = here->actions, .index = here->index + 1,
                               .ends_call = action->kind == ACTION_CALL, .outer = here->outer);
  const Rest *const body = NEW_WITH(Rest, .actions = &action->body, .outer = after);
  if (action->kind == ACTION_AWAIT) {
    const char *const name = transient_name(cut, action, after);
    add_action(&cut->entry, depth, &(Action){.kind = ACTION_NEXT, .text = format("/%s", name)},
               previous);
    add_unique(&cut->entry.leads_to, name);
  } else if (action->kind == ACTION_IF) {
    cut_branches(cut, depth, action->text, body,
                 NEW_WITH(Rest, .actions = &action->otherwise, .outer = after), states);
  } else if (action->kind == ACTION_WHILE) {
    cut_branches(cut, depth, action->text, NEW_WITH(Rest, .actions = &action->body, .outer = here),
                 after, states);
  } else {
    while (action->kind == ACTION_RETURN && after && !after->ends_call) after = after->outer;
    cut_from(cut, depth, action->kind == ACTION_RETURN ? after : body, states, previous);
  }
}

static void cut_from(Cut *cut, int depth, const Rest *rest, Mask states, const Action *previous) {
  for (; rest && states; rest = rest->outer)
    for (int i = rest->index; i < rest->actions->count && states; i++) {
      const Action *action = rest->actions->items[i];
      if (++cut->cutter->lines > MAX_CUT_LINES || depth > MAX_NESTING)
        fatal("%s: this cell has too many paths between its awaits to print; leave out --transient",
              place_name(cut->entry.place));
      if (may_await(action) || may_return(&(Actions){.items = &action, .count = 1})) {
        cut_at(cut, depth,
               NEW_WITH(Rest, .actions = rest->actions, .index = i, .outer = rest->outer), states,
               previous);
        return;
      }
      add_action(&cut->entry, depth, action, previous);
      states = states_after(action, states);
      previous = action;
    }
  ends_in(&cut->entry, cut->cutter->controller, states);
  if (states && (!previous || previous->kind != ACTION_NEXT) && (depth || cut->resumes))
    add_line(&cut->entry, depth, "done");
}

Entry cut_entry(Cutter *cutter, const Rest *start, Mask states, const char *origin, Place place) {
  Cut cut = {.cutter = cutter,
             .entry = {.place = place},
             .origin = origin,
             .resumes = start->outer != NULL};
  cut_from(&cut, 0, start, states, NULL);
  if (!cut.resumes) finish(&cut.entry);
  return cut.entry;
}
