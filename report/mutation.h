/* The faults of a protocol, and what became of them. */
#pragma once

#include "report/style.h"
#include "verify/mutate/mutation.h"

void print_faults(const Mutation *mutation, OutputStyle style);
void print_mutation(const Mutation *mutation, OutputStyle style, bool with_caught);
/* One line that changes on a terminal; a line now and then in a log. */
MutationProgress show_mutation_progress;
