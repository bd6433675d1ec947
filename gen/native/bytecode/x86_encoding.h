/* The few forms of x86-64 instruction that the JIT needs. */
#pragma once

#include "base/memory.h"

typedef LIST(uint8_t) Bytes;

typedef enum { RAX, RCX, RDX, RSI = 6, RDI, R8, R9, R10, R11 } Register;

/* The last byte is the opcode, and any before it an escape. WIDE makes it work on 64 bits. In the
   comments, r is the register and m the other operand. */
typedef enum {
  WIDE = 1 << 16,
  X86_ADD = 0x03,         /* r += m */
  X86_OR = 0x0b,          /* r |= m */
  X86_AND = 0x23,         /* r &= m */
  X86_XOR_INTO = 0x31,    /* m ^= r */
  X86_XOR = 0x33,         /* r ^= m */
  X86_COMPARE = 0x3b,     /* The flags of r - m */
  X86_TIMES = 0x69,       /* r = m * the number that follows */
  X86_WITH_NUMBER = 0x81, /* With an Extension in place of r, as are the next four. */
  X86_SHIFT = 0xc1,       /* By the byte that follows. */
  X86_SHIFT_BY_RCX = 0xd3,
  X86_UNARY = 0xf7,
  X86_STEP = 0xff,
  X86_STORE = 0x89,      /* m = r */
  X86_LOAD = 0x8b,       /* r = m */
  X86_BIT_TEST = 0x0fa3, /* carry = bit r of m */
  X86_MULTIPLY = 0x0faf, /* r *= m */
} Opcode;

typedef enum {
  NUMBER_ADD = 0,
  NUMBER_OR = 1,
  NUMBER_ADD_CARRY = 2,
  NUMBER_AND = 4,
  SHIFT_LEFT = 4,
  SHIFT_RIGHT = 5,
  UNARY_TEST = 0, /* Against the number that follows. */
  UNARY_NEGATE = 3,
  UNARY_DIVIDE = 6,
  STEP_UP = 0,
} Extension;

/* Flipping the lowest bit gives the opposite. */
typedef enum { IF_CARRY = 2, IF_ZERO = 4, IF_NOT_ZERO = 5, IF_LESS = 12 } Condition;

enum { X86_RETURN = 0xc3, X86_CALL = 0xe8, X86_JUMP = 0xe9, X86_JUMP_IF = 0x800f };

/* The lowest `count` bytes, lowest first. */
void put_bytes(Bytes *code, uint64_t bytes, int count);
void on_register(Bytes *code, unsigned opcode, unsigned reg, Register operand);
void on_memory(Bytes *code, unsigned opcode, unsigned reg, Register base, size_t offset);
void load_number(Bytes *code, Register target, uint64_t number);
/* On 32 bits, which clears the upper half. */
void with_number(Bytes *code, Extension operation, Register target, uint32_t number);
void shift_by(Bytes *code, Extension direction, Register target, uint32_t bits);
