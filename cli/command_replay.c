#include "base/output.h"
#include "cli/command.h"
#include "report/replay.h"
#include "report/save_trace.h"

static const Flag flags[] = {
    {"as-saved", NULL, "use the protocol in the trace, not the file as it is now"},
    {"trace", "FILE", "save it again, as .txt, .json, .html or .svg"},
    {"no-source", NULL, "leave files and line numbers out of an .svg"},
    {"json", NULL, "print the result as one JSON object"},
    {"quiet", NULL, "print the verdict only"},
    {0},
};

static ExitStatus run(const Arguments *arguments) {
  const char *const path = arguments->operands.items[0];
  const char *const copy = flag_text(arguments, "trace");
  note_input(path);
  if (copy) check_trace_path(copy);
  const Replay replayed = replay_file(path, has_flag(arguments, "as-saved"));
  if (copy) check_trace_path(copy); /* Only the trace knew its protocol's files. */
  print_replay(&replayed, output_style(arguments));
  if (replayed.trace && copy)
    save_trace(copy, replayed.trace, json_incref(replayed.file), !has_flag(arguments, "no-source"));
  json_decref(replayed.file);
  return verdict_status(replayed.verdict);
}

const Command command_replay = {.name = "replay",
                                .usage = "TRACE.json [options]",
                                .summary = "Confirm or refute a saved counterexample",
                                .flags = (const Flag *const[]){flags, NULL},
                                .least_operands = 1,
                                .most_operands = 1,
                                .run = run};
