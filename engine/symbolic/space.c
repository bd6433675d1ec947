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

/* The address of an element's line, or -1. */
static int line_address(const Element *element) {
  EACH (i, element->var->rank - element->var->one_hot)
    if (element->var->dimensions[i]->kind == DOMAIN_ADDRESS) return element->indices[i];
  return -1;
}

static int section_of(const Element *element) {
  const int address = line_address(element);
  if (address < 0) return element->in_block ? 3 : 0;
  return (address ? 2 + 2 * address : 1) + element->in_block;
}

/* The fields of a queue's entry stand together, after its length. */
static int64_t place_in_section(const Element *element) {
  const Var *const var = element->var, *const length = var->length;
  const int entry = length ? 1 + element->indices[length->rank] : 0;
  return (int64_t)(length ? length : var)->id << 32 | (int64_t)entry << 24 | var->id;
}

static int compare_elements(const void *one, const void *other) {
  const Element *const left = one, *const right = other;
  const int64_t differences[] = {
      left->section - right->section, place_in_section(left) - place_in_section(right),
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
      element.section = var == model->kind ? -1 : section_of(&element);
      PUSH(space->elements, element);
    }
  }
  if (space->elements.count)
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
  }
}

static bool is_in_block(const Space *space, int bit) {
  return cache_dimension(space->bits.items[bit].var) >= 0;
}

static bool stands_apart(const Space *space, int cache, int bit) {
  return cache > 1 && is_in_block(space, bit) && !var_names_caches(space->bits.items[bit].var);
}

static void number_bit(Space *space, int cache, int bit) {
  const bool is_new = !cache || is_in_block(space, bit);
  space->variables[cache][bit] = is_new ? space->variable_count : space->variables[0][bit];
  space->bit_of_variable[space->variables[cache][bit]] = bit;
  space->variable_count += is_new + !cache;
}

static void number_variables(Space *space) {
  const int bits = space->bits.count;
  EACH (cache, space->bound) space->variables[cache] = NEW_ARRAY(int, bits);
  space->bit_of_variable = NEW_ARRAY(int, bits *(space->bound + 1));
  for (int first = 0, end = 0; first < bits; first = end) {
    while (end < bits && is_in_block(space, end) == is_in_block(space, first)) end++;
    EACH (cache, space->bound)
      for (int bit = first; bit < end; bit++)
        if (!stands_apart(space, cache, bit)) number_bit(space, cache, bit);
  }
  EACH (cache, space->bound)
    EACH (bit, bits)
      if (stands_apart(space, cache, bit)) number_bit(space, cache, bit);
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
  number_variables(space);
  if (reductions.reset_dead) find_dead_elements(space, model);
  return space;
}

static BDD variable_set(const Space *space, bool in_block, int cache) {
  BDD set = ALWAYS;
  for (int bit = space->bits.count - 1; bit >= 0; bit--)
    if (is_in_block(space, bit) == in_block)
      set = both(bdd_ithvar(variable_for(space, bit, cache)), set);
  return set;
}

void open_space(Space *space, uint64_t memory_limit, void (*out_of_memory)(void)) {
  start_diagrams(space->variable_count, memory_limit, out_of_memory);
  space->homes = variable_set(space, false, 0);
  space->other_blocks = ALWAYS;
  space->to_present = bdd_newpair();
  EACH (bit, space->bits.count)
    bdd_setpair(space->to_present, variable_after(variable_for(space, bit, 0)),
                variable_for(space, bit, 0));
  EACH (cache, space->bound) {
    space->blocks[cache] = variable_set(space, true, cache);
    if (cache) space->other_blocks = both(space->other_blocks, space->blocks[cache]);
    space->to_block[cache] = bdd_newpair();
    EACH (bit, space->bits.count)
      bdd_setpair(space->to_block[cache], variable_for(space, bit, 0),
                  variable_for(space, bit, cache));
  }
}
