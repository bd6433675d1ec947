#include "report/table/action_tree.h"

bool may_return(const Actions *actions) {
  EACH_ITEM (const Action *, action, *actions)
    if (action->kind == ACTION_RETURN ||
        (action->kind != ACTION_CALL &&
         (may_return(&action->body) || may_return(&action->otherwise))))
      return true;
  return false;
}

static Mask follow_all(const Actions *actions, Mask states, Mask *returned);

static Mask follow(const Action *action, Mask states, Mask *returned) {
  switch (action->kind) {
  case ACTION_NEXT: return action->next;
  case ACTION_RETURN: *returned |= states; return 0;
  case ACTION_STALL:
  case ACTION_FAIL: return 0;
  case ACTION_AWAIT:
    return follow_all(&action->body, action->next ? action->next : states, returned);
  case ACTION_IF:
    return follow_all(&action->body, states, returned) |
           follow_all(&action->otherwise, states, returned);
  case ACTION_CALL: return final_states(&action->body, states);
  default:
    return action->visits_lines ? states : states | follow_all(&action->body, states, returned);
  }
}

static Mask follow_all(const Actions *actions, Mask states, Mask *returned) {
  for (int i = 0; i < actions->count && states; i++)
    states = follow(actions->items[i], states, returned);
  return states;
}

Mask states_after(const Action *action, Mask states) {
  Mask returned = 0;
  return follow(action, states, &returned);
}

Mask final_states(const Actions *actions, Mask states) {
  Mask returned = 0;
  const Mask at_end = follow_all(actions, states, &returned);
  return at_end | returned;
}

bool visits_lines(const Node *node) {
  return node->word == WORD_WITH_LINE ||
         (node->word == WORD_FOR_EACH &&
          (child(node, 0)->word == WORD_LINES || child(node, 0)->word == WORD_OTHER_LINES));
}
