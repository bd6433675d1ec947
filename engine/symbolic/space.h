/* Which variable of the diagrams stands for which bit of a state. What belongs to one address
   depends little on the others, so it stays together, with the rest of a block between two
   addresses:

       homes   A: homes   A: blocks 0, 1   blocks 0, 1   B: homes   B: blocks 0, 1   block 2   ...

   Cache 0 is the viewed one, and cache 1 may take the step. Little is asked of the others, and
   but for their bits of pointers they stand apart, or a count of caches would grow exponentially.
   Each bit of a view is followed by its value after a step. */
#pragma once

#include "engine/symbolic/diagrams.h"
#include "gen/reduce/reduce.h"
#include "gen/views/views.h"

/* An element of a view, and when nothing will read it before it is written. */
typedef struct {
  const Var *var;
  int indices[MAX_RANK];
  int section, first_bit, width;
  bool in_block;
  const Expr *dead; /* Over `line`, or NULL. */
  const Bound *const *line;
  int line_rank;
} Element;

typedef struct {
  const Model *model; /* Reduced. */
  int bound;
  LIST(Element) elements;
  int **positions; /* By a variable's id and its element in a view: the position among those. */
  LIST(ViewBit) bits;
  int *variables[MAX_BOUND]; /* For each cache and bit. */
  int *bit_of_variable, variable_count;

  /* From open_space on. */
  BDD homes, blocks[MAX_BOUND], other_blocks; /* Sets of variables. */
  bddPair *to_block[MAX_BOUND];               /* From block 0. */
  bddPair *to_present;                        /* From the values after a step. */
} Space;

Space *lay_out_space(const ViewModel *views, Reductions reductions);
/* Starts the diagrams. */
void open_space(Space *space, uint64_t memory_limit, void (*out_of_memory)(void));

const Element *element_at(const Space *space, const Var *var, const int *indices);
static inline int variable_for(const Space *space, int bit, int cache) {
  return space->variables[cache][bit];
}
static inline int variable_after(int variable) { return variable + 1; }
