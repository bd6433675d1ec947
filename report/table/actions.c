#include "report/table/actions.h"

#include "base/stop.h"

#include <string.h>

enum { MAX_WORK = 2000000, MAX_ARGUMENT_BYTES = 200 };

typedef struct {
  Reading *reading;
  Knowledge known;
  Flow flow;
  Flow returned;  /* Joins the flows that have left the present function. */
  bool has_acted; /* Something may have changed since the cell began. */
  Footnotes notes;
  const Function *first_test;
} Expansion;

static void expand(Expansion *expansion, const Node *node, Actions *actions);

static Mask all_states(const Controller *controller) { return BIT(controller->states.count) - 1; }

static Flow joined(Flow left, Flow right) {
  return (Flow){left.possible | right.possible, left.alone | right.alone};
}

static void spend(Reading *reading, const Node *node) {
  if (++reading->work % 256 == 0) stop_if_asked();
  if (reading->work > MAX_WORK)
    fatal("%s: with its calls written out, the table is past the limit of %d parts; simplify the "
          "cells",
          place_name(node->place), MAX_WORK);
}

static Mask states_named(const Controller *controller, const Node *name) {
  if (name->kind == NODE_CHOICE)
    return states_named(controller, child(name, 1)) | states_named(controller, child(name, 2));
  const int state = name->symbol ? index_of(&controller->states, name->text) : -1;
  return state < 0 ? all_states(controller) : BIT(state);
}

/* The states that code may put a line in: its own if `counts`, and any that it visits. */
static Mask next_states(Reading *reading, const Controller *controller, const Node *node,
                        bool counts) {
  spend(reading, node);
  if (node->kind == NODE_CALL && node->word == WORD_NEXT && counts)
    return states_named(controller, child(node, 0));
  if (node->kind == NODE_CALL && !node->word)
    return next_states(reading, controller, node->symbol->function->body, counts);
  Mask states =
      node->body ? next_states(reading, controller, node->body, counts || visits_lines(node)) : 0;
  EACH (i, node->children.count) states |= next_states(reading, controller, child(node, i), counts);
  return states;
}

/* While a line waits, walks from other lines and the cells for busy lines may change its state. */
static Mask after_interference(const Expansion *expansion, Mask phases) {
  const Controller *const controller = expansion->known.controller;
  Mask states = expansion->flow.possible, before = 0;
  while (states != before) {
    before = states;
    EACH_ITEM (const Cell *, cell, controller->cells) {
      bool meets = false;
      EACH (state, controller->states.count)
        meets |= HAS(states, state) && (cell->phases[state] & phases) != 0;
      states |= next_states(expansion->reading, controller, cell->body, meets);
    }
  }
  return states;
}

/* What is assumed is about the moment when the cell begins. */
static void note_effect(Expansion *expansion) {
  expansion->has_acted = true;
  expansion->known.assumed = NULL;
}

static const char *words(const Expansion *expansion, const Node *node) {
  return expression_text(&expansion->known, node).text;
}

/* The phrase of a condition, simplified if the line can be in one state only. */
static ExpressionText condition(const Expansion *expansion, const Node *node) {
  Knowledge known = expansion->known;
  EACH (state, known.controller->states.count)
    if (expansion->flow.possible == BIT(state)) known.state = state;
  return expression_text(&known, node);
}

/* The flow where a condition may come out as `wanted`. */
static Flow where(const Expansion *expansion, const Node *test, Truth wanted) {
  Knowledge known = expansion->known;
  Flow flow = expansion->flow;
  for (known.state = 0; known.state < known.controller->states.count; known.state++) {
    const Truth truth =
        HAS(flow.possible, known.state) ? expression_text(&known, test).truth : wanted;
    if (truth && truth != wanted) flow.possible &= ~BIT(known.state);
  }
  flow.alone = flow.alone & flow.possible ? flow.alone & flow.possible : flow.possible;
  return flow;
}

static Action *add(const Expansion *expansion, Actions *actions, ActionKind kind,
                   const char *text) {
  Action *const action = NEW_WITH(Action, .kind = kind, .text = text, .before = expansion->flow);
  PUSH(*actions, action);
  return action;
}

/* The first call without arguments on which a condition still depends, or NULL. */
static const Function *open_test(const Expansion *expansion, const Node *node) {
  if (node->type != TYPE_BOOL || condition(expansion, node).truth) return NULL;
  if (node->kind == NODE_CALL)
    return node->word || node->children.count ? NULL : node->symbol->function;
  const Function *test = NULL;
  for (int i = 0; i < node->children.count && !test; i++)
    test = open_test(expansion, child(node, i));
  return test;
}

static void expand_if(Expansion *expansion, const Node *node, Actions *actions) {
  const ExpressionText test = condition(expansion, child(node, 0));
  const Flow flows[] = {where(expansion, child(node, 0), TRUTH_TRUE),
                        where(expansion, child(node, 0), TRUTH_FALSE)};
  const bool decided = !flows[0].possible || !flows[1].possible;
  Actions branches[2] = {{0}};
  if (!decided && !expansion->has_acted && !expansion->first_test)
    expansion->first_test = open_test(expansion, child(node, 0));
  const Expansion before = *expansion;
  Flow after = {0};
  bool has_acted = false;
  EACH (i, 2) {
    expansion->flow = flows[i];
    expansion->has_acted = before.has_acted;
    expansion->known.assumed = before.known.assumed;
    expand(expansion, child(node, i + 1), decided ? actions : &branches[i]);
    after = joined(after, expansion->flow);
    has_acted |= expansion->has_acted && (expansion->flow.possible || expansion->returned.possible);
  }
  expansion->flow = after;
  expansion->has_acted = has_acted;
  expansion->known.assumed = has_acted ? NULL : before.known.assumed;
  if (!branches[0].count && !branches[1].count) return;
  const bool swapped = !branches[0].count;
  Action *const action = add(expansion, actions, ACTION_IF, (swapped ? negated(test) : test).text);
  action->body = branches[swapped];
  action->otherwise = branches[!swapped];
}

/* A body that runs any number of times on the cell's own line. `test` may be NULL. */
static Actions repeated(Expansion *expansion, const Node *test, const Node *body) {
  for (;;) {
    const Flow entry = expansion->flow;
    Actions actions = {0};
    if (test) expansion->flow = where(expansion, test, TRUTH_TRUE);
    expand(expansion, body, &actions);
    expansion->flow = joined(entry, expansion->flow);
    if (expansion->flow.possible == entry.possible && expansion->flow.alone == entry.alone)
      return actions;
  }
}

static void expand_walk(Expansion *expansion, const Node *node, Actions *actions) {
  const Controller *const controller = expansion->known.controller;
  const Flow outer = expansion->flow;
  const char *const range =
      child(node, 0)->word == WORD_OTHER_LINES ? "other lines" : words(expansion, child(node, 0));
  Action walk = {.kind = ACTION_WALK, .visits_lines = visits_lines(node)};
  if (walk.visits_lines) {
    expansion->flow = (Flow){all_states(controller), all_states(controller)};
    expand(expansion, node->body, &walk.body);
    expansion->flow = outer;
    if (child(node, 0)->word != WORD_OTHER_LINES)
      expansion->flow.possible |= next_states(expansion->reading, controller, node->body, true);
  } else {
    walk.body = repeated(expansion, NULL, node->body);
  }
  walk.text = node->word == WORD_FOR_EACH ? format("forall %s", range)
              : node->word == WORD_WITH_LINE
                  ? format("at line %s", range)
                  : format("first of %s where %s", range, words(expansion, child(node, 1)));
  if (walk.body.count) PUSH(*actions, arena_copy(&walk, sizeof walk));
}

static bool takes_data(const Node *node) {
  return node->kind == NODE_ASSIGN && child(node, 0)->kind == NODE_FIELD &&
         child(node, 1)->kind == NODE_FIELD && child(node, 1)->type == TYPE_VALUE &&
         child(node, 1)->variable->record->extent == PER_MESSAGE;
}

static void expand_await(Expansion *expansion, const Node *node, Actions *actions) {
  const Reading *const reading = expansion->reading;
  const bool for_message = node->word == WORD_AWAIT;
  const Mask known = for_message ? known_events(&expansion->known, node) : 0;
  const Mask events = known ? known : node->ever_awaited;
  expansion->flow.possible =
      after_interference(expansion, for_message ? events : BIT(PHASE_CONDITION));
  if (!for_message) {
    Action *const wait = add(expansion, actions, ACTION_AWAIT,
                             format("stall (until %s)", words(expansion, child(node, 0))));
    expansion->flow = where(expansion, child(node, 0), TRUTH_TRUE);
    wait->next = expansion->flow.alone == wait->before.alone ? 0 : expansion->flow.alone;
    return;
  }
  Strings senders = {0};
  EACH (event, reading->protocol->events.count) {
    const Strings *const some = &reading->senders[event][expansion->known.controller->is_cache];
    if (HAS(events, event))
      EACH (i, some->count) add_unique(&senders, some->items[i]);
  }
  Action *const await =
      add(expansion, actions, ACTION_AWAIT,
          format("rec. %s%s%s",
                 known ? event_names(reading->protocol, events) : words(expansion, child(node, 0)),
                 senders.count ? " from " : "", join(&senders, " or ")));
  await->events = events;
  /* As in the book, to receive data is to keep it. */
  const bool is_block = node->body->kind == NODE_BLOCK;
  EACH (i, is_block ? node->body->children.count : 1) {
    const Node *const statement = is_block ? child(node->body, i) : node->body;
    if (!takes_data(statement)) expand(expansion, statement, &await->body);
  }
}

/* Gives the parameters their values, and returns the call as it is printed. */
static const char *pass_arguments(Expansion *expansion, const Node *call, Actions *actions) {
  const Function *const function = call->symbol->function;
  const Expansion caller = *expansion;
  Strings arguments = {0};
  EACH (i, call->children.count) {
    const Variable *const parameter = function->parameters.items[i];
    const ExpressionText given = condition(&caller, child(call, i));
    PUSH(arguments, given.text);
    if (parameter->assigned || strlen(given.text) > MAX_ARGUMENT_BYTES)
      add(expansion, actions, ACTION_PLAIN, format("%s \u2190 %s", parameter->name, given.text));
    else
      expansion->known.arguments = NEW_WITH(Argument, .variable = parameter, .phrase = given,
                                            .outer = expansion->known.arguments);
  }
  return format("%s(%s)", function->name, join(&arguments, ", "));
}

/* Such a body says more than its name would, and takes no more room. */
static bool is_one_line(const Actions *body) {
  if (!body->count) return true;
  const Action *const first = body->items[0];
  if (body->count == 2) return first->kind == ACTION_PLAIN && body->items[1]->kind == ACTION_NEXT;
  return body->count == 1 && (first->by_name || (!first->body.count && first->kind != ACTION_IF));
}

/* As in the book, an entry shows where the line ends up: "read_miss() /I or V". */
static void add_by_name(const Expansion *expansion, Actions *actions, const char *call, Flow before,
                        Actions body) {
  const Strings *const states = &expansion->known.controller->states;
  const Mask ends = final_states(&body, before.alone), after = ends == before.alone ? 0 : ends;
  Strings names = {0};
  EACH (state, states->count)
    if (HAS(after, state)) PUSH(names, states->items[state]);
  const char *const text = after ? format("%s /%s", call, join(&names, " or ")) : call;
  PUSH(*actions, NEW_WITH(Action, .kind = ACTION_CALL, .text = text, .body = body, .before = before,
                          .next = after, .by_name = true));
}

static void drop_last_return(Actions *body) {
  body->count -= body->count && body->items[body->count - 1]->kind == ACTION_RETURN;
}

static void expand_function(Expansion *expansion, const Node *call, Actions *actions) {
  Reading *const reading = expansion->reading;
  const Function *const function = call->symbol->function;
  const Expansion caller = *expansion;
  Use *const use = &reading->uses[caller.known.controller->index][function->index];
  *use = (Use){.flow = joined(use->flow, caller.flow), .events = use->events | caller.known.events};
  Actions passing = {0}, body = {0};
  const char *const name = pass_arguments(expansion, call, &passing);
  expansion->returned = (Flow){0};
  expand(expansion, function->body, &body);
  drop_last_return(&body);
  expansion->flow = joined(expansion->flow, expansion->returned);
  expansion->returned = caller.returned;
  expansion->known.arguments = caller.known.arguments;
  const bool by_name = reading->compact && !is_one_line(&body);
  /* The notes within a function that goes by its name stand in the key. */
  if (by_name || !body.count) expansion->notes.count = caller.notes.count;
  if (by_name) {
    add_note(&expansion->notes, note_at(&reading->annotations, function->body->span));
    EACH (i, body.count) PUSH(passing, body.items[i]);
    add_by_name(expansion, actions, name, caller.flow, passing);
    return;
  }
  EACH (i, passing.count) PUSH(*actions, passing.items[i]);
  if (may_return(&body))
    add(expansion, actions, ACTION_CALL, format("%s:", function->name))->body = body;
  else
    EACH (i, body.count) PUSH(*actions, body.items[i]);
}

static const char *send_words(const Expansion *expansion, const Node *node) {
  Reading *const reading = expansion->reading;
  const char *const message = words(expansion, child(node, 1));
  const Symbol *const receiver = child(node, 0)->symbol;
  const Symbol *const sent = find_symbol(reading->protocol, message);
  if (sent && sent->kind == SYMBOL_EVENT) {
    const bool to_cache = !receiver || receiver->kind != SYMBOL_CONTROLLER;
    add_unique(&reading->senders[sent->event][to_cache], expansion->known.controller->name);
    reading->operations[sent->event] |= expansion->known.events;
  }
  Strings fields = {0};
  for (int i = 2; i < node->children.count; i++)
    if (child(node, i)->variable->type != TYPE_VALUE)
      PUSH(fields, words(expansion, child(node, i)));
  return format("send %s%s to %s", message, fields.count ? format("(%s)", join(&fields, ", ")) : "",
                words(expansion, child(node, 0)));
}

static const char *access_words(Mask events) {
  if (!events || events & ~(READS | WRITES | RMWS)) return "perform";
  if (!(events & ~READS)) return "read";
  if (!(events & ~RMWS)) return "read-modify-write";
  return events & READS ? "perform" : "write";
}

static const char *perform_words(const Expansion *expansion, const Node *location) {
  const Mask events = expansion->known.events;
  const bool is_own_line =
      location->kind == NODE_FIELD && location->variable->record->extent == PER_LINE;
  if (!(events & ALL_OPERATIONS))
    return format("complete the access%s%s", is_own_line ? "" : " on ",
                  is_own_line ? "" : words(expansion, location));
  return is_own_line ? access_words(events)
                     : format("%s %s", access_words(events), words(expansion, location));
}

/* The operations whose cells send a message that may have started this one. */
static Mask requesting_operations(const Expansion *expansion) {
  Mask operations = 0;
  EACH (event, expansion->reading->protocol->events.count)
    if (HAS(expansion->known.events, event)) operations |= expansion->reading->operations[event];
  return operations;
}

static const char *call_words(const Expansion *expansion, const Node *node) {
  switch (node->word) {
  case WORD_SEND: return send_words(expansion, node);
  case WORD_PERFORM: return perform_words(expansion, child(node, 0));
  case WORD_PERFORM_FOR:
    return format("%s for %s",
                  access_words(child(node, 0)->word ? requesting_operations(expansion) : 0),
                  words(expansion, child(node, 0)));
  case WORD_START: return format("start %s", words(expansion, child(node, 0)));
  default: return node->children.count ? words(expansion, node) : node->text;
  }
}

static void expand_next(Expansion *expansion, const Node *node, Actions *actions) {
  const Controller *const controller = expansion->known.controller;
  const char *const name = condition(expansion, child(node, 0)).text;
  const int state = index_of(&controller->states, name);
  const Mask states = state < 0 ? states_named(controller, child(node, 0)) : BIT(state);
  if (state < 0 || expansion->flow.possible != states)
    add(expansion, actions, ACTION_NEXT, format("/%s", name))->next = states;
  expansion->flow = (Flow){states, states};
}

static void expand_assert(Expansion *expansion, const Node *node, Actions *actions) {
  const Truth truth =
      expansion->reading->compact ? condition(expansion, child(node, 0)).truth : TRUTH_UNKNOWN;
  if (truth == TRUTH_TRUE) return;
  add(expansion, actions, truth ? ACTION_FAIL : ACTION_PLAIN, words(expansion, node));
  if (truth) expansion->flow = (Flow){0};
}

static void expand_call(Expansion *expansion, const Node *node, Actions *actions) {
  if (node->word != WORD_NONE && node->word != WORD_ASSERT) note_effect(expansion);
  switch (node->word) {
  case WORD_ASSERT: expand_assert(expansion, node, actions); break;
  case WORD_NONE: expand_function(expansion, node, actions); break;
  case WORD_NEXT: expand_next(expansion, node, actions); break;
  case WORD_AWAIT:
  case WORD_WAIT_UNTIL: expand_await(expansion, node, actions); break;
  case WORD_FOR_EACH:
  case WORD_FIRST:
  case WORD_WITH_LINE: expand_walk(expansion, node, actions); break;
  case WORD_STALL:
    add(expansion, actions, ACTION_STALL, "stall");
    expansion->flow = (Flow){0};
    break;
  default:
    add(expansion, actions, ACTION_PLAIN, call_words(expansion, node));
    if (node->word == WORD_START)
      expansion->flow.possible = all_states(expansion->known.controller);
  }
}

static const char *target_words(const Expansion *expansion, const Node *assignment) {
  if (assignment->kind == NODE_DECLARE) return assignment->variable->name;
  const Node *const target = child(assignment, 0);
  return target->kind == NODE_FIELD ? variable_wording(&expansion->known, target->variable)
                                    : target->text;
}

static void expand(Expansion *expansion, const Node *node, Actions *actions) {
  if (!expansion->flow.possible) return;
  spend(expansion->reading, node);
  add_note(&expansion->notes, note_at(&expansion->reading->annotations, node->span));
  switch (node->kind) {
  case NODE_BLOCK:
    EACH (i, node->children.count) expand(expansion, child(node, i), actions);
    break;
  case NODE_IF: expand_if(expansion, node, actions); break;
  case NODE_WHILE: {
    note_effect(expansion);
    const Actions body = repeated(expansion, child(node, 0), child(node, 1));
    if (body.count)
      add(expansion, actions, ACTION_WHILE, condition(expansion, child(node, 0)).text)->body = body;
    expansion->flow = where(expansion, child(node, 0), TRUTH_FALSE);
    break;
  }
  case NODE_RETURN:
    add(expansion, actions, ACTION_RETURN,
        node->children.count ? format("return %s", words(expansion, child(node, 0))) : "return");
    expansion->returned = joined(expansion->returned, expansion->flow);
    expansion->flow = (Flow){0};
    break;
  case NODE_DECLARE:
  case NODE_ASSIGN:
    if (node->children.count)
      add(expansion, actions, ACTION_PLAIN,
          format("%s \u2190 %s", target_words(expansion, node),
                 condition(expansion, child(node, node->children.count - 1)).text));
    note_effect(expansion);
    break;
  default: expand_call(expansion, node, actions);
  }
}

static Passage read_passage(Reading *reading, Knowledge known, Flow flow, const Node *body) {
  known.protocol = reading->protocol;
  known.size = reading->size;
  known.state = -1;
  Expansion expansion = {.reading = reading, .known = known, .flow = flow};
  Actions actions = {0};
  expand(&expansion, body, &actions);
  return (Passage){
      .actions = actions, .notes = expansion.notes, .first_test = expansion.first_test};
}

Passage cell_passage(Reading *reading, const Cell *cell, int state, int event,
                     const Assumption *assumed) {
  const Mask states = state < 0 ? all_states(cell->controller) : BIT(state);
  const Knowledge known = {
      .controller = cell->controller, .events = BIT(event), .assumed = assumed};
  return read_passage(reading, known, (Flow){states, states}, cell->body);
}

Passage function_passage(Reading *reading, const Controller *controller, const Function *function) {
  Use use = reading->uses[controller->index][function->index];
  /* A function with a result is part of an expression, where uses are not followed. */
  const bool has_result = function->result.type != TYPE_VOID;
  if (has_result)
    use = (Use){.flow = {all_states(controller), all_states(controller)}, .events = ~(Mask)0};
  Passage passage = read_passage(
      reading, (Knowledge){.controller = controller, .events = use.events, .defined = function},
      use.flow, function->body);
  if (!has_result) drop_last_return(&passage.actions);
  return passage;
}

static void forget_uses(Reading *reading) {
  EACH (i, reading->protocol->controllers.count)
    reading->uses[i] = NEW_ARRAY(Use, reading->protocol->functions.count);
}

bool is_shown(const Reading *reading, const Cell *cell) {
  return reading->reach->cells[cell->id] ||
         (!reading->protocol->reach->cells[cell->id] && cell_in_force(cell));
}

Reading *read_protocol(const Protocol *protocol, const Size *size, bool compact) {
  Reading *const reading = NEW_WITH(Reading, .protocol = protocol, .size = size,
                                    .reach = find_reach(protocol, size), .compact = compact);
  if (compact) reading->annotations = read_notes(protocol);
  forget_uses(reading);
  EACH_ITEM (const Cell *, cell, protocol->cells)
    if (is_shown(reading, cell))
      EACH (event, protocol->events.count)
        if (HAS(cell->events, event)) cell_passage(reading, cell, -1, event, NULL);
  /* That pass knew no states. */
  forget_uses(reading);
  return reading;
}
