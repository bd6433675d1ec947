#include "base/output.h"
#include "cli/command.h"
#include "cli/job_options.h"
#include "cli/search_options.h"
#include "report/proof.h"
#include "report/terminal.h"

static const Flag flags[] = {
    {"certificate", "FILE", "where to write the certificate (required for one size)"},
    {"strict", NULL, "for any number of caches: no proof after a finding, or without livelock"},
    {"no-symmetry", NULL, "list every state, not one of each permutation"},
    {"jobs", "N", "search threads (default: all cores)"},
    {"memory", "SIZE", "the most memory for a search, such as 4G"},
    {"time-limit", "SECONDS", "stop after this long"},
    {0},
};

static const char *certificate_path(const Arguments *arguments, bool is_optional) {
  const char *const path = flag_text(arguments, "certificate");
  if (!path && is_optional) return NULL;
  if (!path || !*path) fatal("prove needs --certificate FILE");
  check_output("--certificate", path);
  return path;
}

static ExitStatus run(const Arguments *arguments) {
  const Job job = job_from_arguments(arguments);
  const bool is_any = size_is_any(job.protocol, &job.size);
  const char *const path = certificate_path(arguments, is_any);
  const OutputStyle style = output_style(arguments);
  const SearchSettings settings = search_settings(arguments);
  const Proof proof =
      is_any ? prove_any_size(&job, &settings, path, style.quiet ? NULL : show_progress)
             : prove(&job, &settings, path);
  print_proof(&proof, style);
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
                               .takes_any = true,
                               .run = run};
