#include "report/replay.h"

#include "report/trace/steps.h"

void print_replay(const Replay *replayed, OutputStyle style) {
  const Trace *const trace = replayed->trace;
  const char *const refutation = replayed->refutation;
  if (style.json) {
    fputs(json_as_text(checked_json(json_pack("{s:i, s:s, s:s*, s:o*}", "format", 1, "verdict",
                                              trace ? "confirmed" : "refuted", "reason", refutation,
                                              "trace", trace ? steps_json(trace) : NULL))),
          stdout);
    return;
  }
  Text text = {0};
  if (trace && !style.quiet) trace_text(&text, trace);
  if (trace)
    printf("%sconfirmed: the trace violates %s in %s\n", text_string(&text), trace->property,
           printable(trace->protocol->name));
  else
    printf("refuted: %s\n", refutation);
}
