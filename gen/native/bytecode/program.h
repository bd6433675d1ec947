/* A model as a graph of instructions, each of which names its successors. They work on a memory of
   words: a state as the layout has it, then the temporaries of a step, then registers. */
#pragma once

#include "gen/native/symmetries.h"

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

/* Within a state's flags, until they are handed over: an involuntary step is enabled. */
#define FLAG_PROGRESS (UINT32_C(1) << 31)

/* Word w of successor n lies at rows[w * row_length + n]. */
typedef struct {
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

typedef struct {
  const Instruction *first;
  RoutineCode *run; /* run_instructions, or machine code that does the same. */
} Routine;

enum {
  ROUTINE_INITIAL,
  /* The involuntary steps, and then the voluntary. The local ones are those of the first cache. */
  ROUTINE_LOCAL,
  ROUTINE_SHARED = ROUTINE_LOCAL + 2,
  ROUTINE_FLAGS = ROUTINE_SHARED + 2, /* Of a state without FLAG_PROGRESS, and then with it. */
  ROUTINES = ROUTINE_FLAGS + 2
};

typedef struct {
  const Layout *layout;
  Symmetries symmetries;
  const uint64_t *local_bits;
  uint32_t memory_words;
  int instructions; /* Their numbers are below this. */
  Routine routines[ROUTINES];
} Program;

Program translate_model(const Layout *layout, bool rolled);

/* Rows are read in groups of so many successors, and in vectors of so many. */
enum { GROUP_LANES = 32, LANES = 4 };

typedef uint64_t Lanes __attribute__((vector_size(LANES * 8), may_alias));

size_t finishing_words(const Layout *layout);
/* Writes the machine's successors in their least forms, packed. `space` has finishing_words, and
   like the rows is aligned to 64 bytes. */
void finish_successors(const Program *program, const Machine *machine, uint64_t *space,
                       uint64_t *packed);
