#include "engine/symbolic/views/system.h"

#include "gen/model/build.h"

/* A larger relation costs more to apply than its parts do. */
enum { FULL_GROUP_NODES = 2000 };

typedef struct {
  SizedSystem *system;
  Execution *execution;
  const Deadness *deadness;
  BDD *was_dead;  /* For each element of a view. */
  BDD view_facts; /* What the facts say of a view. At one cache, a pointer can name no other. */
} Builder;

static BDD facts_of(Execution *execution) {
  const Exprs *const facts = &execution->space->model->facts;
  const int mark = holding();
  BDD all = ALWAYS;
  EACH (i, facts->count) all = both(all, truth_of(execution, facts->items[i]));
  return release_but(mark, all);
}

bool is_canonical(const Move *move) {
  int used = 1;
  EACH (i, move->rule->parameter_count) {
    if (move->rule->parameters[i]->domain->kind != DOMAIN_CACHE) continue;
    if (move->arguments[i] > used) return false;
    used += move->arguments[i] == used;
  }
  return true;
}

int first_cache(const Move *move) {
  EACH (i, move->rule->parameter_count)
    if (move->rule->parameters[i]->domain->kind == DOMAIN_CACHE) return move->arguments[i];
  return 0;
}

static BDD dead_now(const Builder *builder, int position) {
  const Deadness *const when = &builder->deadness[position];
  const Element *const element = &builder->system->space->elements.items[position];
  if (!when->dead) return NEVER;
  EACH (i, when->line_rank) builder->execution->bounds[when->line[i]->id] = element->indices[i];
  return truth_of(builder->execution, when->dead);
}

/* A dead element takes every value, so that the views do not record what it happened to be. */
static void add_element(const Builder *builder, int position, BDD possible, Transition *step) {
  const Space *const space = builder->system->space;
  const Element *const element = &space->elements.items[position];
  const Number now = element_now(builder->execution, element->var, element->indices);
  const BDD dead = dead_now(builder, position);
  const BDD dies = without(dead, builder->was_dead[position]);
  for (int i = element->width - 1; i >= 0; i--) {
    const int bit = element->first_bit + i;
    const BDD before = bdd_ithvar(variable_for(space, bit, 0));
    const BDD changes = either(dies, differing(before, bit_of(&now, i)));
    if (!overlap(changes, possible)) continue;
    const BDD after = agreeing(bdd_ithvar(variable_after(bdd_var(before))), bit_of(&now, i));
    step->relation = both(either(dead, after), step->relation);
    step->changed = both(before, step->changed);
  }
}

static void add_failure(SizedSystem *system, int property, Condition states) {
  if (overlap(states.rest, system->facts))
    PUSH(system->failures, (Failure){.property = property, .states = states});
}

/* Steps that change the same parts and ask the same caches go well into one relation. */
static int group_of(const Space *space, const Move *move, const Transition *step) {
  int address = 0;
  EACH (i, move->rule->parameter_count)
    if (move->rule->parameters[i] == move->rule->address) address = 1 + move->arguments[i];
  const bool at_home = common(step->changed, space->homes) != ALWAYS;
  const bool at_viewed = except(step->changed, space->homes) != ALWAYS;
  const int asked = step->others == ALWAYS                             ? 0
                    : except(step->others, space->blocks[1]) == ALWAYS ? 1
                                                                       : 2;
  return ((address * 2 + at_home) * 2 + at_viewed) * 3 + asked;
}

static BDD staying(BDD variables) {
  if (variables == ALWAYS) return ALWAYS;
  const int variable = bdd_var(variables);
  return both(agreeing(bdd_ithvar(variable), bdd_ithvar(variable_after(variable))),
              staying(bdd_high(variables)));
}

static void join_group(Transitions *groups, const Transition *step) {
  int nth = 0;
  while (nth < groups->count && (groups->items[nth].group != step->group ||
                                 bdd_nodecount(groups->items[nth].relation) > FULL_GROUP_NODES))
    nth++;
  if (nth == groups->count)
    PUSH(*groups,
         (Transition){
             .rule = step->rule, .changed = ALWAYS, .others = ALWAYS, .group = step->group});
  Transition *const group = &groups->items[nth];
  store(&group->relation,
        either(both(group->relation, staying(except(step->changed, group->changed))),
               both(step->relation, staying(except(group->changed, step->changed)))));
  store(&group->changed, both(group->changed, step->changed));
  store(&group->others, both(group->others, step->others));
}

static void add_move(const Builder *builder, const Move *move) {
  SizedSystem *const system = builder->system;
  const Space *const space = system->space;
  Execution *const execution = builder->execution;
  const BDD guard = execute_move(execution, move);
  if (!first_cache(move))
    EACH (property, PROPERTY_NO_STEP)
      add_failure(system, property, (Condition){.rest = bdd_addref(execution->failures[property])});
  /* What follows a failure does not matter, since the failure ends the proof. */
  const BDD happens = without(guard, execution->failures[PROPERTY_NO_STEP]);
  const BDD possible = both(happens, system->facts);
  if (possible == NEVER) return;
  Transition step = {
      .rule = move->rule, .relation = both(happens, builder->view_facts), .changed = ALWAYS};
  for (int i = space->elements.count - 1; i >= 0; i--) add_element(builder, i, possible, &step);
  if (step.changed == ALWAYS) return;
  bdd_addref(step.relation);
  step.others = common(variables_of(step.relation), space->other_blocks);
  bdd_addref(step.others);
  bdd_addref(step.changed);
  step.group = group_of(space, move, &step);
  PUSH(system->single, step);
  join_group(&system->grouped, &step);
}

static void add_bad_states(const Builder *builder) {
  const Model *const model = builder->system->space->model;
  Execution *const execution = builder->execution;
  rewind_execution(execution);
  EACH (i, model->invariants.count) {
    const Invariant *const invariant = &model->invariants.items[i];
    EACH (value, invariant->parameter ? invariant->parameter->domain->size : 1) {
      if (invariant->parameter) execution->bounds[invariant->parameter->id] = value;
      add_failure(builder->system, invariant->check->property,
                  condition_of(execution, ex_not(invariant->condition)));
    }
  }
  if (model->deadlock >= 0)
    add_failure(
        builder->system, model->deadlock,
        condition_of(execution, ex_and(model->outstanding, ex_not(model_can_progress(model)))));
}

static BDD initial_views(const Builder *builder) {
  const Space *const space = builder->system->space;
  Execution *const execution = builder->execution;
  const Model *const model = space->model;
  EACH (i, model->vars.count) {
    const Var *const var = model->vars.items[i];
    if (var == model->kind) continue;
    EACH (nth, var_size(var)) {
      int indices[MAX_RANK] = {0};
      element_indices(var, nth, indices);
      write_element(execution, var, indices, constant_number(0));
    }
  }
  execute(execution, model->initial, ALWAYS);
  BDD views = hiding(facts_of(execution), space->other_blocks);
  for (int i = space->elements.count - 1; i >= 0; i--) {
    const Element *const element = &space->elements.items[i];
    const Number before = element_before(space, element->var, element->indices);
    const Number now = element_now(execution, element->var, element->indices);
    views = both(either(dead_now(builder, i), numbers_equal(&before, &now)), views);
  }
  return views;
}

SizedSystem *new_system(const Space *space, const Deadness *deadness) {
  const Model *const model = space->model;
  const int start = holding();
  SizedSystem *const system = NEW_WITH(SizedSystem, .space = space, .caches = model->caches->size);
  Builder builder = {.system = system,
                     .execution = new_execution(space, ALWAYS),
                     .deadness = deadness,
                     .was_dead = NEW_ARRAY(BDD, space->elements.count)};
  store(&system->facts, facts_of(builder.execution));
  builder.view_facts = hiding(system->facts, space->other_blocks);
  EACH (i, space->elements.count) builder.was_dead[i] = dead_now(&builder, i);
  store(&system->initial_views, initial_views(&builder));
  builder.execution->care = system->facts;
  const int mark = holding();
  for (Move move = {0}; next_instance(model, &move); release(mark))
    if (is_canonical(&move)) add_move(&builder, &move);
  add_bad_states(&builder);
  release(start);
  return system;
}

BDD proper_views(const Space *space) {
  BDD proper = ALWAYS;
  for (int i = space->elements.count - 1; i >= 0; i--) {
    const Element *const element = &space->elements.items[i];
    const Number value = element_before(space, element->var, element->indices);
    const Number size = constant_number(element->var->domain->size);
    proper = both(number_less(&value, &size), proper);
  }
  return proper;
}
