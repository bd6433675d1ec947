#include "verify/any/image.h"

#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

/* Rules of one name are numbered, as in "l1 (I, Load), 2", and one model may have more of them. */
static uint64_t rule_label(const Rule *rule) {
  const char *const comma = strrchr(rule->name, ',');
  const bool is_numbered = comma && !comma[1 + strspn(comma + 1, " 0123456789")];
  return XXH3_64bits_withSeed(
      rule->name, is_numbered ? (size_t)(comma - rule->name) : strlen(rule->name), rule->voluntary);
}

static Side side_of(const Model *model) {
  const Side side = {.interpreter = new_interpreter(model),
                     .rule_labels = NEW_ARRAY(uint64_t, model->rules.count)};
  EACH (i, model->rules.count) side.rule_labels[i] = rule_label(&model->rules.items[i]);
  return side;
}

static bool is_comparable(const Var *var) {
  return var->storage == STORAGE_STATE && var->role != ROLE_SAVED && var->role != ROLE_CLIENT &&
         var->role != ROLE_GHOST;
}

/* NULL unless the model has just one such variable. */
static const Var *namesake(const Model *model, const Var *var) {
  const Var *found = NULL;
  EACH_ITEM (const Var *, other, model->vars) {
    if (!is_comparable(other) || other->rank != var->rank || !equal(other->name, var->name))
      continue;
    if (found) return NULL;
    found = other;
  }
  return found;
}

/* The element of `var` with these indices, or -1 if it has none. */
static int element_with(const Var *var, const int *indices) {
  int element = 0;
  EACH (i, var->rank) {
    if (indices[i] >= var->dimensions[i]->size) return -1;
    element = element * var->dimensions[i]->size + indices[i];
  }
  return element;
}

static void share_elements(Pairing *pairing, const Var *real, const Var *image) {
  EACH (element, var_size(real)) {
    int indices[MAX_RANK];
    element_indices(real, element, indices);
    if (element_with(image, indices) < 0) continue;
    PUSH(pairing->shared,
         (SharedElement){
             .var = real,
             .real = pairing->real.interpreter->offsets[real->id] + element,
             .image = pairing->image.interpreter->offsets[image->id] + element_with(image, indices),
             .is_exact = real->role != ROLE_AWAIT && real->domain->size == image->domain->size});
  }
}

Pairing pair_models(const Model *ordinary, const Model *unbounded) {
  Pairing pairing = {.real = side_of(ordinary), .image = side_of(unbounded)};
  EACH (i, ordinary->vars.count) {
    const Var *const var = ordinary->vars.items[i], *const image = namesake(unbounded, var);
    if (image && namesake(ordinary, var) == var) share_elements(&pairing, var, image);
  }
  return pairing;
}

/* Of its arguments, only those count that both models are sure to have. Thread 0 may be implied. */
static uint64_t move_label(const Side *side, const Move *move) {
  static const char *const subjects[] = {"cache", "thread", "address", "word"};
  int arguments[COUNT_OF(subjects)] = {0};
  EACH (i, move->rule->parameter_count)
    EACH (k, COUNT_OF(subjects))
      if (equal(move->rule->parameters[i]->name, subjects[k])) arguments[k] = move->arguments[i];
  return XXH3_64bits_withSeed(
      arguments, sizeof arguments,
      side->rule_labels[move->rule - side->interpreter->model->rules.items]);
}

Position position_of(const Side *side, const int *state) {
  Interpreter *const interpreter = side->interpreter;
  Position position = {
      .state = state,
      .has_work = interpreter_evaluate(interpreter, state, interpreter->model->outstanding)};
  for (Move move = {0}; next_move(interpreter, state, &move);)
    PUSH(position.offers, (Offer){.move = move, .label = move_label(side, &move)});
  return position;
}

/* A model may lack a choice that cannot matter in it. Then any of the other's will do. */
bool stands_for(const Offer *image, const Offer *real) {
  const Rule *const ours = image->move.rule, *const theirs = real->move.rule;
  if (image->label != real->label) return false;
  if (ours->parameter_count != theirs->parameter_count) return true;
  EACH (i, ours->parameter_count)
    if (!equal(ours->parameters[i]->name, theirs->parameters[i]->name)) return true;
  return memcmp(image->move.arguments, real->move.arguments, sizeof real->move.arguments) == 0;
}

const char *state_difference(const Pairing *pairing, const int *real, const int *image) {
  EACH_REF (const SharedElement *, element, pairing->shared) {
    const int ours = real[element->real], theirs = image[element->image];
    if (element->is_exact ? ours != theirs : !ours != !theirs)
      return format("%s differs", printable(element->var->name));
  }
  return NULL;
}

static const Rule *missing_offer(const Offers *wanted, const Offers *offers, bool even_voluntary) {
  EACH (i, wanted->count) {
    bool is_missing = even_voluntary || !wanted->items[i].move.rule->voluntary;
    for (int k = 0; is_missing && k < offers->count; k++)
      is_missing = offers->items[k].label != wanted->items[i].label;
    if (is_missing) return wanted->items[i].move.rule;
  }
  return NULL;
}

/* The image may have more voluntary steps, since they are no progress. */
const char *offer_difference(const Position *real, const Position *image) {
  const Rule *const lost = missing_offer(&real->offers, &image->offers, true);
  if (lost) return format("the proof's model lacks the step %s", printable(lost->name));
  const Rule *const added = missing_offer(&image->offers, &real->offers, false);
  if (added) return format("only the proof's model enables the step %s", printable(added->name));
  return real->has_work == image->has_work ? NULL : "work is outstanding in one model alone";
}
