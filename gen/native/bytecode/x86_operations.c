/* Each instruction as x86-64 code. It does what machine.c does. */
#include "gen/native/bytecode/jit.h"

static size_t offset_of(uint32_t word) { return word * sizeof(uint64_t); }

static void fetch(Bytes *code, Register target, const Operand *operand) {
  if (!operand->mask) {
    load_number(code, target, operand->offset);
    return;
  }
  on_memory(code, WIDE | X86_LOAD, target, MEMORY, offset_of(operand->word));
  shift_by(code, SHIFT_RIGHT, target, operand->shift);
  with_number(code, NUMBER_AND, target, operand->mask);
  if (operand->offset) with_number(code, NUMBER_ADD, target, operand->offset);
}

/* Replaces the bits under `mask` by RAX, which has no others. */
static void replace_bits(Bytes *code, uint32_t word, uint64_t mask) {
  load_number(code, RDX, ~mask);
  on_memory(code, WIDE | X86_AND, RDX, MEMORY, offset_of(word));
  on_register(code, WIDE | X86_OR, RAX, RDX);
  on_memory(code, WIDE | X86_STORE, RAX, MEMORY, offset_of(word));
}

static void store_result(Bytes *code, const Operand *target) {
  if (target->mask == UINT32_MAX) { /* A register has its word to itself. */
    on_memory(code, WIDE | X86_STORE, RAX, MEMORY, offset_of(target->word));
    return;
  }
  with_number(code, NUMBER_AND, RAX, target->mask);
  shift_by(code, SHIFT_LEFT, RAX, target->shift);
  replace_bits(code, target->word, (uint64_t)target->mask << target->shift);
}

/* RAX gets the address of the word that has bit RCX of the memory. */
static void address_of_bit(Bytes *code) {
  on_register(code, X86_LOAD, RAX, RCX);
  shift_by(code, SHIFT_RIGHT, RAX, 6);
  shift_by(code, SHIFT_LEFT, RAX, 3);
  on_register(code, WIDE | X86_ADD, RAX, MEMORY);
}

/* Flips the bits in which the field differs from the value. Shifts count modulo 64. */
static void store_at(Bytes *code, const Calculation *store) {
  fetch(code, RCX, &store->left);
  address_of_bit(code);
  fetch(code, RDX, &store->right);
  on_register(code, WIDE | X86_SHIFT_BY_RCX, SHIFT_LEFT, RDX);
  on_memory(code, WIDE | X86_XOR, RDX, RAX, 0);
  on_register(code, WIDE | X86_SHIFT_BY_RCX, SHIFT_RIGHT, RDX);
  with_number(code, NUMBER_AND, RDX, (uint32_t)store->head.mask);
  on_register(code, WIDE | X86_SHIFT_BY_RCX, SHIFT_LEFT, RDX);
  on_memory(code, WIDE | X86_XOR_INTO, RDX, RAX, 0);
}

static void list(Bytes *code, const Calculation *item) {
  fetch(code, RAX, &item->left);
  load_number(code, RDX, item->head.bits);
  on_register(code, WIDE | X86_ADD, RAX, RDX);
  on_register(code, X86_LOAD, RCX, COUNT);
  shift_by(code, SHIFT_LEFT, RCX, 3);
  on_memory(code, WIDE | X86_ADD, RCX, MACHINE, offsetof(Machine, rows));
  on_memory(code, WIDE | X86_STORE, RAX, RCX, 0);
  with_number(code, NUMBER_ADD, COUNT, 1);
}

static void times(Bytes *code, Register target, uint32_t factor) {
  if (factor == 1) return;
  on_register(code, X86_TIMES, target, target);
  put_bytes(code, factor, 4);
}

/* Into RAX, with the upper half clear. */
static void extract(Bytes *code, const Calculation *calculation) {
  fetch(code, RCX, &calculation->left);
  if (calculation->head.operation == OP_LOAD) {
    address_of_bit(code);
    on_memory(code, WIDE | X86_LOAD, RAX, RAX, 0);
  } else {
    times(code, RCX, calculation->head.shift);
    load_number(code, RAX, calculation->head.bits);
  }
  on_register(code, WIDE | X86_SHIFT_BY_RCX, SHIFT_RIGHT, RAX);
  with_number(code, NUMBER_AND, RAX, (uint32_t)calculation->head.mask);
}

/* Likewise. */
static void calculate(Bytes *code, const Calculation *calculation) {
  const Operation operation = calculation->head.operation;
  fetch(code, RAX, &calculation->left);
  if (operation != OP_MOVE && operation != OP_INPUT) fetch(code, RCX, &calculation->right);
  switch (operation) {
  case OP_ADD_TIMES:
    times(code, RCX, (uint32_t)calculation->head.bits);
    on_register(code, X86_ADD, RAX, RCX);
    break;
  case OP_MULTIPLY: on_register(code, X86_MULTIPLY, RAX, RCX); break;
  case OP_REMAINDER:
    load_number(code, RDX, 0);
    on_register(code, X86_UNARY, UNARY_DIVIDE, RCX);
    on_register(code, X86_LOAD, RAX, RDX);
    break;
  case OP_INPUT:
    shift_by(code, SHIFT_LEFT, RAX, 2);
    on_memory(code, WIDE | X86_ADD, RAX, MACHINE, offsetof(Machine, inputs));
    on_memory(code, X86_LOAD, RAX, RAX, 0);
    break;
  default: break;
  }
}

void encode_action(Bytes *code, const Instruction *at) {
  const Calculation *const calculation = (const Calculation *)at;
  switch (at->operation) {
  case OP_SET:
    load_number(code, RAX, at->bits);
    replace_bits(code, at->word, at->mask);
    break;
  case OP_CLEAR:
    load_number(code, RAX, 0);
    for (uint32_t word = 0; word < at->bits; word++)
      on_memory(code, WIDE | X86_STORE, RAX, MEMORY, offset_of(at->word + word));
    break;
  case OP_COUNT:
    on_memory(code, WIDE | X86_LOAD, RAX, MACHINE, offsetof(Machine, counts));
    on_memory(code, WIDE | X86_STEP, STEP_UP, RAX, offset_of(at->word));
    break;
  case OP_RAISE:
  case OP_END_STEP:
  case OP_FAIL_STEP:
    if (at->bits) with_number(code, NUMBER_OR, FLAGS, (uint32_t)at->bits);
    break;
  case OP_LIST: list(code, calculation); break;
  case OP_STORE: store_at(code, calculation); break;
  default:
    (at->operation == OP_LOAD || at->operation == OP_LOOK_UP ? extract : calculate)(code,
                                                                                    calculation);
    store_result(code, &calculation->target);
  }
}

static Condition test_bits(Bytes *code, const Instruction *test) {
  const unsigned half = test->mask > UINT32_MAX;
  const bool is_one_bit = !(test->mask & (test->mask - 1));
  if ((!test->bits || is_one_bit) && !(half && (uint32_t)test->mask)) {
    on_memory(code, X86_UNARY, UNARY_TEST, MEMORY, offset_of(test->word) + half * sizeof(uint32_t));
    put_bytes(code, test->mask >> 32 * half, 4);
    return test->bits ? IF_NOT_ZERO : IF_ZERO;
  }
  load_number(code, RAX, test->mask);
  load_number(code, RCX, test->bits);
  on_memory(code, WIDE | X86_AND, RAX, MEMORY, offset_of(test->word));
  on_register(code, WIDE | X86_COMPARE, RAX, RCX);
  return IF_ZERO;
}

Condition encode_test(Bytes *code, const Instruction *at) {
  if (at->operation == OP_TEST) return test_bits(code, at);
  if (at->operation == OP_TEST_TABLE) {
    fetch(code, RCX, &(Operand){.word = at->word, .shift = at->shift, .mask = (uint32_t)at->mask});
    load_number(code, RAX, at->bits);
    on_register(code, WIDE | X86_BIT_TEST, RCX, RAX);
    return IF_CARRY;
  }
  fetch(code, RAX, &((const Calculation *)at)->left);
  fetch(code, RCX, &((const Calculation *)at)->right);
  on_register(code, X86_COMPARE, RAX, RCX);
  return at->operation == OP_LESS ? IF_LESS : IF_ZERO;
}

void encode_entry(Bytes *code) {
  put_bytes(code, 0xfa1e0ff3, 4); /* endbr64: where it is enforced, only this may be called. */
  on_memory(code, WIDE | X86_LOAD, MEMORY, MACHINE, offsetof(Machine, memory));
  on_memory(code, WIDE | X86_LOAD, STATE, MACHINE, offsetof(Machine, state));
  on_memory(code, WIDE | X86_LOAD, ROW_BYTES, MACHINE, offsetof(Machine, row_length));
  shift_by(code, SHIFT_LEFT, ROW_BYTES, 3);
  on_memory(code, X86_LOAD, COUNT, MACHINE, offsetof(Machine, count));
  load_number(code, FLAGS, 0);
}

void encode_return(Bytes *code) {
  on_memory(code, X86_STORE, COUNT, MACHINE, offsetof(Machine, count));
  on_register(code, X86_LOAD, RAX, FLAGS);
  put_bytes(code, X86_RETURN, 1);
}

void encode_end_of_step(Bytes *code, int words, bool has_successor) {
  on_register(code, X86_LOAD, RCX, COUNT);
  shift_by(code, SHIFT_LEFT, RCX, 3);
  on_memory(code, WIDE | X86_ADD, RCX, MACHINE, offsetof(Machine, rows));
  load_number(code, RDX, 0);
  for (uint32_t word = 0; word < (uint32_t)words; word++) {
    on_memory(code, WIDE | X86_LOAD, RAX, MEMORY, offset_of(word));
    on_memory(code, WIDE | X86_STORE, RAX, RCX, 0);
    on_register(code, WIDE | X86_ADD, RCX, ROW_BYTES);
    on_memory(code, WIDE | X86_XOR, RAX, STATE, offset_of(word));
    on_register(code, WIDE | X86_OR, RDX, RAX);
    on_memory(code, WIDE | X86_LOAD, RAX, STATE, offset_of(word));
    on_memory(code, WIDE | X86_STORE, RAX, MEMORY, offset_of(word));
  }
  if (has_successor) {
    /* Negating sets the carry just if something has changed. The count then gains it. */
    on_register(code, WIDE | X86_UNARY, UNARY_NEGATE, RDX);
    with_number(code, NUMBER_ADD_CARRY, COUNT, 0);
  }
  put_bytes(code, X86_RETURN, 1);
}
