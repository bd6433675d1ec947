#include "cli/command.h"
#include "cli/litmus_trace.h"
#include "cli/trace_file.h"

static const Flag flags[] = {
    {"as-saved", NULL, "use the protocol in the trace, not the file as it is now"},
    {"trace", "FILE", "save it again, as .txt, .json, .html or .svg"},
    {"json", NULL, "print the result as one JSON object"},
    {"quiet", NULL, "print the verdict only"},
    {0},
};

static void print_result(const Arguments *arguments, const Trace *trace, const char *refutation) {
  if (has_flag(arguments, "json")) {
    fputs(json_as_text(checked_json(json_pack("{s:i, s:s, s:s*, s:o*}", "format", 1, "verdict",
                                              trace ? "confirmed" : "refuted", "reason", refutation,
                                              "trace", trace ? steps_json(trace) : NULL))),
          stdout);
    return;
  }
  Text text = {0};
  if (trace && !has_flag(arguments, "quiet")) trace_text(&text, trace);
  if (trace)
    printf("%sconfirmed: the trace violates %s in %s\n", text_string(&text), trace->property,
           printable(trace->protocol->name));
  else
    printf("refuted: %s\n", refutation);
}

static const Trace *replay_search(const char *path, const json_t *file, const Protocol *protocol,
                                  const char **refutation) {
  const Model *const model = saved_search_model(path, file, protocol, refutation);
  Counterexample counterexample;
  if (model) *refutation = saved_counterexample(path, file, model, &counterexample);
  return *refutation ? NULL : replay(protocol, model, &counterexample, refutation);
}

static ExitStatus run(const Arguments *arguments) {
  const char *const path = arguments->operands.items[0];
  const char *const copy = flag_text(arguments, "trace");
  if (copy) check_trace_path(copy);
  json_t *const file = read_trace_file(path);
  const Protocol *const protocol = saved_protocol(path, file, has_flag(arguments, "as-saved"));
  const char *refutation = NULL;
  const Trace *const trace = is_litmus_trace(file)
                                 ? replay_litmus(path, file, protocol, &refutation)
                                 : replay_search(path, file, protocol, &refutation);
  print_result(arguments, trace, refutation);
  if (trace && copy) save_trace(copy, trace, json_incref(file));
  json_decref(file);
  return trace ? EXIT_HOLDS : EXIT_VIOLATED;
}

const Command command_replay = {"replay",
                                "TRACE.json [options]",
                                "Confirm or refute a saved counterexample",
                                (const Flag *const[]){flags, NULL},
                                1,
                                1,
                                false,
                                run};
