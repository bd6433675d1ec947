/* Turns instructions into x86-64 code, one for one. */
#pragma once

#include "gen/native/bytecode/program.h"
#include "gen/native/bytecode/x86_encoding.h"

/* Gives each routine its machine code. On another processor, or where the system refuses memory
   that can be run, it does nothing. The code stays for as long as the process. */
void add_machine_code(Program *program);

/* Between its files. The code calls nothing else and needs no register saved. RAX, RCX and RDX are
   free within an instruction. */
#define MACHINE RDI
#define MEMORY RSI
#define STATE R8
#define COUNT R9
#define FLAGS R10
#define ROW_BYTES R11

/* Returns the condition on which a test goes to `next`. */
Condition encode_test(Bytes *code, const Instruction *at);
/* Any other instruction but OP_RETURN. For the end of a step, only its flags. */
void encode_action(Bytes *code, const Instruction *at);
void encode_entry(Bytes *code);
void encode_return(Bytes *code);
/* A subroutine. */
void encode_end_of_step(Bytes *code, int words, bool has_successor);
