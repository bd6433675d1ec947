#include "litmus/run/fences.h"

typedef struct {
  const LitmusThread *thread;
  SyncScope scope;
  int origin;
  bool *seen;
} Walk;

static bool includes_both(const Instruction *instruction, SyncScope scope) {
  return instruction->action == DO_FENCE && !instruction->spares_loads &&
         instruction->scope >= scope;
}

static bool may_be_equal(const Term *left, const Term *right) {
  return left->kind != TERM_NUMBER || right->kind != TERM_NUMBER || left->value == right->value;
}

static bool reaches_location(const Walk *walk, int pc) {
  for (; pc < walk->thread->code.count && !walk->seen[pc]; pc++) {
    const Instruction *const instruction = &walk->thread->code.items[pc];
    walk->seen[pc] = true;
    if (pc == walk->origin) return action_writes(instruction->action);
    if (instruction->address &&
        may_be_equal(instruction->address, walk->thread->code.items[walk->origin].address))
      return true;
    if (includes_both(instruction, walk->scope)) return false;
    if (instruction->action == DO_BRANCH && reaches_location(walk, instruction->destination))
      return true;
  }
  return false;
}

bool is_about_fences(const LitmusTest *test) {
  if (test->thread_count != 2) return false;
  EACH (i, test->thread_count) {
    const LitmusThread *const thread = &test->threads[i];
    bool has_fence = false;
    EACH (pc, thread->code.count) {
      has_fence |= includes_both(&thread->code.items[pc], common_scope(test, 0, 1));
      if (!thread->code.items[pc].address) continue;
      const Walk walk = {.thread = thread,
                         .scope = common_scope(test, 0, 1),
                         .origin = pc,
                         .seen = NEW_ARRAY(bool, thread->code.count)};
      if (reaches_location(&walk, pc + 1)) return false;
    }
    if (!has_fence) return false;
  }
  return true;
}
