/* Which variable of the diagrams stands for which bit of a state. The homes' part comes first, then
   the block of cache 0, which is the viewed one, then those of the others. Each bit of a view is
   followed by its value after a step; the other blocks need none. */
#pragma once

#include "engine/symbolic/diagrams.h"
#include "gen/reduce/reduce.h"
#include "gen/views/views.h"

/* An element of a view, and when nothing will read it before it is written. */
typedef struct {
  const Var *var;
  int indices[MAX_RANK];
  int first_bit, width;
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
  int home_bits;

  /* From open_space on. */
  BDD homes, blocks[MAX_BOUND]; /* Sets of variables. */
  bddPair *to_block[MAX_BOUND]; /* From block 0. */
  bddPair *to_present;          /* From the values after a step. */
} Space;

Space *lay_out_space(const ViewModel *views, Reductions reductions);
/* Starts the diagrams. */
void open_space(Space *space, uint64_t memory_limit, void (*out_of_memory)(void));

const Element *element_at(const Space *space, const Var *var, const int *indices);
int variable_for(const Space *space, int bit, int cache);
static inline int variable_after(int bit) { return 2 * bit + 1; }
