#include "gen/model/description.h"

const CellInfo *cell_for(const Description *description, const ControllerInfo *controller,
                         int state, Mask phases, int event) {
  for (int i = description->cells.count - 1; i >= 0; i--) {
    const CellInfo *const cell = &description->cells.items[i];
    if (cell->controller == controller && HAS(cell->events, event) && cell->phases[state] & phases)
      return cell;
  }
  return NULL;
}

bool treated_alike(const Description *description, const ControllerInfo *kind, Operation first,
                   Operation second) {
  EACH_REF (const CellInfo *, cell, description->cells) {
    if (kind && cell->controller != kind) continue;
    if (HAS(cell->events, first) != HAS(cell->events, second) ||
        (HAS(cell->events, first) && cell->reads_event))
      return false;
  }
  return true;
}

const char *events_text(const Description *description, Mask events) {
  Strings names = {0};
  EACH (event, description->events.count)
    if (HAS(events, event)) PUSH(names, description->events.items[event].name);
  return join(&names, " | ");
}

const Actor *actor_named(const Description *description, const char *name) {
  EACH (i, name ? description->actors.count : 0)
    if (equal(description->actors.items[i].name, name)) return &description->actors.items[i];
  return NULL;
}

int event_named(const Description *description, const char *name) {
  EACH (i, name ? description->events.count : 0)
    if (equal(description->events.items[i].name, name)) return i;
  return -1;
}
