/* Runs under mpirun. The MPI transport is compiled on demand, so that building needs no MPI.

   Between searches the ranks go their own ways, and any may stop. They meet again at a roll call
   before each shared search. A rank that leaves answers the roll calls until all have left. */
#pragma once

#include "engine/explicit/runtime/transport.h"

/* Exits with status 2 if MPI is missing, does not start, or is not the launcher's. */
const Transport *join_ranks(void);
/* For a run without MPI: says so if a launcher has started several ranks. */
void mention_idle_launcher(void);
/* True without MPI too. Only this rank prints results and writes traces. */
bool is_first_rank(void);

/* The roll call: whether every rank is ready. Ranks read their own copies of the protocol, and a
   mixture of models could give any verdict, so all exit with status 2 if their `search` differs. */
bool ranks_ready(const Transport *transport, bool ready, uint64_t search);
/* Ends the run with status 2 on every rank, for an error that all of them have met. */
_Noreturn void fatal_on_all_ranks(const char *message);
/* Waits for the other ranks, so that none exits before the first has printed. */
void leave_ranks(void);
