#include "base/output.h"
#include "cli/command.h"
#include "cli/job_options.h"
#include "cli/search_options.h"
#include "report/proof.h"

static const Flag flags[] = {
    {"certificate", "FILE", "where to write the certificate (required)"},
    {"no-symmetry", NULL, "list every state, not one of each permutation"},
    {"jobs", "N", "search threads (default: all cores)"},
    {"memory", "SIZE", "the most memory for a search, such as 4G"},
    {"time-limit", "SECONDS", "stop after this long"},
    {0},
};

static const char *certificate_path(const Arguments *arguments) {
  const char *const path = flag_text(arguments, "certificate");
  if (!path || !*path) fatal("prove needs --certificate FILE");
  check_output("--certificate", path);
  return path;
}

static ExitStatus run(const Arguments *arguments) {
  const Job job = job_from_arguments(arguments);
  const char *const path = certificate_path(arguments);
  const SearchSettings settings = search_settings(arguments);
  const Proof proof = prove(&job, &settings, path);
  print_proof(&proof, output_style(arguments));
  return verdict_status(proof.verdict);
}

const Command command_prove = {.name = "prove",
                               .usage = "PROTOCOL --certificate FILE [options]",
                               .summary = "Write a proof that `certify` can check without a search",
                               .flags =
                                   (const Flag *const[]){flags, size_flags, output_flags, NULL},
                               .least_operands = 1,
                               .most_operands = 1,
                               .takes_parameters = true,
                               .run = run};
