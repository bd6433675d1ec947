/* What the engine needs from a network. Plug-ins include this file, so it stands alone. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { COMBINE_SUM, COMBINE_MAX, COMBINE_OR } Combine;

/* Every rank makes the same calls in the same order, from its main thread. A call returns false
   if a rank was lost. */
typedef struct Transport Transport;
struct Transport {
  uint32_t rank, ranks;
  uint32_t ranks_on_machine; /* Those that share this one's memory, itself included. */
  /* Replaces each value by its combination over all ranks. */
  bool (*combine)(const Transport *transport, Combine how, uint64_t *values, size_t count);
  /* Sends `sent_words[r]` words to each rank r, and receives `received_words[r]` from it. In both
     buffers the ranks' words follow each other in order. */
  bool (*exchange)(const Transport *transport, const uint64_t *sent, const uint64_t *sent_words,
                   uint64_t *received, const uint64_t *received_words);
  /* Waits for all ranks, and leaves the network. */
  void (*close)(const Transport *transport);
};

/* What a plug-in exports under the name "transport_open". NULL on failure. */
typedef const Transport *TransportOpen(void);
