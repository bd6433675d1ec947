#include "report/litmus.h"

#include "report/check.h"
#include "report/save_trace.h"
#include "report/trace/steps.h"
#include "verify/litmus/files.h"
#include "verify/litmus/replay.h"

#include <stdio.h>
#include <string.h>

static const char *const quantifier_names[] = {"exists", "~exists", "forall"};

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
  json_t *const steps = checked_json(json_array());
  EACH (i, execution->count)
    if (!racing_only || execution->items[i].racing)
      append_json(steps, step_json(test, execution->items[i]));
  return steps;
}

static void print_trace(const LitmusResult *result) {
  if (result->trace) {
    Text text = {0};
    trace_text(&text, result->trace);
    printf("Threads: %s\n%s", result->placement, text_string(&text));
  } else if (result->execution_outcome) {
    printf("An execution that ends in %s\n%s",
           outcome_text(result->test, result->execution_outcome),
           execution_text(result->test, &result->execution));
  }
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

/* Something about a result that its outcomes do not show. */
typedef struct {
  const char *flag, *text;
} FlagNote;

typedef LIST(FlagNote) FlagNotes;

static const char *ending_text(const LitmusResult *result) {
  const char *const where = result->trial ? "under the reference model, " : "";
  if (result->ending == ENDING_DEADLOCK)
    return format("%sthreads can wait at barriers for ever, and then have no outcome", where);
  if (!result->outcomes.count)
    return result->bound ? "no execution ends within the bound" : "no execution ends";
  return format("%ssome executions can never end, and have no outcome", where);
}

static FlagNotes notes_of(const LitmusResult *result) {
  FlagNotes notes = {0};
  if (!result->explored) return notes;
  EACH (i, result->test->caveats.count) {
    const Caveat caveat = result->test->caveats.items[i];
    PUSH(notes, (FlagNote){caveat.flag, format("line %d: %s", caveat.place.line, caveat.text)});
  }
  if (result->ending)
    PUSH(notes, (FlagNote){result->ending == ENDING_DEADLOCK ? "barrier-deadlock" : "never-ends",
                           ending_text(result)});
  if (result->lacks_kind)
    PUSH(notes, (FlagNote){"no-kind", "the kinds file does not name this test"});
  return notes;
}

static Strings flags_of(const FlagNotes *notes) {
  Strings flags = {0};
  EACH (i, notes->count)
    if (index_of(&flags, notes->items[i].flag) < 0) PUSH(flags, notes->items[i].flag);
  return flags;
}

static void print_outcomes(const LitmusResult *result, const Observation *seen) {
  const LitmusTest *const test = result->test;
  const bool negated = test->quantifier == QUANTIFIER_NOT_EXISTS;
  printf("Test %s %s\nStates %d\n", test->name, kind_name(test->quantifier), seen->states.count);
  EACH (i, seen->states.count) puts(seen->states.items[i]);
  printf("%s\nWitnesses\nPositive: %d Negative: %d\n", seen->condition_holds ? "Ok" : "No",
         negated ? seen->negative : seen->positive, negated ? seen->positive : seen->negative);
  if (result->race.count) puts("Flag heterogeneous-race");
  const FlagNotes notes = notes_of(result);
  const Strings flags = flags_of(&notes);
  EACH (i, flags.count) printf("Flag %s\n", flags.items[i]);
  if (result->bound) puts("Flag bounded");
  if (result->verdict == VERDICT_INCOMPLETE) puts("Flag incomplete");
  if (result->verdict == VERDICT_VIOLATED) puts("Flag violation");
  printf("Condition %s %s\nObservation %s %s %d %d\nTime %s %.2f\n",
         quantifier_names[test->quantifier], test->condition_text, test->name, seen->word,
         seen->positive, seen->negative, test->name, result->seconds);
}

static void print_result(const LitmusResult *result, const Observation *seen) {
  if (result->is_generated) fputs(result->test->source->text, stdout);
  if (result->explored) print_outcomes(result, seen);
  if (result->bound) printf("Bound: %s\n", result->bound);
  const FlagNotes notes = notes_of(result);
  EACH (i, notes.count) printf("Note: %s\n", notes.items[i].text);
  if (result->unending.count)
    printf("No outcome can follow these steps:\n%s",
           execution_text(result->test, &result->unending));
  if (result->explored && result->race.count) print_race(result);
  if (result->reason)
    printf("%s: %s: %s\n", printable(result->path), verdict_name(result->verdict), result->reason);
  print_trace(result);
  putchar('\n');
  fflush(stdout);
}

static void add_outcomes(json_t *entry, const LitmusResult *result, const Observation *seen) {
  const LitmusTest *const test = result->test;
  json_t *const forbidden = checked_json(json_array());
  EACH (i, result->forbidden.count)
    append_json(forbidden, json_string(outcome_text(test, result->forbidden.items[i])));
  set_json(entry, "condition",
           json_string(format("%s %s", quantifier_names[test->quantifier], test->condition_text)));
  set_json(entry, "condition_holds", json_boolean(seen->condition_holds));
  set_json(entry, "observation", json_string(seen->word));
  set_json(entry, "positive", json_integer(seen->positive));
  set_json(entry, "negative", json_integer(seen->negative));
  set_json(entry, "outcomes", strings_json(&seen->states));
  set_json(entry, "forbidden", forbidden);
  set_json(entry, "states", json_integer((json_int_t)result->states));
  set_json(entry, "seconds", json_real(result->seconds));
}

static void add_notes(json_t *entry, const LitmusResult *result) {
  const FlagNotes notes = notes_of(result);
  if (!notes.count) return;
  const Strings flags = flags_of(&notes);
  Strings texts = {0};
  EACH (i, notes.count) PUSH(texts, notes.items[i].text);
  set_json(entry, "flags", strings_json(&flags));
  set_json(entry, "notes", strings_json(&texts));
}

static json_t *result_json(const LitmusResult *result, const Observation *seen) {
  json_t *const entry = checked_json(json_pack("{ss ss* ss}", "file", printable(result->path),
                                               "name", result->test ? result->test->name : NULL,
                                               "verdict", verdict_name(result->verdict)));
  if (result->reason)
    set_json(entry, "reason",
             json_string(printable(substring(result->reason, strcspn(result->reason, "\n")))));
  if (!result->test) return entry;
  if (result->explored) add_outcomes(entry, result, seen);
  if (result->is_generated) set_json(entry, "text", json_string(result->test->source->text));
  add_notes(entry, result);
  if (result->bound) set_json(entry, "bound", json_string(result->bound));
  if (result->explored && result->race.count)
    set_json(entry, "race",
             json_pack("{so so}", "accesses", execution_json(result->test, &result->race, true),
                       "execution", execution_json(result->test, &result->race, false)));
  if (result->trace) set_json(entry, "trace", steps_json(result->trace));
  if (result->execution_outcome)
    set_json(entry, "trace", execution_json(result->test, &result->execution, false));
  return entry;
}

static void offer_trace(LitmusReport *report, const LitmusResult *result) {
  const bool violated = result->verdict == VERDICT_VIOLATED;
  if (violated ? report->violation_saved : report->trace_saved) return;
  save_trace(report->trace_path, result->trace, litmus_setup(result->trial), true);
  report->trace_saved = true;
  report->violation_saved = violated;
}

static void take_result(void *context, const LitmusResult *result) {
  LitmusReport *const report = context;
  if (report->trace_path && result->trace) offer_trace(report, result);
  const Observation seen = result->explored
                               ? observe_outcomes(result->test, &result->outcomes, result->ending)
                               : (Observation){0};
  if (result->verdict == VERDICT_ERROR)
    fprintf(stderr, "%s\n", result->reason);
  else if (!report->style.json && !report->style.quiet)
    print_result(result, &seen);
  append_json(report->tests, result_json(result, &seen));
}

LitmusResults reported_results(LitmusReport *report) {
  report->tests = checked_json(json_array());
  return (LitmusResults){.take = take_result, .context = report};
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

static void print_unchecked(const LitmusReport *report, const LitmusResults *results) {
  if (!report->subject || report->style.quiet) return;
  const Strings unchecked = unchecked_by_tests(results);
  Text text = {0};
  unchecked_text(&text, &unchecked);
  fputs(text_string(&text), stdout);
}

/* What follows a verdict in the table. */
static const char *remarks(const json_t *entry) {
  Text text = {0};
  const json_t *const flags = json_object_get(entry, "flags");
  if (json_object_get(entry, "race")) text_add(&text, ", racy");
  for (size_t i = 0; i < json_array_size(flags); i++)
    text_printf(&text, ", %s", json_string_value(json_array_get(flags, i)));
  if (json_object_get(entry, "bound")) text_printf(&text, " (%s)", field(entry, "bound", ""));
  return text_string(&text);
}

static void print_summary(const LitmusReport *report, const LitmusResults *results) {
  const int *const counts = results->counts;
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
    printf("%-*s  %8zu  %-11s  %-9s  %s%s\n", width, field(entry, "file", ""),
           json_array_size(json_object_get(entry, "outcomes")), field(entry, "observation", "-"),
           !holds                ? "-"
           : json_is_true(holds) ? "Ok"
                                 : "No",
           field(entry, "verdict", ""), remarks(entry));
  }
  print_unchecked(report, results);
  Strings parts = {0};
  for (Verdict verdict = VERDICT_VIOLATED; verdict >= VERDICT_SKIPPED; verdict--)
    if (counts[verdict]) PUSH(parts, format("%s %d", verdict_name(verdict), counts[verdict]));
  if (count_with(report, "race")) PUSH(parts, format("racy %d", count_with(report, "race")));
  if (count_with(report, "flags")) PUSH(parts, format("flagged %d", count_with(report, "flags")));
  if (count_with(report, "bound")) PUSH(parts, format("bounded %d", count_with(report, "bound")));
  printf("%d test%s%s%s: %s\n", count, count == 1 ? "" : "s",
         report->subject ? format(" on %s", printable(report->subject->protocol->name)) : "",
         report->model ? format(" under %s", report->model->name) : "", join(&parts, ", "));
}

static json_t *census_json(const Census *census) {
  return checked_json(json_pack("{s:i, s:b, s:i, s:i, s:i, s:i, s:i, s:I, s:s*}", "accesses",
                                census->request.most_accesses, "finished", census->finished,
                                "programs", census->programs, "racy", census->racy, "cannot_fail",
                                census->cannot_fail, "unsupported", census->unsupported, "searched",
                                census->searched, "states", (json_int_t)census->states, "bound",
                                bounds_text(census->runner->bounds)));
}

static void print_census(const Census *census) {
  const char *const bound = bounds_text(census->runner->bounds);
  printf("%s programs of up to %d accesses%s: %s racy, %s that cannot fail, %s unsupported, %s "
         "searched%s\n",
         grouped((uint64_t)census->programs), census->request.most_accesses,
         census->finished ? "" : ", before the run ended", grouped((uint64_t)census->racy),
         grouped((uint64_t)census->cannot_fail), grouped((uint64_t)census->unsupported),
         grouped((uint64_t)census->searched), bound ? format(" with %s", bound) : "");
  const LitmusSubject *const subject = &census->runner->subject;
  const int failures = census->results->counts[VERDICT_VIOLATED];
  if (failures)
    printf("%s violates %s; failing programs written to %s: %d\n",
           printable(subject->protocol->name), subject->model->name,
           printable(census->request.folder), failures);
  else
    printf("%s under %s: %s\n", printable(subject->protocol->name), subject->model->name,
           verdict_name(overall_verdict(census->results->counts)));
}

void finish_litmus_report(LitmusReport *report, const LitmusResults *results,
                          const Census *census) {
  if (report->style.json) {
    json_t *const root = checked_json(json_pack(
        "{si ss? ss? ss si si sO}", "format", 1, "protocol",
        report->subject ? printable(report->subject->protocol->name) : NULL, "model",
        report->model ? report->model->name : NULL, "verdict",
        verdict_name(overall_verdict(results->counts)), "racy", count_with(report, "race"),
        "bounded", count_with(report, "bound"), "tests", report->tests));
    const Strings unchecked = unchecked_by_tests(results);
    set_json(root, "unchecked", strings_json(&unchecked));
    if (census) set_json(root, "enumeration", census_json(census));
    fputs(json_as_text(root), stdout);
  } else if (census) {
    print_unchecked(report, results);
    print_census(census);
  } else if (report->summarise) {
    print_summary(report, results);
  }
  json_decref(report->tests);
  if (report->trace_path && !report->trace_saved)
    fprintf(stderr, "protocheck: there is no trace, so %s was not written\n",
            printable(report->trace_path));
}
