#include "engine/symbolic/views/invariant.h"

/* The variables of block 0 that stand for those of a set in one block. */
static BDD as_viewed(const Space *space, BDD variables, int cache) {
  BDD viewed = ALWAYS;
  for (BDD rest = common(variables, space->blocks[cache]); rest != ALWAYS; rest = bdd_high(rest))
    viewed =
        both(viewed, bdd_ithvar(variable_for(space, space->bit_of_variable[bdd_var(rest)], 0)));
  return viewed;
}

/* `joined` gets, for each block, what is left before it is joined in. */
static bool join_blocks(const SizedSystem *system, BDD views, BDD states, BDD *joined) {
  const Space *const space = system->space;
  states = both(states, system->facts);
  for (int cache = system->caches - 1; cache >= 0 && states != NEVER; cache--) {
    joined[cache] = states;
    const BDD read = as_viewed(space, variables_of(states), cache);
    const BDD thin = hiding(views, except(space->blocks[0], read));
    states = both_hiding(states, renamed(thin, space->to_block[cache]), space->blocks[cache]);
  }
  return states != NEVER;
}

bool invariant_admits(const SizedSystem *system, BDD views, BDD states) {
  const int mark = holding();
  BDD joined[MAX_BOUND];
  /* Most questions are settled by the first cache alone. */
  const bool admits = overlap(views, states) && join_blocks(system, views, states, joined);
  release(mark);
  return admits;
}

BDD admitted_state(const SizedSystem *system, BDD views, BDD states) {
  const Space *const space = system->space;
  BDD joined[MAX_BOUND] = {0}, state = ALWAYS, variables = space->homes;
  join_blocks(system, views, states, joined);
  EACH (cache, system->caches) {
    const BDD fitting = both(both(state, joined[cache]), renamed(views, space->to_block[cache]));
    variables = both(variables, space->blocks[cache]);
    state = hold(bdd_satoneset(fitting, variables, NEVER));
  }
  return state;
}

/* Joins in the blocks from 2 on. */
static BDD with_rest(const Surroundings *around, BDD states) {
  const SizedSystem *const system = around->system;
  states = both(states, system->facts);
  for (int cache = system->caches - 1; cache >= 2; cache--)
    states = both_hiding(states, around->thin[cache], system->space->blocks[cache]);
  return states;
}

Surroundings surroundings_of(const SizedSystem *system, BDD views) {
  const Space *const space = system->space;
  Surroundings around = {.system = system, .views = hold(views), .asked = ALWAYS};
  BDD others = variables_of(system->facts);
  EACH (i, system->grouped.count) others = both(others, system->grouped.items[i].others);
  for (int cache = 2; cache < system->caches; cache++)
    around.asked = both(around.asked, as_viewed(space, others, cache));
  if (system->caches > 1) around.second = renamed(views, space->to_block[1]);
  const BDD thin = hiding(views, except(space->blocks[0], around.asked));
  for (int cache = 2; cache < system->caches; cache++)
    around.thin[cache] = renamed(thin, space->to_block[cache]);
  around.rest = with_rest(&around, ALWAYS);
  return around;
}

/* A step that asks no other cache is taken to have the company that it needs. That can only add
   views, and saves most of the work. */
BDD seen_by_view(const Surroundings *around, const Transition *step) {
  if (step->others == ALWAYS) return step->relation;
  const BDD second = around->system->space->blocks[1];
  const int mark = holding();
  const BDD pair = except(step->others, second) == ALWAYS ? both(step->relation, around->rest)
                                                          : with_rest(around, step->relation);
  return release_but(mark, both_hiding(pair, around->second, second));
}

BDD views_after(const Space *space, BDD views, BDD relation, BDD changed) {
  const int mark = holding();
  return release_but(mark, renamed(both_hiding(views, relation, changed), space->to_present));
}
