/* Of equally short counterexamples, the one with plain loads and stores is the easiest to read, and
   shows that the fault is not in an extension. The search does not know one from another, so each
   operation of its trace is tried with a plainer one in its place:

       l1[1] issues Rmw B;      l2 takes Write B;  l1[1] takes WriteAck B
       l1[1] issues Acquire B;  l2 takes GetV B;   l1[1] takes Data B

   The later steps keep their controller and address, and may run other cells. */
#include "engine/counterexample.h"

enum { STEPS_TO_TRY = 2000 };

typedef struct {
  Interpreter *interpreter;
  int property;
  const Moves *pattern;
  Move *moves; /* As far as they have been found. */
  int changed; /* The position of the operation to make plainer, and how plain. */
  int rank;
  int budget;
} Variation;

static int rank_of(const Rule *rule) {
  static const char *const plainest[] = {"Load", "Store", "Acquire", "Release"};
  EACH (i, COUNT_OF(plainest))
    if (equal(rule->event, plainest[i])) return i / 2;
  return COUNT_OF(plainest) / 2;
}

static int argument_for(const Move *move, const Bound *bound) {
  EACH (i, move->rule->parameter_count)
    if (move->rule->parameters[i] == bound) return move->arguments[i];
  return -1;
}

static bool may_stand_for(const Variation *variation, int position, const Move *move) {
  const Move *const model = &variation->pattern->items[position];
  const Rule *const rule = move->rule, *const original = model->rule;
  if (rule->kind != original->kind || !rule->controller != !original->controller ||
      (rule->controller && !equal(rule->controller, original->controller)) ||
      argument_for(move, rule->cache) != argument_for(model, original->cache) ||
      argument_for(move, rule->address) != argument_for(model, original->address))
    return false;
  if (rule->kind != RULE_ISSUE) return true;
  return argument_for(move, rule->thread) == argument_for(model, original->thread) &&
         (position == variation->changed ? rank_of(rule) == variation->rank
                                         : equal(rule->event, original->event));
}

/* The next instance of the rule with the cache and address of `model`, which a large system has too
   many others to try. The last parameter counts fastest. */
static bool next_instance(Move *move, const Move *model, bool is_first) {
  const Rule *const rule = move->rule;
  for (int i = rule->parameter_count - 1; i >= 0; i--) {
    const Bound *const parameter = rule->parameters[i];
    const bool is_pinned = parameter == rule->cache || parameter == rule->address;
    if (!is_first && !is_pinned && ++move->arguments[i] < parameter->domain->size) return true;
    move->arguments[i] = is_pinned ? argument_for(model, parameter) : 0;
    if (move->arguments[i] < 0) return false;
  }
  return is_first;
}

static bool next_stand_in(Variation *variation, const int *state, int position, Move *move) {
  const Model *const model = variation->interpreter->model;
  bool is_first = !move->rule;
  if (is_first) move->rule = model->rules.items;
  while (move->rule < model->rules.items + model->rules.count) {
    is_first = !next_instance(move, &variation->pattern->items[position], is_first);
    if (is_first)
      move->rule++;
    else if (may_stand_for(variation, position, move) &&
             interpreter_enabled(variation->interpreter, state, move->rule, move->arguments))
      return true;
  }
  return false;
}

static bool state_fails(Variation *variation, const int *state) {
  Interpreter *const interpreter = variation->interpreter;
  const Model *const model = interpreter->model;
  if (variation->property == model->livelock) {
    const Trap trap = explore_trap(interpreter, state);
    variation->budget -= trap.states;
    return !trap.drains;
  }
  if (variation->property != model->deadlock)
    return interpreter_broken_invariant(interpreter, state, variation->property) != NULL;
  return interpreter_evaluate(interpreter, state, model->outstanding) &&
         !interpreter_can_progress(interpreter, state);
}

static bool fails_from(Variation *variation, const int *state, int position) {
  Interpreter *const interpreter = variation->interpreter;
  if (position == variation->pattern->count) return state_fails(variation, state);
  for (Move move = {0};
       variation->budget > 0 && next_stand_in(variation, state, position, &move);) {
    variation->budget--;
    variation->moves[position] = move;
    int *const next = interpreter_copy(interpreter, state);
    const Stmt *const failure = interpreter_step(interpreter, next, move.rule);
    if (failure ? position + 1 == variation->pattern->count &&
                      failure->check->property == variation->property
                : fails_from(variation, next, position + 1))
      return true;
  }
  return false;
}

void prefer_plain_operations(const Model *plain, int property, Moves *moves) {
  Variation variation = {.interpreter = new_interpreter(plain),
                         .property = property,
                         .pattern = moves,
                         .moves = NEW_ARRAY(Move, moves->count),
                         .budget = STEPS_TO_TRY};
  int *const state = interpreter_initial(variation.interpreter);
  EACH (i, moves->count) {
    Move *const move = &moves->items[i];
    variation.changed = i;
    for (variation.rank = 0; move->rule->kind == RULE_ISSUE && variation.rank < rank_of(move->rule);
         variation.rank++)
      if (fails_from(&variation, state, i))
        for (int k = i; k < moves->count; k++) moves->items[k] = variation.moves[k];
    interpreter_enabled(variation.interpreter, state, move->rule, move->arguments);
    interpreter_step(variation.interpreter, state, move->rule);
  }
}
