#include "engine/explicit/path.h"

#include "engine/explicit/ranks.h"

SPECIALISED void offer_predecessors(size_t words, Worker *worker, const uint64_t *states,
                                    uint32_t count, const uint64_t *target) {
  const Expansion *expansion = &worker->expansion;
  uint32_t parent = 0;
  for (uint32_t index = 0, end = expansion->expanded[count - 1].end; index < end; index++) {
    if (!state_equal(words, expansion->successors + index * words, target)) continue;
    while (expansion->expanded[parent].end <= index) parent++;
    choice_offer(&worker->choice, (uint32_t)words, 1, states + parent * words);
  }
}

static void predecessor_task(Run *run, Worker *worker, void *target) {
  const uint64_t *states;
  for (uint32_t count; (count = worker_expand(run, worker, &states));)
    WITH_CONSTANT_WORDS(offer_predecessors, run->words, worker, states, count, target);
}

bool path_rebuild(Run *run, uint64_t *path, uint32_t depth) {
  for (; depth > 0; depth--) {
    uint64_t *target = path + (size_t)depth * run->words;
    run_read(run, &run->levels[depth - 1].states, false);
    run_workers(run, predecessor_task, target);
    if (!ranks_choose(run)) return false;
    if (!run->found.flags)
      return halt_raise(&run->halt, SEARCH_FAILED,
                        "a state has no predecessor: the explorer does not repeat its steps");
    state_copy(run->words, target - run->words, run->found.state);
  }
  return true;
}
