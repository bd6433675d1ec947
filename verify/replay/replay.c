#include "verify/replay/replay.h"

#include "verify/job.h"
#include "verify/litmus/replay.h"
#include "verify/saved/trace.h"
#include "verify/stored.h"

static void replay_on(Replay *result, const char *path, const Protocol *protocol) {
  bool is_outdated = false;
  result->trace =
      is_litmus_trace(result->file)
          ? replay_litmus(path, result->file, protocol, &result->refutation, &is_outdated)
          : replay_search(path, result->file, protocol, &result->refutation);
  result->verdict = result->trace ? VERDICT_HOLDS
                    : is_outdated ? VERDICT_INCOMPLETE
                                  : VERDICT_VIOLATED;
}

/* The protocol under free threads, at the trace's size; NULL if it has no such model. A litmus
   trace has only the protocol's own parameters. */
static const Model *plain_model(const json_t *file, const Protocol *protocol) {
  json_t *const parameters = checked_json(json_pack("{s:i, s:i, s:i, s:i}", "caches", 2, "addrs", 2,
                                                    "threads_per_cache", 1, "capacity", 1));
  Size size;
  const bool fits = json_object_update(parameters, json_object_get(file, "parameters")) == 0 &&
                    !size_from_json(protocol, parameters, &size);
  json_decref(parameters);
  return fits ? lower_search(protocol, &size, &(SearchPlan){0}, false, false, &(Diagnostics){0})
              : NULL;
}

/* On the very text that the trace was made from, where only a correction of ours can excuse it. */
static void replay_on_original(Replay *result, const char *path, const Protocol *protocol) {
  replay_on(result, path, protocol);
  const Model *const model = result->trace ? NULL : plain_model(result->file, protocol);
  const char *const corrected =
      model ? lowering_correction(trace_revisions(path, result->file), model) : NULL;
  if (!corrected) return;
  result->verdict = VERDICT_INCOMPLETE;
  result->refutation = format("since the trace was made, %s, and now %s; check the protocol again",
                              corrected, result->refutation);
}

static void replay_on_copy(Replay *result, const char *path, const char *name) {
  Sources saved = {0};
  if (!sources_from_json(json_object_get(result->file, "sources"), &saved))
    malformed_trace(path, "it has no usable \"sources\"");
  result->of_copy = true;
  replay_on_original(result, path, compile_or_exit(name, saved.items[0], &saved));
}

static void replay_on_present(Replay *result, const char *path, const char *name,
                              const Source *present) {
  Sources saved = {0};
  const Edit edit = sources_from_json(json_object_get(result->file, "sources"), &saved)
                        ? edit_since(&saved, present)
                        : OWN_EDITED;
  if (edit != BUNDLED_EDITED) {
    (edit == OWN_EDITED ? replay_on : replay_on_original)(result, path,
                                                          compile_or_exit(name, present, NULL));
    return;
  }
  const Protocol *const protocol = protocol_compile(name, present, NULL, &(Diagnostics){0});
  if (protocol && plain_model(result->file, protocol)) replay_on(result, path, protocol);
  if (result->trace) return;
  replay_on_copy(result, path, name);
  result->note = format("the trace was made for another text of a bundled protocol, and the "
                        "present %s does not show it; using the copy in the trace",
                        printable(name));
}

Replay replay_file(const char *path, bool as_saved) {
  Replay result = {.file = read_trace_file(path)};
  trace_revisions(path, result.file);
  const char *const name =
      format("%s", json_string_value(json_object_get(result.file, "protocol")));
  const Source *const present = as_saved ? NULL : present_source(name);
  if (present)
    replay_on_present(&result, path, name, present);
  else
    replay_on_copy(&result, path, name);
  if (!present && !as_saved)
    result.note = format("%s is not here; using the copy in the trace", printable(name));
  return result;
}
