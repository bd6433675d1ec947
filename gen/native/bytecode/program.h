/* A model as a graph of instructions, each of which names its successors. They work on a memory of
   words: a state as the layout has it, then the temporaries of a step, then registers. */
#pragma once

#include "gen/native/layout.h"

#define INLINE static inline __attribute__((always_inline))

typedef enum {
  OP_TEST,       /* To `next` if (memory[word] & mask) == bits, else to `other`. */
  OP_TEST_TABLE, /* To `next` if bit (memory[word] >> shift & mask) of `bits` is set. */
  OP_SET,        /* Replaces the bits of memory[word] under `mask` by `bits`. */
  OP_CLEAR,      /* Zeroes `bits` words from `word` on. */
  OP_COUNT,      /* Adds one to counter `word`. */
  OP_RAISE,      /* Raises the flags `bits`. */
  OP_END_STEP,   /* The same. The memory's state is a successor, and is then put back. */
  OP_FAIL_STEP,  /* The same, with no successor. */
  OP_RETURN,
  /* The rest are calculations. */
  OP_EQUAL,     /* To `next` if left == right, else to `other`. */
  OP_LESS,      /* Likewise. */
  OP_MOVE,      /* target = left */
  OP_LOOK_UP,   /* target = bits >> left * shift & mask */
  OP_ADD_TIMES, /* target = left + right * bits */
  OP_MULTIPLY,
  OP_REMAINDER,
  OP_INPUT, /* target = inputs[left] */
  OP_LOAD,  /* target = the field under `mask` that starts at bit `left` of the memory */
  OP_STORE, /* That field = right */
  OP_LIST,  /* rows[count++] = bits + left */
} Operation;

typedef struct Instruction {
  uint8_t operation, shift;
  uint32_t word;
  int number; /* In the order in which they were made. */
  uint64_t mask, bits;
  const struct Instruction *next, *other;
} Instruction;

/* Stands for (memory[word] >> shift & mask) + offset, in 32 bits. A constant has no mask. */
typedef struct {
  uint32_t word, shift, mask, offset;
} Operand;

typedef struct {
  Instruction head;
  Operand target, left, right;
} Calculation;

/* Word w of successor n lies at rows[w * row_length + n]. */
typedef struct Machine {
  uint64_t *memory;
  const uint64_t *state; /* What the memory starts with, between steps. */
  size_t words, row_length;
  uint64_t *rows;
  uint32_t count;
  const int32_t *inputs;
  uint64_t *counts;
} Machine;

/* Returns the flags that were raised. */
typedef uint32_t RoutineCode(Machine *machine, const Instruction *first);
RoutineCode run_instructions;

typedef struct Routine {
  const Instruction *first;
  RoutineCode *run; /* run_instructions, or machine code that does the same. */
} Routine;

enum {
  ROUTINE_INITIAL,
  ROUTINE_LOCAL_INVOLUNTARY, /* The local steps are those of the first cache. */
  ROUTINE_LOCAL_VOLUNTARY,
  ROUTINE_SHARED_INVOLUNTARY,
  ROUTINE_SHARED_VOLUNTARY,
  ROUTINE_STATE_FLAGS,
  ROUTINE_STUCK_FLAGS, /* Of a state without FLAG_PROGRESS. */
  ROUTINES
};

typedef struct {
  const Layout *layout;
  uint32_t memory_words;
  int instructions; /* Their numbers are below this. */
  LIST(Routine) routines;
} Program;

Program *translate_model(const Layout *layout, bool rolled);
