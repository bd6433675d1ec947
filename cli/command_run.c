#include "base/stop.h"
#include "cli/command.h"
#include "cli/job_options.h"
#include "report/run.h"
#include "report/save_trace.h"

static const Flag flags[] = {
    {"trace", "FILE", "draw the run, as .txt, .html or .svg"},
    {"no-source", NULL, "leave files and line numbers out of an .svg"},
    {"memory", "SIZE", "the most memory, such as 4G"},
    {"time-limit", "SECONDS", "stop after this long"},
    {0},
};

static ExitStatus run(const Arguments *arguments) {
  const Protocol *const protocol = load_protocol(arguments->operands.items[0]);
  const int *const values = parameter_values(protocol, arguments);
  set_memory_limit(flag_bytes(arguments, "memory"));
  int *const given = NEW_ARRAY(int, protocol->parameters.count);
  EACH (i, protocol->parameters.count)
    given[i] = has_parameter(arguments, protocol->parameters.items[i]->name) ? values[i] : -1;
  Diagnostics diagnostics = {0};
  const Script *const script =
      read_script(protocol, script_source(arguments->operands.items[1]), &diagnostics);
  exit_on_errors(&diagnostics);
  EACH_ITEM (const char *, warning, diagnostics.warnings) fprintf(stderr, "warning: %s\n", warning);
  const char *const path = flag_text(arguments, "trace");
  if (path && ends_with(path, ".json"))
    fatal("--trace %s: a run is drawn as .txt, .html or .svg; --json prints its steps",
          printable(path));
  if (path) check_trace_path(path);
  const ScriptRun *const result = run_script(script, given, &diagnostics);
  exit_on_errors(&diagnostics);
  print_run(result, output_style(arguments));
  if (path) draw_trace(path, result->trace, !has_flag(arguments, "no-source"));
  return verdict_status(result->verdict);
}

const Command command_run = {.name = "run",
                             .usage = "PROTOCOL SCRIPT [options]",
                             .summary = "Play a script of operations, and show what happens",
                             .flags = (const Flag *const[]){flags, output_flags, NULL},
                             .least_operands = 2,
                             .most_operands = 2,
                             .takes_parameters = true,
                             .run = run};
