#include "base/compile.h"
#include "base/output.h"
#include "base/process.h"
#include "cli/command.h"
#include "cli/job_options.h"
#include "cli/litmus_options.h"
#include "cli/search_options.h"
#include "engine/explicit/machine_memory.h"
#include "report/crosscheck.h"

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

static ExitStatus run(const Arguments *arguments) {
  const Job job = job_from_arguments(arguments);
  const Model *const litmus = chosen_litmus_model(&job, arguments);
  const Peer *const peer = chosen_peer(arguments);
  const SearchSettings settings = search_settings(arguments);
  const PeerRequest request = {
      .compiler = compiler_command(),
      .threads = settings.jobs,
      .depth_limit = (uint64_t)flag_integer(arguments, "spin-depth", 1, 2000000000, 0),
      .memory_limit = settings.memory_limit ? settings.memory_limit : available_memory(""),
      .folder = flag_text(arguments, "keep")};
  if (request.folder && !*request.folder) fatal("--keep needs a folder");
  if (request.folder) check_output_folder("--keep", request.folder, "search-");
  const Crosscheck check = crosscheck(&job, litmus, &settings, peer, request);
  print_crosscheck(&check, output_style(arguments));
  return agreement_status(check.agreement);
}

const Command command_crosscheck = {
    .name = "crosscheck",
    .usage = "PROTOCOL [options]",
    .summary = "Check a protocol here and in SPIN or Rumur, and compare",
    .flags = (const Flag *const[]){crosscheck_flags, size_flags, litmus_option_flags,
                                   litmus_bound_flags, search_flags, reduction_flags, NULL},
    .least_operands = 1,
    .most_operands = 1,
    .takes_parameters = true,
    .run = run};
