#include "litmus/run/fences.h"

typedef struct {
  const LitmusThread *thread;
  SyncScope scope;
  int origin;
  bool *seen;
} Walk;

static bool reaches_access(const Walk *walk, int pc) {
  for (; pc < walk->thread->code.count && !walk->seen[pc]; pc++) {
    const Instruction *const instruction = &walk->thread->code.items[pc];
    walk->seen[pc] = true;
    if (instruction->address) return pc != walk->origin || action_writes(instruction->action);
    if (instruction->action == DO_FENCE && !instruction->spares_loads &&
        instruction->scope >= walk->scope)
      return false;
    if (instruction->action == DO_BRANCH && reaches_access(walk, instruction->destination))
      return true;
  }
  return false;
}

bool is_fully_fenced(const LitmusTest *test) {
  if (test->thread_count != 2) return false;
  EACH (i, test->thread_count) {
    const LitmusThread *const thread = &test->threads[i];
    if (!thread_has(thread, DO_FENCE)) return false;
    EACH (pc, thread->code.count) {
      if (!thread->code.items[pc].address) continue;
      const Walk walk = {.thread = thread,
                         .scope = common_scope(test, 0, 1),
                         .origin = pc,
                         .seen = NEW_ARRAY(bool, thread->code.count)};
      if (reaches_access(&walk, pc + 1)) return false;
    }
  }
  return true;
}
