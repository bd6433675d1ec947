#include "report/replay.h"

#include "report/trace/steps.h"

void print_replay(const Replay *replayed, OutputStyle style) {
  const Trace *const trace = replayed->trace;
  const char *const verdict = trace ? "confirmed"
                              : replayed->verdict == VERDICT_VIOLATED
                                  ? "refuted"
                                  : verdict_name(replayed->verdict);
  if (replayed->note) fprintf(stderr, "protocheck: %s\n", replayed->note);
  if (style.json) {
    print_json(json_pack("{s:i, s:s, s:s*, s:b, s:o*}", "format", 1, "verdict", verdict, "reason",
                         replayed->refutation, "saved_copy", replayed->of_copy, "trace",
                         trace ? steps_json(trace) : NULL));
    return;
  }
  Text text = {0};
  if (trace && !style.quiet) trace_text(&text, trace);
  if (trace)
    printf("%s%s: the trace violates %s in %s%s\n", text_string(&text), verdict, trace->property,
           printable(trace->model->name), replayed->of_copy ? " (the trace's copy)" : "");
  else
    printf("%s: %s\n", verdict, replayed->refutation);
}
