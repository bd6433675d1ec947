#include "engine/explicit/ranks.h"

#include "base/memory.h"
#include "base/stop.h"

#include <stdlib.h>
#include <string.h>

static bool connected(Run *run, bool succeeded) {
  if (succeeded) return true;
  run->disconnected = true;
  run->halt.raised = false; /* This cause outranks any other. */
  return halt_raise(&run->halt, SEARCH_FAILED, "contact with another rank was lost");
}

static bool combine(Run *run, Combine how, uint64_t *values, size_t count) {
  run->bytes_sent += count * sizeof *values;
  return connected(run, run->transport->combine(run->transport, how, values, count));
}

bool ranks_agree(Run *run) {
  Halt *halt = &run->halt;
  if (!run->transport || run->disconnected) return !halted(halt);
  /* The gravest outcome speaks for all, and of those the lowest rank. */
  const uint64_t mine = halted(halt) ? (uint64_t)halt->outcome << 32 | (run->ranks - run->rank) : 0;
  uint64_t news[] = {mine, stop_cause() != NULL}, cause[CAUSE_BYTES / sizeof(uint64_t)] = {0};
  if (!combine(run, COMBINE_MAX, news, COUNT_OF(news))) return false;
  const uint64_t gravest = news[0];
  if (!gravest) return true;
  /* Or this rank would prepare later searches, for which the other cannot wait. A rank that must
     stop and has not yet halted will do so at its next poll, with the real cause. */
  if (news[1]) ask_to_stop("another rank had to stop");
  if (gravest == mine) memcpy(cause, halt->cause, sizeof cause);
  if (!combine(run, COMBINE_OR, cause, sizeof cause / sizeof *cause)) return false;
  halt->raised = false;
  return halt_raise(halt, (SearchOutcome)(gravest >> 32), "%s", (const char *)cause);
}

bool ranks_combine(Run *run, Combine how, uint64_t *values, size_t count) {
  enum { FEW = 7 };
  if (!run->transport || run->disconnected) return ranks_agree(run);
  if (count > FEW) return ranks_agree(run) && combine(run, how, values, count);
  /* News of a halt travels with a few values, to save a round trip. */
  uint64_t message[1 + FEW] = {halted(&run->halt)};
  state_copy(count, message + 1, values);
  if (!combine(run, how, message, 1 + count)) return false;
  state_copy(count, values, message + 1);
  return !message[0] || ranks_agree(run);
}

bool ranks_sum_regardless(Run *run, uint64_t *values, size_t count) {
  return !run->transport || (!run->disconnected && combine(run, COMBINE_SUM, values, count));
}

static bool exchange_sizes(Run *run) {
  uint64_t *ones = heap_resize(NULL, run->ranks, sizeof *ones);
  for (uint32_t rank = 0; rank < run->ranks; rank++) ones[rank] = 1;
  const bool exchanged =
      run->transport->exchange(run->transport, run->sent_words, ones, run->received_words, ones);
  free(ones);
  return connected(run, exchanged);
}

/* Sends `sent_words` of the outbox to each rank, and fills the inbox with `*received` words. */
static bool exchange(Run *run, size_t *received) {
  if (halted(&run->halt)) memset(run->sent_words, 0, run->ranks * sizeof *run->sent_words);
  if (run->disconnected || !exchange_sizes(run)) return false;
  *received = 0;
  for (uint32_t rank = 0; rank < run->ranks; rank++) {
    *received += run->received_words[rank];
    if (rank != run->rank) run->bytes_sent += (1 + run->sent_words[rank]) * sizeof(uint64_t);
  }
  region_reserve(&run->budget, &run->inbox, *received * sizeof(uint64_t));
  return ranks_agree(run) &&
         connected(run, run->transport->exchange(run->transport, run->outbox.start, run->sent_words,
                                                 run->inbox.start, run->received_words));
}

bool ranks_gather(Run *run, const uint64_t *words, size_t count, size_t *received) {
  Region *copies = run->transport ? &run->outbox : &run->inbox;
  if (region_reserve(&run->budget, copies, run->ranks * count * sizeof *words))
    for (uint32_t rank = 0; rank < run->ranks; rank++) {
      state_copy(count, (uint64_t *)copies->start + rank * count, words);
      run->sent_words[rank] = count;
    }
  *received = count;
  return run->transport ? exchange(run, received) : ranks_agree(run);
}

bool ranks_choose(Run *run) {
  Choice *found = &run->found;
  found->flags = 0;
  for (uint32_t index = 0; index < run->ready; index++) {
    Choice *choice = &run->workers[index].choice;
    choice_offer(found, run->words, choice->flags, choice->state);
    choice->flags = 0;
  }
  if (!run->transport) return ranks_agree(run);
  const size_t record_words = run->words + 1;
  uint64_t *mine = heap_resize(NULL, record_words, sizeof *mine);
  mine[0] = found->flags;
  state_copy(run->words, mine + 1, found->state);
  size_t received;
  const bool gathered = ranks_gather(run, mine, found->flags ? record_words : 0, &received);
  free(mine);
  const uint64_t *all = run->inbox.start;
  for (size_t word = 0; gathered && word < received; word += record_words)
    choice_offer(found, run->words, (uint32_t)all[word], all + word + 1);
  return gathered;
}

typedef struct {
  const Parcel *parcels;
  uint32_t record_words;
  uint64_t *places; /* For each worker and rank: first a count of words, then where they go. */
  size_t stride;
  bool packing;
} Routing;

SPECIALISED void route_records(size_t words, const Run *run, const Routing *routing,
                               uint32_t worker) {
  const Parcel parcel = routing->parcels[worker];
  const size_t record_words = routing->record_words;
  const uint64_t seed = run->visited.seed;
  uint64_t *places = routing->places + worker * routing->stride, *outbox = run->outbox.start;
  for (size_t index = 0; index < parcel.count; index++) {
    const uint64_t *record = parcel.records + index * record_words;
    uint64_t *place = &places[hash_rank(state_hash(words, record, seed), run->ranks)];
    if (routing->packing) state_copy(record_words, outbox + *place, record);
    *place += record_words;
  }
}

FLATTENED static void route_task(Run *run, Worker *worker, void *routing) {
  WITH_CONSTANT_WORDS(route_records, run->words, run, routing, worker->index);
}

bool ranks_route(Run *run, const Parcel *parcels, uint32_t record_words, size_t *received) {
  if (halted(&run->halt)) return exchange(run, received);
  /* The gap keeps each worker's counts on cache lines of its own. */
  Routing routing = {.parcels = parcels, .record_words = record_words, .stride = run->ranks + 16};
  routing.places = heap_zeroed(run->active * routing.stride, sizeof *routing.places);
  run_workers(run, route_task, &routing);
  uint64_t total = 0;
  for (uint32_t rank = 0; rank < run->ranks; rank++) {
    const uint64_t before = total;
    for (uint32_t worker = 0; worker < run->active; worker++) {
      uint64_t *place = &routing.places[worker * routing.stride + rank];
      total += *place;
      *place = total - *place;
    }
    run->sent_words[rank] = total - before;
  }
  routing.packing = true;
  if (region_reserve(&run->budget, &run->outbox, total * sizeof(uint64_t)))
    run_workers(run, route_task, &routing);
  free(routing.places);
  if (!exchange(run, received)) return false;
  *received /= record_words;
  return true;
}
