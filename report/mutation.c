#include "report/mutation.h"

#include "report/terminal.h"
#include "verify/stored.h"

#include <stdio.h>
#include <string.h>

enum { MUTATION_FORMAT = 1 };

static const char *const fate_names[FATES] = {"unchecked", "caught", "survived", "incomplete",
                                              "invalid"};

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

static void print_details(const Mutation *mutation, bool with_caught) {
  static const char *const headings[FATES] = {NULL, "Caught", "Survived", "Not decided",
                                              "Not a valid protocol"};
  puts("Each mutant faced, until one failed:");
  const Strings checks = check_descriptions(&mutation->suite);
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

static void print_as_json(const Mutation *mutation) {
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
  const Job *const job = &mutation->suite.job;
  const Strings checks = check_descriptions(&mutation->suite);
  print_json(json_pack("{s:i, s:s, s:o, s:o, s:o, s:o}", "format", MUTATION_FORMAT, "protocol",
                       printable(job->protocol->name), "parameters",
                       size_json(job->protocol, &job->size), "checks", strings_json(&checks),
                       "counts", counts, "faults", faults));
}

void print_faults(const Mutation *mutation, OutputStyle style) {
  if (style.json)
    print_as_json(mutation);
  else
    EACH (i, mutation->faults.count) print_fault(mutation, i, false);
}

void print_mutation(const Mutation *mutation, OutputStyle style, bool with_caught) {
  const Protocol *const protocol = mutation->suite.job.protocol;
  if (mutation->unchanged.fate != FATE_SURVIVED) {
    fprintf(stderr, "protocheck: %s must pass without faults first, but: %s\n",
            printable(protocol->name), printable(mutation->unchanged.reason));
  } else if (style.json) {
    print_as_json(mutation);
  } else {
    if (!style.quiet) print_details(mutation, with_caught);
    print_summary(mutation, protocol);
  }
}

void show_mutation_progress(const int *fates) {
  if (!fates) {
    show_progress(NULL);
    return;
  }
  int count = 0;
  EACH (fate, FATES) count += fates[fate];
  show_progress(format("%d of %d faults checked: %d caught, %d survived",
                       count - fates[FATE_UNCHECKED], count, fates[FATE_CAUGHT],
                       fates[FATE_SURVIVED]));
}
