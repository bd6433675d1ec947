#include "engine/symbolic/space.h"

#include "gen/model/build.h"
#include "gen/reduce/liveness.h"

#include <stdlib.h>

static int position_in_view(const Var *var, const int *indices) {
  int position = 0;
  EACH (i, var->rank)
    if (var->dimensions[i]->kind != DOMAIN_CACHE)
      position = position * var->dimensions[i]->size + indices[i];
  return position;
}

const Element *element_at(const Space *space, const Var *var, const int *indices) {
  return &space->elements.items[space->positions[var->id][position_in_view(var, indices)]];
}

int variable_for(const Space *space, int bit, int cache) {
  if (bit < space->home_bits || !cache) return 2 * bit;
  const int block_bits = space->bits.count - space->home_bits;
  return 2 * space->bits.count + (cache - 1) * block_bits + bit - space->home_bits;
}

/* The address of an element's line, or -1. */
static int line_address(const Element *element) {
  EACH (i, element->var->rank - element->var->one_hot)
    if (element->var->dimensions[i]->kind == DOMAIN_ADDRESS) return element->indices[i];
  return -1;
}

/* The fields of a queue's entry stand together, after its length. */
static int64_t place_in_line(const Element *element) {
  const Var *const var = element->var, *const length = var->length;
  const int entry = length ? 1 + element->indices[length->rank] : 0;
  return (int64_t)(length ? length : var)->id << 32 | (int64_t)entry << 24 | var->id;
}

/* What belongs to one address depends little on the others, so it stays together. */
static int compare_elements(const void *one, const void *other) {
  const Element *const left = one, *const right = other;
  const int64_t differences[] = {
      left->in_block - right->in_block, line_address(left) - line_address(right),
      place_in_line(left) - place_in_line(right),
      position_in_view(left->var, left->indices) - position_in_view(right->var, right->indices)};
  EACH (i, COUNT_OF(differences))
    if (differences[i]) return differences[i] < 0 ? -1 : 1;
  return 0;
}

static void list_elements(Space *space) {
  const Model *const model = space->model;
  space->positions = NEW_ARRAY(int *, model->var_limit);
  EACH (i, model->vars.count) {
    const Var *const var = model->vars.items[i];
    if (var->storage != STORAGE_STATE) continue;
    space->positions[var->id] = NEW_ARRAY(int, var_size(var));
    EACH (nth, var_size(var)) {
      Element element = {.var = var, .in_block = cache_dimension(var) >= 0};
      element_indices(var, nth, element.indices);
      while (1 << element.width < var->domain->size) element.width++;
      PUSH(space->elements, element);
    }
  }
  qsort(space->elements.items, (size_t)space->elements.count, sizeof(Element), compare_elements);
  EACH (i, space->elements.count) {
    Element *const element = &space->elements.items[i];
    space->positions[element->var->id][position_in_view(element->var, element->indices)] = i;
    element->first_bit = space->bits.count;
    EACH (k, element->width) {
      ViewBit bit = {.var = element->var, .bit = k};
      EACH (dimension, MAX_RANK) bit.indices[dimension] = element->indices[dimension];
      PUSH(space->bits, bit);
    }
    if (!element->in_block) space->home_bits = space->bits.count;
  }
}

static const Stmt *unless_summary(const Stmt *leaf, void *context) {
  const Model *const model = context;
  if (leaf->kind == STMT_ASSIGN)
    EACH (i, model->vars.count)
      if (model->vars.items[i]->summary == leaf->target->var) return st_empty();
  return leaf;
}

static void note_dead_members(Space *space, Model *model, const Liveness *line) {
  const Bound **const bounds = NEW_ARRAY(const Bound *, MAX_RANK);
  const Expr *const *const indices = any_element(model, line->first, bounds)->operands;
  for (int member = line->control_count; member < line->member_count; member++) {
    const Var *const var = line->members[member];
    /* A field that names caches may tell the proof who is who, even where no rule asks. */
    if (var_names_caches(var) && var->role == ROLE_FIELD) continue;
    const Expr *const dead = is_dead(line, member, indices);
    EACH (i, space->elements.count) {
      Element *const element = &space->elements.items[i];
      if (element->var != var && element->var != var->summary) continue;
      element->dead = dead;
      element->line = bounds;
      element->line_rank = line->first->rank;
    }
  }
}

/* Summaries and facts read every pointer all the time, which is no use of it. */
static void find_dead_elements(Space *space, Model *reduced) {
  Model *const model = copy_model(reduced);
  model->facts = (Exprs){0};
  EACH (i, model->rules.count)
    model->rules.items[i].body =
        st_rewrite_leaves(model->rules.items[i].body, unless_summary, model);
  bool *const taken = NEW_ARRAY(bool, model->var_limit);
  EACH (i, model->vars.count) {
    const Liveness *const line = liveness_by_points(model, model->vars.items[i], taken);
    if (line) note_dead_members(space, model, line);
  }
  reduced->bound_count = model->bound_count;
}

Space *lay_out_space(const ViewModel *views, Reductions reductions) {
  Model *const model = reduce(views->model, (Reductions){.slice = reductions.slice});
  Space *const space = NEW_WITH(Space, .model = model, .bound = views->bound);
  const int caches = model->caches->size;
  model->caches->size = 1;
  list_elements(space);
  model->caches->size = caches;
  if (reductions.reset_dead) find_dead_elements(space, model);
  return space;
}

static BDD variable_set(const Space *space, int first_bit, int end, int cache) {
  BDD set = ALWAYS;
  for (int bit = end - 1; bit >= first_bit; bit--)
    set = both(bdd_ithvar(variable_for(space, bit, cache)), set);
  return set;
}

void open_space(Space *space, uint64_t memory_limit, void (*out_of_memory)(void)) {
  const int bits = space->bits.count;
  start_diagrams(2 * bits + (space->bound - 1) * (bits - space->home_bits), memory_limit,
                 out_of_memory);
  space->homes = variable_set(space, 0, space->home_bits, 0);
  space->to_present = bdd_newpair();
  EACH (bit, bits) bdd_setpair(space->to_present, variable_after(bit), variable_for(space, bit, 0));
  EACH (cache, space->bound) {
    space->blocks[cache] = variable_set(space, space->home_bits, bits, cache);
    space->to_block[cache] = bdd_newpair();
    for (int bit = space->home_bits; bit < bits; bit++)
      bdd_setpair(space->to_block[cache], variable_for(space, bit, 0),
                  variable_for(space, bit, cache));
  }
}
