/* libFuzzer target: any bytes are refused, refuted or confirmed as a trace, and what is confirmed
   can be drawn. */
#include "report/trace/chart.h"
#include "report/trace/steps.h"
#include "tests/fuzz/survive.h"
#include "verify/replay/replay.h"

#include <stdlib.h>

static void replay_and_draw(const char *path) {
  const Replay replayed = replay_file(path, true);
  if (!replayed.trace && !replayed.refutation) abort();
  if (!replayed.trace) return;
  trace_text(&(Text){0}, replayed.trace);
  steps_json(replayed.trace);
  trace_html(replayed.trace);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  survive_reading(bytes, size, replay_and_draw);
  return 0;
}
