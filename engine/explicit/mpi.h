/* Runs under mpirun. The MPI transport is compiled on demand, so that building needs no MPI. */
#pragma once

#include "engine/explicit/runtime/transport.h"

/* Exits with status 2 if MPI is missing or does not start. */
const Transport *join_ranks(void);
/* True without MPI too. Only this rank prints results and writes traces. */
bool is_first_rank(void);
/* Ends the run with status 2 on every rank, for an error that all of them have met. */
_Noreturn void fatal_on_all_ranks(const char *message);
/* Waits for the other ranks, so that none exits before the first has printed. */
void leave_ranks(void);
