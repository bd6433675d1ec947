/* From successors to new states. Candidates are sorted by the part of the visited set that they
   belong to, so that one thread probes each part, while its pages are in the TLB. */
#pragma once

#include "engine/explicit/run.h"

/* Empties the candidates of the active workers, and sizes them for a round of about `expected`
   candidates in all. Each can take at least `least`. */
bool candidates_prepare(Run *run, uint64_t expected, size_t least);
/* Appends states, for which there must be room. Sifting leaves out those seen just before. */
void candidates_sift(const Run *run, Candidates *candidates, const uint64_t *states, size_t count);
void candidates_sort(const Run *run, Candidates *candidates);
/* Adds the sorted candidates of the active workers to the visited set. Those that are new go to
   the pile, if there is one, in the order in which they were made. */
void candidates_admit(Run *run, Pile *pile);
/* All three steps, without sifting, for any number of states. */
void candidates_admit_states(Run *run, const uint64_t *states, size_t count, Pile *pile);
void candidates_free(Run *run);
