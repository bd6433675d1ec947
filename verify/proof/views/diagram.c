#include "verify/proof/views/diagram.h"

Wire *view_wires(const Encoder *encoder, const ViewSet *set, const Wire *state, int cache) {
  Wire *const view = NEW_ARRAY(Wire, set->bits.count);
  EACH (i, set->bits.count) {
    const BlockBit *const bit = &set->bits.items[i];
    int indices[MAX_RANK] = {0};
    EACH (k, bit->var->rank)
      indices[k] = bit->var->dimensions[k]->kind == DOMAIN_CACHE ? cache : bit->indices[k];
    const int element = element_position(encoder, bit->var, indices);
    view[i] = state[element_offset(encoder, bit->var, element) + bit->bit];
  }
  return view;
}

static const ViewNode *node_at(const ViewSet *set, int reference) {
  return &set->nodes.items[reference - VIEW_NODES];
}

/* By reference: whether the view is in that node's set. A node that constants cut off from the root
   gets no gate, and its wire means nothing. */
static Wire *node_wires(Circuit *circuit, const ViewSet *set, const Wire *view) {
  bool *const reached = NEW_ARRAY(bool, set->root + 1);
  reached[set->root] = true;
  for (int at = set->root; at >= VIEW_NODES; at--) {
    const ViewNode *const node = node_at(set, at);
    reached[node->low] |= reached[at] && view[node->bit] != ALWAYS;
    reached[node->high] |= reached[at] && view[node->bit] != NEVER;
  }
  Wire *const wires = NEW_ARRAY(Wire, set->root + VIEW_NODES);
  wires[ALL_VIEWS] = ALWAYS;
  for (int at = VIEW_NODES; at <= set->root; at++) {
    const ViewNode *const node = node_at(set, at);
    if (reached[at])
      wires[at] = wire_choice(circuit, view[node->bit], wires[node->high], wires[node->low]);
  }
  return wires;
}

Wire is_in_set(Circuit *circuit, const ViewSet *set, const Wire *view) {
  return node_wires(circuit, set, view)[set->root];
}

/* The two views take one path down to the first bit that differs, so one copy of the nodes above
   serves both. Below the last such bit they have the same gates anyway. */
Wire leaves_set(Circuit *circuit, const ViewSet *set, const Wire *before, const Wire *after) {
  const Wire *const was_in = node_wires(circuit, set, before);
  const Wire *const is_in = node_wires(circuit, set, after);
  Wire *const leaves = NEW_ARRAY(Wire, set->root + VIEW_NODES);
  for (int at = VIEW_NODES; at <= set->root; at++) {
    const ViewNode *const node = node_at(set, at);
    if (was_in[at] == NEVER || was_in[at] == is_in[at]) continue;
    leaves[at] =
        before[node->bit] == after[node->bit]
            ? wire_choice(circuit, before[node->bit], leaves[node->high], leaves[node->low])
            : wire_and(circuit, was_in[at], negated(is_in[at]));
  }
  return leaves[set->root];
}
