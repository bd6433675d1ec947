#include "engine/symbolic/space.h"

#include "base/audit.h"
#include "gen/model/interpreter.h"

#include <stdlib.h>

static int position_in_block(const Var *var, const int *indices) {
  int position = 0;
  EACH (i, var->rank)
    if (var->dimensions[i]->kind != DOMAIN_CACHE)
      position = position * var->dimensions[i]->size + indices[i];
  return position;
}

const Element *element_at(const Space *space, const Var *var, const int *indices) {
  return &space->elements.items[space->positions[var->id][position_in_block(var, indices)]];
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
      position_in_block(left->var, left->indices) - position_in_block(right->var, right->indices)};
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
    ASSERT(!var_relates_caches(var));
    space->positions[var->id] = NEW_ARRAY(int, var_size(var));
    EACH (nth, var_size(var)) {
      Element element = {.var = var, .in_block = cache_dimension(var) >= 0};
      element_indices(var, nth, element.indices);
      if (element.in_block && element.indices[cache_dimension(var)]) continue;
      while (1 << element.width < var->domain->size) element.width++;
      element.section = var == model->kind ? -1 : section_of(&element);
      PUSH(space->elements, element);
    }
  }
  if (space->elements.count)
    qsort(space->elements.items, (size_t)space->elements.count, sizeof(Element), compare_elements);
  EACH (i, space->elements.count) {
    Element *const element = &space->elements.items[i];
    space->positions[element->var->id][position_in_block(element->var, element->indices)] = i;
    element->first_bit = space->bits.count;
    EACH (k, element->width) {
      BlockBit bit = {.var = element->var, .bit = k};
      EACH (dimension, MAX_RANK) bit.indices[dimension] = element->indices[dimension];
      PUSH(space->bits, bit);
    }
  }
}

static bool is_in_block(const Space *space, int bit) {
  return cache_dimension(space->bits.items[bit].var) >= 0;
}

static bool stands_apart(const Space *space, int cache, int bit) {
  return cache > space->changing_blocks && is_in_block(space, bit) &&
         !var_names_caches(space->bits.items[bit].var);
}

static void number_bit(Space *space, int cache, int bit) {
  const bool is_new = !cache || is_in_block(space, bit);
  space->variables[cache][bit] = is_new ? space->variable_count : space->variables[0][bit];
  space->bit_of_variable[space->variables[cache][bit]] = bit;
  space->variable_count += is_new + (is_new && cache < space->changing_blocks);
}

static void number_variables(Space *space) {
  const int bits = space->bits.count;
  EACH (cache, space->block_count) space->variables[cache] = NEW_ARRAY(int, bits);
  space->bit_of_variable = NEW_ARRAY(int, 2 * bits * space->block_count);
  for (int first = 0, end = 0; first < bits; first = end) {
    while (end < bits && is_in_block(space, end) == is_in_block(space, first)) end++;
    EACH (cache, space->block_count)
      for (int bit = first; bit < end; bit++)
        if (!stands_apart(space, cache, bit)) number_bit(space, cache, bit);
  }
  EACH (cache, space->block_count)
    EACH (bit, bits)
      if (stands_apart(space, cache, bit)) number_bit(space, cache, bit);
}

/* Each bit of a state has a variable of its own, and so has its value after a step. */
static void audit_variables(const Space *space) {
  int *const uses = NEW_ARRAY(int, space->variable_count);
  EACH (cache, space->block_count)
    EACH (bit, space->bits.count) {
      const int variable = variable_for(space, bit, cache);
      ASSERT(space->bit_of_variable[variable] == bit);
      if (cache && !is_in_block(space, bit)) {
        ASSERT(variable == variable_for(space, bit, 0));
        continue;
      }
      uses[variable]++;
      if (cache < space->changing_blocks) uses[variable_after(variable)]++;
    }
  EACH (variable, space->variable_count) ASSERT(uses[variable] == 1);
}

Space *lay_out_space(const Model *model, int blocks, int changing) {
  ASSERT(0 < changing && changing <= blocks);
  Space *const space =
      NEW_WITH(Space, .model = model, .block_count = blocks, .changing_blocks = changing,
               .variables = NEW_ARRAY(int *, blocks), .blocks = NEW_ARRAY(BDD, blocks),
               .to_block = NEW_ARRAY(bddPair *, blocks));
  list_elements(space);
  number_variables(space);
  if (is_auditing()) audit_variables(space);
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
  EACH (cache, space->changing_blocks)
    EACH (bit, space->bits.count)
      bdd_setpair(space->to_present, variable_after(variable_for(space, bit, cache)),
                  variable_for(space, bit, cache));
  EACH (cache, space->block_count) {
    space->blocks[cache] = variable_set(space, true, cache);
    if (cache >= space->changing_blocks)
      space->other_blocks = both(space->other_blocks, space->blocks[cache]);
    space->to_block[cache] = bdd_newpair();
    EACH (bit, space->bits.count)
      bdd_setpair(space->to_block[cache], variable_for(space, bit, 0),
                  variable_for(space, bit, cache));
  }
}
