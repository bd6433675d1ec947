#include "cli/command.h"
#include "cli/mutate_workers.h"
#include "cli/search_options.h"
#include "report/report.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

enum { MUTATION_FORMAT = 1 };

static const Flag flags[] = {
    {"list", NULL, "number the faults, and check none"},
    {"fault", "N[,N]", "check only these faults, and say what catches each"},
    {"no-litmus", NULL, "check the properties only"},
    {"at-least", "PERCENT", "exit with status 1 if fewer faults than this are caught"},
    {"json", NULL, "print one JSON object"},
    {"quiet", NULL, "print the summary only, and no progress"},
    {0},
};

static const char *const fate_names[FATES] = {"unchecked", "caught", "survived", "incomplete",
                                              "invalid"};

typedef struct {
  Faults faults;
  LIST(int) numbers; /* As --list gives them. */
  const Finding *findings;
  int fates[FATES];
} Mutation;

static Mutation chosen_faults(const Protocol *protocol, const char *list) {
  const Faults all = find_faults(protocol);
  bool *const chosen = NEW_ARRAY(bool, all.count + 1);
  for (const char *at = list; at; at = strchr(at, ',') ? strchr(at, ',') + 1 : NULL) {
    int64_t number = 0;
    if (!parse_integer(substring(at, strcspn(at, ",")), 1, all.count, &number))
      fatal("--fault takes numbers from 1 to %d, which --list shows", all.count);
    chosen[number] = true;
  }
  Mutation mutation = {0};
  EACH (i, all.count) {
    if (list && !chosen[i + 1]) continue;
    PUSH(mutation.faults, all.items[i]);
    PUSH(mutation.numbers, i + 1);
  }
  return mutation;
}

/* What does not compile is no protocol, so it counts neither way. */
static int valid_faults(const Mutation *mutation) {
  return mutation->faults.count - mutation->fates[FATE_INVALID];
}

static void print_fault(const Mutation *mutation, int index, bool with_line) {
  const Fault *const fault = &mutation->faults.items[index];
  const char *const line = place_line(fault->place), *const reason =
                                                         mutation->findings[index].reason;
  printf("%4d. %s: %s\n", mutation->numbers.items[index], short_place(fault->place),
         fault->description);
  if (with_line)
    printf("      %5d | %s\n", fault->place.line, printable(line + strspn(line, " \t")));
  if (*reason) printf("      %s\n", printable(reason));
}

static void print_details(const Mutation *mutation, const Gauntlet *gauntlet, bool with_caught) {
  static const char *const headings[FATES] = {NULL, "Caught", "Survived", "Not decided",
                                              "Not a valid protocol"};
  puts("Each mutant faced, until one failed:");
  const Strings checks = check_descriptions(gauntlet);
  EACH (i, checks.count) printf("  %s\n", checks.items[i]);
  for (Fate fate = with_caught ? FATE_CAUGHT : FATE_SURVIVED; fate < FATES; fate++) {
    if (mutation->fates[fate]) printf("\n%s:\n", headings[fate]);
    EACH (i, mutation->faults.count)
      if (mutation->findings[i].fate == fate) print_fault(mutation, i, fate == FATE_SURVIVED);
  }
  puts("");
  EACH (kind, FAULT_KINDS) {
    int caught = 0, valid = 0;
    EACH (i, mutation->faults.count) {
      if (mutation->faults.items[i].kind != (FaultKind)kind) continue;
      caught += mutation->findings[i].fate == FATE_CAUGHT;
      valid += mutation->findings[i].fate != FATE_INVALID;
    }
    if (valid)
      printf("  %-13s %3d of %3d caught\n", fault_kind_name((FaultKind)kind), caught, valid);
  }
}

static void print_summary(const Mutation *mutation, const Protocol *protocol) {
  const int valid = valid_faults(mutation), caught = mutation->fates[FATE_CAUGHT];
  printf("%s: caught %d of %d faults (%d%%); %d survived", printable(protocol->name), caught, valid,
         valid ? 100 * caught / valid : 0, mutation->fates[FATE_SURVIVED]);
  if (mutation->fates[FATE_INCOMPLETE])
    printf(", %d not decided", mutation->fates[FATE_INCOMPLETE]);
  if (mutation->fates[FATE_UNCHECKED]) printf(", %d not checked", mutation->fates[FATE_UNCHECKED]);
  if (mutation->fates[FATE_INVALID])
    printf("; %d more did not compile", mutation->fates[FATE_INVALID]);
  puts("");
}

static void print_json(const Mutation *mutation, const Gauntlet *gauntlet) {
  json_t *const faults = checked_json(json_array()), *const counts = checked_json(json_object());
  EACH (fate, FATES) set_json(counts, fate_names[fate], json_integer(mutation->fates[fate]));
  EACH (i, mutation->faults.count) {
    const Fault *const fault = &mutation->faults.items[i];
    const Finding *const finding = &mutation->findings[i];
    append_json(faults,
                json_pack("{s:i, s:s, s:s, s:i, s:s, s:s, s:s*}", "number",
                          mutation->numbers.items[i], "kind", fault_kind_name(fault->kind), "file",
                          printable(fault->place.source->path), "line", fault->place.line, "fault",
                          fault->description, "fate", fate_names[finding->fate], "reason",
                          *finding->reason ? printable(finding->reason) : NULL));
  }
  const Job *const job = &gauntlet->job;
  const Strings checks = check_descriptions(gauntlet);
  fputs(json_as_text(checked_json(json_pack(
            "{s:i, s:s, s:o, s:o, s:o, s:o}", "format", MUTATION_FORMAT, "protocol",
            printable(job->protocol->name), "parameters", size_json(job->protocol, &job->size),
            "checks", strings_json(&checks), "counts", counts, "faults", faults))),
        stdout);
}

static ExitStatus list_faults(Mutation *mutation, const Gauntlet *gauntlet, bool as_json) {
  mutation->findings = NEW_ARRAY(Finding, mutation->faults.count + 1);
  mutation->fates[FATE_UNCHECKED] = mutation->faults.count;
  if (as_json) print_json(mutation, gauntlet);
  EACH (i, as_json ? 0 : mutation->faults.count) print_fault(mutation, i, false);
  return EXIT_HOLDS;
}

static ExitStatus run(const Arguments *arguments) {
  Gauntlet gauntlet = {.job = job_from_arguments(arguments), .options = search_options(arguments)};
  const Protocol *const protocol = gauntlet.job.protocol;
  const bool quiet = has_flag(arguments, "quiet"), as_json = has_flag(arguments, "json");
  const int least_percent = (int)flag_integer(arguments, "at-least", 0, 100, 0);
  const Strings tests = {arguments->operands.items + 1, arguments->operands.count - 1, 0};
  if (tests.count && has_flag(arguments, "no-litmus")) fatal("--no-litmus takes no litmus tests");
  Mutation mutation = chosen_faults(protocol, flag_text(arguments, "fault"));
  if (has_flag(arguments, "list")) return list_faults(&mutation, &gauntlet, as_json);

  gauntlet.subject = litmus_subject(protocol, arguments);
  gauntlet.subject.deadline = gauntlet.options.deadline;
  if (!quiet) fputs("Checking the protocol without faults\n", stderr);
  const Finding unchanged = prepare_gauntlet(&gauntlet, &tests, !has_flag(arguments, "no-litmus"));
  if (unchanged.fate != FATE_SURVIVED) {
    fprintf(stderr, "protocheck: %s must pass without faults first, but: %s\n",
            printable(protocol->name), printable(unchanged.reason));
    return unchanged.fate == FATE_CAUGHT    ? EXIT_VIOLATED
           : unchanged.fate == FATE_INVALID ? EXIT_BAD_INPUT
                                            : EXIT_INCOMPLETE;
  }
  mutation.findings = check_mutants(&gauntlet, &mutation.faults, !quiet);
  EACH (i, mutation.faults.count) mutation.fates[mutation.findings[i].fate]++;
  if (as_json) print_json(&mutation, &gauntlet);
  if (!as_json && !quiet) print_details(&mutation, &gauntlet, has_flag(arguments, "fault"));
  if (!as_json) print_summary(&mutation, protocol);
  if (mutation.fates[FATE_UNCHECKED]) return EXIT_INCOMPLETE;
  return 100 * mutation.fates[FATE_CAUGHT] < least_percent * valid_faults(&mutation) ? EXIT_VIOLATED
                                                                                     : EXIT_HOLDS;
}

const Command command_mutate = {
    .name = "mutate",
    .usage = "PROTOCOL [FILE|DIR|TEST...] [options]",
    .summary = "Make small faults one at a time, and list those that no check catches",
    .flags = (const Flag *const[]){flags, size_flags, search_flags, NULL},
    .least_operands = 1,
    .most_operands = INT_MAX,
    .takes_parameters = true,
    .run = run};
