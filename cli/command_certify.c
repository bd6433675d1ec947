#include "base/stop.h"
#include "cli/command.h"
#include "cli/search_options.h"
#include "report/proof.h"

static const Flag flags[] = {
    {"protocol", "PROTOCOL", "check the certificate against this protocol"},
    {"as-saved", NULL, "use the certificate's copy of its protocol, even if that has changed"},
    {"jobs", "N", "threads or processes (default: all cores)"},
    {"memory", "SIZE", "the most memory, such as 4G"},
    {"time-limit", "SECONDS", "stop after this long"},
    {0},
};

static ExitStatus run(const Arguments *arguments) {
  if (has_flag(arguments, "protocol") && has_flag(arguments, "as-saved"))
    fatal("--protocol and --as-saved exclude each other");
  set_memory_limit(flag_bytes(arguments, "memory"));
  const Proof proof = certify((CertifyRequest){.path = arguments->operands.items[0],
                                               .protocol = flag_text(arguments, "protocol"),
                                               .as_saved = has_flag(arguments, "as-saved"),
                                               .jobs = search_settings(arguments).jobs});
  print_proof(&proof, output_style(arguments));
  return verdict_status(proof.verdict);
}

const Command command_certify = {.name = "certify",
                                 .usage = "FILE [options]",
                                 .summary = "Confirm or refute a certificate that `prove` wrote",
                                 .flags = (const Flag *const[]){flags, output_flags, NULL},
                                 .least_operands = 1,
                                 .most_operands = 1,
                                 .run = run};
