#include "engine/explicit/native.h"

#include "base/stop.h"
#include "engine/explicit/mpi.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

_Static_assert(FLAG_LIMIT == 1U << PROPERTY_LIMIT, "a check's property is its flag");

Native build_native(const Model *plain, Reductions reductions, Tier tier) {
  const double start = now_seconds();
  Native native = {.plain = plain, .layout = lay_out(reduce(plain, reductions))};
  native.fingerprint = layout_fingerprint(native.layout);
  native.explorer = first_explorer(native.layout, tier, &native.upgrade);
  native.compile_seconds = now_seconds() - start;
  return native;
}

ExploreRequest native_request(const Native *native, ExploreRequest request) {
  const Model *const model = native->plain;
  request.explorer = native->explorer;
  request.upgrade = native->upgrade;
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

uint64_t model_hash(const Layout *layout, uint64_t fingerprint) {
  return XXH3_64bits_withSeed(gather_inputs(layout), (size_t)layout->input_count * sizeof(int32_t),
                              fingerprint);
}

uint64_t search_hash(const Native *native, const ExploreRequest *request) {
  const uint64_t words[] = {model_hash(native->layout, native->fingerprint),
                            request->watched,
                            request->livelock_flag,
                            request->hash_seed,
                            request->exact,
                            request->transport ? request->transport->ranks : 1};
  return XXH3_64bits(words, sizeof words);
}

bool all_ranks_ready(const Native *native, const ExploreRequest *request) {
  if (!request->transport) return native->explorer != NULL;
  const uint64_t hash = (native->explorer ? search_hash(native, request) << 2 : 0) |
                        (request->checkpoint_path ? 2 : 0) | (request->resume_path ? 1 : 0);
  return ranks_ready(request->transport, native->explorer != NULL, hash);
}
