#include "peer/driver.h"

#include "base/files.h"

#include <stdlib.h>
#include <string.h>

enum { QUOTED_BYTES = 600, O2_OVER_O1 = 100 };

PeerResult drive_peer(const PeerRequest *request, const char *file, const char *text,
                      void (*drive)(Run *run)) {
  const char *error = NULL;
  Run run = {.request = request, .temporaries = make_temporary_directory(&error)};
  run.folder = request->folder ? absolute_path(request->folder) : run.temporaries;
  if (run.temporaries && make_directories(run.folder, &error) &&
      write_file(run_file(&run, file), text, strlen(text), &error))
    drive(&run);
  else
    end_run(&run, SEARCH_FAILED, error);
  if (run.temporaries) remove_tree(run.temporaries);
  return run.result;
}

const char *run_file(const Run *run, const char *name) {
  return format("%s/%s", run->folder, name);
}

void end_run(Run *run, SearchOutcome outcome, const char *cause) {
  run->result.outcome = outcome;
  run->result.cause = cause;
}

void fail_run(Run *run, const char *what, const char *output) {
  Text text = {0};
  text_add(&text, what);
  for (const char *line = output; line && line < output + QUOTED_BYTES; line = next_line(line)) {
    const size_t length = strcspn(line, "\n");
    if (length)
      text_printf(&text, "\n  %s",
                  printable(substring(line, length < QUOTED_BYTES ? length : QUOTED_BYTES)));
  }
  end_run(run, SEARCH_FAILED, text_string(&text));
}

void add_words(Strings *words, const char *const *more) {
  for (; *more; more++) PUSH(*words, *more);
}

static bool run_program(Run *run, const char *directory, const char *const *words,
                        ProcessResult *process) {
  const char *const settings[] = {
      format("TMPDIR=%s", run->temporaries),
      format(COMPILER_SETTING "=%s", join(&run->request->compiler, " ")),
      format(FOLDER_SETTING "=%s", absolute_path(".")), NULL};
  const ProcessRequest request = {.arguments = words, .directory = directory, .settings = settings};
  *process = stop_cause() ? (ProcessResult){.stopped = true} : run_process(request);
  if (process->stopped)
    end_run(run, SEARCH_INCOMPLETE, stop_cause() ? stop_cause() : "it printed too much");
  else if (!process->started)
    end_run(run, SEARCH_FAILED, process->output);
  return process->started && !process->stopped;
}

static bool build_in(Run *run, const char *directory, const char *const *words) {
  ProcessResult process;
  const bool ran = run_program(run, directory, words, &process);
  run->result.compile_seconds += process.seconds;
  if (ran && process.status != 0)
    fail_run(run, format("%s failed on the model:", printable(words[0])), process.output);
  return ran && process.status == 0;
}

bool translate(Run *run, const char *const *words) { return build_in(run, run->folder, words); }

bool compile_verifier(Run *run, uint64_t states_worth_o1, const char *const *words,
                      const char *const *inputs) {
  const PeerRequest *const request = run->request;
  Strings command = {0};
  EACH (i, request->compiler.count) PUSH(command, request->compiler.items[i]);
  add_words(&command,
            WORDS("-w", request->expected_states < states_worth_o1                ? "-O0"
                        : request->expected_states < states_worth_o1 * O2_OVER_O1 ? "-O1"
                                                                                  : "-O2"));
  add_words(&command, words);
  EACH (i, request->flags.count) PUSH(command, request->flags.items[i]);
  add_words(&command, inputs);
  PUSH(command, NULL);
  return build_in(run, NULL, command.items);
}

bool run_verifier(Run *run, const char *const *words, ProcessResult *process) {
  const bool ran = run_program(run, run->folder, words, process);
  run->result.seconds = process->seconds;
  run->result.peak_bytes = process->peak_bytes;
  return ran;
}

const char *text_after(const char *text, const char *part) {
  const char *const found = strstr(text, part);
  return found ? found + strlen(part) : NULL;
}

double number_before(const char *text, const char *part) {
  const char *last = NULL;
  for (const char *at = text; (at = strstr(at, part)); at++) last = at;
  if (!last) return -1;
  while (last > text && last[-1] != '\n') last--;
  char *end = NULL;
  const double number = strtod(last, &end);
  return end == last ? -1 : number;
}

const char *next_line(const char *line) { return text_after(line, "\n"); }

const char *failure_label(const Model *model, int property) {
  /* No property can have a name with a space. */
  return format(FAILURE_MARK "%s:", property == PROPERTY_LIMIT ? "a limit of the model"
                                                               : model->properties.items[property]);
}

void note_failure(Run *run, const char *text) {
  const Model *const model = run->request->model;
  EACH (i, model->properties.count + 1) {
    run->result.property = i < model->properties.count ? i : PROPERTY_LIMIT;
    if (!starts_with(text, failure_label(model, run->result.property))) continue;
    end_run(run, SEARCH_FOUND, NULL);
    return;
  }
  fail_run(run, "the verifier met an error that is no property of the model:", text);
}

const Rule *rule_named(const Model *model, const char *text) {
  char *end = NULL;
  const long id = strtol(text, &end, 10);
  if (end == text) return NULL;
  EACH_REF (const Rule *, rule, model->rules)
    if (rule->id == id) return rule;
  return NULL;
}
