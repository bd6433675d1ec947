#include "base/files.h"
#include "verify/any/any_size.h"
#include "verify/check/verify.h"
#include "verify/proof/claims.h"
#include "verify/proof/collect.h"
#include "verify/proof/shrink.h"
#include "verify/proof/state_codec.h"
#include "verify/proof/view_file.h"
#include "verify/revisions.h"
#include "verify/stored.h"

#include <stdlib.h>

/* One search of a proof. */
typedef struct {
  Job *job;
  SearchPlan plan;
  const Model *model; /* As lowered. */
  Forgettings forgotten;
  Collector collector;
} Section;

typedef LIST(Section) Sections;

static SearchModel *section_model(void *context, int capacity, bool merge) {
  Section *const section = context;
  section->job->size.capacity = capacity;
  SearchPlan with_distances = section->plan;
  with_distances.properties = (Strings){0};
  EACH (i, section->plan.properties.count)
    PUSH(with_distances.properties, section->plan.properties.items[i]);
  add_unique(&with_distances.properties, "livelock");
  const Model *const plain = section->model = job_model(section->job, &with_distances, merge);
  if (!permutations_fit(plain, &(CertifiedSet){.permutes_caches = plain->caches->symmetric,
                                               .permutes_addresses = plain->addresses->symmetric}))
    fatal("a certificate may rest on at most %d permutations of caches and addresses; choose a "
          "smaller size, or --no-symmetry",
          MAX_PROOF_PERMUTATIONS);
  section->forgotten = (Forgettings){0};
  return NEW_WITH(SearchModel, .plain = proof_model(plain, &section->forgotten));
}

static bool collect(void *context, const Layout *layout, const uint64_t *state, uint32_t distance) {
  Section *const section = context;
  if (!section->collector.sources) section->collector = start_collecting(layout);
  return collect_state(&section->collector, state, distance);
}

static SearchResult prove_section(Proof *proof, Section *section, const SearchSettings *settings) {
  /* The first search has every operation, so it settles the channels for all the sets. */
  const Search search = {.model = section_model,
                         .context = section,
                         .capacity = proof->job.size.capacity,
                         .grows_channels = proof->job.grows_channels && !proof->parts.count,
                         .on_distance = collect};
  const SearchResult result = run_search(&search, settings);
  if (result.outcome != SEARCH_COMPLETE) return result;
  CertifiedSet *const set = &section->collector.set;
  set->forgotten = section->forgotten;
  finish_collecting(&section->collector);
  PUSH(proof->parts, (ProofPart){.plan = section->plan,
                                 .states = result.figures.states,
                                 .transitions = result.figures.transitions,
                                 .longest_distance = section->collector.longest_distance,
                                 .permuted = set->permutes_caches || set->permutes_addresses,
                                 .seconds = result.figures.seconds});
  return result;
}

/* `skipped` may be NULL. */
static json_t *header_json(const Job *job, const Strings *skipped) {
  return checked_json(
      json_pack("{s:s, s:o, s:o, s:o*, s:o, s:o}", "protocol", printable(job->protocol->name),
                "parameters", size_json(job->protocol, &job->size), "properties",
                strings_json(&job->properties), "skipped", skipped ? strings_json(skipped) : NULL,
                "revisions", revisions_json(), "sources", sources_json(job->protocol)));
}

static void write_certificate(const char *path, const Job *job, const Sections *sections) {
  const char *error = NULL;
  AtomicFile file;
  if (!atomic_open(&file, path, &error)) fatal("%s", error);
  write_header(file.stream, STATES_FORMAT, header_json(job, NULL));
  EACH_REF (const Section *, section, *sections)
    write_state_set(file.stream, section->model, &section->collector.set);
  if (!atomic_commit(&file, &error)) fatal("%s", error);
}

/* An ordinary check explains the violation, or says which channel is too short. */
static void explain(Proof *proof, const SearchSettings *settings) {
  Report *const report = NEW(Report);
  *report = verify(&proof->job, settings);
  proof->report = report;
  proof->verdict = report_verdict(report);
  if (proof->verdict == VERDICT_HOLDS)
    internal_error("the proof's search finds a failure that the check does not");
}

Proof prove(const Job *job, const SearchSettings *settings, const char *path) {
  Proof proof = {.job = *job, .path = path};
  add_draining(&proof.job);
  SearchSettings exact = *settings;
  exact.exact = true;
  const SearchPlans plans = job_plans(&proof.job);
  Sections sections = {0};
  SearchResult result = {0};
  EACH (i, plans.count) {
    PUSH(sections, (Section){.job = &proof.job, .plan = plans.items[i]});
    result = prove_section(&proof, &sections.items[i], &exact);
    if (result.outcome != SEARCH_COMPLETE) break;
  }
  if (result.outcome == SEARCH_COMPLETE) {
    write_certificate(path, &proof.job, &sections);
    list_claims(&proof);
  } else if (result.outcome == SEARCH_FOUND || result.met_limit) {
    explain(&proof, &exact);
  } else {
    proof.verdict = VERDICT_INCOMPLETE;
    proof.reason = format("%s; no certificate was written", result.cause);
  }
  EACH (i, sections.count) free(sections.items[i].collector.set.records);
  return proof;
}

/* The checker expects a set for each plan of the job, in their order. */
static bool has_every_set(const Job *job, const Report *report) {
  const SearchPlans plans = job_plans(job);
  if (plans.count != report->proofs.count) return false;
  EACH (i, plans.count)
    if (!equal(plan_name(&plans.items[i]), plan_name(&report->proofs.items[i].plan))) return false;
  return true;
}

static void write_views(const char *path, const Job *job, const Report *report,
                        const Strings *skipped) {
  const char *error = NULL;
  AtomicFile file;
  if (!atomic_open(&file, path, &error)) fatal("%s", error);
  write_header(file.stream, VIEWS_FORMAT, header_json(job, skipped));
  EACH (i, report->proofs.count)
    write_view_set(file.stream, job->protocol, &report->proofs.items[i]);
  if (!atomic_commit(&file, &error)) fatal("%s", error);
}

Proof prove_any_size(const Job *job, const SearchSettings *settings, const char *path,
                     void (*progress)(const char *line)) {
  Job asked = *job;
  add_draining(&asked);
  Report *const report = NEW(Report);
  *report = verify_any_size(&asked, settings, progress);
  Proof proof = {.job = asked, .path = path, .verdict = report_verdict(report)};
  if (proof.verdict != VERDICT_HOLDS) {
    proof.report = report;
    return proof;
  }
  const PropertyReport *const livelock = find_property(report, "livelock");
  const bool skips = livelock && livelock->verdict == VERDICT_SKIPPED;
  Strings skipped = {0};
  proof.warnings = all_warnings(report);
  proof.job.size = report->size;
  proof.job.properties = (Strings){0};
  EACH_ITEM (const char *, name, asked.properties) {
    Strings *const list = skips && equal(name, "livelock") ? &skipped : &proof.job.properties;
    PUSH(*list, name);
  }
  if (!has_every_set(&proof.job, report)) internal_error("a proof lacks a set of views");
  if (path) write_views(path, &proof.job, report, &skipped);
  EACH_REF (const ViewProof *, part, report->proofs)
    PUSH(proof.parts, (ProofPart){.plan = part->plan,
                                  .bound = part->views.bound,
                                  .nodes = part->result.set.nodes.count,
                                  .lockstep = part->lockstep,
                                  .seconds = part->result.figures.seconds});
  if (skips) skip_livelock(&proof, livelock->reason);
  list_claims(&proof);
  return proof;
}
