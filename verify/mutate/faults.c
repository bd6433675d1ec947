#include "verify/mutate/faults.h"

#include "base/stop.h"
#include "verify/mutate/footprint.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  const Protocol *protocol;
  const Cell *cell;
  int depth;     /* Of calls. Other cells may call a function too. */
  bool *visited; /* For each function. */
  Faults faults;
} Finder;

const char *fault_kind_name(FaultKind kind) {
  static const char *const names[FAULT_KINDS] = {
      "drop-send",   "drop-wait", "drop-call",         "drop-data",    "drop-field",
      "drop-action", "drop-next", "change-next",       "negate-guard", "swap-statements",
      "empty-cell",  "one-round", "change-destination"};
  return names[kind];
}

static const char *source_text(Place place) {
  return substring(place.source->text + place.offset, (size_t)place.length);
}

static int newlines(const char *text) {
  int count = 0;
  for (; *text; text++) count += *text == '\n';
  return count;
}

static void add(Finder *finder, FaultKind kind, Place place, const char *replacement,
                const char *description) {
  for (int lost = newlines(source_text(place)) - newlines(replacement); lost > 0; lost--)
    replacement = format("%s\n", replacement);
  PUSH(finder->faults,
       (Fault){
           .kind = kind, .place = place, .replacement = replacement, .description = description});
}

/* Whether a part has text of its own, which it lacks where one macro stands for the whole. */
static bool stands_apart(const Node *whole, const Node *part) {
  return part->span.source == whole->place.source &&
         (part->span.offset > whole->place.offset ||
          part->span.offset + part->span.length <= whole->place.offset);
}

static const char *headline(const Node *statement) {
  const char *const text = node_text(statement);
  const int head = (int)strcspn(text, "{");
  return format("%.*s%s", head, text, text[head] ? "{ ... }" : "");
}

/* The statement stays as dead code: without it, a message could lose fields that others read. */
static const char *as_dead_code(const Node *statement) {
  return format("{ if (false) %s }", source_text(statement->span));
}

static void drop(Finder *finder, FaultKind kind, const Node *statement) {
  const char *const text = source_text(statement->span);
  if (statement->body || ends_with(text, ";"))
    add(finder, kind, statement->span, as_dead_code(statement),
        format("drop %s", headline(statement)));
}

static void negate(Finder *finder, const Node *whole, int position) {
  const Node *const guard = child(whole, position);
  if (stands_apart(whole, guard))
    add(finder, FAULT_GUARD, guard->span, format("!(%s)", source_text(guard->span)),
        format("negate %s", node_text(guard)));
}

static void change_next(Finder *finder, const Node *call) {
  const Strings *const states = &finder->cell->controller->states;
  const Node *const state = child(call, 0);
  if (!stands_apart(call, state)) return;
  EACH (i, states->count)
    if (state->kind != NODE_NAME || !equal(states->items[i], state->text))
      add(finder, FAULT_CHANGE_NEXT, state->span, states->items[i],
          format("change next(%s) to next(%s)", node_text(state), states->items[i]));
}

static bool starts_by_message(const Finder *finder) {
  return !finder->depth && all_of_kind(finder->protocol, finder->cell->events, EVENT_MESSAGE);
}

static void change_destination(Finder *finder, const Node *call) {
  const Node *const to = child(call, 0);
  if (!stands_apart(call, to) || bus_of(call)) return;
  Strings others = {0};
  if (to->kind == NODE_NAME && to->symbol) {
    EACH_ITEM (const Controller *, other, finder->protocol->controllers)
      if (!other->is_cache && other != to->symbol->controller) PUSH(others, other->name);
    if (!others.count) PUSH(others, finder->cell->controller->is_cache ? "self" : "everyone");
  } else if (starts_by_message(finder) && to->word != WORD_SENDER && to->word != WORD_REQUESTER) {
    PUSH(others, "requester");
  } else {
    PUSH(others, to->word == WORD_EVERYONE ? "self" : "everyone");
  }
  EACH_ITEM (const char *, other, others)
    add(finder, FAULT_DESTINATION, to->span, other,
        format("send %s to %s, not to %s", node_text(child(call, 1)), other, node_text(to)));
}

static void end_after_one_round(Finder *finder, const Node *loop) {
  const char *const text = source_text(loop->span);
  const Node *const body = loop->body ? loop->body : child(loop, 1);
  if (!starts_with(text, loop->text) || !stands_apart(loop, body)) return;
  const int head = body->span.offset - loop->span.offset;
  add(finder, FAULT_ONE_ROUND, loop->span,
      loop->body ? format("{ bool mutant_went_round = false; %.*s if (!mutant_went_round) { "
                          "mutant_went_round = true; %s } }",
                          head, text, source_text(body->span))
                 : format("{ if%s }", text + strlen("while")),
      format("end after one round %s", headline(loop)));
}

static bool is_movable(const Node *node) {
  return node->kind != NODE_DECLARE && node->kind != NODE_CASE && node->kind != NODE_RETURN &&
         node->kind != NODE_BREAK && node->word != WORD_ASSERT &&
         (node->kind != NODE_BLOCK || node->children.count);
}

static void swap(Finder *finder, const Node *first, const Node *second) {
  Place gap = first->span, both = first->span;
  gap.offset += first->span.length;
  gap.length = second->span.offset - gap.offset;
  both.length += gap.length + second->span.length;
  if (!is_movable(first) || !is_movable(second) || second->span.source != gap.source ||
      gap.length < 0 || equal(node_text(first), node_text(second)) ||
      !order_can_matter(finder->protocol, first, second))
    return;
  add(finder, FAULT_SWAP, both,
      format("%s%s%s", source_text(second->span), source_text(gap), source_text(first->span)),
      format("swap %s and %s", headline(first), headline(second)));
}

/* To empty a cell of one simple statement is to drop that. */
static void empty_cell(Finder *finder) {
  const Node *const body = finder->cell->body;
  if (!body->children.count) return;
  const Node *const first = child(body, 0);
  if (body->children.count == 1 &&
      (first->kind == NODE_ASSIGN || (first->kind == NODE_CALL && !first->body)))
    return;
  add(finder, FAULT_EMPTY_CELL, body->span, as_dead_code(body),
      format("empty %s", cell_name(finder->protocol, finder->cell)));
}

static void call_faults(Finder *finder, const Node *call) {
  switch (call->word) {
  case WORD_ASSERT: break; /* To drop a check is no fault of the protocol. */
  case WORD_NONE: drop(finder, FAULT_CALL, call); break;
  case WORD_SEND:
    drop(finder, FAULT_SEND, call);
    change_destination(finder, call);
    break;
  case WORD_AWAIT: drop(finder, FAULT_WAIT, call); break;
  case WORD_WAIT_UNTIL:
    drop(finder, FAULT_WAIT, call);
    negate(finder, call, 0);
    break;
  case WORD_NEXT:
    drop(finder, FAULT_DROP_NEXT, call);
    change_next(finder, call);
    break;
  case WORD_FIRST: negate(finder, call, 1); break;
  case WORD_FOR_EACH: end_after_one_round(finder, call); break;
  case WORD_WITH_LINE: break; /* The faults are in the body. */
  default: drop(finder, FAULT_ACTION, call);
  }
}

static void visit(Finder *finder, const Node *node) {
  stop_if_asked();
  if (node->as_written) node = node->as_written;
  if (node->kind == NODE_IF || node->kind == NODE_WHILE || node->kind == NODE_CHOICE)
    negate(finder, node, 0);
  if (node->kind == NODE_WHILE) end_after_one_round(finder, node);
  if (node->kind == NODE_BREAK) drop(finder, FAULT_ACTION, node);
  if (node->kind == NODE_ASSIGN)
    drop(finder, child(node, 0)->type == TYPE_VALUE ? FAULT_DATA : FAULT_FIELD, node);
  if (node->kind == NODE_CALL && node->type == TYPE_VOID) call_faults(finder, node);
  if (node->kind == NODE_CALL && !node->word && !finder->visited[node->symbol->function->index]) {
    finder->visited[node->symbol->function->index] = true;
    finder->depth++;
    visit(finder, node->symbol->function->body);
    finder->depth--;
  }
  EACH (i, node->children.count) {
    if (i && node->kind == NODE_BLOCK) swap(finder, child(node, i - 1), child(node, i));
    visit(finder, child(node, i));
  }
  if (node->body) visit(finder, node->body);
}

static int by_number(const void *first, const void *second) {
  const Fault *const left = first, *const right = second;
  const int groups = (left->kind >= FAULT_SWAP) - (right->kind >= FAULT_SWAP);
  if (groups) return groups;
  const int files = strcmp(left->place.source->path, right->place.source->path);
  if (files) return files;
  return left->place.offset != right->place.offset ? left->place.offset - right->place.offset
                                                   : strcmp(left->replacement, right->replacement);
}

Faults find_faults(const Protocol *protocol) {
  Finder finder = {.protocol = protocol, .visited = NEW_ARRAY(bool, protocol->functions.count)};
  EACH (i, protocol->cells.count) {
    finder.cell = protocol->cells.items[i];
    if (!(finder.cell->events & possible_events(finder.cell->controller)) ||
        !cell_in_force(finder.cell))
      continue;
    empty_cell(&finder);
    visit(&finder, finder.cell->body);
  }
  if (finder.faults.count)
    qsort(finder.faults.items, (size_t)finder.faults.count, sizeof(Fault), by_number);
  return finder.faults;
}

const Protocol *with_fault(const Protocol *protocol, const Fault *fault, Diagnostics *diagnostics) {
  const Place place = fault->place;
  const char *const text = format("%.*s%s%s", place.offset, place.source->text, fault->replacement,
                                  place.source->text + place.offset + place.length);
  const Source *const edited =
      NEW_WITH(Source, .path = place.source->path, .text = text, .length = strlen(text));
  const int count = protocol->sources.count;
  const Sources sources = {.items = NEW_ARRAY(const Source *, count), .count = count};
  EACH (i, count)
    sources.items[i] =
        protocol->sources.items[i] == place.source ? edited : protocol->sources.items[i];
  return protocol_compile(protocol->name, sources.items[0], &sources, diagnostics);
}
