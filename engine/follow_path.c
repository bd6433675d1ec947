/* A search's path is of least forms, in which the caches, threads and addresses change places at
   any step. The labels of the steps say how, and so which member of the run each one is. */
#include "engine/counterexample.h"

#include "gen/native/bytecode/bytecode.h"
#include "gen/native/expansion.h"
#include "gen/native/labels.h"

#include <stdlib.h>
#include <string.h>

static bool comes_before(const Move *left, const Move *right) {
  if (left->rule != right->rule) return left->rule < right->rule;
  EACH (i, left->rule->parameter_count)
    if (left->arguments[i] != right->arguments[i]) return left->arguments[i] < right->arguments[i];
  return false;
}

typedef struct {
  const Layout *layout;
  const Explorer *explorer;
  Expansion *expansion;
  Moves steps;
  Names names;
} Follower;

/* Of the moves that lead there, it takes the first in the model's order. No rule if there is none.
 */
static Move step_between(Follower *follower, const uint64_t *from, const uint64_t *to) {
  const Expansion *const expansion = follower->expansion;
  const size_t words = follower->explorer->words;
  const uint64_t *chosen = NULL;
  Move first = {0};
  follower->explorer->expand(from, 1, follower->expansion);
  for (size_t i = 0; i < expansion->expanded[0].end; i++) {
    if (memcmp(expansion->successors + i * words, to, words * sizeof *to) != 0) continue;
    const uint64_t *const label = expansion->labels + i * follower->explorer->label_words;
    const Move move = named_move(follower->layout, &follower->names, follower->steps.items[*label]);
    if (chosen && !comes_before(&move, &first)) continue;
    chosen = label;
    first = move;
  }
  if (chosen) follower->names = names_after(follower->layout, &follower->names, chosen);
  return first;
}

bool follow_path(const Model *plain, const Model *reduced, const uint64_t *path, uint32_t states,
                 Moves *moves) {
  const Layout *const layout = lay_out_labelled(reduced);
  Follower follower = {.layout = layout,
                       .explorer = bytecode_explorer(layout, (BytecodeOptions){.rolled = true}),
                       .steps = numbered_steps(reduced),
                       .names = own_names()};
  const size_t words = follower.explorer->words;
  follower.expansion = new_expansion(follower.explorer, layout, 1);
  follower.explorer->initial(follower.expansion);
  follower.names = names_after(layout, &follower.names, follower.expansion->labels);
  bool follows = memcmp(follower.expansion->successors, path, words * sizeof *path) == 0;
  for (size_t i = 1; follows && i < states; i++) {
    Move move = step_between(&follower, path + (i - 1) * words, path + i * words);
    follows = move.rule != NULL;
    if (!follows) break;
    move.rule = &plain->rules.items[move.rule->id];
    PUSH(*moves, move);
  }
  free(follower.expansion);
  return follows;
}
