#include "cli/native.h"

#include "base/process.h"
#include "cli/compile.h"
#include "gen/emit_c.h"

_Static_assert(FLAG_LIMIT == 1U << PROPERTY_LIMIT, "a check's property is its flag");

Native build_native(const Model *plain, Reductions reductions, bool quick, double deadline) {
  const double start = now_seconds();
  Native native = {.plain = plain, .layout = lay_out(reduce(plain, reductions))};
  const char *const source = emit_c(native.layout);
  native.fingerprint = layout_fingerprint(native.layout);
  native.explorer =
      compile_and_load((Compilation){source, "explorer", .quick = quick, .deadline = deadline});
  native.compile_seconds = now_seconds() - start;
  return native;
}

SearchRequest native_request(const Native *native, SearchRequest request) {
  const Model *const model = native->plain;
  request.explorer = native->explorer;
  request.inputs = gather_inputs(native->layout);
  request.livelock_flag = model->livelock < 0 ? 0 : 1U << model->livelock;
  request.watched = (((1U << model->properties.count) - 1) & ~request.livelock_flag) | FLAG_LIMIT;
  return request;
}

int found_property(const SearchResult *result) {
  EACH (property, PROPERTY_LIMIT + 1)
    if (result->flags >> property & 1) return property;
  return -1;
}

static _Noreturn void does_not_replay(const char *why) {
  fatal("internal error: the search's counterexample does not replay: %s", why);
}

static Counterexample path_of(const Native *native, const SearchResult *result) {
  Counterexample counterexample = {.cycle_start = -1};
  if (!follow_path(native->plain, native->layout, result->path, result->path_states,
                   &counterexample.moves))
    does_not_replay("no step leads to the next state of its path");
  return counterexample;
}

Trace *native_trace(const Protocol *protocol, const Native *native, const SearchResult *result,
                    const char *marked_name) {
  const int property = found_property(result);
  Counterexample counterexample = path_of(native, result);
  counterexample.property = property < 0 ? marked_name : native->plain->properties.items[property];
  if (property >= 0) complete_counterexample(native->plain, property, &counterexample);
  const char *refutation = NULL;
  Trace *const trace = replay(protocol, native->plain, &counterexample, &refutation);
  if (!trace) does_not_replay(refutation);
  return trace;
}

const char *limit_cause(const Native *native, const SearchResult *result) {
  Counterexample counterexample = path_of(native, result);
  const Check *const check =
      complete_counterexample(native->plain, PROPERTY_LIMIT, &counterexample);
  if (!check) does_not_replay("no step meets a limit");
  return check->place.source ? format("%s (%s)", check->message, short_place(check->place))
                             : check->message;
}
