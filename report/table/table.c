/* Which rows and columns a controller's table has, and which cell stands where. */
#include "report/table/entry.h"
#include "report/table/key.h"
#include "report/table/settled_flags.h"

#include <string.h>

/* The column of what a WAIT_UNTIL goes on with. */
enum { CONDITION_MET = MAX_EVENTS };
/* The most conditions in the heading of a column. */
enum { MAX_SPLITS = 3 };

typedef struct {
  int event; /* The first, if several share the column. */
  const Assumption *assumed;
} Column;

typedef struct {
  Reading *reading;
  const Controller *controller;
  bool transient;
  ControllerReach absent; /* What it has only at other sizes. */
  SettledFlags settled;
  LIST(Column) columns;
  Table table;
  Cutter cutter;
} Builder;

static const Event *event_at(const Builder *builder, int event) {
  return &builder->reading->protocol->events.items[event];
}

static const Cell *stable_cell(const Builder *builder, int state, int event) {
  return event == CONDITION_MET ? NULL
                                : find_cell(builder->controller, state, BIT(PHASE_STABLE), event);
}

/* Whether one cell serves a line in the state, busy or not. A compact table says so in its entry.
 */
static bool is_always_served(const Builder *builder, int state, int event) {
  const Cell *const cell = stable_cell(builder, state, event);
  if (!cell || !cell->covers_busy || !builder->reading->compact || builder->transient) return false;
  const int events = builder->reading->protocol->events.count;
  EACH (phase, events)
    if (event_at(builder, phase)->kind == EVENT_MESSAGE &&
        find_cell(builder->controller, state, BIT(phase), event) != cell)
      return false;
  return find_cell(builder->controller, state, BIT(PHASE_CONDITION), event) == cell;
}

static Passage passage_of(const Builder *builder, const Cell *cell, int state, Column column) {
  return cell_passage(builder->reading, cell, HAS(FENCES, column.event) ? -1 : state, column.event,
                      column.assumed);
}

/* The column, with what is known besides of a line that rests in the state. */
static Column at_rest(const Builder *builder, int state, Column column) {
  if (HAS(FENCES, column.event) || is_always_served(builder, state, column.event)) return column;
  EACH_REF (const SettledFlag *, settled, builder->settled)
    if (HAS(settled->always | settled->never, state))
      column.assumed = NEW_WITH(Assumption, .flag = settled->flag,
                                .holds = HAS(settled->always, state), .outer = column.assumed);
  return column;
}

static Entry entry_of(const Builder *builder, const Cell *cell, int state, Column column) {
  if (!cell) return (Entry){0};
  const Passage passage = passage_of(builder, cell, state, column);
  Entry entry = whole_entry(builder->controller, &passage.actions, BIT(state));
  entry.place = cell->place;
  entry.notes = passage.notes;
  return entry;
}

static Mask awaited_messages(const Node *node) {
  if (!(node->traits & MAY_AWAIT)) return 0;
  if (node->kind == NODE_CALL && !node->word) return awaited_messages(node->symbol->function->body);
  Mask events = node->word == WORD_AWAIT        ? node->ever_awaited
                : node->word == WORD_WAIT_UNTIL ? BIT(CONDITION_MET)
                                                : 0;
  EACH (i, node->children.count) events |= awaited_messages(node->children.items[i]);
  return events | (node->body ? awaited_messages(node->body) : 0);
}

static bool same_column(const Builder *builder, int left, int right) {
  const Controller *const controller = builder->controller;
  if (event_at(builder, left)->kind != event_at(builder, right)->kind) return false;
  EACH (state, controller->states.count)
    EACH (phase, PHASE_CONDITION + 1) {
      const Cell *const cells[] = {find_cell(controller, state, BIT(phase), left),
                                   find_cell(controller, state, BIT(phase), right)};
      if (phase != PHASE_STABLE) {
        if (cells[0] != cells[1] || (cells[0] && cells[0]->body->traits & READS_EVENT))
          return false;
        continue;
      }
      const Entry first = entry_of(builder, cells[0], state,
                                   at_rest(builder, state, (Column){.event = left})),
                  second = entry_of(builder, cells[1], state,
                                    at_rest(builder, state, (Column){.event = right}));
      if (!same_entry(&first, &second)) return false;
    }
  return true;
}

/* A function that some cell tests as the column's message arrives, or NULL. */
static const Function *splitting_test(const Builder *builder, Column column) {
  if (!builder->reading->compact || builder->transient ||
      event_at(builder, column.event)->kind != EVENT_MESSAGE)
    return NULL;
  EACH (state, builder->controller->states.count) {
    const Cell *const cell = stable_cell(builder, state, column.event);
    const Function *const test =
        cell ? passage_of(builder, cell, state, at_rest(builder, state, column)).first_test : NULL;
    if (test) return test;
  }
  return NULL;
}

/* Adds a column for each answer to the tests that its cells begin with. A cell that starts with
   `if (a() && b())` gives three: "if a() and b()", "if a() and not b()" and "if not a()". */
static void add_split_columns(Builder *builder, Column column, const char *heading, int splits) {
  const Function *const test = splits < MAX_SPLITS ? splitting_test(builder, column) : NULL;
  if (!test) {
    PUSH(builder->columns, column);
    PUSH(builder->table.columns, heading);
    return;
  }
  EACH (fails, 2) {
    const Assumption *const assumed =
        NEW_WITH(Assumption, .test = test, .holds = !fails, .outer = column.assumed);
    add_split_columns(
        builder, (Column){.event = column.event, .assumed = assumed},
        format("%s %s %s%s()", heading, splits ? "and" : "if", fails ? "not " : "", test->name),
        splits + 1);
  }
}

/* Events that do the same in every row share a column, unless some row awaits them. */
static void add_columns(Builder *builder, Mask events, Mask awaited, Mask *placed) {
  EACH (event, CONDITION_MET + 1) {
    if (!HAS(events & ~*placed, event)) continue;
    *placed |= BIT(event);
    const char *const name =
        event == CONDITION_MET ? "(wait ends)" : event_at(builder, event)->name;
    int column = 0;
    while (column < builder->columns.count &&
           (builder->columns.items[column].assumed ||
            awaited & (BIT(event) | BIT(builder->columns.items[column].event)) ||
            !same_column(builder, builder->columns.items[column].event, event)))
      column++;
    if (column < builder->columns.count) {
      builder->table.columns.items[column] =
          format("%s / %s", builder->table.columns.items[column], name);
    } else {
      add_split_columns(builder, (Column){.event = event}, name, 0);
    }
  }
}

/* Plain accesses come first, then other events as the file has them, then what the book lacks. */
static void choose_columns(Builder *builder, Mask events) {
  const Controller *const controller = builder->controller;
  const Mask accesses = (READS | WRITES) & ~(BIT(OP_LOAD_LINKED) | BIT(OP_STORE_CONDITIONAL));
  Mask awaited = 0, placed = 0;
  if (builder->transient)
    EACH_ITEM (const Cell *, cell, controller->cells)
      if (cell->events & events && is_shown(builder->reading, cell))
        awaited |= awaited_messages(cell->body);
  add_columns(builder, events & accesses, awaited, &placed);
  EACH_ITEM (const Cell *, cell, controller->cells)
    add_columns(builder, events & cell->events & ~ALL_OPERATIONS, awaited, &placed);
  add_columns(builder, events, awaited, &placed);
  add_columns(builder, awaited, awaited, &placed);
}

static void add_side_effects(Builder *builder, const Actions *actions, bool visiting, int column) {
  const Strings *const states = &builder->controller->states;
  EACH_ITEM (const Action *, action, *actions) {
    if (visiting && action->kind == ACTION_NEXT)
      EACH (from, states->count)
        EACH (to, states->count)
          if (from != to && HAS(action->before.possible, from) && HAS(action->next, to))
            PUSH(builder->table.side_effects,
                 (SideEffect){states->items[from], states->items[to], column});
    add_side_effects(builder, &action->body, visiting || action->visits_lines, column);
    add_side_effects(builder, &action->otherwise, visiting, column);
  }
}

static TableRow new_row(const Builder *builder, const char *name, const char *waits) {
  return (TableRow){name, waits, NEW_ARRAY(Entry, builder->columns.count)};
}

static void add_stable_row(Builder *builder, int state) {
  const TableRow row = new_row(
      builder, builder->table.has_lines ? builder->controller->states.items[state] : "ANY", NULL);
  EACH (column, builder->columns.count) {
    const int event = builder->columns.items[column].event;
    const Cell *const cell = stable_cell(builder, state, event);
    if (!cell) continue;
    Passage *const passage = NEW(Passage);
    *passage =
        passage_of(builder, cell, state, at_rest(builder, state, builder->columns.items[column]));
    const Actions *const actions = &passage->actions;
    /* To fail at once is what a blank means. */
    if (actions->count && actions->items[0]->kind == ACTION_FAIL) continue;
    add_side_effects(builder, actions, false, column);
    row.entries[column] =
        builder->transient
            ? cut_entry(&builder->cutter, NEW_WITH(Rest, .actions = actions), BIT(state),
                        format("%s.%s", row.name, event_at(builder, event)->name), cell->place)
            : whole_entry(builder->controller, actions, BIT(state));
    row.entries[column].place = cell->place;
    row.entries[column].notes = passage->notes;
    if (is_always_served(builder, state, event)) PUSH(row.entries[column].lines, "(even if busy)");
  }
  PUSH(builder->table.rows, row);
}

static bool same_cells(const Builder *builder, int state, int left, int right) {
  EACH_REF (const Column *, column, builder->columns)
    if (find_cell(builder->controller, state, BIT(left), column->event) !=
        find_cell(builder->controller, state, BIT(right), column->event))
      return false;
  return true;
}

/* A row for each group of waits that the author gave cells of their own. */
static void add_busy_rows(Builder *builder, int state) {
  const Protocol *const protocol = builder->reading->protocol;
  Mask left =
      (events_of_kind(protocol, EVENT_MESSAGE) | BIT(PHASE_CONDITION)) & ~builder->absent.phases;
  for (int phase = PHASE_CONDITION; phase >= 0; phase--) {
    if (!HAS(left, phase)) continue;
    Mask group = 0;
    EACH (other, PHASE_CONDITION + 1)
      if (HAS(left, other) && same_cells(builder, state, phase, other)) group |= BIT(other);
    left &= ~group;
    const TableRow row = new_row(
        builder, builder->controller->states.items[state],
        phase == PHASE_CONDITION ? "busy" : format("awaits %s", event_names(protocol, group)));
    bool has_cell = false;
    EACH (column, builder->columns.count) {
      const int event = builder->columns.items[column].event;
      if (is_always_served(builder, state, event)) {
        PUSH(row.entries[column].lines, format("as in %s", row.name));
        continue;
      }
      row.entries[column] =
          entry_of(builder, find_cell(builder->controller, state, BIT(phase), event), state,
                   builder->columns.items[column]);
      row.entries[column].leads_to.count = 0;
      has_cell |= row.entries[column].lines.count > 0;
    }
    if (has_cell) PUSH(builder->table.rows, row);
  }
}

/* What an event that a transient state does not await does there. */
static Entry busy_entry(const Builder *builder, const Action *await, int event) {
  const Controller *const controller = builder->controller;
  const Mask phases = await->events ? await->events : BIT(PHASE_CONDITION),
             states = await->before.possible;
  const EventKind kind = event_at(builder, event)->kind;
  Entry entry = {0};
  bool lacks_cell = false;
  EACH (state, controller->states.count) {
    if (!HAS(states, state)) continue;
    const Entry part = entry_of(builder, find_cell(controller, state, phases, event), state,
                                (Column){.event = event});
    const bool only_state = states == BIT(state);
    lacks_cell |= !part.lines.count;
    EACH (i, part.notes.count) add_note(&entry.notes, part.notes.items[i]);
    if (part.lines.count && !only_state)
      PUSH(entry.lines, format("in %s:", controller->states.items[state]));
    EACH (i, part.lines.count)
      PUSH(entry.lines, format("%s%s", only_state ? "" : "  ", part.lines.items[i]));
  }
  if (lacks_cell && kind != EVENT_CLOCK && kind != EVENT_STARTED)
    PUSH(entry.lines, entry.lines.count ? "else stall" : "stall");
  return entry;
}

static void add_transient_row(Builder *builder, Transient transient) {
  const Action *const await = transient.await;
  const TableRow row = new_row(
      builder, transient.name,
      await->events ? format("awaits %s", event_names(builder->reading->protocol, await->events))
                    : format("waits %.*s", (int)(strlen(await->text) - strlen("stall ()")),
                             await->text + strlen("stall (")));
  EACH (column, builder->columns.count) {
    const int event = builder->columns.items[column].event;
    if (HAS(await->events ? await->events : BIT(CONDITION_MET), event))
      row.entries[column] = cut_entry(&builder->cutter, transient.rest,
                                      await->next ? await->next : await->before.alone,
                                      transient.origin, transient.place);
    else if (event != CONDITION_MET && builder->table.has_lines)
      row.entries[column] = busy_entry(builder, await, event);
  }
  PUSH(builder->table.rows, row);
}

static void add_table(Tables *tables, Reading *reading, const Controller *controller,
                      bool has_lines) {
  const bool transient = tables->style.transient;
  const ControllerReach *const ever = &reading->protocol->reach->controllers[controller->index];
  const ControllerReach *const here = &reading->reach->controllers[controller->index];
  const ControllerReach absent = {.states = ever->states & ~here->states,
                                  .phases = ever->phases & ~here->phases,
                                  .served = ever->served & ~here->served};
  Mask events = 0;
  EACH (i, controller->cells.count) events |= controller->cells.items[i]->events;
  events &= possible_events(controller) & ~absent.served & (has_lines ? ~FENCES : FENCES);
  if (!events || !here->states) return;
  Builder builder = {
      .reading = reading,
      .controller = controller,
      .transient = transient,
      .absent = absent,
      .table = {.controller = controller,
                .title = has_lines ? controller->name : format("%s, fences", controller->name),
                .has_lines = has_lines},
      .cutter = {.controller = controller}};
  if (reading->compact && has_lines) builder.settled = settled_flags(reading->protocol, controller);
  choose_columns(&builder, events);
  EACH (state, has_lines ? controller->states.count : 1)
    if (!HAS(absent.states, state)) add_stable_row(&builder, state);
  if (has_lines && !transient)
    EACH (state, controller->states.count)
      if (!HAS(absent.states, state)) add_busy_rows(&builder, state);
  EACH (i, builder.cutter.transients.count)
    add_transient_row(&builder, builder.cutter.transients.items[i]);
  PUSH(tables->tables, builder.table);
}

Tables make_tables(const Protocol *protocol, TableStyle style) {
  Tables tables = {.protocol = protocol, .style = style};
  Reading *const reading = read_protocol(protocol, style.size, !style.expanded);
  EACH_ITEM (const Controller *, controller, protocol->controllers) {
    add_table(&tables, reading, controller, true);
    add_table(&tables, reading, controller, false);
    if (!style.expanded) add_key(&tables, reading, controller);
  }
  add_footnotes(&tables, reading);
  return tables;
}
