/* The transport over MPI. It is compiled with mpicc only when a run asks for it. */
#include "engine/explicit/runtime/transport.h"

#include <limits.h>
#include <mpi.h>
#include <stdlib.h>

TransportOpen transport_open;

static Transport world;
static int *layout; /* Counts and offsets of what is sent, then of what is received. */

static bool combine(const Transport *transport, Combine how, uint64_t *values, size_t count) {
  (void)transport;
  MPI_Op operation = how == COMBINE_SUM ? MPI_SUM : how == COMBINE_MAX ? MPI_MAX : MPI_BOR;
  return count <= INT_MAX && MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_UINT64_T,
                                           operation, MPI_COMM_WORLD) == MPI_SUCCESS;
}

static bool lay_out(const uint64_t *words, size_t ranks, int *counts) {
  uint64_t total = 0;
  for (size_t rank = 0; rank < ranks; rank++) {
    counts[rank] = (int)words[rank];
    counts[ranks + rank] = (int)total;
    total += words[rank];
  }
  return total <= INT_MAX;
}

static bool exchange(const Transport *transport, const uint64_t *sent, const uint64_t *sent_words,
                     uint64_t *received, const uint64_t *received_words) {
  const size_t ranks = transport->ranks;
  int *const out = layout, *const in = layout + 2 * ranks;
  return lay_out(sent_words, ranks, out) && lay_out(received_words, ranks, in) &&
         MPI_Alltoallv(sent, out, out + ranks, MPI_UINT64_T, received, in, in + ranks, MPI_UINT64_T,
                       MPI_COMM_WORLD) == MPI_SUCCESS;
}

static void leave(const Transport *transport) {
  (void)transport;
  free(layout);
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
}

/* MPI's default error handler stays: a failed call ends every rank, so none waits for ever. */
const Transport *transport_open(void) {
  int threading, rank, ranks, neighbours;
  MPI_Comm machine;
  if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading) != MPI_SUCCESS ||
      threading < MPI_THREAD_FUNNELED)
    return NULL;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &neighbours);
  MPI_Comm_free(&machine);
  layout = calloc(4 * (size_t)ranks, sizeof *layout);
  world = (Transport){.rank = (uint32_t)rank,
                      .ranks = (uint32_t)ranks,
                      .ranks_on_machine = (uint32_t)neighbours,
                      .combine = combine,
                      .exchange = exchange,
                      .close = leave};
  return layout ? &world : NULL;
}
