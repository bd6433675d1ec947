#include "base/files.h"
#include "base/stop.h"
#include "verify/proof/checker.h"
#include "verify/proof/proof.h"
#include "verify/stored.h"

#include <stdlib.h>
#include <string.h>

static bool same_sources(const Sources *left, const Sources *right) {
  if (left->count != right->count) return false;
  EACH (i, left->count)
    if (!equal(left->items[i]->text, right->items[i]->text)) return false;
  return true;
}

/* NULL if the named protocol is here and differs: a certificate must not pass for a namesake. */
static const Protocol *choose_protocol(const CertifyRequest *request, const CertificateFile *file) {
  const char *const saved_name = json_string_value(json_object_get(file->header, "protocol"));
  Sources saved = {0};
  if (!saved_name || !sources_from_json(json_object_get(file->header, "sources"), &saved))
    unusable_certificate(file, "its header needs \"protocol\" and \"sources\"");
  if (request->protocol) return load_protocol(request->protocol);
  const char *const name = format("%s", saved_name), *error = NULL;
  const bool is_special = strpbrk(name, "/.") && !is_regular_file(name);
  const Source *const present =
      request->as_saved || is_special ? NULL : protocol_source(name, &error);
  if (!present)
    return compile_or_exit(format("%s (the certificate's copy)", name), saved.items[0], &saved);
  if (!equal(present->text, saved.items[0]->text)) return NULL;
  const Protocol *const protocol = compile_or_exit(name, present, NULL);
  return same_sources(&protocol->sources, &saved) ? protocol : NULL;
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
  add_draining(job);
  const char *const problem = size_from_json(job->protocol, parameters, &job->size);
  return problem ? format("its size does not fit the protocol: %s", problem) : NULL;
}

/* The properties decide which sets there must be; the file has no say. */
static const char *check_sets(CertificateFile *file, Proof *proof, int jobs) {
  const SearchPlans plans = job_plans(&proof->job);
  EACH (i, plans.count) {
    const double start = now_seconds();
    const Model *const model = job_model(&proof->job, &plans.items[i], false);
    CertifiedSet set;
    Checked checked = {.refutation = read_state_set(file, model, &set)};
    if (!checked.refutation) checked = check_state_set(model, &set, jobs);
    free(set.records);
    if (checked.refutation)
      return format("in the set for %s, %s", plan_name(&plans.items[i]), checked.refutation);
    PUSH(proof->parts,
         (ProofPart){plans.items[i], set.count, checked.transitions, checked.longest_distance,
                     set.permutes_caches || set.permutes_addresses, now_seconds() - start});
  }
  return certificate_ended(file) ? NULL : "it goes on after the last set that its properties need";
}

Proof certify(CertifyRequest request) {
  CertificateFile file = open_certificate(request.path);
  Proof proof = {.job = {.protocol = choose_protocol(&request, &file), .symmetry = true},
                 .path = request.path,
                 .checked = true};
  proof.reason =
      "it was made for another protocol than the one that now has its name; --as-saved checks it "
      "against its own copy, and --protocol against the present one";
  if (proof.job.protocol) {
    proof.reason = read_claims(&file, &proof.job);
    if (!proof.reason) proof.reason = check_sets(&file, &proof, request.jobs);
  }
  close_certificate(&file);
  proof.verdict = proof.reason ? VERDICT_VIOLATED : VERDICT_HOLDS;
  return proof;
}
