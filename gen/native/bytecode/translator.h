/* Code is made backwards: each function takes the code that follows, and returns the code that
   leads there. So there are no labels, a known condition just picks a side, and an instruction can
   join the one after it. With x and y in one word,

       if (x == 1 && y == 0) { x = 2; y = 1; }

   becomes one OP_TEST and one OP_SET. */
#pragma once

#include "gen/native/bytecode/program.h"
#include "gen/native/rule_tree.h"

typedef const Instruction *Code;

typedef struct Translator {
  const Layout *layout;
  Operand *bounds;       /* For each bound: a constant in an unrolled loop, or else a register. */
  uint32_t *temporaries; /* For each variable: its first word in the present step, or 0. */
  uint32_t free_word, memory_words;
  int instructions;
  int excused; /* So many of them do not count against the limit on unrolling. */
  bool rolled;
  bool bypasses;     /* For large systems, in which most loops find nothing. */
  Operand signature; /* With a mask: the register for add_to_signature. */
  /* The code for a rule whose guard has passed, and for a check that fails. */
  Code (*enabled)(struct Translator *translator, const Rule *rule, Code next);
  Code (*failed)(struct Translator *translator, const Check *check);
  /* What follows the present step, the flags that it raises, and its ends for each failure. */
  Code after_step;
  uint32_t step_flags;
  Code failures[PROPERTY_LIMIT + 1];
} Translator;

static inline Operand constant_operand(int value) { return (Operand){.offset = (uint32_t)value}; }

/* instructions.c */
Code add_instruction(Translator *translator, Instruction instruction);
Calculation *add_calculation(Translator *translator, Calculation calculation);
/* The words stay taken until the caller sets `free_word` back. */
uint32_t take_words(Translator *translator, int count);
Operand take_register(Translator *translator);
/* To `yes` if a field has this value. */
Code test_field(Translator *translator, Operand field, uint32_t value, Code yes, Code no);
Code move_operand(Translator *translator, Operand target, Operand value, Code next);
/* Adds the value, times a number that is drawn from `site`. */
Code add_to_signature(Translator *translator, uint64_t site, Operand value, Code next);

typedef Code LoopBody(Translator *translator, const void *context, Code next);
/* The body for each value of the bound, counting up. */
Code translate_loop(Translator *translator, const Bound *bound, LoopBody *body, const void *context,
                    Code next);

/* expressions.c */
/* The value of a condition that the unrolled bounds decide; else -1. */
int known_condition(const Translator *translator, const Expr *condition);
Code translate_condition(Translator *translator, const Expr *condition, Code yes, Code no);
Code translate_assignment(Translator *translator, const Expr *target, const Expr *value, Code next);

/* rules.c */
extern const Instruction end_of_routine;
/* It has taken the words of the state. */
Translator new_translator(const Layout *layout);
Code translate_body(Translator *translator, const Stmt *body, Code next);
Code translate_tree(Translator *translator, const Branch *root);
/* For one cache, where the first loop of each rule is over the caches. */
Code translate_cache_tree(Translator *translator, const Branch *root, int cache);
Code translate_flags(Translator *translator, FlagTests tests);
Program *finish_program(const Translator *translator, const Code *routines, int count);
