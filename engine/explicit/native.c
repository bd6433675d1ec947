#include "engine/explicit/native.h"

#include "base/process.h"
#include "engine/compile.h"
#include "engine/explicit/mpi.h"
#include "gen/native/emit_c.h"

#include <inttypes.h>
#include <stdio.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

_Static_assert(FLAG_LIMIT == 1U << PROPERTY_LIMIT, "a check's property is its flag");

Native build_native(const Model *plain, Reductions reductions, bool quick) {
  const double start = now_seconds();
  Native native = {.plain = plain, .layout = lay_out(reduce(plain, reductions))};
  const char *const source = emit_c(native.layout);
  native.fingerprint = layout_fingerprint(native.layout);
  native.explorer =
      compile_and_load((Compilation){.source = source, .symbol = "explorer", .quick = quick});
  native.compile_seconds = now_seconds() - start;
  return native;
}

ExploreRequest native_request(const Native *native, ExploreRequest request) {
  const Model *const model = native->plain;
  request.explorer = native->explorer;
  request.inputs = gather_inputs(native->layout);
  request.livelock_flag = model->livelock < 0 ? 0 : 1U << model->livelock;
  request.watched = (((1U << model->properties.count) - 1) & ~request.livelock_flag) | FLAG_LIMIT;
  return request;
}

int found_property(const ExploreResult *result) {
  EACH (property, PROPERTY_LIMIT + 1)
    if (result->flags >> property & 1) return property;
  return -1;
}

static uint64_t model_hash(const Native *native, const ExploreRequest *request) {
  return XXH3_64bits_withSeed(request->inputs,
                              (size_t)native->layout->input_count * sizeof *request->inputs,
                              native->fingerprint);
}

/* Differs for any two searches that cannot share states or a checkpoint. */
static uint64_t search_hash(const Native *native, const ExploreRequest *request) {
  const uint64_t words[] = {model_hash(native, request),
                            request->watched,
                            request->livelock_flag,
                            request->hash_seed,
                            request->exact,
                            request->transport ? request->transport->ranks : 1};
  return XXH3_64bits(words, sizeof words);
}

/* Whether every rank has its explorer. Ranks read their own copies of the protocol, and a mixture
   of models could give any verdict. */
static bool all_ranks_ready(const Native *native, const ExploreRequest *request) {
  const Transport *const transport = request->transport;
  if (!transport) return native->explorer != NULL;
  const uint64_t hash = (native->explorer ? search_hash(native, request) << 2 : 0) |
                        (request->checkpoint_path ? 2 : 0) | (request->resume_path ? 1 : 0);
  uint64_t bits[] = {!native->explorer, hash, ~hash};
  if (!transport->combine(transport, COMBINE_OR, bits, COUNT_OF(bits)))
    fatal("contact with another rank was lost");
  if (!bits[0] && bits[1] & bits[2])
    fatal_on_all_ranks("the ranks were given different protocols or options");
  return !bits[0];
}

/* Each search of a run has a folder. The first has a fixed name, so that another model is refused.
   A later name depends on the searches before it and what they found, since that decides which
   search comes next; what another run left there is thus not taken for this one's. */
static ExploreResult saved_search(const Native *native, ExploreRequest request) {
  static int number;
  static uint64_t history;
  const char *const name =
      ++number == 1 ? "search-1" : format("search-%d-%08" PRIx32, number, (uint32_t)history);
  const char *const resumed = request.resume_path;
  request.identity = format("%016" PRIx64, model_hash(native, &request));
  request.checkpoint_path = format("%s/%s", request.checkpoint_path, name);
  if (resumed) request.resume_path = format("%s/%s", resumed, name);
  const ExploreResult result = explore_states(&request);
  const uint64_t words[] = {history, search_hash(native, &request), result.flags};
  history = XXH3_64bits(words, sizeof words);
  if (request.progress) request.progress(request.context, NULL);
  if (number == 1 && result.resumption == RESUME_AFRESH && result.states && is_first_rank())
    fprintf(stderr, "protocheck: %s had no checkpoint yet, so the search started afresh\n",
            printable(resumed));
  return result;
}

ExploreResult explore_native(const Native *native, ExploreRequest request) {
  if (!all_ranks_ready(native, &request))
    return (ExploreResult){.outcome = SEARCH_INCOMPLETE,
                           .cause = stop_cause() ? stop_cause() : "another rank had to stop"};
  const ExploreResult result =
      request.checkpoint_path ? saved_search(native, request) : explore_states(&request);
  if (request.progress) request.progress(request.context, NULL);
  if (result.outcome == SEARCH_FAILED) fatal_on_all_ranks(result.cause);
  return result;
}
