#include "report/run.h"

#include "report/trace/steps.h"
#include "verify/stored.h"

enum { RUN_FORMAT = 1 };

/* One run proves nothing, so it is never said to hold. */
static const char *outcome_name(const ScriptRun *run) {
  return run->verdict == VERDICT_HOLDS      ? "as expected"
         : run->verdict != VERDICT_VIOLATED ? verdict_name(run->verdict)
         : run->trace->property             ? "violated"
                                            : "differs";
}

static const char *operation_name(const ScriptRun *run, const OperationResult *result) {
  return run->script->protocol->events.items[result->line->event].name;
}

static json_t *run_json(const ScriptRun *run) {
  const Protocol *const protocol = run->script->protocol;
  json_t *const results = checked_json(json_array());
  EACH_REF (const OperationResult *, result, run->results)
    append_json(results, json_pack("{s:i, s:s, s:i, s:s, s:s, s:s}", "line",
                                   result->line->place.line, "cache", result->line->actor, "thread",
                                   result->line->thread, "operation", operation_name(run, result),
                                   "address", result->line->address, "value", result->value));
  json_t *const json = checked_json(json_pack(
      "{s:i, s:s, s:s, s:o, s:s, s:s*, s:s*, s:i, s:o, s:o, s:o}", "format", RUN_FORMAT, "protocol",
      printable(protocol->name), "script", run->script->name, "parameters",
      size_json(protocol, &run->size), "verdict", outcome_name(run), "reason", run->reason,
      "property", run->trace->property, "expectations", run->expectations, "differences",
      strings_json(&run->differences), "results", results, "trace", steps_json(run->trace)));
  if (run->trace->property) set_findings_json(json, run->trace);
  return json;
}

static const char *run_text(const ScriptRun *run, bool quiet) {
  Text text = {0};
  if (!quiet) {
    trace_text(&text, run->trace);
    text_add(&text, "\n");
  }
  EACH (i, quiet ? 0 : run->results.count) {
    const OperationResult *const result = &run->results.items[i];
    text_printf(&text, "%s%s %s %s%s -> %s\n", result->line->actor,
                run->script->threads > 1 ? format(" thread %d", result->line->thread) : "",
                operation_name(run, result), result->line->address,
                result->line->written ? format(" = %s", result->line->written) : "", result->value);
  }
  EACH (i, run->differences.count) text_printf(&text, "%s\n", run->differences.items[i]);
  const bool only_ran = run->verdict == VERDICT_HOLDS && !run->expectations;
  text_printf(&text, "%s: %s%s\n", run->trace->model->title,
              only_ran ? "ran to its end" : outcome_name(run),
              run->reason ? format(": %s", run->reason) : "");
  return text_string(&text);
}

void print_run(const ScriptRun *run, OutputStyle style) {
  fputs(style.json ? json_as_text(run_json(run)) : run_text(run, style.quiet), stdout);
}
