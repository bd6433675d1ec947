#include "verify/mutate/faults.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  const Controller *controller;
  LIST(const Function *) visited;
  Faults faults;
} Finder;

const char *fault_kind_name(FaultKind kind) {
  static const char *const names[FAULT_KINDS] = {"drop-send", "drop-wait",   "drop-call",
                                                 "drop-data", "drop-field",  "drop-action",
                                                 "drop-next", "change-next", "negate-guard"};
  return names[kind];
}

static const char *source_text(Place place) {
  return substring(place.source->text + place.offset, (size_t)place.length);
}

/* The statement stays as dead code: without it, a message could lose fields that others read. */
static void drop(Finder *finder, FaultKind kind, const Node *statement) {
  const char *const text = node_text(statement);
  const int head = (int)strcspn(text, "{");
  PUSH(finder->faults,
       (Fault){kind, statement->span, format("{ if (false) %s }", source_text(statement->span)),
               format("drop %.*s%s", head, text, text[head] ? "{ ... }" : "")});
}

static void negate(Finder *finder, const Node *guard) {
  PUSH(finder->faults, (Fault){FAULT_GUARD, guard->span, format("!(%s)", source_text(guard->span)),
                               format("negate %s", node_text(guard))});
}

static void change_next(Finder *finder, const Node *state) {
  const Strings *const states = &finder->controller->states;
  EACH (i, states->count)
    if (!equal(states->items[i], node_text(state)))
      PUSH(finder->faults,
           (Fault){FAULT_CHANGE_NEXT, state->span, states->items[i],
                   format("change next(%s) to next(%s)", node_text(state), states->items[i])});
}

static void call_faults(Finder *finder, const Node *call) {
  switch (call->word) {
  case WORD_ASSERT: break; /* To drop a check is no fault of the protocol. */
  case WORD_NONE: drop(finder, FAULT_CALL, call); break;
  case WORD_SEND: drop(finder, FAULT_SEND, call); break;
  case WORD_AWAIT: drop(finder, FAULT_WAIT, call); break;
  case WORD_WAIT_UNTIL:
    drop(finder, FAULT_WAIT, call);
    negate(finder, call->children.items[0]);
    break;
  case WORD_NEXT:
    drop(finder, FAULT_DROP_NEXT, call);
    change_next(finder, call->children.items[0]);
    break;
  case WORD_FIRST: negate(finder, call->children.items[1]); break;
  case WORD_FOR_EACH:
  case WORD_WITH_LINE: break; /* The faults are in the body. */
  default: drop(finder, FAULT_ACTION, call);
  }
}

static void visit(Finder *finder, const Node *node);

static void visit_function(Finder *finder, const Function *function) {
  EACH (i, finder->visited.count)
    if (finder->visited.items[i] == function) return;
  PUSH(finder->visited, function);
  visit(finder, function->body);
}

static void visit(Finder *finder, const Node *node) {
  if (node->kind == NODE_IF || node->kind == NODE_WHILE || node->kind == NODE_CHOICE)
    negate(finder, node->children.items[0]);
  if (node->kind == NODE_ASSIGN)
    drop(finder, node->children.items[0]->type == TYPE_VALUE ? FAULT_DATA : FAULT_FIELD, node);
  if (node->kind == NODE_CALL && node->type == TYPE_VOID) call_faults(finder, node);
  if (node->kind == NODE_CALL && !node->word) visit_function(finder, node->symbol->function);
  EACH (i, node->children.count) visit(finder, node->children.items[i]);
  if (node->body) visit(finder, node->body);
}

static int by_place(const void *first, const void *second) {
  const Fault *const left = first, *const right = second;
  const int files = strcmp(left->place.source->path, right->place.source->path);
  if (files) return files;
  return left->place.offset != right->place.offset ? left->place.offset - right->place.offset
                                                   : strcmp(left->replacement, right->replacement);
}

Faults find_faults(const Protocol *protocol) {
  Finder finder = {0};
  EACH (i, protocol->cells.count) {
    const Cell *const cell = protocol->cells.items[i];
    finder.controller = cell->controller;
    if (cell->events & (protocol->operations | ~ALL_OPERATIONS) && cell_in_force(cell))
      visit(&finder, cell->body);
  }
  if (finder.faults.count)
    qsort(finder.faults.items, (size_t)finder.faults.count, sizeof(Fault), by_place);
  return finder.faults;
}

const Protocol *with_fault(const Protocol *protocol, const Fault *fault, Diagnostics *diagnostics) {
  const Place place = fault->place;
  const char *const text = format("%.*s%s%s", place.offset, place.source->text, fault->replacement,
                                  place.source->text + place.offset + place.length);
  const Source *const edited = NEW_WITH(Source, place.source->path, text, strlen(text));
  const int count = protocol->sources.count;
  const Sources sources = {NEW_ARRAY(const Source *, count), count, count};
  EACH (i, count)
    sources.items[i] =
        protocol->sources.items[i] == place.source ? edited : protocol->sources.items[i];
  return protocol_compile(protocol->name, sources.items[0], &sources, diagnostics);
}
