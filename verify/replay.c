#include "verify/replay.h"

#include "verify/litmus/replay.h"
#include "verify/trace/saved.h"

Replay replay_file(const char *path, bool as_saved) {
  Replay result = {.file = read_trace_file(path)};
  const Protocol *const protocol = saved_protocol(path, result.file, as_saved);
  result.trace = is_litmus_trace(result.file)
                     ? replay_litmus(path, result.file, protocol, &result.refutation)
                     : replay_search(path, result.file, protocol, &result.refutation);
  return result;
}
