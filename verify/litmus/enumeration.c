#include "verify/litmus/enumeration.h"

#include "base/files.h"
#include "base/output.h"
#include "base/stop.h"
#include "litmus/run/enumerate.h"
#include "verify/litmus/files.h"

#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

/* No value, the initial one, and one for each write. */
enum { MOST_VALUES = MAX_ENUMERATED + 2 };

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
  /* Compiling costs more than these searches do, so all programs take the largest shape. */
  LitmusShape *const shape = &trial->placement->shape;
  shape->size.addresses = census->request.most_accesses / 2 + trial->placement->program->joins;
  shape->values = MOST_VALUES;
  LitmusResult result = run_trial(census->runner, trial);
  census->searched++;
  census->states += result.states;
  if (result.verdict == VERDICT_HOLDS) {
    count_result(census->results, &result);
    return;
  }
  if (result.verdict == VERDICT_VIOLATED)
    result.path = write_failure(census, trial->test->name, program, &result);
  result.seconds = now_seconds() - start;
  add_result(census->results, &result);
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
  else if (!trial.placement)
    census->unsupported++;
  else
    search_program(census, &trial, program);
  release_trial(census->runner, program.mark);
  const int *const counts = census->results->counts;
  return counts[VERDICT_VIOLATED] < census->request.most_failures && !counts[VERDICT_INCOMPLETE];
}

static bool alike(const Protocol *protocol, Operation first, Operation second) {
  return !HAS(protocol->operations, first) ||
         treated_alike(describe(protocol, NULL), NULL, first, second);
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

Census enumerate_on_protocol(LitmusRunner *runner, EnumerationRequest request,
                             LitmusResults *results) {
  if (!runner->subject.model)
    fatal("%s declares no MEMORY_MODEL; name one with --against",
          printable(runner->subject.protocol->name));
  check_output_folder("--output", request.folder, "enumerated-");
  Census census = {.runner = runner, .results = results, .request = request};
  const int layouts = splits_ctas(runner->subject.protocol) ? 1 : 2;
  for (int size = 2; size <= request.most_accesses; size++)
    EACH (one_cta, layouts) {
      ProgramFamily family = family_for(&runner->subject, one_cta);
      family.size = size;
      if (!enumerate_programs(&family, visit, &census)) return census;
    }
  census.finished = true;
  return census;
}
