/* The transport over MPI. It is compiled with mpicc only when a run asks for it. */
#include "engine/explicit/runtime/transport.h"

#include <mpi.h>
#include <stdlib.h>

/* MPI counts in an int, so anything longer travels in pieces of this many words. */
#ifndef PIECE_WORDS
#define PIECE_WORDS (1 << 27)
#endif

TransportOpen transport_open;

static Transport world;
static MPI_Request *requests; /* Room for a send and a receive with each rank. */

/* The length of the piece that starts at `done`. */
static int piece(uint64_t words, uint64_t done) {
  return words <= done ? 0 : words - done < PIECE_WORDS ? (int)(words - done) : PIECE_WORDS;
}

static bool combine(const Transport *transport, Combine how, uint64_t *values, size_t count) {
  (void)transport;
  MPI_Op operation = how == COMBINE_SUM ? MPI_SUM : how == COMBINE_MAX ? MPI_MAX : MPI_BOR;
  for (size_t done = 0; done < count; done += PIECE_WORDS)
    if (MPI_Allreduce(MPI_IN_PLACE, values + done, piece(count, done), MPI_UINT64_T, operation,
                      MPI_COMM_WORLD) != MPI_SUCCESS)
      return false;
  return true;
}

/* Both ends of a pair know its length, so they agree on its pieces, and no other rank need know. */
static bool exchange(const Transport *transport, const uint64_t *sent, const uint64_t *sent_words,
                     uint64_t *received, const uint64_t *received_words) {
  for (uint64_t done = 0;; done += PIECE_WORDS) {
    int pending = 0;
    uint64_t sent_start = done, received_start = done;
    for (int rank = 0; rank < (int)transport->ranks; rank++) {
      const int in = piece(received_words[rank], done), out = piece(sent_words[rank], done);
      if (in && MPI_Irecv(received + received_start, in, MPI_UINT64_T, rank, 0, MPI_COMM_WORLD,
                          &requests[pending++]) != MPI_SUCCESS)
        return false;
      if (out && MPI_Isend(sent + sent_start, out, MPI_UINT64_T, rank, 0, MPI_COMM_WORLD,
                           &requests[pending++]) != MPI_SUCCESS)
        return false;
      received_start += received_words[rank];
      sent_start += sent_words[rank];
    }
    if (!pending) return true;
    if (MPI_Waitall(pending, requests, MPI_STATUSES_IGNORE) != MPI_SUCCESS) return false;
  }
}

static void leave(const Transport *transport) {
  (void)transport;
  free(requests);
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
  requests = calloc(2 * (size_t)ranks, sizeof(MPI_Request));
  world = (Transport){.rank = (uint32_t)rank,
                      .ranks = (uint32_t)ranks,
                      .ranks_on_machine = (uint32_t)neighbours,
                      .combine = combine,
                      .exchange = exchange,
                      .close = leave};
  return requests ? &world : NULL;
}
