/* libFuzzer target: any bytes are refused with a message or run as a script, and the run can be
   drawn. */
#include "report/trace/chart.h"
#include "report/trace/steps.h"
#include "verify/job.h"
#include "verify/script/run.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void run_on(const Protocol *protocol, const Source *source) {
  Diagnostics diagnostics = {0};
  const Script *const script = read_script(protocol, source, &diagnostics);
  const ScriptRun *const run = script ? run_script(script, script->parameters, &diagnostics) : NULL;
  if (!run == !diagnostics.count) abort();
  if (!run) return;
  trace_text(&(Text){0}, run->trace);
  trace_svg(run->trace, false);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  static const char *const names[] = {"tc-weak", "tc-weak-no-ack", "lrcc", "rcc-o-stalled-recall",
                                      "msi-snoop"};
  static const Protocol *protocols[COUNT_OF(names)];
  EACH (i, COUNT_OF(names))
    if (!protocols[i]) protocols[i] = load_protocol(names[i]);
  const ArenaMark mark = arena_mark();
  const char *error = NULL;
  const Source *const source = source_decode("fuzz.script", (const char *)bytes, size, &error);
  if (source)
    EACH (i, COUNT_OF(names)) run_on(protocols[i], source);
  arena_release(mark);
  return 0;
}
