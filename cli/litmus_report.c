#include "cli/litmus_report.h"

#include <stdio.h>
#include <string.h>

static const char *const verdict_names[] = {"skipped", "holds", "incomplete", "error", "violated"};
static const char *const quantifier_names[] = {"exists", "~exists", "forall"};

static json_t *built(json_t *value) {
  if (!value) fatal("cannot build the report: out of memory");
  return value;
}

static void set(json_t *object, const char *key, json_t *value) {
  if (json_object_set_new(object, key, value)) built(NULL);
}

static void append(json_t *array, json_t *value) {
  if (json_array_append_new(array, value)) built(NULL);
}

static const Instruction *performed_instruction(const LitmusTest *test, Performed step) {
  return &test->threads[step.thread].code.items[step.pc];
}

static const char *effect(const LitmusTest *test, Performed step) {
  if (step.location < 0) return "";
  const char *const name = test->locations.items[step.location].name;
  if (!step.reads && !step.writes) return "fails";
  if (!step.reads) return format("writes %s=%s", name, datum_text(test, step.written));
  return format("reads %s=%s%s%s", name, datum_text(test, step.read),
                step.forwarded ? " from its own pending store"
                : step.stale   ? ", which is stale"
                               : "",
                step.writes ? format(", writes %s", datum_text(test, step.written)) : "");
}

static const char *execution_text(const LitmusTest *test, const Execution *execution) {
  Text text = {0};
  int width = 0;
  EACH (i, execution->count) {
    const int length =
        (int)strlen(instruction_text(performed_instruction(test, execution->items[i])));
    if (length > width) width = length < 48 ? length : 48;
  }
  EACH (i, execution->count) {
    const Performed step = execution->items[i];
    text_printf(&text, "  %3d  P%-2d %-*s%s%s%s\n", i + 1, step.thread,
                step.location < 0 ? 0 : width, instruction_text(performed_instruction(test, step)),
                step.location < 0 ? "" : "  ", effect(test, step), step.racing ? "  <- races" : "");
  }
  return text_string(&text);
}

static json_t *step_json(const LitmusTest *test, Performed step) {
  const Instruction *const instruction = performed_instruction(test, step);
  return json_pack("{si si ss ss}", "thread", step.thread, "line", instruction->place.line,
                   "instruction", instruction_text(instruction), "effect", effect(test, step));
}

static json_t *execution_json(const LitmusTest *test, const Execution *execution,
                              bool racing_only) {
  json_t *const steps = built(json_array());
  EACH (i, execution->count)
    if (!racing_only || execution->items[i].racing)
      append(steps, step_json(test, execution->items[i]));
  return steps;
}

void show_execution(LitmusResult *result, const Execution *execution, const Datum *outcome) {
  result->trace_text =
      format("An execution that ends in %s\n%s", outcome_text(result->test, outcome),
             execution_text(result->test, execution));
  result->trace = execution_json(result->test, execution, false);
}

static void print_race(const LitmusResult *result) {
  Strings accesses = {0};
  EACH (i, result->race.count) {
    const Performed step = result->race.items[i];
    const Instruction *const instruction = performed_instruction(result->test, step);
    if (step.racing)
      PUSH(accesses, format("P%d '%s' (line %d)", step.thread, instruction_text(instruction),
                            instruction->place.line));
  }
  printf("Race between %s, in this execution:\n%s", join(&accesses, " and "),
         execution_text(result->test, &result->race));
}

static void print_outcomes(const LitmusResult *result, const Observation *seen) {
  static const char *const kinds[] = {"Allowed", "Forbidden", "Required"};
  const LitmusTest *const test = result->test;
  const bool negated = test->quantifier == QUANTIFIER_NOT_EXISTS;
  printf("Test %s %s\nStates %d\n", test->name, kinds[test->quantifier], seen->states.count);
  EACH (i, seen->states.count) puts(seen->states.items[i]);
  printf("%s\nWitnesses\nPositive: %d Negative: %d\n", seen->condition_holds ? "Ok" : "No",
         negated ? seen->negative : seen->positive, negated ? seen->positive : seen->negative);
  if (result->race.count) puts("Flag heterogeneous-race");
  if (result->bound) puts("Flag bounded");
  if (result->verdict == LITMUS_INCOMPLETE) puts("Flag incomplete");
  if (result->verdict == LITMUS_VIOLATED) puts("Flag violation");
  printf("Condition %s %s\nObservation %s %s %d %d\nTime %s %.2f\n",
         quantifier_names[test->quantifier], test->condition_text, test->name, seen->word,
         seen->positive, seen->negative, test->name, result->seconds);
}

static void print_result(const LitmusResult *result, const Observation *seen) {
  if (result->explored) print_outcomes(result, seen);
  if (result->bound) printf("Bound: %s\n", result->bound);
  if (result->explored && result->race.count) print_race(result);
  if (result->reason)
    printf("%s: %s: %s\n", printable(result->path), verdict_names[result->verdict], result->reason);
  if (result->trace_text) fputs(result->trace_text, stdout);
  putchar('\n');
  fflush(stdout);
}

static void add_outcomes(json_t *entry, const LitmusResult *result, const Observation *seen) {
  const LitmusTest *const test = result->test;
  json_t *const states = built(json_array()), *const forbidden = built(json_array());
  EACH (i, seen->states.count) append(states, json_string(seen->states.items[i]));
  EACH (i, result->forbidden.count)
    append(forbidden, json_string(outcome_text(test, result->forbidden.items[i])));
  set(entry, "condition",
      json_string(format("%s %s", quantifier_names[test->quantifier], test->condition_text)));
  set(entry, "condition_holds", json_boolean(seen->condition_holds));
  set(entry, "observation", json_string(seen->word));
  set(entry, "positive", json_integer(seen->positive));
  set(entry, "negative", json_integer(seen->negative));
  set(entry, "outcomes", states);
  set(entry, "forbidden", forbidden);
  set(entry, "states", json_integer((json_int_t)result->states));
  set(entry, "seconds", json_real(result->seconds));
}

static json_t *result_json(const LitmusResult *result, const Observation *seen) {
  json_t *const entry = built(json_pack("{ss ss* ss}", "file", printable(result->path), "name",
                                        result->test ? result->test->name : NULL, "verdict",
                                        verdict_names[result->verdict]));
  if (result->reason)
    set(entry, "reason",
        json_string(printable(substring(result->reason, strcspn(result->reason, "\n")))));
  if (result->explored) add_outcomes(entry, result, seen);
  if (result->bound) set(entry, "bound", json_string(result->bound));
  if (result->explored && result->race.count)
    set(entry, "race",
        json_pack("{so so}", "accesses", execution_json(result->test, &result->race, true),
                  "execution", execution_json(result->test, &result->race, false)));
  if (result->trace) set(entry, "trace", result->trace);
  return entry;
}

void report_litmus_result(LitmusReport *report, const LitmusResult *result) {
  const Observation seen =
      result->explored ? observe_outcomes(result->test, &result->outcomes) : (Observation){0};
  if (result->verdict == LITMUS_ERROR)
    fprintf(stderr, "%s\n", result->reason);
  else if (!report->as_json && !report->quiet)
    print_result(result, &seen);
  if (!report->tests) report->tests = built(json_array());
  append(report->tests, result_json(result, &seen));
  report->counts[result->verdict]++;
}

static const char *field(const json_t *entry, const char *key, const char *fallback) {
  const char *const text = json_string_value(json_object_get(entry, key));
  return text ? text : fallback;
}

static int count_with(const LitmusReport *report, const char *key) {
  int count = 0;
  EACH (i, (int)json_array_size(report->tests))
    count += json_object_get(json_array_get(report->tests, (size_t)i), key) != NULL;
  return count;
}

static void print_summary(const LitmusReport *report) {
  const int count = (int)json_array_size(report->tests);
  int width = 4;
  EACH (i, count) {
    const int length = (int)strlen(field(json_array_get(report->tests, (size_t)i), "file", ""));
    if (length > width) width = length;
  }
  printf("%-*s  Outcomes  Observation  Condition  Verdict\n", width, "File");
  EACH (i, count) {
    const json_t *const entry = json_array_get(report->tests, (size_t)i);
    const json_t *const holds = json_object_get(entry, "condition_holds");
    printf("%-*s  %8zu  %-11s  %-9s  %s%s%s\n", width, field(entry, "file", ""),
           json_array_size(json_object_get(entry, "outcomes")), field(entry, "observation", "-"),
           !holds                ? "-"
           : json_is_true(holds) ? "Ok"
                                 : "No",
           field(entry, "verdict", ""), json_object_get(entry, "race") ? ", racy" : "",
           json_object_get(entry, "bound") ? format(" (%s)", field(entry, "bound", "")) : "");
  }
  Strings parts = {0};
  for (int verdict = LITMUS_VERDICTS - 1; verdict >= 0; verdict--)
    if (report->counts[verdict])
      PUSH(parts, format("%s %d", verdict_names[verdict], report->counts[verdict]));
  if (count_with(report, "race")) PUSH(parts, format("racy %d", count_with(report, "race")));
  if (count_with(report, "bound")) PUSH(parts, format("bounded %d", count_with(report, "bound")));
  printf("%d test%s%s%s: %s\n", count, count == 1 ? "" : "s",
         report->protocol ? format(" on %s", report->protocol) : "",
         report->model ? format(" under %s", report->model) : "", join(&parts, ", "));
}

ExitStatus finish_litmus_report(LitmusReport *report, json_t *extra) {
  static const ExitStatus statuses[] = {EXIT_HOLDS, EXIT_HOLDS, EXIT_INCOMPLETE, EXIT_BAD_INPUT,
                                        EXIT_VIOLATED};
  if (!report->tests) report->tests = built(json_array());
  int worst = LITMUS_VIOLATED;
  while (worst && !report->counts[worst]) worst--;
  if (report->as_json) {
    json_t *const root = built(json_pack(
        "{si ss? ss? ss si si sO}", "format", 1, "protocol", report->protocol, "model",
        report->model, "verdict", verdict_names[worst], "racy", count_with(report, "race"),
        "bounded", count_with(report, "bound"), "tests", report->tests));
    if (extra && json_object_update(root, extra)) built(NULL);
    if (json_dumpf(root, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(6)))
      fatal("cannot write the results");
    putchar('\n');
    json_decref(root);
  } else if (report->summarise) {
    print_summary(report);
  }
  json_decref(extra);
  json_decref(report->tests);
  return statuses[worst];
}
