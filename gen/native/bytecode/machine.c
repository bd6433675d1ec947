/* Runs instructions. */
#include "gen/native/bytecode/program.h"

INLINE uint32_t fetch(const uint64_t *memory, const Operand *operand) {
  return ((uint32_t)(memory[operand->word] >> operand->shift) & operand->mask) + operand->offset;
}

INLINE void put(uint64_t *word, uint32_t shift, uint64_t mask, uint32_t value) {
  *word = (*word & ~(mask << shift)) | (value & mask) << shift;
}

/* Arithmetic is unsigned, which gives the bits of the signed result. */
INLINE const Instruction *calculate(Machine *machine, uint64_t *memory, Operation operation,
                                    const Instruction *at) {
  const Calculation *const calculation = (const Calculation *)at;
  const uint32_t left = fetch(memory, &calculation->left);
  const uint32_t right = fetch(memory, &calculation->right);
  uint32_t result = left;
  switch (operation) {
  case OP_EQUAL: return left == right ? at->next : at->other;
  case OP_LESS: return (int32_t)left < (int32_t)right ? at->next : at->other;
  case OP_STORE: put(memory + left / 64, left % 64, at->mask, right); return at->next;
  case OP_LIST: machine->rows[machine->count++] = at->bits + left; return at->next;
  case OP_LOOK_UP: result = (uint32_t)(at->bits >> left * at->shift % 64 & at->mask); break;
  case OP_ADD_TIMES: result = left + right * (uint32_t)at->bits; break;
  case OP_MULTIPLY: result = left * right; break;
  case OP_REMAINDER: result = left % right; break;
  case OP_INPUT: result = (uint32_t)machine->inputs[left]; break;
  case OP_LOAD: result = (uint32_t)(memory[left / 64] >> left % 64 & at->mask); break;
  default: break;
  }
  const Operand *const target = &calculation->target;
  put(memory + target->word, target->shift, target->mask, result);
  return at->next;
}

/* A step that changes nothing leads nowhere new. */
INLINE void end_step(Machine *machine, uint64_t *memory, bool has_successor) {
  const uint64_t *const state = machine->state;
  const size_t words = machine->words, row_length = machine->row_length;
  uint64_t *const successor = machine->rows + machine->count, changed = 0;
  for (size_t word = 0; word < words; word++) {
    changed |= memory[word] ^ state[word];
    successor[word * row_length] = memory[word];
    memory[word] = state[word];
  }
  machine->count += has_successor && changed;
}

/* A case for each, so that one jump picks the code. */
#define CALCULATION(operation)                                                                     \
  case operation: at = calculate(machine, memory, operation, at); continue

uint32_t run_instructions(Machine *machine, const Instruction *first) {
  uint64_t *const memory = machine->memory, flags = 0;
  for (const Instruction *at = first;;) {
    while (at->operation == OP_TEST)
      at = (memory[at->word] & at->mask) == at->bits ? at->next : at->other;
    switch ((Operation)at->operation) {
    case OP_TEST: continue;
    case OP_TEST_TABLE:
      at = at->bits >> (memory[at->word] >> at->shift & at->mask) & 1 ? at->next : at->other;
      continue;
    case OP_SET: memory[at->word] = (memory[at->word] & ~at->mask) | at->bits; break;
    case OP_CLEAR:
      for (uint64_t word = 0; word < at->bits; word++) memory[at->word + word] = 0;
      break;
    case OP_COUNT: machine->counts[at->word]++; break;
    case OP_END_STEP:
    case OP_FAIL_STEP:
      end_step(machine, memory, at->operation == OP_END_STEP);
      flags |= at->bits;
      break;
    case OP_RAISE: flags |= at->bits; break;
    case OP_RETURN:
      return (uint32_t)flags;
      CALCULATION(OP_EQUAL);
      CALCULATION(OP_LESS);
      CALCULATION(OP_MOVE);
      CALCULATION(OP_LOOK_UP);
      CALCULATION(OP_ADD_TIMES);
      CALCULATION(OP_MULTIPLY);
      CALCULATION(OP_REMAINDER);
      CALCULATION(OP_INPUT);
      CALCULATION(OP_LOAD);
      CALCULATION(OP_STORE);
      CALCULATION(OP_LIST);
    }
    at = at->next;
  }
}
