#include "gen/native/bytecode/x86_encoding.h"

enum { PREFIX = 0x40, PREFIX_WIDE = 8, SHORT_OFFSET = 0x40, LONG_OFFSET = 0x80, DIRECT = 0xc0 };

void put_bytes(Bytes *code, uint64_t bytes, int count) {
  EACH (i, count) PUSH(*code, (uint8_t)(bytes >> 8 * i));
}

static void put_operation(Bytes *code, unsigned opcode, unsigned mode, unsigned reg,
                          unsigned operand) {
  const unsigned prefix = (opcode & WIDE ? PREFIX_WIDE : 0) | reg / 8 << 2 | operand / 8;
  if (prefix) put_bytes(code, PREFIX | prefix, 1);
  if (opcode & 0xff00) put_bytes(code, opcode >> 8, 1);
  put_bytes(code, opcode, 1);
  put_bytes(code, mode | reg % 8 << 3 | operand % 8, 1);
}

void on_register(Bytes *code, unsigned opcode, unsigned reg, Register operand) {
  put_operation(code, opcode, DIRECT, reg, operand);
}

void on_memory(Bytes *code, unsigned opcode, unsigned reg, Register base, size_t offset) {
  put_operation(code, opcode, offset <= INT8_MAX ? SHORT_OFFSET : LONG_OFFSET, reg, base);
  put_bytes(code, offset, offset <= INT8_MAX ? 1 : 4);
}

void load_number(Bytes *code, Register target, uint64_t number) {
  enum { LOAD_NUMBER = 0xb8 };
  const unsigned prefix = (number > UINT32_MAX ? PREFIX_WIDE : 0) | target / 8;
  if (prefix) put_bytes(code, PREFIX | prefix, 1);
  put_bytes(code, LOAD_NUMBER | target % 8, 1);
  put_bytes(code, number, number > UINT32_MAX ? 8 : 4);
}

void with_number(Bytes *code, Extension operation, Register target, uint32_t number) {
  enum { SHORT_NUMBER = 2 };
  on_register(code, X86_WITH_NUMBER | (number <= INT8_MAX ? SHORT_NUMBER : 0), operation, target);
  put_bytes(code, number, number <= INT8_MAX ? 1 : 4);
}

void shift_by(Bytes *code, Extension direction, Register target, uint32_t bits) {
  if (!bits) return;
  on_register(code, WIDE | X86_SHIFT, direction, target);
  put_bytes(code, bits, 1);
}
