#include "litmus/models/core.h"

#include <string.h>

enum { MAX_LOCAL_STEPS = 100000 };

static uint64_t bit(int index) { return UINT64_C(1) << index; }

void core_start(Core *core, const LitmusThread *thread) {
  *core = (Core){0};
  EACH (i, thread->registers.count) core->registers[i] = thread->registers.items[i].initial;
}

bool core_ended(const Core *core, const LitmusThread *thread) {
  return !core->count && core->pc == thread->code.count;
}

const Instruction *core_instruction(const Core *core, const LitmusThread *thread, int position) {
  return &thread->code.items[core->window[position].pc];
}

Datum core_evaluate(const Core *core, const LitmusThread *thread, int position, const Term *term,
                    Datum loaded) {
  if (term->kind == TERM_NUMBER) return term->value;
  const Instruction *const instruction = core_instruction(core, thread, position);
  Datum registers[MAX_REGISTERS];
  EACH (i, instruction->operand_count)
    registers[instruction->operands[i]] = core->window[position].operands[i];
  return term_value(term, registers, loaded);
}

/* The model's rule, for instructions that share no location. */
static bool may_pass(Reordering reordering, const Instruction *earlier, const Instruction *later) {
  const bool store = earlier->action == DO_STORE, load = later->action == DO_LOAD;
  if (reordering == REORDER_NOTHING) return false;
  if (earlier->action == DO_ASSIGN) return true;
  if (reordering <= REORDER_STORE_ANY && earlier->spares_loads) return load;
  if (earlier->scope && later->scope) return false;
  switch (reordering) {
  case REORDER_STORE_LOAD: return store && load;
  case REORDER_STORE_ANY: return store && (load || !later->scope);
  case REORDER_PLAIN: return !earlier->scope && !later->scope;
  default: return (store || !earlier->scope) && (load || !later->scope);
  }
}

static bool window_is_closed(const Core *core, const LitmusThread *thread, Reordering reordering) {
  static const Instruction most_mobile = {.action = DO_LOAD};
  return core->count &&
         !may_pass(reordering, core_instruction(core, thread, core->count - 1), &most_mobile);
}

static void enter_window(Core *core, const Instruction *instruction) {
  InFlight *const entry = &core->window[core->count];
  *entry = (InFlight){.pc = core->pc++};
  EACH (i, instruction->operand_count) {
    entry->operands[i] = core->registers[instruction->operands[i]];
    if (core->awaited & bit(instruction->operands[i])) entry->awaited |= bit(i);
  }
  if (instruction->target != NO_REGISTER) {
    core->awaited |= bit(instruction->target);
    core->registers[instruction->target] = core->count;
  }
  core->count++;
}

static Fetch run_ahead(Core *core, const LitmusThread *thread, Reordering reordering) {
  for (int steps = 0; core->pc < thread->code.count; steps++) {
    if (window_is_closed(core, thread, reordering)) break;
    if (steps == MAX_LOCAL_STEPS) return FETCH_ENDLESS;
    const Instruction *const instruction = &thread->code.items[core->pc];
    bool ready = true;
    EACH (i, instruction->operand_count) ready &= !(core->awaited & bit(instruction->operands[i]));
    const bool local = instruction->action == DO_BRANCH || instruction->action == DO_ASSIGN;
    const Datum value = local && ready ? term_value(instruction->value, core->registers, 0) : 0;
    if (value == UNDEFINED_DATUM) return FETCH_UNDEFINED;
    if (instruction->action == DO_BRANCH) {
      if (!ready) break;
      core->pc = value ? instruction->destination : core->pc + 1;
    } else if (local && ready) {
      core->registers[instruction->target] = value;
      core->awaited &= ~bit(instruction->target);
      core->pc++;
    } else if (core->count == WINDOW_SIZE) {
      return FETCH_WINDOW_FULL;
    } else {
      enter_window(core, instruction);
    }
  }
  return FETCH_DONE;
}

Fetch core_fetch(Core *core, const LitmusThread *thread, Reordering reordering) {
  const Fetch result = run_ahead(core, thread, reordering);
  const uint64_t live =
      core->pc < thread->code.count ? thread->code.items[core->pc].live : thread->observed;
  core->awaited &= live;
  EACH (i, thread->registers.count)
    if (!(live & bit(i))) core->registers[i] = 0;
  return result;
}

static bool mentions_awaited(const Term *term, const Instruction *instruction, uint64_t awaited) {
  if (!term || !awaited) return false;
  if (term->kind == TERM_VARIABLE)
    EACH (i, instruction->operand_count)
      if (instruction->operands[i] == term->value) return awaited & bit(i);
  EACH (i, 3)
    if (mentions_awaited(term->operands[i], instruction, awaited)) return true;
  return false;
}

bool core_may_perform(const Core *core, const LitmusThread *thread, Reordering reordering,
                      int position, int *forwarder) {
  const Instruction *const later = core_instruction(core, thread, position);
  *forwarder = -1;
  if (core->window[position].awaited) return false;
  for (int at = position - 1; at >= 0; at--) {
    const Instruction *const earlier = core_instruction(core, thread, at);
    if (!may_pass(reordering, earlier, later)) return false;
    if (!earlier->address || !later->address || *forwarder >= 0) continue;
    if (mentions_awaited(earlier->address, earlier, core->window[at].awaited)) return false;
    if (core_evaluate(core, thread, at, earlier->address, 0) !=
        core_evaluate(core, thread, position, later->address, 0))
      continue;
    if (earlier->action != DO_STORE || later->action != DO_LOAD || core->window[at].awaited)
      return false;
    *forwarder = at;
  }
  return true;
}

static void deliver(Datum *slots, uint64_t *awaited, int position, Datum result) {
  for (uint64_t rest = *awaited; rest; rest &= rest - 1) {
    const int i = __builtin_ctzll(rest);
    if (slots[i] == position) {
      slots[i] = result;
      *awaited &= ~bit(i);
    } else if (slots[i] > position) {
      slots[i]--;
    }
  }
}

const Instruction *core_retire(Core *core, const LitmusThread *thread, int position, Datum result) {
  core->count--;
  memmove(&core->window[position], &core->window[position + 1],
          (size_t)(core->count - position) * sizeof(InFlight));
  deliver(core->registers, &core->awaited, position, result);
  EACH (at, core->count)
    deliver(core->window[at].operands, &core->window[at].awaited, position, result);
  EACH (at, core->count) {
    const Instruction *const instruction = core_instruction(core, thread, at);
    if (instruction->action == DO_ASSIGN && !core->window[at].awaited) {
      const Datum value = core_evaluate(core, thread, at, instruction->value, 0);
      const Instruction *const later = core_retire(core, thread, at, value);
      return value == UNDEFINED_DATUM ? instruction : later;
    }
  }
  return NULL;
}

void core_transfer(Core *core, const LitmusThread *thread, Packer *packer) {
  pack_int(packer, &core->pc);
  pack_mask(packer, &core->awaited);
  EACH (i, thread->registers.count) pack_signed(packer, &core->registers[i]);
  pack_int(packer, &core->count);
  EACH (at, core->count) {
    InFlight *const entry = &core->window[at];
    pack_int(packer, &entry->pc);
    const int operands = thread->code.items[entry->pc].operand_count;
    if (operands)
      pack_mask(packer, &entry->awaited);
    else
      entry->awaited = 0;
    EACH (i, operands) pack_signed(packer, &entry->operands[i]);
  }
}
