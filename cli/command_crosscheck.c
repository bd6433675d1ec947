#include "base/process.h"
#include "cli/command.h"
#include "cli/compile.h"
#include "cli/decide.h"
#include "cli/litmus_judge.h"
#include "cli/litmus_option.h"
#include "cli/search_options.h"
#include "engine/budget.h"
#include "peer/crosscheck.h"

#include <stdio.h>

static const Flag crosscheck_flags[] = {
    {"with", "spin|rumur", "the other model checker (default spin)"},
    {"spin-depth", "N", "the deepest that SPIN may search (default: as deep as it takes)"},
    {"keep", "DIR", "leave the other checker's models, verifiers and trails there"},
    {"json", NULL, "print the report as one JSON object"},
    {"quiet", NULL, "print the verdicts only"},
    {0},
};

static const Peer *chosen_peer(const Arguments *arguments) {
  const char *const name = has_flag(arguments, "with") ? flag_text(arguments, "with") : "spin";
  const Peer *const peer = equal(name, rumur_peer.program) ? &rumur_peer : &spin_peer;
  if (!equal(name, peer->program)) fatal("--with takes spin or rumur, not '%s'", printable(name));
  if (peer != &spin_peer && has_flag(arguments, "spin-depth"))
    fatal("--spin-depth does not apply to %s", peer->title);
  if (!program_exists(peer->program))
    fatal("%s is not on the PATH; install the package %s (on Debian: apt install %s)",
          peer->program, peer->program, peer->program);
  return peer;
}

/* A litmus test takes one search, which ends at the first violation. */
static Report decide_litmus(const Job *job, const Model *plain, SearchRequest options) {
  const Native native = build_native(plain, job->reductions, false, options.deadline);
  const SearchResult result = run_search(&native, native_request(&native, options));
  Report report = {job->protocol, .size = job->size};
  PUSH(report.searches, (SearchReport){.model = native.layout->model,
                                       .result = result,
                                       .compile_seconds = native.compile_seconds});
  const int found = result.outcome == SEARCH_FOUND ? found_property(&result) : -1;
  const char *const cause =
      found < 0 ? result.cause
      : found == PROPERTY_LIMIT
          ? limit_cause(&native, &result)
          : format("the search ended at the violation of %s", plain->properties.items[found]);
  EACH (i, plain->properties.count) {
    PropertyReport property = {plain->properties.items[i], .verdict = VERDICT_HOLDS};
    if (i == found) {
      property.verdict = VERDICT_VIOLATED;
      property.trace = native_trace(job->protocol, &native, &result, NULL);
    } else if (result.outcome != SEARCH_COMPLETE) {
      property.verdict = VERDICT_INCOMPLETE;
      property.reason = cause;
    }
    PUSH(report.properties, property);
  }
  return report;
}

static Comparison *comparisons(Job job, const Model *litmus, const Report *report) {
  Comparison *const searches = NEW_ARRAY(Comparison, report->searches.count);
  job.size = report->size;
  EACH (i, report->searches.count) {
    const SearchReport *const ours = &report->searches.items[i];
    searches[i].plain = litmus ? litmus : job_model(&job, &ours->plan, false);
    searches[i].found = ours->result.outcome == SEARCH_FOUND ? found_property(&ours->result) : -1;
  }
  return searches;
}

static const char *as_json(const Crosscheck *check, const Model *litmus) {
  json_t *const json = crosscheck_json(check);
  if (litmus) {
    set_json(json, "litmus", json_string(printable(litmus->title)));
    set_json(
        json, "parameters",
        json_pack("{s:i, s:i}", "caches", litmus->caches->size, "addrs", litmus->addresses->size));
  }
  return json_as_text(json);
}

static ExitStatus run(const Arguments *arguments) {
  Job job = job_from_arguments(arguments);
  const Model *const litmus = chosen_litmus_model(&job, arguments);
  const Peer *const peer = chosen_peer(arguments);
  job.merge = false;
  job.symmetry &= peer->has_symmetry;
  const SearchRequest options = search_options(arguments);
  const PeerRequest request = {
      .compiler = compiler_command(),
      .threads = options.jobs,
      .depth_limit = (uint64_t)flag_integer(arguments, "spin-depth", 1, 2000000000, 0),
      .memory_limit = options.memory_limit ? options.memory_limit : available_memory(""),
      .deadline = options.deadline,
      .folder = flag_text(arguments, "keep")};
  if (request.folder && !*request.folder) fatal("--keep needs a folder");
  const Report report = litmus ? decide_litmus(&job, litmus, options) : decide(&job, options);
  const Crosscheck check = crosscheck(peer, request, &report, comparisons(job, litmus, &report));
  const char *const subject =
      litmus ? litmus->title
             : format("%s at %s", job.protocol->name, size_text(job.protocol, &report.size));
  fputs(has_flag(arguments, "json")
            ? as_json(&check, litmus)
            : crosscheck_text(&check, subject, has_flag(arguments, "quiet")),
        stdout);
  return check.agreement == AGREE      ? EXIT_HOLDS
         : check.agreement == DISAGREE ? EXIT_VIOLATED
                                       : EXIT_INCOMPLETE;
}

const Command command_crosscheck = {"crosscheck",
                                    "PROTOCOL [options]",
                                    "Check a protocol here and in SPIN or Rumur, and compare",
                                    (const Flag *const[]){crosscheck_flags, size_flags,
                                                          litmus_option_flags, litmus_bound_flags,
                                                          search_flags, reduction_flags, NULL},
                                    1,
                                    1,
                                    true,
                                    run};
