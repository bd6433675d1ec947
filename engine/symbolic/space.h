/* Which variable of the diagrams stands for which bit of a state. What belongs to one address
   depends little on the others, so it stays together, with the rest of a block between two
   addresses. With one changing block, of three:

       homes   A: homes   A: blocks 0, 1   blocks 0, 1   B: homes   B: blocks 0, 1   block 2

   Each bit of the homes' part and of a changing block is followed by its value after a step. One
   more block may be that of the cache which takes the step. Little is asked of the others, and but
   for their bits of pointers they stand apart, or a count of caches would grow exponentially. */
#pragma once

#include "engine/symbolic/diagrams.h"
#include "gen/model/blocks.h"

/* An element of the homes' part, or of every block. */
typedef struct {
  const Var *var;
  int indices[MAX_RANK];
  int section, first_bit, width;
  bool in_block;
} Element;

typedef struct {
  const Model *model;
  int block_count, changing_blocks;
  LIST(Element) elements;
  int **positions; /* By a variable's id and its element in a block: the position among those. */
  LIST(BlockBit) bits;
  int **variables; /* For each block and bit. */
  int *bit_of_variable, variable_count;

  /* From open_space on. */
  BDD homes, *blocks, other_blocks; /* Sets of variables. The last has those that do not change. */
  bddPair **to_block;               /* From block 0. */
  bddPair *to_present;              /* From the values after a step. */
} Space;

/* For up to `blocks` caches, of which the first `changing` ones have values after a step. */
Space *lay_out_space(const Model *model, int blocks, int changing);
/* Starts the diagrams. */
void open_space(Space *space, uint64_t memory_limit, void (*out_of_memory)(void));

const Element *element_at(const Space *space, const Var *var, const int *indices);
static inline int variable_for(const Space *space, int bit, int cache) {
  return space->variables[cache][bit];
}
static inline int variable_after(int variable) { return variable + 1; }
