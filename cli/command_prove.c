#include "base/files.h"
#include "cli/command.h"
#include "cli/decide.h"
#include "cli/proof.h"
#include "cli/search_options.h"
#include "cli/trace_file.h"
#include "proof/codec.h"
#include "proof/collect.h"
#include "proof/shrink.h"

#include <stdlib.h>

static const Flag flags[] = {
    {"certificate", "FILE", "where to write the certificate (required)"},
    {"no-symmetry", NULL, "list every state, not one of each permutation"},
    {"jobs", "N", "search threads (default: all cores)"},
    {"memory", "SIZE", "the most memory for a search, such as 4G"},
    {"time-limit", "SECONDS", "stop after this long"},
    {0},
};

typedef struct {
  const Model *model;
  StateSet set;
} Section;

typedef LIST(Section) Sections;

static SearchResult prove_plan(Proof *proof, SearchPlan plan, SearchRequest options,
                               Sections *sections) {
  SearchPlan with_distances = plan;
  with_distances.properties = (Strings){0};
  EACH (i, plan.properties.count) PUSH(with_distances.properties, plan.properties.items[i]);
  if (index_of(&plan.properties, "livelock") < 0) PUSH(with_distances.properties, "livelock");
  const Model *const plain = job_model(&proof->job, &with_distances, false);
  const StateSet symmetry = {.permutes_caches = plain->caches->symmetric,
                             .permutes_addresses = plain->addresses->symmetric};
  if (!permutations_fit(plain, &symmetry))
    fatal("a certificate may rest on at most %d permutations of caches and addresses; choose a "
          "smaller size, or --no-symmetry",
          MAX_PROOF_PERMUTATIONS);
  Forgettings forgotten = {0};
  const Native native =
      build_native(proof_model(plain, &forgotten), (Reductions){0}, false, options.deadline);
  Collector collector = start_collecting(native.layout);
  collector.set.forgotten = forgotten;
  SearchRequest request = native_request(&native, options);
  request.on_distance = collect_state;
  request.context = &collector;
  const SearchResult result = run_search(&native, request);
  if (result.outcome == SEARCH_COMPLETE) finish_collecting(&collector);
  PUSH(*sections, (Section){plain, collector.set});
  PUSH(proof->parts,
       (ProofPart){plan, result.states, result.transitions, collector.longest_distance,
                   symmetry.permutes_caches || symmetry.permutes_addresses, result.seconds});
  return result;
}

static void write_certificate(const char *path, const Job *job, const Sections *sections) {
  const char *error = NULL;
  AtomicFile file;
  if (!atomic_open(&file, path, &error)) fatal("%s", error);
  write_header(file.stream, checked_json(json_pack("{s:s, s:o, s:o, s:o}", "protocol",
                                                   printable(job->protocol->name), "parameters",
                                                   size_json(job->protocol, &job->size),
                                                   "properties", strings_json(&job->properties),
                                                   "sources", sources_json(job->protocol))));
  EACH (i, sections->count)
    write_state_set(file.stream, sections->items[i].model, &sections->items[i].set);
  if (!atomic_commit(&file, &error)) fatal("%s", error);
}

/* Writes the certificate if every search is complete. Returns the last one's result. */
static SearchResult prove(Proof *proof, SearchRequest options, const char *path) {
  const SearchPlans plans = job_plans(&proof->job);
  Sections sections = {0};
  SearchResult result = {.outcome = SEARCH_COMPLETE};
  proof->parts.count = 0;
  for (int i = 0; i < plans.count && result.outcome == SEARCH_COMPLETE; i++)
    result = prove_plan(proof, plans.items[i], options, &sections);
  if (result.outcome == SEARCH_COMPLETE) write_certificate(path, &proof->job, &sections);
  EACH (i, sections.count) free(sections.items[i].set.records);
  return result;
}

static const char *certificate_path(const Arguments *arguments) {
  const char *const path = flag_text(arguments, "certificate");
  if (!path || !*path) fatal("prove needs --certificate FILE");
  if (is_directory(path)) fatal("--certificate %s: this is a folder", printable(path));
  if (!is_directory(directory_name(path)))
    fatal("--certificate %s: there is no such folder", printable(path));
  return path;
}

static ExitStatus run(const Arguments *arguments) {
  Proof proof = {.job = job_from_arguments(arguments)};
  add_draining(&proof.job);
  const char *const path = certificate_path(arguments);
  SearchRequest options = search_options(arguments);
  options.exact = true;
  for (;;) {
    const SearchResult result = prove(&proof, options, path);
    if (result.outcome == SEARCH_COMPLETE) {
      print_proof(arguments, &proof, path, false);
      return EXIT_HOLDS;
    }
    if (result.outcome != SEARCH_FOUND) {
      print_no_proof(arguments, "incomplete",
                     format("%s; no certificate was written", result.cause));
      return EXIT_INCOMPLETE;
    }
    /* An ordinary check explains the violation, or finds out how long the channels must be. */
    const Report report = decide(&proof.job, options);
    if (report_verdict(&report) != VERDICT_HOLDS) {
      fputs(has_flag(arguments, "json")
                ? json_as_text(report_json(&report))
                : report_text(&report, has_flag(arguments, "quiet"), wants_colour()),
            stdout);
      fprintf(stderr, "protocheck: there is no proof, so %s was not written\n", printable(path));
      return verdict_status(report_verdict(&report));
    }
    if (report.size.capacity == proof.job.size.capacity)
      fatal("internal error: the proof's search finds a failure that the check does not");
    proof.job.size = report.size;
  }
}

const Command command_prove = {"prove",
                               "PROTOCOL --certificate FILE [options]",
                               "Write a proof that `certify` can check without a search",
                               (const Flag *const[]){flags, size_flags, proof_output_flags, NULL},
                               1,
                               1,
                               true,
                               run};
