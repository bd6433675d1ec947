/* An abstract interpretation, for one flag at a time. A line is known only by its state and that
   flag. Every cell is run on the lines that may meet it, and adds to them, until nothing is added.

   A run follows two sets: what the cell's own line may be, and what the others may be. A test
   narrows a set, and any test that is not understood may go both ways. So after

       while (SOME(other_lines, line.dirty)) { ... }
       FOR_EACH(other_lines) { next(I); }

   no dirty line is in I, since the walk meets only clean ones.

   A walk, or a cell for a busy line, changes a line behind the back of its transaction. Each such
   change is recorded as an *intrusion*, which may then befall any line like it, at any await. */
#include "report/table/settled_flags.h"

#include "report/table/action_tree.h"
#include "report/table/expression_text.h"

#include <string.h>

enum { MAX_WORK = 1000000 };

/* A set of lines: the states that they may be in, by the value of the flag. */
typedef struct {
  Mask with[2];
} Lines;

/* What may be so at some place in a cell. With no own line, the place is not reached. */
typedef struct {
  Lines own, others;
} View;

typedef struct {
  Lines resting;                   /* Not busy. */
  Lines seen;                      /* Between steps, busy or not. */
  Lines intrusions[2][MAX_STATES]; /* What a line with this flag and state may be turned into. */
} Findings;

typedef struct {
  Knowledge known;
  const Variable *flag;
  Findings found;
  bool starts_spread; /* A started cell may start another. */
  bool intrudes;      /* The own line may have a transaction that waits. */
  int walks; /* Over lines, around this place. Within one, the own line is the visited one. */
  View returned;
  int work;
} Analysis;

static View run(Analysis *analysis, const Node *node, View view);

static Mask states_of(Lines lines) { return lines.with[false] | lines.with[true]; }

static Lines either(Lines left, Lines right) {
  return (Lines){{left.with[false] | right.with[false], left.with[true] | right.with[true]}};
}

static Lines in_states(Lines lines, Mask states) {
  return (Lines){{lines.with[false] & states, lines.with[true] & states}};
}

static bool same_lines(Lines left, Lines right) {
  return left.with[false] == right.with[false] && left.with[true] == right.with[true];
}

static View joined(View left, View right) {
  if (!states_of(left.own)) return right;
  if (!states_of(right.own)) return left;
  return (View){.own = either(left.own, right.own), .others = either(left.others, right.others)};
}

static Lines after_intrusions(Analysis *analysis, Lines lines) {
  for (Lines before = {0}; !same_lines(before, lines); analysis->work++) {
    before = lines;
    EACH (value, 2)
      EACH (state, analysis->known.controller->states.count)
        if (HAS(before.with[value], state))
          lines = either(lines, analysis->found.intrusions[value][state]);
  }
  return lines;
}

static int parts_of(const Node *expression) {
  int parts = 1;
  EACH (i, expression->children.count) parts += parts_of(child(expression, i));
  return parts;
}

static Lines narrowed_by_state(Analysis *analysis, Lines lines, const Node *test, bool wanted) {
  Knowledge known = analysis->known;
  const ArenaMark mark = arena_mark();
  for (known.state = 0; known.state < known.controller->states.count; known.state++) {
    if (!HAS(states_of(lines), known.state)) continue;
    analysis->work += parts_of(test);
    if (expression_text(&known, test).truth == (wanted ? TRUTH_FALSE : TRUTH_TRUE))
      lines = in_states(lines, ~BIT(known.state));
  }
  arena_release(mark);
  return lines;
}

/* The view where a test may come out as `wanted`. */
static View where(Analysis *analysis, View view, const Node *test, bool wanted) {
  if (++analysis->work > MAX_WORK) return view;
  if (test->kind == NODE_UNARY && test->op == OPERATOR_NOT)
    return where(analysis, view, child(test, 0), !wanted);
  if (test->kind == NODE_BINARY && (test->op == OPERATOR_AND || test->op == OPERATOR_OR)) {
    const View left = where(analysis, view, child(test, 0), wanted);
    return wanted == (test->op == OPERATOR_AND)
               ? where(analysis, left, child(test, 1), wanted)
               : joined(left, where(analysis, view, child(test, 1), wanted));
  }
  const bool speaks_of_all_others =
      test->word == (wanted ? WORD_EVERY : WORD_SOME) && !analysis->walks &&
      (child(test, 0)->word == WORD_LINES || child(test, 0)->word == WORD_OTHER_LINES);
  if (speaks_of_all_others) {
    analysis->walks++;
    view.others = where(analysis, (View){.own = view.others}, child(test, 1), wanted).own;
    analysis->walks--;
  } else if (test->kind == NODE_FIELD && test->variable == analysis->flag) {
    view.own.with[!wanted] = 0;
  } else {
    view.own = narrowed_by_state(analysis, view.own, test, wanted);
  }
  return view;
}

static void note_intrusion(Analysis *analysis, int value, int state, Lines result) {
  Lines *const known = &analysis->found.intrusions[value][state];
  if (analysis->intrudes) *known = either(*known, result);
}

static View run_next(Analysis *analysis, const Node *name, View view) {
  const Strings *const states = &analysis->known.controller->states;
  const int named = name->symbol ? index_of(states, name->text) : -1;
  const Mask targets = named < 0 ? BIT(states->count) - 1 : BIT(named);
  EACH (value, 2) {
    Lines result = {0};
    result.with[value] = targets;
    EACH (state, states->count)
      if (HAS(view.own.with[value], state)) note_intrusion(analysis, value, state, result);
    if (view.own.with[value]) view.own.with[value] = targets;
  }
  return view;
}

static View run_assignment(Analysis *analysis, const Node *source, View view) {
  Lines after = {0};
  EACH (stored, 2) {
    const Lines before = where(analysis, view, source, stored).own;
    after.with[stored] = states_of(before);
    EACH (state, analysis->known.controller->states.count) {
      Lines result = {0};
      result.with[stored] = BIT(state);
      if (HAS(before.with[!stored], state)) note_intrusion(analysis, !stored, state, result);
    }
  }
  view.own = after;
  return view;
}

/* A body that runs any number of times. `test` may be NULL. */
static View run_loop(Analysis *analysis, const Node *test, const Node *body, View view) {
  for (;;) {
    const bool intruded = analysis->intrudes;
    const View entered = test ? where(analysis, view, test, true) : view;
    const View again = joined(view, run(analysis, body, entered));
    if (same_lines(again.own, view.own) && same_lines(again.others, view.others) &&
        intruded == analysis->intrudes)
      return test ? where(analysis, view, test, false) : view;
    view = again;
  }
}

/* All that a walk does is an intrusion, so one run of its body will do. */
static View run_line_walk(Analysis *analysis, const Node *walk, View view) {
  const bool spares_own =
      !analysis->walks && walk->word == WORD_FOR_EACH && child(walk, 0)->word == WORD_OTHER_LINES;
  const bool starts = walk->body->traits & MAY_START, intruded = analysis->intrudes;
  if (starts) view.others = either(view.others, analysis->found.seen);
  const bool may_start_own = starts && (!spares_own || analysis->starts_spread);
  if (may_start_own) view.own = either(view.own, analysis->found.seen);
  view = (View){.own = after_intrusions(analysis, view.own),
                .others = after_intrusions(analysis, view.others)};
  const Lines all = either(view.own, view.others);
  analysis->intrudes = true;
  analysis->walks++;
  run(analysis, walk->body, (View){.own = spares_own ? view.others : all, .others = all});
  analysis->walks--;
  analysis->intrudes = intruded || may_start_own;
  return view;
}

/* The started cell runs within this step, and sees the lines as they are now. */
static View run_start(Analysis *analysis, View view) {
  Findings *const found = &analysis->found;
  found->resting = either(found->resting, view.own);
  found->seen = either(found->seen, either(view.own, view.others));
  analysis->intrudes = true;
  return (View){.own = found->seen, .others = found->seen};
}

static View run_await(Analysis *analysis, const Node *await, View view) {
  analysis->found.seen = either(analysis->found.seen, view.own);
  view = (View){.own = after_intrusions(analysis, view.own), .others = analysis->found.seen};
  return await->word == WORD_AWAIT ? run(analysis, await->body, view)
                                   : where(analysis, view, child(await, 0), true);
}

static View run_function(Analysis *analysis, const Node *body, View view) {
  const View callers = analysis->returned;
  analysis->returned = (View){0};
  view = run(analysis, body, view);
  view = joined(view, analysis->returned);
  analysis->returned = callers;
  return view;
}

static View run_call(Analysis *analysis, const Node *call, View view) {
  if (visits_lines(call)) return run_line_walk(analysis, call, view);
  switch (call->word) {
  case WORD_NONE: return run_function(analysis, call->symbol->function->body, view);
  case WORD_NEXT: return run_next(analysis, child(call, 0), view);
  case WORD_AWAIT:
  case WORD_WAIT_UNTIL: return run_await(analysis, call, view);
  case WORD_START: return run_start(analysis, view);
  case WORD_STALL: return (View){0};
  default: return call->body ? run_loop(analysis, NULL, call->body, view) : view;
  }
}

static View run(Analysis *analysis, const Node *node, View view) {
  if (!states_of(view.own) || ++analysis->work > MAX_WORK) return (View){0};
  switch (node->kind) {
  case NODE_BLOCK:
    EACH (i, node->children.count) view = run(analysis, child(node, i), view);
    return view;
  case NODE_IF: {
    const View then = run(analysis, child(node, 1), where(analysis, view, child(node, 0), true));
    return joined(then,
                  run(analysis, child(node, 2), where(analysis, view, child(node, 0), false)));
  }
  case NODE_WHILE: return run_loop(analysis, child(node, 0), child(node, 1), view);
  case NODE_RETURN: analysis->returned = joined(analysis->returned, view); return (View){0};
  case NODE_ASSIGN:
    return child(node, 0)->variable == analysis->flag
               ? run_assignment(analysis, child(node, 1), view)
               : view;
  case NODE_CALL: return run_call(analysis, node, view);
  default: return view;
  }
}

static void run_cell(Analysis *analysis, const Cell *cell) {
  Findings *const found = &analysis->found;
  const bool has_fence = cell->events & FENCES;
  Mask states = 0;
  EACH (state, cell->controller->states.count)
    if (cell->phases[state]) states |= BIT(state);
  analysis->known.events = cell->events;
  analysis->intrudes = cell->covers_busy;
  const View start = {
      .own = in_states(cell->covers_busy || has_fence ? found->seen : found->resting, states),
      .others = found->seen};
  const Lines end = run_function(analysis, cell->body, start).own;
  if (!cell->covers_busy && cell->events & ~FENCES) found->resting = either(found->resting, end);
  found->resting = after_intrusions(analysis, found->resting);
  found->seen = after_intrusions(analysis, either(found->seen, either(found->resting, end)));
}

static SettledFlag settle(Analysis *analysis, const Variable *flag) {
  const Cells *const cells = &analysis->known.controller->cells;
  const Lines initial = {.with[false] = BIT(0)};
  analysis->flag = flag;
  analysis->found = (Findings){.resting = initial, .seen = initial};
  Findings before = {0};
  while (analysis->work <= MAX_WORK && memcmp(&before, &analysis->found, sizeof before) != 0) {
    before = analysis->found;
    EACH_ITEM (const Cell *, cell, *cells)
      if (cell_in_force(cell)) run_cell(analysis, cell);
  }
  const Mask *const with = analysis->found.resting.with;
  return (SettledFlag){
      .flag = flag, .always = with[true] & ~with[false], .never = with[false] & ~with[true]};
}

SettledFlags settled_flags(const Protocol *protocol, const Controller *controller) {
  Analysis analysis = {.known = {.protocol = protocol, .controller = controller}};
  const Mask started = events_of_kind(protocol, EVENT_STARTED);
  EACH_ITEM (const Cell *, cell, controller->cells)
    analysis.starts_spread |= cell->events & started && cell->body->traits & MAY_START;
  SettledFlags flags = {0};
  EACH_ITEM (const Record *, record, protocol->records) {
    if (!HAS(record->controllers, controller->index) || record->extent != PER_LINE ||
        record->capacity)
      continue;
    for (int k = 0; k < record->fields.count && analysis.work <= MAX_WORK; k++)
      if (record->fields.items[k]->type == TYPE_BOOL)
        PUSH(flags, settle(&analysis, record->fields.items[k]));
  }
  return analysis.work <= MAX_WORK ? flags : (SettledFlags){0};
}
