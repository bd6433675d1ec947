/* Which states of a search can still end. A spin loop that some schedule leaves is no fault; a
   state from which no schedule reaches a final one is.

       0 -> 1 -> 2 (final)       Going backwards from the final states marks 2, 1 and 0.
       |                         That leaves 3 and 4, and an execution that reaches 3 never ends.
       3 <-> 4                                                                                    */
#pragma once

#include "base/memory.h"

/* States are numbered from 0, and give their steps in that order. Zero is the empty graph. */
typedef struct {
  /* For each state, its successors and then a negative mark that says whether it is final. */
  int *entries;
  size_t count, capacity;
  int states;
} StepGraph;

void graph_add_step(StepGraph *graph, int successor);
/* Ends the steps of one state. */
void graph_close_state(StepGraph *graph, bool is_final);
/* The first state that reaches no final one, or -1. Every successor must have been closed. */
int first_endless_state(const StepGraph *graph);
void graph_free(StepGraph *graph);
