#include "properties/operations.h"

bool treated_alike(const Protocol *protocol, const Controller *kind, Operation first,
                   Operation second) {
  EACH (i, protocol->cells.count) {
    const Cell *const cell = protocol->cells.items[i];
    if (kind && cell->controller != kind) continue;
    if (HAS(cell->events, first) != HAS(cell->events, second) ||
        (HAS(cell->events, first) && cell->body->traits & READS_EVENT))
      return false;
  }
  return true;
}
