#include "cli/litmus_enumerate.h"

#include "base/files.h"
#include "base/process.h"
#include "cli/job.h"
#include "litmus/enumerate.h"
#include "report/report.h"

#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

/* No value, the initial one, and one for each write. */
enum { MOST_VALUES = MAX_ENUMERATED + 2 };

typedef struct {
  LitmusRunner *runner;
  LitmusReport *report;
  EnumerationRequest request;
  int programs, racy, cannot_fail, unsupported, searched;
  uint64_t states;
} Census;

static const LitmusTest *read_program(const char *text) {
  const char *error = NULL;
  Diagnostics diagnostics = {0};
  const LitmusTest *const test =
      litmus_read(source_decode("enumerated", text, strlen(text), &error), &diagnostics);
  exit_on_errors(&diagnostics);
  return test;
}

static const char *ruled_out(const LitmusTest *test, const Datum *outcome) {
  Strings parts = {0};
  EACH (i, test->columns.count) {
    const int at = test->columns.items[i];
    PUSH(parts, format("%s=%s", observed_name(test, test->observed.items[at]),
                       datum_text(test, outcome[at])));
  }
  return format("~exists (%s)\n", join(&parts, " /\\ "));
}

static const char *write_failure(const Census *census, const char *name, Enumerated program,
                                 const LitmusResult *result) {
  const char *const text =
      format("LISA %s\n(* Found on %s: %s *)\n%s%s", name,
             comment_safe(census->runner->subject.protocol->name), result->reason, program.text,
             result->forbidden.count ? ruled_out(result->test, result->forbidden.items[0])
                                     : "forall true\n");
  const char *const path = format("%s/%s.litmus", census->request.folder, name), *error = NULL;
  if (!make_directories(census->request.folder, &error) ||
      !write_file(path, text, strlen(text), &error))
    fatal("%s", error);
  return path;
}

static void search_program(Census *census, const Trial *trial, Enumerated program) {
  const double start = now_seconds();
  LitmusResult result = {.path = trial->test->name, .test = trial->test};
  /* Compiling costs more than these searches do, so all programs take the largest shape. */
  LitmusShape *const shape = &trial->seating->shape;
  shape->size.addresses = census->request.most_accesses / 2;
  shape->values = MOST_VALUES;
  run_trial(census->runner, trial, &result);
  census->searched++;
  census->states += result.states;
  if (result.verdict == LITMUS_HOLDS) return;
  if (result.verdict == LITMUS_VIOLATED)
    result.path = write_failure(census, trial->test->name, program, &result);
  result.seconds = now_seconds() - start;
  report_litmus_result(census->report, &result);
}

static bool visit(Enumerated program, void *context) {
  Census *const census = context;
  const uint32_t hash = (uint32_t)XXH3_64bits(program.text, strlen(program.text));
  const Trial trial = prepare_trial(
      &census->runner->subject,
      read_program(format("LISA enumerated-%08x\n%sforall true\n", hash, program.text)));
  census->programs++;
  if (trial.reference.race.count)
    census->racy++;
  else if (trial.judged && trial.reference.outcomes.count >= program.conceivable)
    census->cannot_fail++;
  else if (!trial.seating)
    census->unsupported++;
  else
    search_program(census, &trial, program);
  release_trial(census->runner, program.mark);
  const int *const counts = census->report->counts;
  return counts[LITMUS_VIOLATED] < census->request.most_failures && !counts[LITMUS_INCOMPLETE];
}

/* Whether every cell treats two operations alike. */
static bool alike(const Protocol *protocol, Operation first, Operation second) {
  if (!HAS(protocol->operations, first) || !HAS(protocol->operations, second)) return true;
  EACH (i, protocol->cells.count) {
    const Cell *const cell = protocol->cells.items[i];
    if (HAS(cell->events, first) != HAS(cell->events, second) ||
        (HAS(cell->events, first) && cell->body->traits & READS_EVENT))
      return false;
  }
  return true;
}

/* Where a plain access runs just as a synchronising one, the latter has the same outcomes and may
   have fewer, so it alone is tried. */
static ProgramFamily family_for(const LitmusSubject *subject, bool one_cta) {
  const Protocol *const protocol = subject->protocol;
  ProgramFamily family = {.scope = one_cta ? SCOPE_CTA : SCOPE_GPU,
                          .one_cta = one_cta,
                          .conditional = subject->model->race_free_only};
  const Operation acquire =
      one_cta && HAS(protocol->operations, OP_ACQUIRE_CTA) ? OP_ACQUIRE_CTA : OP_ACQUIRE;
  const Operation release =
      one_cta && HAS(protocol->operations, OP_RELEASE_CTA) ? OP_RELEASE_CTA : OP_RELEASE;
  const bool has_acquire = HAS(protocol->operations, acquire);
  const bool has_release = HAS(protocol->operations, release);
  if (!has_acquire || !alike(protocol, OP_LOAD, acquire))
    PUSH(family.kinds, (AccessKind){DO_LOAD, true});
  if (!has_release || !alike(protocol, OP_STORE, release))
    PUSH(family.kinds, (AccessKind){DO_STORE, true});
  if (has_acquire) PUSH(family.kinds, (AccessKind){DO_LOAD, false});
  if (has_release) PUSH(family.kinds, (AccessKind){DO_STORE, false});
  if (protocol->operations & RMWS) PUSH(family.kinds, (AccessKind){DO_RMW, false});
  if (protocol->operations & FENCES) PUSH(family.kinds, (AccessKind){DO_FENCE, false});
  return family;
}

static json_t *census_json(const Census *census, bool finished) {
  return checked_json(json_pack("{s:{s:i, s:b, s:i, s:i, s:i, s:i, s:i, s:I, s:s*}}", "enumeration",
                                "accesses", census->request.most_accesses, "finished", finished,
                                "programs", census->programs, "racy", census->racy, "cannot_fail",
                                census->cannot_fail, "unsupported", census->unsupported, "searched",
                                census->searched, "states", (json_int_t)census->states, "bound",
                                bounds_text(census->runner->bounds)));
}

static void print_census(const Census *census, bool finished) {
  const char *const bound = bounds_text(census->runner->bounds);
  printf("%s programs of up to %d accesses%s: %s racy, %s that cannot fail, %s unsupported, %s "
         "searched%s\n",
         grouped((uint64_t)census->programs), census->request.most_accesses,
         finished ? "" : ", before the run ended", grouped((uint64_t)census->racy),
         grouped((uint64_t)census->cannot_fail), grouped((uint64_t)census->unsupported),
         grouped((uint64_t)census->searched), bound ? format(" with %s", bound) : "");
  const LitmusReport *const report = census->report;
  if (report->counts[LITMUS_VIOLATED])
    printf("%s violates %s; failing programs written to %s: %d\n", report->protocol, report->model,
           printable(census->request.folder), report->counts[LITMUS_VIOLATED]);
  else
    printf("%s under %s: %s\n", report->protocol, report->model, finished ? "holds" : "incomplete");
}

ExitStatus enumerate_on_protocol(LitmusRunner *runner, LitmusReport *report,
                                 EnumerationRequest request) {
  if (!runner->subject.model)
    fatal("%s declares no MEMORY_MODEL; name one with --against",
          printable(runner->subject.protocol->name));
  Census census = {.runner = runner, .report = report, .request = request};
  bool finished = true;
  for (int size = 2; size <= request.most_accesses && finished; size++)
    for (int one_cta = 0; one_cta < (splits_ctas(runner->subject.protocol) ? 1 : 2) && finished;
         one_cta++) {
      ProgramFamily family = family_for(&runner->subject, one_cta);
      family.size = size;
      finished = enumerate_programs(&family, visit, &census);
    }
  report->counts[LITMUS_HOLDS] =
      census.searched - report->counts[LITMUS_VIOLATED] - report->counts[LITMUS_INCOMPLETE];
  if (!report->as_json) print_census(&census, finished);
  return finish_litmus_report(report, census_json(&census, finished));
}
