#include "verify/mutate/footprint.h"

#include "base/stop.h"

/* What is no variable or queue. */
static const char line_state, main_memory, ordered_channels, operation, received;

typedef LIST(const void *) Things;

typedef struct {
  const Protocol *protocol;
  Things read, written;
} Footprint;

static void add(Things *things, const void *thing) {
  if (thing) PUSH_NEW(*things, thing);
}

static const void *thing_named(const Node *node) {
  if (node->symbol && node->symbol->record && node->symbol->record->capacity)
    return node->symbol->record;
  if (node->word == WORD_STATE || node->word == WORD_IN || node->word == WORD_BUSY)
    return &line_state;
  return node->word == WORD_MEMORY ? (const void *)&main_memory : node->variable;
}

static bool may_be_ordered(const Protocol *protocol, const Node *message) {
  if (message->symbol) return protocol->events.items[message->symbol->event].channel;
  EACH (event, protocol->events.count)
    if (protocol->events.items[event].channel) return true;
  return false;
}

static void gather(Footprint *footprint, const Node *node) {
  stop_if_asked();
  const Word word = node->word;
  if (node->kind != NODE_DESIGNATED) add(&footprint->read, thing_named(node));
  if (word == WORD_SENDER || word == WORD_RECEIVED ||
      (node->kind == NODE_FIELD && node->variable->record->extent == PER_MESSAGE))
    add(&footprint->read, &received);
  if (node->kind == NODE_ASSIGN || word == WORD_PUSH || word == WORD_POP || word == WORD_PERFORM)
    add(&footprint->written, thing_named(child(node, 0)));
  if (word == WORD_PERFORM_FOR) add(&footprint->written, thing_named(child(node, 1)));
  if (word == WORD_NEXT) add(&footprint->written, &line_state);
  if (word == WORD_PERFORM || word == WORD_REFUSE || word == WORD_RETIRE)
    add(&footprint->written, &operation);
  if (word == WORD_SEND && bus_of(node)) {
    add(&footprint->written, &main_memory);
    add(&footprint->written, &operation);
    EACH (i, bus_of(node)->fields.count) add(&footprint->written, bus_of(node)->fields.items[i]);
  }
  if (word == WORD_SEND && may_be_ordered(footprint->protocol, child(node, 1)))
    add(&footprint->written, &ordered_channels);
  if (node->kind == NODE_CALL && !word) gather(footprint, node->symbol->function->body);
  EACH (i, node->children.count) gather(footprint, child(node, i));
  if (node->body && word != WORD_AWAIT) gather(footprint, node->body);
}

static bool disturbs(const Footprint *writer, const Footprint *other) {
  EACH (i, writer->written.count)
    if (CONTAINS(other->read, writer->written.items[i]) ||
        CONTAINS(other->written, writer->written.items[i]))
      return true;
  return false;
}

bool order_can_matter(const Protocol *protocol, const Node *first, const Node *second) {
  if (second->traits & MAY_STALL) return false; /* It would come after an effect. */
  Footprint early = {.protocol = protocol}, late = {.protocol = protocol};
  gather(&early, first);
  gather(&late, second);
  if (second->traits & MAY_AWAIT && CONTAINS(early.read, &received)) return false;
  return (first->traits | second->traits) & (MAY_AWAIT | MAY_START | MAY_RETURN | MAY_BREAK) ||
         disturbs(&early, &late) || disturbs(&late, &early);
}
