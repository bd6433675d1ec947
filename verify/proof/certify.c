/* Decides which protocol and which models a certificate's sets are checked against. An old file can
   lose claims here, and never gain one: whatever holds was confirmed by the checker, on a model
   that today's monitors accept as deciding it. */
#include "base/stop.h"
#include "verify/any/lockstep.h"
#include "verify/any/plan_views.h"
#include "verify/command_text.h"
#include "verify/proof/checker.h"
#include "verify/proof/claims.h"
#include "verify/proof/view_file.h"
#include "verify/proof/views/view_checker.h"
#include "verify/revisions.h"
#include "verify/stored.h"

#include <stdlib.h>

typedef struct {
  CertificateFile file;
  size_t first_set;
  const char *name;
  Sources saved;
  Revisions then;
  int jobs;
} Certifier;

/* The file against one protocol. */
typedef struct {
  const Certifier *certifier;
  Proof proof;
  bool tentative; /* There is another protocol to try, so no misfit of this one is an error. */
} Attempt;

static Certifier open_certifier(const CertifyRequest *request) {
  Certifier certifier = {.file = open_certificate(request->path), .jobs = request->jobs};
  const CertificateFile *const file = &certifier.file;
  const char *const name = json_string_value(json_object_get(file->header, "protocol"));
  if (!name || !sources_from_json(json_object_get(file->header, "sources"), &certifier.saved))
    unusable_certificate(file, "its header needs \"protocol\" and \"sources\"");
  const json_t *const revisions = json_object_get(file->header, "revisions");
  if ((file->format > 1) != (revisions != NULL))
    unusable_certificate(file, format("a header of format %d %s \"revisions\"", file->format,
                                      revisions ? "has no" : "needs"));
  const char *const problem = revisions_from_json(revisions, &certifier.then);
  if (problem) unusable_certificate(file, problem);
  certifier.name = format("%s", name);
  certifier.first_set = certificate_position(file);
  return certifier;
}

static const char *read_claims(const CertificateFile *file, Job *job) {
  const json_t *const properties = json_object_get(file->header, "properties");
  const json_t *const parameters = json_object_get(file->header, "parameters");
  if (!json_is_array(properties) || !json_is_object(parameters))
    unusable_certificate(file, "its header needs \"properties\" and \"parameters\"");
  const Strings known = known_properties(job->protocol);
  for (size_t i = 0; i < json_array_size(properties); i++) {
    const char *const name = json_string_value(json_array_get(properties, i));
    if (!name) unusable_certificate(file, "\"properties\" must list names");
    const int position = index_of(&known, name);
    if (position < 0)
      return format("%s has no property '%s'", printable(job->protocol->name), printable(name));
    PUSH(job->properties, known.items[position]);
  }
  const char *const problem = file->format == VIEWS_FORMAT
                                  ? any_size_from_json(job->protocol, parameters, &job->size)
                                  : size_from_json(job->protocol, parameters, &job->size);
  if (problem) return format("its size does not fit the protocol: %s", problem);
  add_draining(job);
  return NULL;
}

/* That claims nothing, so it only adds a line to the report. */
static bool says_livelock_was_skipped(const CertificateFile *file, const Job *job) {
  const json_t *const first = json_array_get(json_object_get(file->header, "skipped"), 0);
  return json_is_string(first) && equal(json_string_value(first), "livelock") &&
         index_of(&job->properties, "livelock") < 0;
}

static const char *protocol_errors(const Attempt *attempt, const Diagnostics *diagnostics) {
  if (attempt->tentative) return "it has errors at this size";
  fprintf(stderr, "protocheck: %s proves nothing, since this release refuses its protocol\n",
          printable(attempt->proof.path));
  exit_on_errors(diagnostics);
  UNREACHABLE();
}

/* A set that does not fit is void if the lowering was corrected since, and else refutes the file.
 */
static const char *reject_set(Attempt *attempt, const SearchPlan *plan, const Model *model,
                              const char *refutation) {
  const char *const corrected = model ? lowering_correction(attempt->certifier->then, model) : NULL;
  if (!corrected || attempt->tentative)
    return format("in the set for %s, %s", plan_name(plan), refutation);
  EACH (i, plan->properties.count)
    void_claim(&attempt->proof, plan->properties.items[i], corrected);
  if (plan->monitor == MONITOR_NONE) void_claim(&attempt->proof, "protocol", corrected);
  return NULL;
}

/* These two return the refutation, or NULL if the set is confirmed or void. */
static const char *check_states(Attempt *attempt, SearchPlan plan) {
  const Certifier *const certifier = attempt->certifier;
  const CertificateFile *const file = &certifier->file;
  Proof *const proof = &attempt->proof;
  const double start = now_seconds();
  Diagnostics diagnostics = {0};
  const Model *const model =
      lower_search(proof->job.protocol, &proof->job.size, &plan, true, false, &diagnostics);
  if (diagnostics.count) return protocol_errors(attempt, &diagnostics);
  const size_t position = certificate_position(file);
  CertifiedSet set;
  Checked checked = {.refutation = read_state_set(file, model, &set)};
  if (!checked.refutation) checked = check_state_set(model, &set, certifier->jobs);
  free(set.records);
  if (!checked.refutation) {
    PUSH(proof->parts, (ProofPart){.plan = plan,
                                   .states = set.count,
                                   .transitions = checked.transitions,
                                   .longest_distance = checked.longest_distance,
                                   .permuted = set.permutes_caches || set.permutes_addresses,
                                   .seconds = now_seconds() - start});
    return NULL;
  }
  const char *const refutation = reject_set(attempt, &plan, model, checked.refutation);
  if (refutation) return refutation;
  seek_certificate(file, position);
  skip_state_set(file);
  return NULL;
}

static const char *check_views(Attempt *attempt, SearchPlan plan) {
  const CertificateFile *const file = &attempt->certifier->file;
  const double start = now_seconds();
  json_t *const line = read_line(file, "a set of views");
  ViewModel views = {0};
  ViewSet set = {0};
  int bound = 0;
  const char *problem = read_view_plan(file, line, attempt->proof.job.protocol, &plan, &bound);
  if (!problem) views = plan_views(&attempt->proof.job, &plan);
  if (views.uncovered.what)
    problem = format("the protocol has no bound: %s", printable(uncovered_text(views.uncovered)));
  if (!problem) problem = read_view_set(file, line, views.model, &set);
  json_decref(line);
  /* The checker goes up to the bound that it derives, which a correction may have raised. */
  if (!problem && bound < views.bound &&
      !lowering_correction(attempt->certifier->then, views.model))
    problem = format("its bound is %d, but the protocol needs %d", bound, views.bound);
  if (problem) return reject_set(attempt, &plan, views.model, problem);
  const CheckedViews checked = check_view_set(&views, &set, attempt->certifier->jobs);
  if (checked.refutation) return reject_set(attempt, &plan, views.model, checked.refutation);
  const Lockstep lockstep = run_in_lockstep(&attempt->proof.job, &plan, &views, &set);
  PUSH(attempt->proof.parts, (ProofPart){.plan = plan,
                                         .lockstep = lockstep,
                                         .bound = views.bound,
                                         .nodes = set.nodes.count,
                                         .obligations = checked.obligations,
                                         .seconds = now_seconds() - start});
  return NULL;
}

/* A file of format 1 ends with two sets for each address that ordering watched. */
static const char *skip_old_ordering(const Attempt *attempt) {
  const CertificateFile *const file = &attempt->certifier->file;
  const Job *const job = &attempt->proof.job;
  if (file->format > 1 || index_of(&job->properties, "ordering") < 0) return NULL;
  const bool was_skipped = skip_reason(job->protocol, &job->size, "ordering") != NULL;
  /* The file's own copy must say whether there were any. */
  if (attempt->tentative && !was_skipped && certificate_ended(file)) return "it needs another set";
  EACH (address, job->size.addresses) {
    if (certificate_ended(file) && (address || was_skipped)) break;
    EACH (search, 2) skip_state_set(file);
  }
  return NULL;
}

/* The properties decide which sets there must be; the file has no say. */
static const char *check_sets(Attempt *attempt) {
  const Certifier *const certifier = attempt->certifier;
  const Job *const job = &attempt->proof.job;
  SearchPlans plans = {0};
  Diagnostics diagnostics = {0};
  if (!plan_searches(job->protocol, &job->size, &job->properties, &plans, &diagnostics))
    return protocol_errors(attempt, &diagnostics);
  EACH_ITEM (const char *, name, job->properties) {
    const char *const corrected = monitor_correction(certifier->then, name, &job->size);
    if (corrected) void_claim(&attempt->proof, name, corrected);
  }
  seek_certificate(&certifier->file, certifier->first_set);
  EACH (i, plans.count) {
    /* The old set of data-value still decides swmr, and those of ordering decide nothing. */
    const bool is_old = plan_correction(certifier->then, &plans.items[i], &job->size) != NULL;
    if (is_old && plans.items[i].monitor == MONITOR_ORDERING) continue;
    plans.items[i].ignores_other_writes = is_old;
    if (attempt->tentative && certificate_ended(&certifier->file)) return "it needs another set";
    const char *const refutation = certifier->file.format == VIEWS_FORMAT
                                       ? check_views(attempt, plans.items[i])
                                       : check_states(attempt, plans.items[i]);
    if (refutation) return refutation;
  }
  const char *const missing = skip_old_ordering(attempt);
  if (missing) return missing;
  return certificate_ended(&certifier->file)
             ? NULL
             : "it goes on after the last set that its properties need";
}

static void advise(Proof *proof, const char *name) {
  Strings open = {0};
  EACH_REF (const PropertyReport *, property, proof->properties)
    if (property->verdict == VERDICT_INCOMPLETE) PUSH(open, property->name);
  proof->reason =
      format("it was made before a correction, and no longer proves %s", join(&open, ", "));
  proof->command = format("protocheck prove %s %s --property %s --certificate %s", shell_word(name),
                          size_options(proof->job.protocol, &proof->job.size), join(&open, ","),
                          shell_word(format("%s.new", proof->path)));
}

static Proof check_against(const Certifier *certifier, const Protocol *protocol, const char *name,
                           bool tentative) {
  Attempt attempt = {
      .certifier = certifier,
      .proof = {.job = {.protocol = as_proved(certifier->then, protocol), .symmetry = true},
                .path = certifier->file.path,
                .checked = true},
      .tentative = tentative};
  Proof *const proof = &attempt.proof;
  const char *refutation = read_claims(&certifier->file, &proof->job);
  if (!refutation) refutation = check_sets(&attempt);
  if (refutation)
    return (Proof){.checked = true, .verdict = VERDICT_VIOLATED, .reason = refutation};
  if (says_livelock_was_skipped(&certifier->file, &proof->job))
    skip_livelock(proof, "the certificate does not claim it");
  list_claims(proof);
  if (proof->verdict == VERDICT_INCOMPLETE) advise(proof, name);
  return *proof;
}

static Proof check_against_copy(const Certifier *certifier) {
  const char *const name = certifier->name;
  const Protocol *const copy = compile_or_exit(format("%s (the certificate's copy)", name),
                                               certifier->saved.items[0], &certifier->saved);
  Proof proof = check_against(certifier, copy, name, false);
  proof.of_copy = true;
  PUSH(proof.unchecked, format("any text of %s but the certificate's copy", printable(name)));
  return proof;
}

static Proof check_after_edit(const Certifier *certifier, const Source *present) {
  const char *const name = certifier->name;
  const Protocol *const protocol = protocol_compile(name, present, NULL, &(Diagnostics){0});
  Proof proof = {.verdict = VERDICT_VIOLATED};
  if (protocol) proof = check_against(certifier, protocol, name, true);
  const bool fits = proof.verdict != VERDICT_VIOLATED;
  if (!fits) proof = check_against_copy(certifier);
  PUSH(proof.notes,
       format(fits
                  ? "The certificate was made for another text of a bundled protocol, and fits the "
                    "present one too. This result is about the present %s."
                  : "The certificate was made for another text of a bundled protocol, and does not "
                    "fit the present one. This result is about its own copy, and says nothing of "
                    "the present %s.",
              printable(name)));
  return proof;
}

static Proof check_named(const Certifier *certifier, const Source *present) {
  const char *const name = certifier->name;
  const Edit edit = edit_since(&certifier->saved, present);
  if (edit == BUNDLED_EDITED) return check_after_edit(certifier, present);
  if (edit == NOTHING_EDITED)
    return check_against(certifier, compile_or_exit(name, present, NULL), name, false);
  return (Proof){.checked = true,
                 .verdict = VERDICT_VIOLATED,
                 .reason = "it was made for another protocol than the one that now has its name; "
                           "--as-saved checks it against its own copy, and --protocol against the "
                           "present one"};
}

Proof certify(CertifyRequest request) {
  Certifier certifier = open_certifier(&request);
  const Source *const present =
      request.protocol || request.as_saved ? NULL : present_source(certifier.name);
  const Proof proof = request.protocol ? check_against(&certifier, load_protocol(request.protocol),
                                                       request.protocol, false)
                      : present        ? check_named(&certifier, present)
                                       : check_against_copy(&certifier);
  close_certificate(&certifier.file);
  return proof;
}
